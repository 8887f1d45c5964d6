"""The size law against references, closed forms and resolved beams."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rmm
from assembled import SOLID
from cells import built
from references import LATTICES, PAPER_CELL
from rmm.labels import LAWS
from rmm.resolved import size_law as law_module
from rmm.resolved.cuts import reverses
from rmm.resolved.strips import strip_ratio


def law_of(cell, direction="x", size=1 / 6, **options):
    return rmm.size_law(rmm.Lattice(rmm.mesh_cell(cell, size)), direction, **options)


@cache
def paper_lattice():
    return rmm.Lattice(rmm.mesh_cell(PAPER_CELL))


@pytest.mark.parametrize("name", LATTICES)
def test_strips_and_law_match_the_reference(name):
    cell, sizes = built(LATTICES[name]["study"]), LATTICES[name]["n"]
    law = rmm.size_law(rmm.Lattice(rmm.refine_cell(cell).fine), sizes=sizes)
    for load, expected in LATTICES[name]["strip_ratio_x"].items():
        assert_allclose(law.strip_ratio(load, sizes), expected, rtol=3e-3)
        assert_allclose(law.ratio(load, sizes[-4:]), expected[-4:], rtol=3e-3)
        assert law.holds_from(load) <= 3


def test_law_predicts_the_resolved_beams():
    lattice, sizes = paper_lattice(), [10, 20, 50]
    beams = [
        rmm.Specimen(lattice, n).stiffness_ratio("rotation", rmm.homogenize(lattice.mesh)) for n in sizes
    ]
    assert_allclose(rmm.size_law(lattice).ratio("bending", sizes), beams, rtol=1e-3)


def test_cut_through_the_inclusions_reverses_the_size_effect():
    # b from a separate NGSolve model, to two digits.
    own, other = rmm.size_law(paper_lattice()), rmm.cut_laws(PAPER_CELL, 0.5)["x"]
    assert_allclose([law.coefficients("bending")[2] for law in (own, other)], [0.82, -0.63], atol=0.005)
    assert (own.small_specimens("bending"), other.small_specimens("bending")) == ("stiffer", "softer")
    assert reverses(own, [own, other])
    assert not reverses(own, [own])


def test_answers_agree_with_the_law():
    law = rmm.size_law(paper_lattice())
    assert_allclose(law.ratio("bending", law.turns_at("bending")), 1, rtol=1e-9)
    assert law.turns_at("shear") == np.inf
    for load in LAWS:
        n = law.enough_cells(load, 0.01)
        assert abs(law.ratio(load, n - 1) - 1) > 0.01 >= np.abs(law.ratio(load, np.arange(n, 500)) - 1).max()


@settings(max_examples=6)
@given(thickness=st.integers(2, 6), centre=st.integers(-3, 3), contrast=st.sampled_from([0.01, 0.2, 30]))
def test_laminate_has_its_closed_form(thickness, centre, contrast):
    # Each layer is in uniaxial stress. A row has the moments m0, m1, m2 of E′ about its middle, so
    # A = n·m0, B = n·m1 and D = n·m2 + (n³ − n)·m0/12. Bonded layers shear in series, as in the bulk.
    f, y = thickness / 10, centre / 20
    cell = rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.rectangle(1, f), contrast * SOLID, (0, y))])
    m0, m1, m2 = np.array([1, 0, 1 / 12]) + (contrast - 1) * f * np.array([1, y, y**2 + f**2 / 12])
    law, lever = law_of(cell, size=0.4), 12 * (m1 / m0) ** 2
    expected = [[1, 0, -lever, 0], [1, 0, 12 * m2 / m0 - 1 - lever, 0], [1, 0, 0, 0]]
    assert_allclose([law.coefficients(load) for load in LAWS], expected, atol=1e-7)
    assert_allclose(law.ratio("tension", 2), 1 - (2 * m1) ** 2 / (2 * m0) / (2 * m2 + m0 / 2), rtol=1e-7)


@pytest.mark.parametrize("direction", ["x", "y"])
def test_one_material_has_no_size_effect(direction):
    C = np.array([[3, 1, 0.4], [1, 2, -0.3], [0.4, -0.3, 1]])
    law = law_of(rmm.Cell(1, C, width=1.3, stagger=True), direction, 0.4)
    for load in LAWS:
        assert_allclose(law.coefficients(load), [1, 0, 0, 0], atol=1e-8)
        assert (law.small_specimens(load), law.holds_from(load), law.enough_cells(load, 0.01)) == (
            "none",
            1,
            1,
        )


def test_strips_along_y_are_those_of_the_mirrored_cell_along_x():
    cells = [
        rmm.Cell(height, SOLID, [rmm.Inclusion(rmm.ellipse(0.8, 0.4, angle), None, place)], width=width)
        for width, height, angle, place in ((1.4, 1, 25, (0.5, 0.1)), (1, 1.4, 65, (0.1, 0.5)))
    ]
    first, second = law_of(cells[0], "y", 0.12), law_of(cells[1], "x", 0.1)
    assert_allclose(first.strips, second.strips, rtol=1e-3)


def test_staggered_strips_along_y_equal_those_of_the_two_row_cell():
    hole = rmm.Inclusion(rmm.circle(0.6), None, (0.2, 0))
    rows = [replace(hole, position=(0.2, -0.5)), replace(hole, position=(0.8, 0.5))]
    first = law_of(rmm.Cell(1, SOLID, [hole], width=1.2, stagger=True), "y", 0.14)
    assert_allclose(first.strips, law_of(rmm.Cell(2, SOLID, rows, width=1.2), "y", 0.07).strips, rtol=1e-3)


def test_slow_boundary_layers_take_taller_columns_or_leave_no_law(monkeypatch):
    # Stiff bars across the strip carry a face's disturbance far through the soft matrix.
    bars = [
        rmm.Inclusion(rmm.rectangle(0.3, 1), 300 * SOLID),
        rmm.Inclusion(rmm.circle(0.3), None, (0.33, 0.2)),
    ]
    lattice = rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, SOLID, bars, width=6), 0.6))
    law = rmm.size_law(lattice, tolerance=1e-5)
    assert law.sizes[-1] > 12
    assert np.isfinite(law.first_sizes).all()
    monkeypatch.setattr(law_module, "_BASES", (2, 2))
    short = rmm.size_law(lattice, tolerance=1e-5)
    assert np.isnan([short.holds_from("bending"), short.enough_cells("bending", 0.01)]).all()
    assert np.isnan([*short.coefficients("bending"), short.ratio("bending", 10)]).all()


def test_cut_that_leaves_loose_corners_on_a_face_has_a_law():
    cell = rmm.reentrant(4e-3, 4e-4, rmm.isotropic(2e9, 0.35, "stress"))
    law = rmm.cut_laws(cell, 0.5)["x"]
    assert law.coefficients("tension")[1] < 0
    assert_allclose(law.ratio("tension", 6), law.strip_ratio("tension", [6]), rtol=1e-3)


def test_effect_that_reverses_twice_turns_at_the_first():
    law = rmm.cut_laws(rmm.rotating_squares(5, 0.3, rmm.isotropic(1, 0.35, "stress")), 0.25)["x"]
    assert law.strip_ratio("bending", [1]) < 1 < law.strip_ratio("bending", [2])
    assert law.ratio("bending", 100) < 1
    assert 1 < law.turns_at("bending") < 2


def test_refined_mesh_also_holds_the_upright_strip_of_a_staggered_lattice():
    # One column of triangles bends walls that no beam along x does.
    meshes = rmm.refine_cell(rmm.triangular(4, 0.3, SOLID), tolerance=0.003)
    fine, coarse = (
        strip_ratio(rmm.Lattice(mesh), "bending", "y", 1) for mesh in (meshes.fine, meshes.coarse)
    )
    assert coarse == pytest.approx(fine, rel=0.003)
