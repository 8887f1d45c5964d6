"""Decks for other programs: their text, and their energy in CalculiX."""

import shutil
from functools import cache

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import rmm
from assembled import CELLS
from calculix import calculix_energy, cards
from parts import MATERIAL
from rmm.continuum.material import classical_material
from rmm.continuum.zones import ZonedMaterial
from rmm.geometry.zones import zone_names
from rmm.meshing.mesh import signed_areas
from rmm.parts import deck_meshes
from rmm.parts.decks import abaqus_deck

OUTLINE = [(0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (0, 2)]
ROLLERS = [rmm.Grip((0, 0), (0, 2), (0, None)), rmm.Grip((0, 0), (1.3, 0), (None, 0))]
FORCES = [rmm.Force((3, 0), (3, 1), (300, -1000)), rmm.Force((2.2, 1), (3, 1), (0, 200))]
PARTS = {
    "rollers": rmm.Part(OUTLINE, ROLLERS, FORCES),
    "grips": rmm.Part(OUTLINE, [rmm.Grip((0, 0), (0, 2), (0, 0)), rmm.Grip((3, 0), (3, 1), (None, 1e-5))]),
    "slanted": rmm.Part(
        [(-1, 1), (4, 2), (4, 3), (-1, 5)],
        [rmm.Grip((-1, 1), (-1, 5), (0, 0))],
        [rmm.Force((-1, 5), (4, 3), (0, -1000))],
    ),
}
PLY = rmm.orthotropic(9e9, 2e9, 0.3, 1e9, "stress", 30)
DECK_CELLS = CELLS | {
    "holes in plane strain": rmm.perforated(0.01, 0.006, rmm.isotropic(2e9, 0.35)),
    "honeycomb in plane stress": rmm.honeycomb(0.004, 0.0004, rmm.isotropic(2e9, 0.35, "stress")),
    "turned ply": rmm.Cell(1e-6, PLY, [rmm.Inclusion(rmm.circle(6e-7), PLY / 10)], width=1.5e-6),
}


@cache
def solver_of(name):
    cell = DECK_CELLS[name]
    return rmm.PartSolver(rmm.refine_cell(cell, 0.05, 0.4), cell.edge, 0.001)


@pytest.mark.parametrize("model", ["resolved", "classical"])
def test_sets_grips_and_loads_are_those_of_the_part(model):
    solver = solver_of("honeycomb in plane stress")
    deck = cards(abaqus_deck(solver, PARTS["rollers"], model))
    nodes = np.array(deck["*NODE, NSET=ALL_NODES"], dtype=float)[:, 1:] / [solver.width, solver.edge]
    assert_allclose([nodes.min(axis=0), nodes.max(axis=0)], [[0, 0], [3, 2]], atol=1e-9)
    assert len(np.unique(nodes.round(8), axis=0)) == len(nodes)
    gripped = nodes[np.concatenate(deck["*NSET, NSET=GRIP_2"]).astype(int) - 1]
    assert_allclose(gripped[:, 1], 0, atol=1e-9)
    assert gripped[:, 0].max() < 1.3 + 1e-9
    assert [row[:3] for row in deck["*BOUNDARY"]] == [["GRIP_1", "1", "1"], ["GRIP_2", "2", "2"]]
    _, direction, value = np.array(deck["*CLOAD"], dtype=float).T
    assert_allclose([value[direction == k].sum() for k in (1, 2)], [300, -800])


def test_resolved_elements_run_anticlockwise_and_cover_the_solid():
    solver = solver_of("rectangular")
    mesh = deck_meshes.resolved_mesh(solver.lattices[0], PARTS["grips"])
    areas = signed_areas((mesh.nodes @ [1, 1j])[mesh.elements])
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(5 * solver.meshes.fine.areas().sum())


def test_a_solid_has_a_stress_across_the_plane_in_plane_strain_alone():
    strain, stress = (
        cards(abaqus_deck(solver_of(name), PARTS["grips"]))
        for name in ("holes in plane strain", "honeycomb in plane stress")
    )
    assert_allclose(np.array(strain["*ELASTIC"], dtype=float), [[2e9, 0.35]])
    # D1111 and D1122 of a sheet, D2222, and no D1133 or D2233.
    first_line = np.array(stress["*ELASTIC, TYPE=ANISOTROPIC"][0][:5], dtype=float)
    assert_allclose(first_line, 2e9 / (1 - 0.35**2) * np.array([1, 0.35, 1, 0, 0]))


def test_each_element_has_the_moduli_of_its_zones():
    C = np.array([[3, 1, 0], [1, 2, 0], [0, 0, 1]])
    material = ZonedMaterial(classical_material(C), {"face bottom": [4, 1, 0.5], "grip left": [1, 9, 3]})
    mesh = deck_meshes.continuum_mesh(PARTS["grips"], material, 1.5, False)
    corners = mesh.nodes[mesh.elements[:, :4]] / [1.5, 1]
    areas = shapely.area(shapely.polygons(corners))
    found = sorted(
        (*own.tensor[[0, 0, 1, 2], [0, 1, 1, 2]], areas[own.elements].sum())
        for own in mesh.materials.values()
    )
    # C11, C12, C22, C33 and the area in cells, of the bulk, the grip, the face and their overlap.
    expected = [(3, 1, 2, 1, 2.75), (3, 3, 18, 3, 0.75), (12, 2, 2, 0.5, 1.25), (12, 6, 18, 1.5, 0.25)]
    assert_allclose(found, expected)


def test_a_title_stays_a_comment():
    solver, title = solver_of("rectangular"), "Träger\n*INCLUDE, INPUT=other\r\u2028*STEP " + 300 * "x"
    deck = abaqus_deck(solver, PARTS["grips"], "classical", title)
    assert cards(deck) == cards(abaqus_deck(solver, PARTS["grips"], "classical"))
    assert deck.isascii() and max(map(len, deck.splitlines())) < 256


@pytest.mark.parametrize(
    ("scale", "model", "message"),
    [
        (1, ZonedMaterial(MATERIAL, {}), "no micromorphic elements"),
        (200, "resolved", "above a deck's limit of 500,000"),
        (1, "micromorphic", "no micromorphic elements"),
    ],
)
def test_a_deck_that_cannot_be_written_says_why(scale, model, message):
    with pytest.raises(rmm.RmmError, match=message):
        abaqus_deck(solver_of("rectangular"), PARTS["grips"].scaled(scale), model)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
@pytest.mark.parametrize("model", ["resolved", "classical", "zoned"])
@pytest.mark.parametrize(
    ("cell", "part"),
    [
        ("holes in plane strain", "rollers"),
        ("holes in plane strain", "grips"),
        ("honeycomb in plane stress", "rollers"),
        ("honeycomb in plane stress", "grips"),
        ("turned ply", "rollers"),
        ("staggered", "slanted"),
        ("crumbs", "grips"),
    ],
)
def test_calculix_finds_our_energy(cell, part, model, tmp_path):
    solver = solver_of(cell)
    if model == "zoned":
        random = np.random.default_rng(0)
        factors = {name: np.exp(random.uniform(-1.5, 1.5, 3)) for name in zone_names(solver.stagger)}
        chosen = ZonedMaterial(classical_material(solver.C_macro), factors)
        ours = solver.continuum(PARTS[part], chosen).energy
    else:
        chosen, ours = model, getattr(solver, model)(PARTS[part]).energy
    found = calculix_energy(abaqus_deck(solver, PARTS[part], chosen), tmp_path)
    print(f"{cell}, {part}, {model}: {found / ours - 1:+.4%}")
    assert found == pytest.approx(ours, rel=0.005, abs=0)


PINNED = rmm.Part(
    [(0, 0), (5, 0.3), (5, 2), (0, 2)],
    [rmm.HeldPin(0, (0, 1e-5), None), rmm.HeldPin(1, (None, 0), 1e-3)],
    [rmm.LoadedPin(2, (200, -900), moment=3), rmm.Force((1, 2), (2, 2), pressure=1e5, moment=-2)],
    [rmm.Disc((x, 1), 0.6) for x in (0.9, 4.1, 2.5)],
    trim=True,
    thickness=0.004,
)


def test_a_pin_ties_its_rim_to_two_nodes_of_its_own():
    deck = cards(abaqus_deck(solver_of("holes in plane strain"), PINNED, "classical"))
    (centre,), (turn,) = (deck[f"*NSET, NSET=FORCE_1{end}"][0] for end in ("", "_TURN"))
    loads = {(node, int(direction)): float(value) for node, direction, value in deck["*CLOAD"]}
    assert [loads[centre, 1], loads[centre, 2], loads[turn, 1]] == pytest.approx([0.8, -3.6, 0.012])
    assert [row[0] for row in deck["*BOUNDARY"]] == ["GRIP_1", "GRIP_1", "GRIP_2", "GRIP_2_TURN"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
@pytest.mark.parametrize("model", ["resolved", "classical"])
def test_calculix_turns_the_pins_as_we_do(model, tmp_path):
    solver = solver_of("holes in plane strain")
    found = calculix_energy(abaqus_deck(solver, PINNED, model), tmp_path)
    assert found == pytest.approx(PINNED.thickness * getattr(solver, model)(PINNED).energy, rel=0.005)
