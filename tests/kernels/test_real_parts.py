"""Trimmed, skinned and graded parts against independent solutions and invariants."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from real_parts import ALUMINIUM, EXAMPLES, RESIN, box, clamp, random_part, solver_for
from references import REAL_PARTS
from rmm import memory
from rmm.parts.solver import NotDefined
from rmm.resolved import balancing

SOLID = rmm.Cell(0.01, RESIN)
HOLES = EXAMPLES["holed"][0]
ARM = rmm.Part(box(0, 0, 4, 2), [clamp((0, 0), (0, 2))], [rmm.Force((4, 0), (4, 2), (0, -1000))])


@pytest.mark.parametrize("name", EXAMPLES)
def test_energy_and_mass_are_ngsolves(name):
    (cell, part), expected = EXAMPLES[name], REAL_PARTS[name]
    found = solver_for(cell).resolved(part)
    assert found.energy == pytest.approx(expected["energy_J_per_m"], rel=0.003)
    assert found.mass == pytest.approx(expected["mass_kg_per_m"], rel=1e-4)
    assert found.error <= 0.003 * found.energy


def test_a_trim_along_the_edges_and_a_region_of_the_cell_itself_change_nothing():
    solver = rmm.PartSolver(rmm.refine_cell(HOLES), HOLES.edge)
    plain = solver.resolved(ARM).energy
    same = replace(ARM, trim=True, regions=[rmm.PartRegion(box(1, 0, 3, 1), HOLES)])
    assert solver.resolved(same).energy == plain
    # A weight far too small to matter sends the same part through the seams.
    assert solver.resolved(replace(same, gravity=(0, 1e-9))).energy == pytest.approx(plain, rel=0.003)


def test_a_skinned_bar_under_a_moment_bends_as_a_composite_beam():
    """Beam theory is exact in pure bending where ν = 0 and the end is rigid or far."""
    soft, stiff = rmm.isotropic(1e9, 0, "stress"), rmm.isotropic(5e9, 0, "stress")
    faces = [rmm.PartRegion(box(0, y, 7.3, y + 0.2), stiff) for y in (0, 1.3)]
    parts = [
        rmm.Part(
            box(0, 0, x, 1.5),
            [clamp((0, 0), (0, 1.5))],
            [rmm.Force((x, 0), (x, 1.5), moment=1)],
            trim=True,
            regions=faces,
        )
        for x in (4.3, 7.3)
    ]
    rigidity = (5e9 * 0.015**3 - 4e9 * 0.011**3) / 12
    for solve in (solver := solver_for(rmm.Cell(0.01, soft))).resolved, solver.classical:
        short, long = (solve(part) for part in parts)
        assert long.energy - short.energy == pytest.approx(0.03 / (2 * rigidity), rel=0.003)
        assert long.rotations[0] == pytest.approx(2 * long.energy)


def test_a_pin_that_is_free_to_turn_bears_no_moment():
    holes = [rmm.Disc((1, 1), 0.8), rmm.Disc((4, 1), 0.8)]
    pins = [rmm.HeldPin(0, rotation=None), rmm.HeldPin(1, (None, 0), None)]
    load = rmm.Force((1.5, 2), (2.5, 2), (0, -900))
    found = solver_for(SOLID).resolved(rmm.Part(box(0, 0, 5, 2), pins, [load], holes, trim=True))
    # By the lever rule.
    assert_allclose(found.reactions, [[0, 600], [0, 300]], atol=0.01)
    assert_allclose(found.moments, 0, atol=1e-4)


def check_random_part(seed):
    cell, part = random_part(seed)
    solver = solver_for(cell)
    tiled, whole = solver.resolved(part), solver.whole(part)
    assert tiled.energy == pytest.approx(whole.energy, rel=0.003)
    assert (tiled.mass, tiled.crumbs) == (pytest.approx(whole.mass), whole.crumbs)
    forces = sum(np.array(each.force) for each in part.on_cells(solver.width, solver.edge).forces)
    loads = forces + tiled.mass * np.array(part.gravity)
    assert_allclose(tiled.reactions[0], -loads, atol=1e-4 * np.abs(loads).max())


@pytest.mark.parametrize("seed", [1, 2, 6, 9])
def test_random_parts_equal_one_whole_mesh_and_are_in_balance(seed):
    check_random_part(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 40))
def test_more_random_parts(seed):
    check_random_part(seed)


@pytest.mark.parametrize(("right", "left"), [(1e-5, 1e-5), (1e-4, 1e-4), (2e-4, -2e-4)])
def test_a_sliver_beyond_the_cells_edge_changes_next_to_nothing(right, left):
    def energy(top_right, top_left):
        a, b, c, d = (0, 0), (2, 0), (2, 1 + top_right), (0, 1 + top_left)
        part = rmm.Part(
            [a, b, c, d], [clamp(a, d)], [rmm.Force(b, c, (0, -1000))], trim=True, gravity=(0, 1e-9)
        )
        return solver_for(HOLES).resolved(part).energy

    assert energy(right, left) == pytest.approx(energy(0, 0), rel=0.003)


@pytest.mark.slow
def test_a_thin_wall_beside_a_coarser_cell_is_tied_along_its_length():
    part = replace(ARM, regions=[rmm.PartRegion(box(2, 0, 4, 2), rmm.perforated(0.01, 8e-3, RESIN))])
    solver = solver_for(EXAMPLES["lug"][0])
    assert solver.resolved(part).energy == pytest.approx(solver.whole(part).energy, rel=0.001)


def test_the_seams_settle_in_few_steps_beside_a_pin(monkeypatch):
    monkeypatch.setattr(balancing, "_MOST_STEPS", 30)
    lug = EXAMPLES["lug"][1].scaled(2)
    assert_allclose(solver_for(HOLES, 0.05).resolved(lug).reactions, [[0, 1000]], atol=0.1)


def test_with_a_fillet_the_peak_converges():
    rollers = [rmm.Grip((0, 0), (0, 2), (0, None)), rmm.Grip((0, 0), (2, 0), (None, 0))]
    part = rmm.Part(box(0, 0, 2, 2), [*rollers, rmm.Grip((2, 0), (2, 2), (1e-5, None))])
    cell = rmm.square(0.01, 1e-3, RESIN, fillet=5e-4)
    usual, fine = (
        rmm.PartSolver(rmm.refine_cell(cell, size=size), cell.edge).resolved(part, fields=True)
        for size in (1 / 6, 1 / 14)
    )
    assert usual.peak_converges
    assert usual.fine.peak_stress == pytest.approx(fine.fine.peak_stress, rel=0.02)
    assert usual.averaged.value == pytest.approx(fine.averaged.value, rel=0.02)


def test_the_averaged_stress_of_a_uniform_bar_is_its_stress():
    rollers = [rmm.Grip((0, 0), (0, 1.4), (0, None)), rmm.Grip((0, 0), (2.7, 0), (None, 0))]
    pull = rmm.Force((2.7, 0), (2.7, 1.4), pressure=-1e7)
    found = solver_for(SOLID).resolved(
        rmm.Part(box(0, 0, 2.7, 1.4), rollers, [pull], trim=True), True, radius=2e-3
    )
    assert (found.averaged.value, found.averaged.radius) == pytest.approx((1e7, 2e-3), rel=1e-4)


def test_the_other_continua_say_why_they_have_no_answer():
    solver = solver_for(HOLES)
    material = rmm.Material(solver.C_macro, 2 * solver.C_macro, 1.0)
    with pytest.raises(NotDefined, match="but the part has a skin"):
        solver.continuum(replace(ARM, skin=rmm.Skin(0.1, ALUMINIUM)), material)
    with pytest.raises(NotDefined, match=r"but the part has a skin, gravity and moments$"):
        turning = [rmm.Force(*ARM.outline[1:3], moment=1)]
        solver.continuum(
            replace(ARM, skin=rmm.Skin(0.1, ALUMINIUM), gravity=(0, -1), forces=turning), material
        )


def test_a_part_that_cannot_fit_is_refused_with_its_estimate(monkeypatch):
    monkeypatch.setattr(memory, "machine_bytes", lambda: 2e8)
    with pytest.raises(memory.TooLarge, match=r"needs about 0\.\d GB of memory"):
        solver_for(HOLES).resolved(replace(ARM.scaled(40), gravity=(0, -1)))
