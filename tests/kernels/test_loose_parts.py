"""A cell that does not hold together is refused with the cause and its place, and the advice works."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import rmm
from cells import SOLID, built, holds_together, random_cell
from rmm import Cell, Inclusion


def refusal(cell):
    with pytest.raises(rmm.RmmError) as caught:
        rmm.mesh_cell(cell, 0.5)
    return str(caught.value)


def place(message):
    return np.array(re.search(r"\((\S+), (\S+)\) cell heights", message).groups(), dtype=float)


@pytest.mark.parametrize("stagger", [False, True])
@pytest.mark.parametrize("centre", [(0.6, -0.3), (-0.6, 0.4)])
def test_island_is_named_with_its_place(centre, stagger):
    shapes = [Inclusion(rmm.circle(0.8), None, centre), Inclusion(rmm.circle(0.1), SOLID, centre)]
    message = refusal(Cell(2, SOLID, shapes, width=3, stagger=stagger))
    assert re.search("falls apart.* is an island", message)
    assert "margin" not in message
    assert_allclose(2 * place(message), centre, atol=0.05)


@pytest.mark.parametrize("stagger", [False, True])
@pytest.mark.parametrize("end", [(1, 0), (0, 2), (1, 2)])
def test_strip_is_named_and_a_soft_filling_mends_it(end, stagger):
    cell = Cell(1, None, [Inclusion(rmm.strut((0, 0), end, 0.1), SOLID)], stagger=stagger)
    assert re.search("falls apart.* is a strip", refusal(cell))
    assert not rmm.mesh_cell(replace(cell, matrix=1e-4 * SOLID), 0.5).has_voids


@pytest.mark.parametrize("offset", [(0.1, 0.2), (0, 0)])
def test_point_contact_is_named_and_an_overlap_mends_it(offset):
    def diamonds(reach):
        diamond = rmm.polygon([(0.6, 0), (0, reach), (-0.6, 0), (0, -reach)])
        return Cell(1, None, [Inclusion(diamond, SOLID)], offset=offset)

    message = refusal(diamonds(0.5))
    assert "falls apart at a point contact" in message
    assert_allclose((place(message) - offset + 0.25) % 1, (0.25, 0.75), atol=1e-3)
    assert rmm.mesh_cell(diamonds(0.51), 0.5).has_voids


def test_point_contact_that_parts_nothing_is_not_blamed():
    voids = [Inclusion(rmm.rectangle(0.2, 0.2), None, (s, s)) for s in (-0.1, 0.1)]
    assert "is an island" in refusal(Cell(1, SOLID, [*voids, Inclusion(rmm.circle(0.1), SOLID, (0.1, 0.1))]))


@pytest.mark.parametrize("position", [(0, 0), (0.05, -0.1)])
def test_margin_is_named_as_that_and_the_stated_size_mends_it(position):
    cell = Cell(1, None, [Inclusion(rmm.cross(1.1, 0.8, 0.1), SOLID, position)], width=1.3)
    message = refusal(cell)
    assert "empty margin" in message
    assert "falls apart" not in message
    across, up = map(float, re.search(r"spans (\S+) of the width and (\S+) of", message).groups())
    mesh = rmm.mesh_cell(replace(cell, width=1.3 * across, edge=up), 0.5)
    assert rmm.relative_density(mesh) == pytest.approx(0.18 / 0.88, rel=1e-4)


def test_lone_disc_is_an_island():
    assert "is an island" in refusal(Cell(1, None, [Inclusion(rmm.circle(0.5), SOLID)]))


@pytest.mark.parametrize("seed", [4, 17, 19, 21, 24])
def test_named_place_lies_in_the_solid_of_a_random_cell(seed):
    cell = built({"cell": random_cell(seed)})
    assert not holds_together(cell)
    solids = [region for phase, region in rmm.phase_regions(cell) if cell.tensors()[phase].any()]
    assert shapely.distance(solids, shapely.points(place(refusal(cell)))).min() < 1e-3
