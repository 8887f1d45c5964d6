"""Named patterns and reference lattices, and their refinement."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from cells import PATTERNS, SOLID, C_macro, built, failing
from references import LATTICES
from rmm.geometry import patterns
from rmm.identification.micro import micro_choices
from rmm.resolved.refinement import refine_windows
from rmm.tensors.voigt import relative_distance, relative_eigenvalues


@pytest.mark.parametrize("name", LATTICES)
def test_tensor_matches_the_reference_in_every_eigenvalue_wherever_it_is_cut(name):
    cell, expected = built(LATTICES[name]["study"]), 1e9 * np.array(LATTICES[name]["C_macro_GPa"])
    for offset in ((0, 0), (0.37 * cell.edge, 0.21 * cell.edge)):
        assert relative_distance(C_macro(replace(cell, offset=offset)), expected) < 3e-3


def test_honeycomb_pattern_is_the_reference_honeycomb():
    cell = rmm.honeycomb(5e-3, 5e-4, rmm.isotropic(70, 0.33, "stress"))
    assert relative_distance(C_macro(cell), np.array(LATTICES["honeycomb"]["C_macro_GPa"])) < 3e-3


def test_staggered_cell_has_the_tensor_of_its_two_rows():
    shape = rmm.ellipse(1.1, 0.4, 35)
    rows = [rmm.Inclusion(shape, None, position) for position in ((0, -0.5), (0.7, 0.5))]
    staggered = rmm.Cell(1, SOLID, rows[:1], width=1.4, stagger=True)
    assert relative_distance(C_macro(staggered), C_macro(rmm.Cell(2, SOLID, rows, width=1.4))) < 1e-3


def reentrant_limit(t):
    cos, sin = 3**0.5 / 2, -0.5
    return t**3 * cos / ((2 + sin) * sin**2), cos**2 / ((2 + sin) * sin)


# E*/E and ν* for slender walls of t sides: Gibson and Ashby, Cellular Solids, and ρ/3 for the two trusses.
@pytest.mark.parametrize(
    ("pattern", "limit"),
    [
        (rmm.honeycomb, lambda t: (4 / 3**0.5 * t**3, 1)),
        (rmm.reentrant, reentrant_limit),
        (rmm.triangular, lambda t: (2 * 3**0.5 * t / 3, 1 / 3)),
        pytest.param(rmm.kagome, lambda t: (3**0.5 * t / 3, 1 / 3), marks=pytest.mark.slow),
    ],
    ids=["honeycomb", "reentrant", "triangular", "kagome"],
)
def test_slender_lattice_approaches_beam_theory(pattern, limit):
    def misses(t):
        constants = rmm.engineering_constants(C_macro(pattern(1, t, SOLID)))
        return np.abs(np.divide([constants["E1"], constants["nu12"]], limit(t)) - 1).max()

    # The joints stiffen in proportion to the thickness.
    assert misses(0.005) < min(misses(0.02) / 2, 0.03)


# As above. The square lattice's walls carry the stretch, and shear bends them: G*/E = t³/2 (Gibson and Ashby).
@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (rmm.honeycomb, {"E1": 4e-9 / 3**0.5, "E2": 4e-9 / 3**0.5, "G12": 1e-9 / 3**0.5, "nu12": 1}),
        pytest.param(rmm.square, {"E1": 1e-3, "G12": 1e-9 / 2}, marks=pytest.mark.slow),
        pytest.param(rmm.reentrant, {"E1": reentrant_limit(1e-3)[0], "nu12": -1}, marks=pytest.mark.slow),
        pytest.param(rmm.triangular, {"E1": 2e-3 / 3**0.5, "nu12": 1 / 3}, marks=pytest.mark.slow),
        pytest.param(rmm.kagome, {"E1": 1e-3 / 3**0.5, "nu12": 1 / 3}, marks=pytest.mark.slow),
    ],
    ids=["honeycomb", "square", "reentrant", "triangular", "kagome"],
)
def test_walls_of_a_thousandth_meet_the_tolerance(pattern, expected):
    cell = pattern(1, 1e-3, SOLID)
    pair = rmm.refine_cell(cell)
    C = rmm.homogenize(pair.fine)
    constants = rmm.engineering_constants(C)
    assert pair.error <= 3e-3
    assert {name: constants[name] for name in expected} == pytest.approx(expected, rel=3e-3, abs=0)
    for generator in ("gmsh", "builtin"):
        assert relative_distance(rmm.homogenize(rmm.mesh_cell(cell, generator=generator)), C) < 3e-3


@pytest.mark.parametrize("name", PATTERNS)
def test_pattern_is_whole_at_one_row(name):
    mesh = rmm.mesh_cell(patterns.PATTERNS[name](**PATTERNS[name], material=SOLID), 0.4)
    assert 0 < rmm.Specimen(rmm.Lattice(mesh), 1, 4).stiffness("rotation") < np.inf


def test_squares_on_thin_hinges_only_rotate():
    # Grima and Evans (2000): rigid rotating squares have ν = −1.
    constants = rmm.engineering_constants(
        rmm.homogenize(rmm.mesh_cell(rmm.rotating_squares(1, 0.003, SOLID)))
    )
    assert_allclose([constants["nu12"], constants["nu21"]], -1, rtol=2e-3)


def test_tetrachiral_couples_distortion_with_shear():
    C = rmm.homogenize(rmm.mesh_cell(rmm.tetrachiral(1, 0.4, 0.05, SOLID)))
    symmetry = rmm.detect_symmetry(C, 0.01)
    assert symmetry.name == "cubic"
    assert abs(symmetry.angle) > 5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rmm.honeycomb(1, 1.8, SOLID), "closes the pores"),
        (lambda: rmm.kagome(1, 0.6, SOLID), "closes the pores"),
        (lambda: rmm.reentrant(1, 0.1, SOLID, 40, 1), "walls cross"),
        (lambda: rmm.tetrachiral(1, 0.95, 0.1, SOLID), "diameter must lie between"),
        (lambda: rmm.rotating_squares(1, 0.1, SOLID, 0), "an angle in"),
        (lambda: rmm.perforated(1, 1, SOLID), "less than their pitch"),
    ],
)
def test_impossible_pattern_is_refused(make, message):
    with pytest.raises(rmm.RmmError, match=message):
        make()


def test_thin_hinges_meet_the_default_tolerance_and_the_estimate_covers_the_error():
    cell = built(failing("thin_hinges"))
    pair = rmm.refine_cell(cell)
    other = rmm.homogenize(rmm.mesh_cell(replace(cell, offset=(0.25, 0.25)), 1 / 15))
    assert relative_distance(rmm.homogenize(pair.fine), other) <= pair.error <= 3e-3


def test_missed_tolerance_comes_with_its_place():
    squares = [rmm.Inclusion(rmm.rectangle(0.3, 0.3), 100 * SOLID, (s, s)) for s in (-0.05, 0.25)]
    pair = rmm.refine_cell(rmm.Cell(1, SOLID, squares), steps=0)
    assert pair.error > 3e-3
    assert_allclose(pair.worst, (0.1, 0.1), atol=0.02)


def test_windows_of_a_staggered_lattice_lie_between_the_macro_tensor_and_its_solid():
    cell, names = rmm.triangular(1, 0.1, SOLID), ["centred", "corner", "rotated_corner"]
    pairs, C = refine_windows(cell, names, 0.01), C_macro(cell)
    assert list(pairs) == names[:2]
    meshes = {name: (pair.fine, pair.clamped) for name, pair in pairs.items()}
    found = micro_choices(meshes, (C, C), SOLID, names, names)
    assert found.error < 0.01
    for window in found.C_window[0]:
        assert relative_eigenvalues(window, C)[0] > 0.997
        assert relative_eigenvalues(found.C_loewner[0], window)[0] > 0.997
    assert relative_eigenvalues(found.C_micro[0, 0], SOLID)[-1] == pytest.approx(1)
    with pytest.raises(rmm.RmmError, match="only turned windows"):
        micro_choices(meshes, (C, C), SOLID, names[2:], names)


@pytest.mark.parametrize("size", [0.25, 1])
def test_estimate_covers_the_error_from_a_coarse_start(size):
    pair = rmm.refine_cell(built(LATTICES["honeycomb"]["study"]), 0.01, size)
    expected = 1e9 * np.array(LATTICES["honeycomb"]["C_macro_GPa"])
    assert relative_distance(rmm.homogenize(pair.fine), expected) <= pair.error <= 0.01
