"""Shapes that combine, cuts anywhere, and what every mesh must satisfy."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import rmm
from cells import SOLID, C_macro, built, failing, holds_together, mesh_window, random_cell
from rmm import Cell, Inclusion
from rmm.geometry.points import label_points
from rmm.labels import WindowName
from rmm.meshing.delaunay import delaunay
from rmm.meshing.tiles import Tiling
from rmm.resolved.homogenization import matrix_tensor, phase_fractions, voigt_reuss_bounds
from rmm.tensors.voigt import relative_distance


def assert_sound(cell, mesh):
    """No doubled node, the area of the regions, and no triangle across the middle of a staggered cell."""
    assert label_points(mesh.points).max() + 1 == len(mesh.points)
    solids = [region for phase, region in rmm.phase_regions(cell) if cell.tensors()[phase].any()]
    assert mesh.areas().sum() == pytest.approx(shapely.area(solids).sum(), abs=2e-4)
    # A uniform strain is in equilibrium in one material exactly if the mesh is conforming and periodic.
    if not mesh.has_voids:
        uniform = replace(mesh, tensors=np.array([SOLID] * len(mesh.tensors)))
        assert relative_distance(rmm.homogenize(uniform), SOLID) < 1e-7
    if mesh.stagger:
        x = mesh.points[mesh.triangles, 0]
        assert ((x.max(axis=1) <= 0) | (x.min(axis=1) >= 0)).all()


@pytest.mark.parametrize("seed", range(36))
def test_random_cell_has_one_tensor_wherever_it_is_cut_or_truly_falls_apart(seed):
    cell = built({"cell": random_cell(seed)})
    if not holds_together(cell):
        with pytest.raises(rmm.RmmError, match="falls apart"):
            rmm.mesh_cell(cell)
        return
    cuts = [cell, replace(cell, offset=(0.001234, 0.003217))]
    meshes = [rmm.mesh_cell(cut) for cut in cuts]
    for cut, mesh in zip(cuts, meshes, strict=True):
        assert_sound(cut, mesh)
    # Unrefined meshes are good to about a percent.
    assert relative_distance(*map(rmm.homogenize, meshes)) < 0.02
    window = mesh_window(cell, "rotated_corner" if cell.has_window("rotated_corner") else "corner", 0.3)
    assert rmm.relative_density(window) == pytest.approx(rmm.relative_density(meshes[0]), abs=2e-4)


@pytest.mark.parametrize("miss", [0, 1e-12, -1e-7, 3e-6, -1e-5, 2e-4, -2e-3])
@pytest.mark.parametrize("shape", [rmm.circle(0.6), rmm.rectangle(0.6, 0.6)], ids=["circle", "wall"])
def test_cut_that_grazes_a_shape_changes_nothing(shape, miss):
    cell = Cell(1, SOLID, [Inclusion(shape, None)])
    mesh = rmm.mesh_cell(grazed := replace(cell, offset=(0.2 + miss, -0.2 - miss)))
    assert_sound(grazed, mesh)
    assert relative_distance(rmm.homogenize(mesh), rmm.homogenize(rmm.mesh_cell(cell))) < 3e-3
    assert 0 < rmm.Specimen(rmm.Lattice(mesh), 2, 2).stiffness("rotation") < np.inf


def test_later_shape_covers_an_earlier_one():
    cell = built(failing("coated_shapes"))
    areas = np.pi / 4 * np.array([4 / np.pi - 0.7**2, 0.7**2 - 0.5**2, 0.5**2])
    assert_allclose(phase_fractions(rmm.mesh_cell(cell)), areas, rtol=2e-5)
    hidden = replace(cell, inclusions=cell.inclusions[::-1])
    assert_allclose(phase_fractions(rmm.mesh_cell(hidden)), [areas[0], 0, 1 - areas[0]], rtol=2e-5)


def test_shape_may_overlap_its_own_copies():
    mesh = rmm.mesh_cell(Cell(1, None, [Inclusion(rmm.circle(1.2), SOLID)]))
    segment = 0.36 * np.arccos(0.5 / 0.6) - 0.5 * np.sqrt(0.36 - 0.25)
    assert rmm.relative_density(mesh) == pytest.approx(0.36 * np.pi - 4 * segment, rel=1e-5)


def test_struts_in_empty_space_equal_a_solid_with_the_matching_void():
    struts = built(failing("void_matrix"))
    solid = struts.inclusions[0].material
    voided = Cell(1, solid, [Inclusion(rmm.rectangle(0.95, 0.95), None, (0.5, 0.5))])
    assert relative_distance(C_macro(struts), C_macro(voided)) < 1e-3
    assert (matrix_tensor(rmm.mesh_cell(struts)) == solid).all()


@pytest.mark.parametrize("window", get_args(WindowName))
def test_seams_between_shapes_of_one_material_do_not_show(window):
    mesh = mesh_window(built(failing("void_matrix")), window, 0.5)
    assert rmm.relative_density(mesh) == pytest.approx(1 - 0.95**2)


def test_struts_join_without_notch_or_sliver():
    # Three struts from one node make the honeycomb, whose walls are exact hexagons.
    ends = [(np.cos(angle), np.sin(angle) - 0.25) for angle in np.radians([30, 150, 270])]
    struts = [Inclusion(rmm.strut((0, -0.25), end, 0.1), SOLID) for end in ends]
    cells = Cell(1.5, None, struts, width=3**0.5, stagger=True), rmm.honeycomb(1, 0.1, SOLID)
    joined, exact = (
        shapely.union_all(
            [region for phase, region in rmm.phase_regions(cell) if cell.tensors()[phase].any()]
        )
        for cell in cells
    )
    assert joined.symmetric_difference(exact).area < 1e-9
    assert joined.length == pytest.approx(exact.length)
    # Buried ends and corners ask for no elements.
    assert len(rmm.mesh_cell(cells[0]).points) == pytest.approx(len(rmm.mesh_cell(cells[1]).points), rel=0.05)


@pytest.mark.parametrize("gap", [0, 1e-9, 1e-6])
def test_shapes_that_abut_are_welded(gap):
    turn = np.array([np.cos(0.3), np.sin(0.3)])
    halves = [
        Inclusion(
            rmm.rectangle(0.3, height, np.degrees(0.3)), 2 * k * SOLID, tuple(sign * (0.15 + gap) * turn)
        )
        for k, (sign, height) in enumerate([(-1, 0.5), (1, 0.3)], start=1)
    ]
    regions = dict(rmm.phase_regions(Cell(1, SOLID, halves)))
    assert regions[1].intersection(regions[2]).length == pytest.approx(0.3, rel=1e-4)


@pytest.mark.parametrize("offset", [(0, 0), (0.5, 0.5)])
def test_point_contact_carries_no_load(offset):
    def diamonds(reach):
        diamond = rmm.polygon([(reach, 0), (0, 0.1), (-reach, 0), (0, -0.1)])
        return Cell(1, SOLID, [Inclusion(diamond, None, (x, 0)) for x in (-0.2, 0.2)], offset=offset)

    assert relative_distance(C_macro(diamonds(0.2)), C_macro(diamonds(0.2002))) < 3e-3


def test_covered_void_matrix_leaves_a_solid():
    mesh = rmm.mesh_cell(Cell(1, None, [Inclusion(rmm.rectangle(1, 1), SOLID)]))
    assert_allclose(voigt_reuss_bounds(mesh), [SOLID, SOLID], atol=1e-12)


def test_thin_walls_get_long_elements():
    # Elements as short as the walls are thin would need 400 unknowns along an edge.
    assert Tiling(rmm.mesh_cell(built(failing("thin_square_lattice")))).edge_unknowns < 200


def test_only_a_free_thin_wall_gets_the_elements_to_bend():
    pore = rmm.rectangle(0.999, 0.999)
    free, bonded = (
        rmm.mesh_cell(Cell(1, SOLID, [Inclusion(pore, filling)])) for filling in (None, SOLID / 2)
    )
    assert Tiling(bonded).edge_unknowns < Tiling(free).edge_unknowns / 2


def test_turned_windows_are_for_square_cells():
    for cell in (Cell(1, SOLID, width=1.2), Cell(1, SOLID, stagger=True)):
        with pytest.raises(rmm.RmmError, match="only for square cells"):
            mesh_window(cell, "rotated_corner")


@pytest.mark.parametrize("seed", range(5))
def test_triangulation_keeps_long_sides_among_scattered_points(seed):
    random = np.random.default_rng(seed)
    ends = np.linspace(0, 1, 6)[:, None] * 1j + [0, 1]
    nodes = np.append(ends, random.random(300) + 1j * random.random(300))
    sides = np.array([(k, k + 1) for k in range(0, 12, 2)] + [(k, k + 2) for k in range(10)])
    triangles = delaunay(nodes, sides)
    a, b, c = nodes[triangles].T
    areas = ((b - a).conj() * (c - a)).imag / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(1)
    assert all(np.isin(triangles, side).sum(axis=1).max() == 2 for side in sides)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Cell(1, SOLID, width=20.1), "outside 1/20 to 20"),
        (lambda: Cell(1, SOLID, [Inclusion(rmm.circle(9e-5), None)]), "outside 0.0001 to 4"),
        (lambda: Cell(1, SOLID, offset=(0, np.nan)), "offset must be two finite"),
        (lambda: Cell(1, -SOLID), "matrix must be positive definite"),
        (lambda: rmm.strut((0, 1), (0, 1), 0.1), "two different points"),
        (lambda: rmm.mesh_cell(Cell(1, SOLID), 1e-6), "GB of memory"),
        (lambda: rmm.mesh_cell(Cell(1, SOLID, [Inclusion(rmm.circle(3.9), None)] * 300)), "5000 copies"),
    ],
)
def test_what_is_beyond_the_limits_is_refused(make, message):
    with pytest.raises(rmm.RmmError, match=message):
        make()


@pytest.mark.parametrize(("width", "diameter"), [(20, 0.5), (0.05, 0.03), (1, 1e-4)])
def test_limits_are_usable(width, diameter):
    mesh = rmm.mesh_cell(Cell(1, SOLID, [Inclusion(rmm.circle(diameter), None)], width=width))
    assert 1 - rmm.relative_density(mesh) == pytest.approx(np.pi * diameter**2 / 4 / width, rel=0.05)
    assert 0 < rmm.homogenize(mesh)[0, 0] < SOLID[0, 0]


@pytest.mark.slow
def test_too_many_sides_are_refused():
    places = (np.arange(65) - 32) / 65
    struts = [rmm.strut((-0.5, y), (0.5, y), 0.002, angle) for y in places for angle in (0, 90)]
    with pytest.raises(rmm.RmmError, match="above the limit of 15000"):
        rmm.mesh_cell(Cell(1, None, [Inclusion(strut, SOLID) for strut in struts]))


def test_heap_of_shapes_shows_only_its_top():
    places = np.random.default_rng(0).uniform(-0.5, 0.5, (200, 2))
    heap = [Inclusion(rmm.circle(0.9), (1 + k) * SOLID, tuple(place)) for k, place in enumerate(places)]
    assert phase_fractions(rmm.mesh_cell(Cell(1, SOLID, heap), 0.4))[-1] == pytest.approx(
        np.pi * 0.45**2, rel=1e-3
    )
