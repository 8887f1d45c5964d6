"""Edge modes against the full edge."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from assembled import CELLS, SOLID
from rmm.labels import LOADS
from rmm.resolved import lattice, training


@pytest.fixture(autouse=True)
def modes_at_every_size(monkeypatch):
    monkeypatch.setattr(lattice, "_FULL_SECTION", 0)


def check_against_the_full_edge(mesh, tolerance):
    reduced, full = (
        rmm.Specimen(rmm.Lattice(mesh, each), 3, 3).ratios(LOADS, SOLID) for each in (tolerance, 0)
    )
    for load in LOADS:
        assert reduced[load].error <= tolerance
        assert_allclose(reduced[load].value, full[load].value, rtol=tolerance)
    # A Ritz space is never too soft.
    assert reduced["shear"].value > full["shear"].value * (1 - 1e-9)
    return reduced


@pytest.mark.parametrize("name", CELLS)
def test_modes_meet_their_tolerance(name):
    check_against_the_full_edge(rmm.mesh_cell(CELLS[name], 0.3), 1e-4)


@pytest.mark.parametrize("name", ["anisotropic", "crumbs", "staggered"])
def test_modes_found_without_a_full_solve_meet_it_too(name, monkeypatch):
    monkeypatch.setattr(training, "_SOLVED_IN_FULL", 0)
    check_against_the_full_edge(rmm.mesh_cell(CELLS[name], 0.3), 1e-4)


def random_mesh(seed):
    random = np.random.default_rng(seed)
    contrast = [None, 1e-6, 1e-2, 1e2, 1e6][seed % 5]
    shape = rmm.ellipse(0.7, 0.35, random.uniform(0, 180))
    inclusion = rmm.Inclusion(shape, contrast and contrast * SOLID, random.uniform(0, 0.5, 2))
    return rmm.mesh_cell(rmm.Cell(1, SOLID, [inclusion], stagger=bool(seed % 2)), 0.35)


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(k, marks=pytest.mark.slow) for k in range(5, 40))]
)
def test_modes_meet_their_tolerance_wherever_a_shape_lies(seed):
    check_against_the_full_edge(random_mesh(seed), 3e-4)


def test_soft_phase_on_a_loaded_end_gets_enough_modes():
    soft = rmm.Inclusion(rmm.ellipse(0.7, 0.35), 1e-6 * SOLID, (0, 0.45))
    check_against_the_full_edge(rmm.mesh_cell(rmm.Cell(1, SOLID, [soft], stagger=True), 0.35), 3e-4)


def test_modes_that_a_near_mechanism_takes_do_not_end_the_search():
    check_against_the_full_edge(random_mesh(31), 3e-4)


def test_few_modes_serve_a_fine_mesh():
    found = check_against_the_full_edge(rmm.mesh_cell(CELLS["soft circle"], 1 / 16), 1e-3)
    level = found["rotation"].level
    assert max(level.counts.values()) <= 16 < level.leaves.tiles.tiling.edge_unknowns / 4


@pytest.mark.parametrize("name", ["anisotropic", "void along an edge", "staggered"])
def test_tiles_give_the_homogenized_tensor(name):
    mesh = rmm.mesh_cell(CELLS[name], 0.3)
    assert_allclose(rmm.Lattice(mesh).tiles.periodic[1], rmm.homogenize(mesh), atol=1e-10)


@pytest.mark.parametrize(
    ("name", "pieces"), [("soft circle", 1), ("anisotropic", 3), ("void along an edge", 2)]
)
def test_pieces_along_an_edge_are_counted(name, pieces):
    assert rmm.Lattice(rmm.mesh_cell(CELLS[name], 0.3)).tiling.edge_pieces == pieces
