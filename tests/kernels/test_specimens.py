"""Resolved specimens against a plain assembled solve, exact solutions and references."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
import rmm.memory
from assembled import CELLS, SOLID, Assembled
from references import PAPER_CELL, RESOLVED
from rmm.labels import ALL_LOADS, LOADS
from rmm.linalg import check_residual, solve_dense
from rmm.resolved.fields import resolved_fields
from rmm.tensors.modes import mode_displacements


@cache
def full_lattice(name):
    return rmm.Lattice(rmm.mesh_cell(CELLS[name], 0.4), 0)


@pytest.mark.parametrize(("n", "aspect"), [(1, 1), (1, 7), (3, 2)])
@pytest.mark.parametrize("name", CELLS)
def test_condensed_solve_equals_the_assembled_one(name, n, aspect):
    lattice = full_lattice(name)
    free, whole = (Assembled(lattice.mesh, n * aspect, n, crumbs) for crumbs in (True, False))
    found = rmm.Specimen(lattice, n, aspect).solve(LOADS)
    for load in LOADS[:2]:
        expected = free.stiffnesses(load)
        assert_allclose(found[load].unchecked, expected[0], rtol=1e-7)
        assert_allclose(found[load].fitted, np.nan if found[load].reason else expected[1], rtol=1e-7)
    assert_allclose(found["cantilever"].unchecked, free.stiffnesses("cantilever"), rtol=1e-7)
    assert_allclose(found["shear"].value, whole.clamped_energy(whole.y * whole.along) / n**2, rtol=1e-7)
    mode = np.random.default_rng(0).normal(size=9)
    boundary = mode_displacements(np.column_stack([whole.x - whole.length / 2, whole.y - n / 2])[::2]) @ mode
    energies = lattice.clamped(n * aspect, n, np.linalg.eigvalsh).result
    assert_allclose(mode @ energies @ mode, whole.clamped_energy(boundary), rtol=1e-7)
    assert lattice.tiling.mesh_size(n * aspect * lattice.tiling.count, n) == (
        whole.basis.nelems,
        whole.basis.N / 2,
    )


@pytest.mark.parametrize(("name", "cells"), [("voids on edges", 8), ("staggered", 7)])
def test_three_point_equals_the_assembled_half_beam(name, cells):
    lattice = full_lattice(name)
    middle = cells / 2 * lattice.mesh.width
    half = Assembled(lattice.mesh, cells, 2, inside=lambda x, y: x < middle)
    pushed = half.on((middle, 0), (middle, 2))
    expected = 2 * half.energy(pushed | half.left & ~half.along, 1.0 * (pushed & ~half.along))
    assert_allclose(rmm.Specimen(lattice, 2, cells / 2).stiffness("three_point"), expected, rtol=1e-7)


def test_slender_three_point_beam_follows_beam_theory():
    # Timoshenko: shear adds 1.2·(E′/G)·(H/L)² to the compliance.
    specimen = rmm.Specimen(rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, rmm.isotropic(1, 0)), 0.3)), 1, 40)
    assert_allclose(
        specimen.stiffness_ratio("three_point", rmm.isotropic(1, 0)), 1 / (1 + 2.4 / 40**2), rtol=1e-4
    )


def test_three_point_needs_a_cell_edge_at_mid_span():
    with pytest.raises(rmm.RmmError, match="even number of cells along the span, not 7"):
        rmm.Specimen(full_lattice("soft circle"), 1, 7).stiffness("three_point")


@pytest.mark.parametrize("n", [2, 4])
def test_staggered_cell_equals_its_two_row_rectangular_cell(n):
    hole = rmm.circle(0.6)
    staggered = rmm.Cell(1, SOLID, [rmm.Inclusion(hole, None, (0.1, 0))], width=1.2, stagger=True)
    rows = [rmm.Inclusion(hole, None, (0.1, -0.5)), rmm.Inclusion(hole, None, (0.7, 0.5))]
    one, two = (
        rmm.mesh_cell(*pair) for pair in ((staggered, 0.12), (rmm.Cell(2, SOLID, rows, width=1.2), 0.06))
    )
    first, second = (
        [
            each.value
            for each in rmm.Specimen(rmm.Lattice(mesh), *shape)
            .ratios(ALL_LOADS, rmm.homogenize(mesh))
            .values()
        ]
        for mesh, shape in ((one, (n, 5)), (two, (n // 2, 10)))
    )
    assert_allclose(first, second, rtol=5e-4)


@pytest.mark.parametrize("n", [1, 7, 60])
def test_one_material_bends_exactly(n):
    # Pure bending is quadratic. The faces' anticlastic lift makes the left edge's mean miss the mid-line's.
    specimen = rmm.Specimen(rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, SOLID), 0.25)), n)
    exact = 1 / (1 - SOLID[0, 1] / SOLID[1, 1] / (12 * 12**2))
    assert_allclose(
        [specimen.stiffness_ratio(load, SOLID) for load in LOADS[:3]], [exact, exact, 1], rtol=1e-9
    )


def test_both_estimates_of_the_rigidity_match_the_reference():
    mesh = rmm.mesh_cell(PAPER_CELL)
    specimen, C = rmm.Specimen(rmm.Lattice(mesh), 2), rmm.homogenize(mesh)
    estimates = [specimen.stiffness_ratio("rotation", C), specimen.fitted_ratio("rotation", C)]
    assert_allclose(estimates, RESOLVED["stiffness_ratio"]["rotation"][1], rtol=2e-3)


@pytest.mark.parametrize(("tolerance", "stagger"), [(0, False), (0.1, False), (0.1, True)])
def test_fields_of_one_material_are_those_of_pure_bending(tolerance, stagger, monkeypatch):
    monkeypatch.setattr("rmm.resolved.lattice._FULL_SECTION", 0)
    lattice = rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, SOLID, stagger=stagger), 0.3), tolerance)
    fields = resolved_fields(rmm.Specimen(lattice, 3, 2), "rotation")
    x, y = np.moveaxis(fields.points, -1, 0)
    lift = SOLID[0, 1] / SOLID[1, 1] * y**2 / 2
    assert_allclose(fields.displacement, np.stack([-x * y, (x**2 - 36) / 2 + lift], -1), atol=1e-9)
    assert_allclose(fields.stress, -rmm.bending_modulus(SOLID) * y[..., None] * [1, 0, 0], atol=1e-8)


@pytest.mark.parametrize("n", [1, 2])
def test_laminate_with_unlike_faces_bends_about_its_neutral_axis(n):
    # Without Poisson's effect each layer is in uniaxial stress, and plane sections are exact.
    soft, share, centre = rmm.isotropic(1, 0), 0.2, 0.4
    layer = rmm.Inclusion(rmm.rectangle(1, share), 100 * soft, (0, centre))
    m0, m1, m2 = np.array([1, 0, 1 / 12]) + 99 * share * np.array([1, centre, centre**2 + share**2 / 12])
    rigidity = n * m2 + (n**3 - n) * m0 / 12 - n * m1**2 / m0
    specimen = rmm.Specimen(rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, soft, [layer]), 0.4), 0), n)
    assert_allclose(specimen.stiffness("rotation"), rigidity, rtol=1e-8)


def test_stiffness_of_very_thin_walls_is_proportional_to_the_modulus():
    # Only round-off can break that. These walls bend 1e5 times as easily as they stretch.
    mesh, factors = rmm.mesh_cell(rmm.honeycomb(1, 0.003, SOLID)), np.array([1, 1.1, 1.37])
    lattices = [rmm.Lattice(replace(mesh, tensors=factor * mesh.tensors)) for factor in factors]
    found = [rmm.Specimen(lattice, 1, 10).stiffness("rotation") for lattice in lattices] / factors
    assert_allclose(found, found[0], rtol=3e-3)


def test_traction_that_bends_the_end_wall_gives_no_stiffness():
    # tests/data/failing/negative_moment.yaml, whose README gives 2.91.
    walls = rmm.Cell(1, rmm.isotropic(1, 0.3, "stress"), [rmm.Inclusion(rmm.rectangle(0.97, 0.97), None)])
    mesh = rmm.mesh_cell(walls)
    found = rmm.Specimen(rmm.Lattice(mesh), 1).ratios(LOADS, rmm.homogenize(mesh))
    assert_allclose(found["rotation"].value, 2.91, rtol=3e-3)
    assert np.isnan([found["moment"].value, found["moment"].fitted]).all()
    assert "mainly deforms the end wall" in found["moment"].reason
    assert found["cantilever"].value > 0


def test_specimen_cut_in_two_is_refused():
    slot = rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.rectangle(1.3, 0.1, 60), None)])
    lattice = rmm.Lattice(rmm.mesh_cell(slot, 0.4))
    with pytest.raises(rmm.RmmError, match="n = 1 in two"):
        rmm.Specimen(lattice, 1).stiffness("rotation")
    found = rmm.Specimen(lattice, 1).ratios(LOADS, SOLID)
    assert [bool(each.reason) for each in found.values()] == [True, True, False, True]
    assert rmm.Specimen(lattice, 2).stiffness("rotation") > 0
    assert resolved_fields(rmm.Specimen(lattice, 1), "rotation").stress.shape == (0, 6, 3)


def test_specimen_that_cannot_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(rmm.memory, "machine_bytes", lambda: 10**9)
    with pytest.raises(rmm.RmmError, match=r"300 × 300 cells needs about \d+\.\d GB of memory, but 1\.0 GB"):
        rmm.Specimen(full_lattice("anisotropic"), 300, 1).stiffness("rotation")


def test_poor_solves_fail_with_their_cause():
    with pytest.raises(rmm.RmmError, match="the beam is singular"):
        solve_dense(np.array([[1.0, -1], [-1, 1]]), np.ones(2), "the beam")
    for residual in (1e-6, np.nan):
        with pytest.raises(rmm.RmmError, match="the beam left a relative residual"):
            check_residual(np.array([residual]), 1.0, "the beam")


@pytest.mark.parametrize("n", [1, 8])
def test_rigid_inclusion_is_the_limit_of_a_stiff_one(n):
    found = []
    for contrast in (1e6, 1e10):
        mesh = rmm.mesh_cell(rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(0.6), contrast * SOLID)]), 0.3)
        found.append([each.value for each in rmm.Specimen(rmm.Lattice(mesh), n).solve(LOADS).values()])
    assert_allclose(*found, rtol=3e-4)
