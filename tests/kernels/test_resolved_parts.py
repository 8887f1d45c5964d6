"""Resolved parts against a plain assembled solve, references and invariants."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import rmm
from assembled import CELLS, SOLID, Assembled
from parts import mirrored
from references import PAPER_CELL, PARTS
from rmm.geometry.standard_parts import STANDARD_PARTS
from rmm.meshing.grading import graded
from rmm.resolved import part_fields
from rmm.resolved.homogenization import phase_fractions
from rmm.resolved.parts import resolve_part

ENERGIES = PARTS["energy_J_per_m"]
HOOK = rmm.Part(
    [(0, 0), (4, 0), (4, 1), (3, 1), (3, 3), (0, 3)],
    [rmm.Grip((0, 3), (2.3, 3), (0, 0)), rmm.Grip((4, 0), (4, 1), (0.002, None))],
    [rmm.Force((0.5, 0), (3, 0), (0.001, -0.003))],
    [[(1, 1), (2, 1), (2, 2), (1, 2)]],
)


@cache
def lattice_of(cell, size=0.4, tolerance=0):
    return rmm.Lattice(rmm.mesh_cell(cell, size), tolerance)


@pytest.mark.parametrize("name", ["anisotropic", "voids on edges", "crumbs", "rectangular", "staggered"])
def test_part_equals_the_assembled_solve(name):
    lattice = lattice_of(CELLS[name])
    found, unit = resolve_part(lattice, HOOK, 1.0, fields=True), np.array([lattice.mesh.width, 1])
    region = shapely.Polygon(HOOK.outline * unit, [HOOK.holes[0] * unit])
    (mesh,) = (each.mesh for each in lattice._graded.values())
    plain = Assembled(mesh, 4, 3, inside=lambda x, y: shapely.contains_xy(region, x, y))
    top, end = plain.on((0, 3), (2.3, 3) * unit), plain.on((4, 0) * unit, (4, 1) * unit) & plain.along
    means = np.array([plain.traction((0.5, 0) * unit, (3, 0) * unit, component) for component in (0, 1)])
    means /= means[0].sum()
    u = plain.solve(top | end, 0.002 * end, HOOK.forces[0].force @ means)
    forces = plain.K @ u
    assert_allclose(found.energy, u @ forces / 2, rtol=1e-7)
    assert_allclose(found.displacements, [means @ u], rtol=1e-7)
    reactions = [[forces[top & plain.along].sum(), forces[top & ~plain.along].sum()], [forces[end].sum(), 0]]
    assert_allclose(found.reactions, reactions, rtol=1e-6)
    assert_allclose(found.reactions.sum(axis=0), -np.array(HOOK.forces[0].force), rtol=1e-7)
    assert_allclose(np.abs(found.fields.displacement).max(), np.abs(u).max(), rtol=1e-7)


@pytest.mark.parametrize("name", ENERGIES)
def test_standard_parts_match_the_reference(name):
    lattice = lattice_of(PAPER_CELL, 1 / 6, 3e-4)
    found = [resolve_part(lattice, STANDARD_PARTS[name].scaled(k), PAPER_CELL.edge).energy for k in (1, 2, 3)]
    assert_allclose(found, ENERGIES[name]["resolved"], rtol=3e-3)


@pytest.mark.parametrize("name", ["anisotropic", "staggered"])
def test_edge_modes_meet_their_tolerance_in_a_part(name):
    reduced, full = (
        resolve_part(lattice_of(CELLS[name], 0.4, each), HOOK.scaled(4), 1.0) for each in (3e-4, 0)
    )
    assert 0 < reduced.mode_error <= 3e-4
    assert_allclose(reduced.energy, full.energy, rtol=3e-4)


@pytest.mark.parametrize("turn", [True, False])
def test_part_turned_or_mirrored_with_its_cell_keeps_its_energy(turn):
    mesh = lattice_of(CELLS["anisotropic"]).mesh
    matrix, voigt = (np.array([[0, 1], [-1, 0]]), [1, 0, 2]) if turn else (np.diag([-1, 1]), [0, 1, 2])
    tensors = mesh.tensors[:, voigt][:, :, voigt] * np.outer([1, 1, -1], [1, 1, -1])
    moved = rmm.Lattice(replace(mesh, points=mesh.points @ matrix, tensors=tensors), 0)
    part = HOOK.turned() if turn else mirrored(HOOK)
    # The grading cuts triangles in another order, which changes the mesh a little.
    assert_allclose(
        resolve_part(moved, part, 1.0).energy, resolve_part(rmm.Lattice(mesh, 0), HOOK, 1.0).energy, rtol=3e-4
    )


def test_grading_keeps_the_phases_and_the_period():
    mesh = lattice_of(CELLS["staggered"]).mesh
    finer = graded(mesh, [(0, 0), (0.37, 0), (0, 0.61)])
    assert len(finer.triangles) > len(mesh.triangles)
    assert_allclose(phase_fractions(finer), phase_fractions(mesh), rtol=1e-12)
    assert_allclose(rmm.homogenize(finer), rmm.homogenize(mesh), atol=2e-3)


def pulled(width, height):
    grips = [rmm.Grip((0, 0), (0, height), (0, None)), rmm.Grip((0, 0), (width, 0), (None, 0))]
    corners = [(0, 0), (width, 0), (width, height), (0, height)]
    return rmm.Part(corners, grips, [rmm.Force((width, 0), (width, height), (height, 0))])


@pytest.mark.parametrize(("plane", "expected"), [("stress", 1), ("strain", np.sqrt(1 - 0.3 + 0.3**2))])
def test_von_mises_stress_of_a_uniform_pull(plane, expected):
    lattice = lattice_of(rmm.Cell(1, rmm.isotropic(1, 0.3, plane)))
    found = resolve_part(lattice, pulled(3, 2), 0.01, fields=True, plane=plane)
    assert_allclose([found.peak_stress, found.fields.von_mises.min()], 100 * expected, rtol=1e-7)
    assert not found.peak_is_singular


def test_peak_at_a_small_hole_is_kirschs():
    # Kirsch: three times the far stress, across the hole.
    cell = rmm.Cell(1, rmm.isotropic(1, 0.3, "stress"), [rmm.Inclusion(rmm.circle(0.05), None)])
    found = resolve_part(lattice_of(cell, 0.1), pulled(2, 1), 1.0, fields=True, plane="stress")
    assert_allclose(found.peak_stress, 3, rtol=0.02)
    assert_allclose(np.abs(np.mod(found.peak_position, 1) - 0.5), [0, 0.025], atol=0.003)
    assert not found.peak_is_singular


@pytest.mark.parametrize(("name", "places"), [("bracket", [(1, 1)]), ("punch", [(1, 2), (2, 2)])])
def test_peak_on_a_corner_or_the_end_of_a_grip_is_singular(name, places):
    found = resolve_part(
        lattice_of(rmm.Cell(1, SOLID)), STANDARD_PARTS[name], 1.0, fields=True, plane="strain"
    )
    assert tuple(np.round(found.peak_position, 9)) in places
    assert found.peak_is_singular


def test_peak_on_a_corner_of_the_cell_is_singular():
    cell = rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.rectangle(0.4, 0.4), None)])
    assert resolve_part(lattice_of(cell), pulled(2, 2), 1.0, fields=True, plane="strain").peak_is_singular


def test_large_part_is_given_by_cell_with_the_same_peak(monkeypatch):
    lattice, part = lattice_of(CELLS["soft circle"], 0.4, np.inf), pulled(12, 10)
    whole = resolve_part(lattice, part, 1.0, fields=True, plane="strain")
    monkeypatch.setattr(part_fields, "MOST_TRIANGLES", 0)
    found = resolve_part(lattice, part, 1.0, fields=True, plane="strain").fields
    assert (found.by_cell, whole.fields.by_cell, len(found.points)) == (True, False, 240)
    assert_allclose(found.von_mises.max(), whole.peak_stress, rtol=1e-9)
    assert_allclose(found.displacement.max(), whole.fields.displacement.max(), rtol=0.05)


@pytest.mark.parametrize(
    ("void", "grip", "message"),
    [
        (rmm.Inclusion(rmm.circle(0.6), None, (0.5, 0)), (0.4, 0.6), "grip 1 lies on a void only"),
        (rmm.Inclusion(rmm.rectangle(1.3, 0.1, 60), None), (0, 1), "falls apart"),
    ],
)
def test_part_that_cannot_carry_its_load_is_refused(void, grip, message):
    grips = [rmm.Grip((0, grip[0]), (0, grip[1]), (0, 0)), rmm.Grip((4, 0), (4, 1), (1, 0))]
    with pytest.raises(rmm.RmmError, match=message):
        resolve_part(
            lattice_of(rmm.Cell(1, SOLID, [void])), rmm.Part([(0, 0), (4, 0), (4, 1), (0, 1)], grips), 1.0
        )
