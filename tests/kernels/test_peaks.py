"""A part's peak stress: its plane state, and when it counts as converged."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import rmm
from rmm.parts.solver import ResolvedPair
from rmm.resolved.singularities import BoundaryState, is_singular

SHEET = rmm.isotropic(70e9, 0.3, "stress")
SOLID = rmm.Cell(0.01, SHEET)
HOLED = rmm.Cell(0.01, SHEET, [rmm.Inclusion(rmm.circle(0.004), None)])
ROLLERS = [rmm.Grip((0, 0), (3, 0), (None, 0)), rmm.Grip((0, 0), (0, 2), (0, None))]
PULL = rmm.Force((3, 0), (3, 2), (2e5, 0))


@cache
def solver_of(cell):
    return rmm.PartSolver(rmm.refine_cell(cell, 0.01), cell.edge, 0.01)


def plate(*forces, grips=ROLLERS):
    return rmm.Part([(0, 0), (3, 0), (3, 2), (0, 2)], grips, forces)


def solved(cell, part):
    return solver_of(cell).resolved(part, fields=True, plane="stress")


@pytest.mark.parametrize(
    "part",
    [
        plate(rmm.Force((1, 2), (2, 2), (2e5, 0))),
        plate(rmm.Force((1.3, 2), (1.6, 2), (2e5, -1e5))),
        plate(rmm.Force((0, 2), (3, 2), (0, -2e5)), grips=[rmm.Grip((0, 0), (1, 0), (None, 0)), ROLLERS[1]]),
    ],
    ids=["shear", "oblique", "roller"],
)
def test_peak_where_a_traction_or_a_roller_ends_is_singular(part):
    pair = solved(SOLID, part)
    assert pair.fine.peak_is_singular and not pair.peak_converges and np.isnan(pair.peak_error)


@pytest.mark.parametrize("cell", [SOLID, HOLED])
def test_peak_of_a_plain_pull_converges(cell):
    assert solved(cell, plate(PULL)).peak_converges


@pytest.mark.parametrize(("plane", "factor"), [("stress", 1), ("strain", np.sqrt(1 - 0.3 + 0.3**2))])
def test_the_plane_state_is_that_of_the_solid(plane, factor):
    # A bar under 10 MPa, with σ33 = ν·σ11 in plane strain.
    solver = solver_of(rmm.Cell(0.01, rmm.isotropic(70e9, 0.3, plane)))
    assert solver.resolved(plate(PULL), fields=True).fine.peak_stress == pytest.approx(1e7 * factor)


def test_bare_numbers_give_all_but_the_von_mises_stress_until_the_plane_state_is_named():
    solver = solver_of(rmm.Cell(0.01, np.array(SHEET)))
    with pytest.warns(UserWarning, match="pass plane="):
        pair = solver.resolved(plate(PULL), fields=True)
    assert np.isnan(pair.fine.peak_stress) and np.isnan(pair.fine.fields.von_mises).all()
    assert not pair.peak_converges
    assert pair.fine.fields.stress[..., 0] == pytest.approx(1e7)
    assert pair.energy == pytest.approx(1e7**2 / 70e9 / 2 * 6e-4)
    assert solver.resolved(plate(PULL), True, "stress").fine.peak_stress == pytest.approx(1e7)
    with pytest.raises(rmm.RmmError, match="plane must be"):
        solver.resolved(plate(PULL), True, "Strain")


def test_an_anisotropic_solid_needs_no_plane_state():
    solver = solver_of(rmm.Cell(0.01, rmm.cubic(1e9, 1e9, 3e9)))
    assert solver.resolved(plate(PULL), fields=True).fine.peak_stress == pytest.approx(1e7)


def test_equal_peaks_in_unlike_places_do_not_converge():
    along, across = (solved(HOLED, plate(force)) for force in (PULL, rmm.Force((0, 2), (3, 2), (0, 3e5))))
    moved = ResolvedPair(along.fine, replace(across.coarse, peak_stress=along.fine.peak_stress))
    assert not moved.peak_converges and moved.peak_error > along.fine.peak_stress / 2


def state(held=(False, False), traction=(0, 0)):
    return BoundaryState(np.array(held), np.array(traction, dtype=float))


@pytest.mark.parametrize(
    ("top", "side", "expected"),
    [
        (state(traction=(0, 1)), state(traction=(2, 0)), False),
        (state(traction=(1, 0)), state(traction=(0, 1)), False),
        (state(traction=(1, 0)), state(), True),
        (state(traction=(0, 1)), state(held=(True, False)), False),
        (state(traction=(1, 0)), state(held=(True, False)), True),
        (state(held=(False, True)), state(held=(True, False)), False),
    ],
)
def test_a_right_angle_is_regular_if_its_shear_tractions_agree(top, side, expected):
    # The symmetry of the stress tensor; a roller carries no shear.
    meshes = [(solver_of(SOLID).meshes.coarse, np.zeros(2))]
    assert is_singular(np.array([0.5, 0.5]), meshes, lambda at: top if at[1] > at[0] else side) == expected


@pytest.mark.parametrize(("other", "step", "expected"), [(1, 0, False), (1, 1, True), (5, 1, True)])
def test_a_step_in_pressure_has_no_one_stress(other, step, expected):
    # Flamant's strip load: at its end the stress depends on the direction, and between two solids it grows.
    mesh = solver_of(SOLID).meshes.coarse
    meshes = [(mesh, np.zeros(2)), (replace(mesh, tensors=other * mesh.tensors), np.array([1, 0]))]
    found = is_singular(
        np.array([0.5, 0.5]), meshes, lambda at: state(traction=(0, 1 + step * (at[0] > 0.5)))
    )
    assert found == expected
