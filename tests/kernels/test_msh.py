"""Cells read from meshes."""

import meshio
import numpy as np
import pytest
import shapely

import rmm
from cells import mesh_window, window_tensor
from drawings import SOFT, SOLID, STIFF, disc, draw, filled, grid, saved, sides, stiffness
from references import DATA
from rmm.drawings import DrawingWarning
from rmm.drawings.mesh import read_mesh
from rmm.drawings.outlines import MOST_SIDES
from rmm.tensors.voigt import relative_distance

pytestmark = pytest.mark.filterwarnings("error::rmm.drawings.DrawingWarning")
LAYERS = np.pad(np.pad([[3]], 1, constant_values=2), 1, constant_values=1)


def steel(modulus, plane="strain"):
    return rmm.isotropic(modulus, 0.3, plane)


@pytest.mark.parametrize("options", [{}, {"hole": True}, {"ElementOrder": 1, "MeshSizeMax": 0.3}], ids=str)
def test_drawn_cell_equals_the_same_cell_from_shapes(tmp_path, options):
    filling = None if options.get("hole") else SOFT
    drawn = rmm.read_msh(
        draw(tmp_path / "cell.msh", **options), 0.019, SOLID, {} if filling is None else {"Core": SOFT}
    )
    built = rmm.Cell(0.019, SOLID, [rmm.Inclusion(rmm.circle(0.012), filling)])
    assert relative_distance(stiffness(drawn), stiffness(built)) < 1e-3
    windows = (window_tensor(mesh_window(cell, "rotated_corner")) for cell in (drawn, built))
    assert relative_distance(*windows) < 3e-3


# The entries are those of data/failing/README.md, in GPa.
@pytest.mark.parametrize(
    ("name", "plane", "phases", "entries"),
    [
        ("enclosing_phase", "strain", {"steel": 1}, {(0, 0): 0.805}),
        (
            "nested_layers",
            "strain",
            {"outer": 2, "inner": 5, "core": 10},
            {(0, 0): 2.7816, (0, 1): 1.0288, (2, 2): 0.7144},
        ),
        ("numbered_phases", "strain", {2: 10}, {(0, 0): 1.6922}),
        ("single_precision", "stress", {}, {(0, 0): 0.2070}),
        ("quarter_cell", "stress", {}, {(0, 0): 0.503}),
    ],
)
def test_demanding_mesh_gives_its_tensor(name, plane, phases, entries):
    phases = {phase: steel(modulus, plane) for phase, modulus in phases.items()}
    path, mirror = DATA / "failing" / f"{name}.msh", name == "quarter_cell"
    C = stiffness(read_mesh(path, phases, width=0.01, matrix=steel(1, plane), mirror=mirror))
    assert {index: C[index] for index in entries} == pytest.approx(entries, rel=3e-3)


def test_demanding_slit_stays_open():
    with pytest.warns(DrawingWarning, match="0.6 cell heights long"):
        cell = rmm.read_msh(DATA / "failing/slit.msh", 0.01, steel(1, "stress"), {})
    assert rmm.homogenize(rmm.refine_cell(cell).fine)[1, 1] == pytest.approx(0.636, rel=5e-3)


def test_demanding_save_all_reads():
    cell = rmm.read_msh(DATA / "failing/save_all.msh", 0.01, SOLID, {"fibre": STIFF})
    # The file's fibre is a circle of radius 0.3.
    assert filled(cell, STIFF).area == pytest.approx(np.pi * 0.3**2, rel=1e-4)


def test_quarter_without_mirror_is_reported():
    with pytest.warns(DrawingWarning, match="opposite edges do not match.* 60.0 %.*mirror: true"):
        rmm.read_msh(DATA / "failing/quarter_cell.msh", 0.01, SOLID, {})


def test_name_of_the_only_solid_makes_no_difference(tmp_path):
    path = DATA / "failing/enclosing_phase.msh"
    (tmp_path / "cell.msh").write_text(path.read_text().replace("steel", "matrix"))
    named, plain = (
        read_mesh(path, {"steel": SOLID}, width=1),
        rmm.read_msh(tmp_path / "cell.msh", 1, SOLID, {}),
    )
    assert np.array_equal(named.tensors(), plain.tensors()) and filled(named, None) == filled(plain, None)


def test_staggered_drawing_equals_its_two_rows(tmp_path):
    row = np.array([[1, 0, 1, 1, 1, 1], [1, 1, 1, 1, 1, 1], [1, 1, 1, 1, 0, 1]])
    path = saved(grid(row), tmp_path / "row.vtu")
    both = saved(grid(np.vstack([row, np.roll(row, 3, axis=1)])), tmp_path / "both.vtu")
    one, two = read_mesh(path, {1: SOLID}, width=2, stagger=True), read_mesh(both, {1: SOLID}, width=2)
    assert (one.edge, two.edge) == pytest.approx((1, 2))
    assert relative_distance(stiffness(one), stiffness(two)) < 3e-3


def test_rows_that_match_only_when_staggered_are_reported(tmp_path):
    path = saved(grid([[0, 1, 1, 0], [1, 1, 1, 1], [1, 0, 0, 1]]), tmp_path / "cell.vtu")
    assert read_mesh(path, {1: SOLID}, width=4, stagger=True).stagger
    with pytest.warns(DrawingWarning, match="They match with `stagger: true`"):
        read_mesh(path, {1: SOLID}, width=4)


