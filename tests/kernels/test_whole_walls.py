"""Specimens that are cut outside their outer walls."""

import numpy as np
import pytest

import rmm
from cells import SOLID

WALL = 0.02


def box(columns, rows):
    return [(0, 0), (columns, 0), (columns, rows), (0, rows)]


@pytest.fixture(scope="module")
def honeycomb():
    cell = rmm.honeycomb(1, WALL, SOLID)
    return cell, rmm.PartSolver(rmm.refine_cell(cell), cell.edge)


# Onck, Andrews and Gibson (2001), for slender walls: E/E_bulk of a specimen one, two and three cells wide.
@pytest.mark.parametrize(("columns", "expected"), [(1, 1 / 2), (2, 41 / 56), (3, 165 / 201)])
def test_a_narrow_honeycomb_has_oncks_modulus(honeycomb, columns, expected):
    cell, solver = honeycomb
    # The level cuts are mirror lines, so two rows between rollers stand for a long specimen.
    grips = [
        rmm.Grip((0, 0), (columns, 0), (None, 0)),
        rmm.Grip((0.4, 0), (0.6, 0), (0, 0)),
        rmm.Grip((0, 2), (columns, 2), (None, -1e-3)),
    ]
    part = rmm.with_whole_walls(rmm.Part(box(columns, 2), grips), cell, upright=WALL)
    width, height = columns * solver.width, 2 * solver.edge
    modulus = 2 * solver.resolved(part).energy / 1e-3**2 * height / width
    assert modulus / rmm.engineering_constants(solver.C_macro)["E2"] == pytest.approx(expected, rel=0.01)


def test_stretches_move_with_their_sides_also_round_a_re_entrant_corner():
    outline = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    part = rmm.Part(outline, [rmm.Grip((0, 2), (0, 0.5), (0, 0))], [rmm.Force((1, 1), (2, 1), (0, 1))])
    moved = rmm.with_whole_walls(part, rmm.square(1, 0.2, SOLID), upright=0.2, level=0.4)
    assert moved.region().area == pytest.approx(2.2 * 2.4 - 1)
    ends = [(each.start, each.end) for each in moved.attachments().values()]
    np.testing.assert_allclose(ends, [[(-0.1, 2.2), (-0.1, 0.5)], [(1.1, 1.2), (2.1, 1.2)]])


@pytest.mark.parametrize(
    ("outline", "message"), [(box(2.4, 2), "a corner at"), ([(0, 0), (2, 0), (0, 2)], "level and upright")]
)
def test_an_outline_off_the_cuts_is_refused(outline, message):
    with pytest.raises(rmm.RmmError, match=message):
        rmm.with_whole_walls(rmm.Part(outline, []), rmm.square(1, 0.2, SOLID), 0.2, 0.2)
