from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from parts import MATERIAL, mirrored
from references import EDGE, PARTS
from rmm.continuum import part_grids
from rmm.continuum.material import classical_material
from rmm.continuum.parts import ContinuumPart, solve_continuum
from rmm.errors import SolveError
from rmm.geometry.part import Force, Grip, Part
from rmm.geometry.standard_parts import STANDARD_PARTS

SKEWED = 1e9 * np.array([[50, 15, 4], [15, 30, -3], [4, -3, 10.0]])
ANISOTROPIC = rmm.Material(
    SKEWED, SKEWED + 1e9 * np.array([[60, 5, 0], [5, 20, 2], [0, 2, 15]]), [4e9, 1e9], 2e10
)
HOOK = Part(
    [(0, 0), (5, 0), (5, 1), (2, 4), (0, 4)],
    [Grip((0, 1), (0, 4), (0, 0)), Grip((3.5, 0), (5, 0), (None, 1e-4))],
    [Force((5, 1), (2, 4), (2e5, -1e6)), Force((0, 0), (1.5, 0), (-3e5, 0))],
)


def plate(scale):
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    hole = np.c_[4 + 2 * np.cos(angles), 3.5 + 2 * np.sin(angles)]
    grips, forces = [Grip((0, 0), (0, 8), (0, 0))], [Force((10, 1.3), (10, 6), (0, 1))]
    return Part([(0, 0), (10, 0), (10, 6), (0, 8)], grips, forces, [hole]).scaled(scale)


@pytest.mark.parametrize("name", STANDARD_PARTS)
def test_energies_agree_with_the_reference(name):
    expected, part = PARTS["energy_J_per_m"][name], STANDARD_PARTS[name]
    found = [solve_continuum(part.scaled(k), MATERIAL, EDGE).energy for k in PARTS["scales"]]
    assert_allclose(found, expected["micromorphic"], rtol=1e-3)
    classical = solve_continuum(part, classical_material(MATERIAL.C_macro), EDGE)
    assert_allclose(classical.energy, expected["classical"], rtol=1e-3)


def test_a_bar_on_rollers_has_the_exact_uniform_stress():
    grips = [Grip((0, 0), (0, 2), (0, None)), Grip((0, 0), (3, 0), (None, 0))]
    bar = Part([(0, 0), (3, 0), (3, 2), (0, 2)], grips, [Force((3, 0), (3, 2), (1e6, 0))])
    found = solve_continuum(bar, classical_material(MATERIAL.C_macro), 0.01, width=0.025, fields=True)
    stress = 1e6 / 0.02
    stretch, contraction = (np.linalg.inv(MATERIAL.C_macro)[0, :2] * stress) * [0.075, 0.01]
    assert found.energy == pytest.approx(1e6 * stretch / 2, rel=1e-5)
    assert_allclose(found.displacements, [[stretch, contraction]], rtol=1e-5)
    assert_allclose(found.reactions, [[-1e6, 0], [0, 0]], atol=1)
    assert_allclose(found.fields.stress - [stress, 0, 0], 0, atol=1e-4 * stress)
    assert_allclose(found.fields.points.max(axis=(0, 1)), [0.075, 0.02])


def test_reactions_balance_the_forces_and_their_work_is_the_energy():
    found = solve_continuum(HOOK, ANISOTROPIC, 1.0, width=1.4, stagger=True)
    forces = np.array([each.force for each in HOOK.forces])
    assert_allclose(found.reactions.sum(axis=0), -forces.sum(axis=0), rtol=1e-7)
    assert found.reactions[1, 0] == 0
    work = np.sum(forces * found.displacements) + 1e-4 * found.reactions[1, 1]
    assert found.energy == pytest.approx(work / 2, rel=1e-7)


def test_a_part_turned_or_mirrored_with_its_material_keeps_its_energy():
    def mapped(order, signs, rows):
        C_macro, C_micro = (
            C[np.ix_(order, order)] * np.outer(signs, signs) for C in (SKEWED, ANISOTROPIC.C_micro)
        )
        return rmm.Material(C_macro, C_micro, ANISOTROPIC.curvatures[rows], ANISOTROPIC.mu_c)

    energy = solve_continuum(HOOK, ANISOTROPIC, 1.0, width=1.4).energy
    turned = solve_continuum(HOOK.turned(), mapped([1, 0, 2], [1, 1, -1], [1, 0]), 1.4, width=1.0)
    assert turned.energy == pytest.approx(energy, rel=1e-3)
    mirror = solve_continuum(mirrored(HOOK), mapped([0, 1, 2], [1, 1, -1], [0, 1]), 1.0, width=1.4)
    assert mirror.energy == pytest.approx(energy, rel=1e-4)


def test_the_estimate_covers_the_error():
    found = solve_continuum(HOOK, ANISOTROPIC, 1.0)
    exact = ContinuumPart(HOOK, level=2).solve(ANISOTROPIC).energy
    assert abs(found.energy - exact) <= found.error <= 0.003 * exact


def test_a_staircase_keeps_its_energy_on_the_coarsened_mesh(monkeypatch):
    material = replace(MATERIAL, curvature=2e9)
    whole = ContinuumPart(plate(2), level=0).solve(material)
    monkeypatch.setattr(part_grids, "_FEW_RECTANGLES", 0)
    part = ContinuumPart(plate(2), level=0)
    assert part.solve(material).energy == pytest.approx(whole.energy, rel=2e-3)


@pytest.mark.parametrize("scale", [7, 40])
def test_a_staircase_mesh_conforms_and_grows_with_the_perimeter(scale):
    footprint = (part := plate(scale)).footprint()
    mesh = part_grids.PartGrid(footprint, part.stretches(), 1.0, 0.5).mesh(1)
    corners = mesh.p.T[mesh.t.T] @ [1, 1j]
    sides = np.roll(corners, -1, axis=1) - corners
    assert ((sides.conj() * np.roll(sides, -1, axis=1)).imag > 0).all()
    assert (corners.conj() * sides).imag.sum() / 2 == pytest.approx(footprint.cells)
    # A hanging vertex would add inner sides to the boundary.
    boundary = np.ptp(mesh.p[:, mesh.facets[:, mesh.boundary_facets()]], axis=1).sum()
    assert boundary == pytest.approx(len(footprint.edges))
    assert mesh.nelements < 10 * len(footprint.edges)


def test_too_many_steps_are_refused_at_once():
    with pytest.raises(SolveError, match="so many steps that the continuum needs"):
        solve_continuum(plate(100), MATERIAL, EDGE)