def test_rounded_nodes_still_meet_across_the_edge(tmp_path):
    mesh = grid([[0, 1, 0], [1, 1, 1], [0, 1, 0]])
    mesh.points[:, :2] += 100 + np.random.default_rng(0).uniform(-5e-5, 5e-5, (len(mesh.points), 2))
    corners = shapely.get_coordinates(
        filled(read_mesh(saved(mesh, tmp_path / "c.vtu"), {1: SOLID}, width=1), None)
    )
    left, right = (np.unique(corners[np.abs(corners[:, 0] - x) < 1e-12, 1]) for x in (0, 1))
    assert len(left) == 4 and left == pytest.approx(right, abs=1e-12)


def ring_mesh(inner, outer):
    """The quadrilaterals between two loops of complex points."""
    points, i = np.append(inner, outer), np.arange(len(inner))
    j = np.roll(i, -1)
    quads = np.column_stack([i, j, j + len(i), i + len(i)])
    return meshio.Mesh(np.column_stack([points.real, points.imag, 0 * points.real]), [("quad", quads)])


def plate(tmp_path, radii):
    """A unit square with a hole of the given radii at even angles."""
    rays = np.exp(2j * np.pi * np.arange(len(radii)) / len(radii))
    square = rays / 2 / np.maximum(np.abs(rays.real), np.abs(rays.imag))
    hole = shapely.Polygon(np.column_stack([(radii * rays).real, (radii * rays).imag]) + 0.5)
    return saved(ring_mesh(radii * rays, square), tmp_path / "plate.vtu"), hole


@pytest.mark.parametrize(
    ("radius", "wave", "moved"), [(0.3, 0.1, 4.1e-4), (0.45, 0.045, 4.1e-4), (0.4, 0, 1e-5)]
)
def test_curve_of_many_sides_becomes_few_arcs_of_the_same_area(tmp_path, radius, wave, moved):
    path, hole = plate(tmp_path, radius + wave * np.cos(4 * np.linspace(0, 2 * np.pi, 4000, endpoint=False)))
    void = filled(cell := read_mesh(path, matrix=SOLID, width=1), None)
    assert sides(cell) < 70 and void.area == pytest.approx(hole.area, rel=3e-5)
    assert hole.exterior.hausdorff_distance(void.exterior) < moved
    # The thinnest wall, to the edge of the cell, keeps its thickness.
    assert 1 - void.bounds[2] == pytest.approx(0.5 - radius - wave, rel=0.004)


def test_corners_of_a_coarse_polygon_stay(tmp_path):
    path, hole = plate(tmp_path, np.full(16, 0.3))
    assert filled(read_mesh(path, matrix=SOLID, width=1), None).hausdorff_distance(hole) < 1e-12


def test_limit_on_sides(tmp_path):
    cell = read_mesh(plate(tmp_path, np.resize([0.3, 0.31], MOST_SIDES))[0], matrix=SOLID, width=1)
    assert sides(cell) == MOST_SIDES
    with pytest.raises(rmm.RmmError, match=f"above the limit of {MOST_SIDES}"):
        read_mesh(plate(tmp_path, np.resize([0.3, 0.31], MOST_SIDES + 8))[0], matrix=SOLID, width=1)


def test_disc_meshed_on_top_of_the_square_covers_it(tmp_path):
    with pytest.warns(DrawingWarning, match="overlap on 31 %"):
        cell = rmm.read_msh(draw(tmp_path / "cell.msh", fragment=False), 1, SOLID, {"core": SOFT})
    assert (filled(cell, SOFT) ^ disc(0.5, 0.5, 6 / 19)).area < 1e-4


def test_matrix_stands_for_one_phase_or_for_all(tmp_path):
    path = saved(grid(LAYERS), tmp_path / "cell.vtk")
    cell = read_mesh(path, {"2": None, 3: STIFF}, matrix=SOLID, width=1)
    assert [filled(cell, material).area for material in (None, STIFF)] == pytest.approx([0.32, 0.04])
    with pytest.warns(DrawingWarning, match="groups 1, 2, 3 are not listed"):
        assert not read_mesh(path, matrix=SOLID, width=1).inclusions
    with pytest.raises(rmm.RmmError, match="check 1, 2"):
        read_mesh(path, {3: STIFF}, matrix=SOLID, width=1)
    with pytest.raises(rmm.RmmError, match="no material is given for the phases 1:"):
        read_mesh(path, {2: SOFT, 3: STIFF}, width=1)
    with pytest.raises(rmm.RmmError, match="all of it is void"):
        read_mesh(path, dict.fromkeys([1, 2, 3]), width=1)


@pytest.mark.parametrize(
    ("options", "phases", "message"),
    [
        ({}, {}, "check core"),
        ({}, {"core": SOFT, "shell": SOFT}, "check shell"),
        ({}, {"core": SOFT, 2: STIFF}, "shares elements"),
        ({"named": False}, {"core": SOFT}, "has the phases 1, 2"),
        ({"height": 20}, {"core": SOFT}, "must be a square"),
    ],
)
def test_unusable_drawing_is_refused(tmp_path, options, phases, message):
    with pytest.raises(rmm.RmmError, match=message):
        rmm.read_msh(draw(tmp_path / "cell.msh", **options), 1, SOLID, phases)
