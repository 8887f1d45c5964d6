"""What is said of a part whose cells differ from its outline. The expected places are read off the outlines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from parts import mirrored
from rmm.geometry.deviations import deviation
from rmm_workflow.study.part_warnings import outline_warning

PLATE = [(0, 0), (8, 0), (8, 4), (0, 4)]


def shape(outline, *holes):
    return rmm.Part(outline, [], holes=holes)


def box(x0, y0, x1, y1):
    return [(x0, y0), (x0, y1), (x1, y1), (x1, y0)]


def notched(*notch):
    return shape([PLATE[0], *notch, *PLATE[1:]])


@pytest.mark.parametrize("stagger", [False, True])
def test_cells_that_fill_the_outline_need_no_word(stagger):
    typed = shape([(0, 0), (4, 0.004), (8.003, 0), (8.003, 4), (0, 4)])
    for part in (*rmm.STANDARD_PARTS.values(), typed, notched(*box(3, 0, 4, 2))):
        assert deviation(part, stagger) is None


def test_both_sizes_are_given():
    warning = outline_warning(shape(box(0, 0, 15.6, 5.4)), 0.01, 0.01, False)
    assert "solved as 160 × 50 mm in whole cells, not the 156 × 54 mm given" in warning


@pytest.mark.parametrize(
    ("part", "place"),
    [
        (notched(*box(3.8, 0, 4.2, 2)), (4, 1)),
        (notched(*box(3.999, 0, 4.001, 2)), (4, 1)),
        (notched((3.6, 0), (4, 3), (4.4, 0)), (4, 1)),
        (notched((3.8, 0), (3.8, 1), (3.8, 2), (3.8, 2), (4.2, 2), (4.2, 0)), (4, 1)),
        (shape([(0, 0), (8, 0), (8, 2), *box(5.8, 2, 6.2, 1)[::-1], (3, 2), (3, 6), (0, 6)]), (6, 1.5)),
    ],
)
def test_a_notch_that_removes_no_cell_is_found_from_any_first_corner_and_either_way_round(part, place):
    for first in range(len(part.outline)):
        rolled = shape(np.roll(part.outline, first, axis=0))
        assert_allclose(deviation(rolled, False).notches, [place])
        assert_allclose(deviation(mirrored(rolled), False).notches, [(-place[0], place[1])])


def test_only_the_holes_that_remove_no_cell_are_named():
    part = shape(PLATE, box(1.2, 1.2, 1.8, 1.8), box(3.6, 1.6, 4.4, 2.4), box(5.9, 3, 6.1, 9))
    warning = outline_warning(part, 0.02, 0.01, False)
    assert "no cell is removed by hole 2 at (80, 20) mm or by hole 3 at (120, 35) mm" in warning
    assert "hole 1" not in warning


def test_a_side_that_moves_within_the_same_size_is_named():
    found = deviation(notched(*box(3, 0, 5, 1.7)), False)
    assert (found.holes, found.notches) == ({}, [])
    assert_allclose([*found.solved, np.hypot(*found.offset), found.farthest[1]], [8, 4, 0.3, 2])


@pytest.mark.parametrize("seed", range(20))
def test_a_hole_is_named_exactly_if_the_cells_are_the_same_without_it(seed):
    random = np.random.default_rng(seed)
    low, stagger = random.uniform(1, [5, 2]), bool(seed % 2)
    part = shape(PLATE, box(*low, *(low + random.uniform(0.1, 1, 2))))
    assert bool(deviation(part, stagger).holes) == (part.footprint(stagger).cells == 32)
