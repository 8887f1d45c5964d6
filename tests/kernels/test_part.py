import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from references import PARTS
from rmm.errors import InputError
from rmm.geometry.part import Force, Grip, Part
from rmm.geometry.standard_parts import STANDARD_PARTS

BOX = [(0, 0), (4, 0), (4, 2), (0, 2)]
CLAMP, PULL = Grip((0, 0), (0, 2), (0, 0)), Grip((4, 0), (4, 2), (1e-3, None))


def test_standard_parts_are_those_of_the_reference():
    expected = {
        name: Part(
            part["outline"],
            [Grip(grip["from"], grip["to"], grip["u"]) for grip in part["grips"]],
            holes=part.get("holes", ()),
        )
        for name, part in PARTS["parts"].items()
    }
    assert expected == STANDARD_PARTS


def test_tiles_are_the_cells_whose_centres_lie_inside():
    part = Part(
        [(-1.2, 0.4), (2.6, 0.4), (2.6, 3.4), (-1.2, 3.4)], [], holes=[[(0, 1), (1, 1), (1, 2), (0, 2)]]
    )
    whole, halves = (
        (each.mask.shape, each.first, np.argwhere(~each.mask).tolist())
        for each in (part.footprint(), part.footprint(stagger=True))
    )
    assert whole == ((4, 3), (-1, 0), [[1, 1]])
    assert halves == ((7, 3), (-2, 0), [[2, 1], [3, 1]])


def test_a_large_bracket_has_its_cells_and_one_piece_a_grip():
    part = STANDARD_PARTS["bracket"].scaled(120)
    assert part.footprint().mask.sum() == 7 * 120**2
    assert part.stretches() == [[((0, 480), (120, 480))], [((480, 0), (480, 120))]]


def test_off_grid_stretches_follow_the_tiles_and_keep_their_inner_ends():
    part = Part(
        [(0, 0), (4.6, 0), (4.6, 2.3), (0, 2.3)],
        [Grip((4.6, 0), (0, 0), (0, 0))],
        [Force((1.25, 2.3), (4.6, 2.3), (0, 1)), Force((0, 2), (1, 2), (0, 1))],
    )
    assert part.stretches() == [[((0, 0), (5, 0))], [((1.25, 2), (5, 2))], [((0, 2), (1, 2))]]


def test_a_slanted_stretch_acts_on_the_steps_below_it():
    part = Part(
        [(0, 0), (4, 0), (4, 1), (0, 3)], [Grip((0, 0), (4, 0), (0, 0))], [Force((4, 1), (0, 3), (0, 1))]
    )
    assert part.stretches()[1] == [
        ((3, 1), (4, 1)),
        ((1, 2), (3, 2)),
        ((0, 3), (1, 3)),
        ((1, 2), (1, 3)),
        ((3, 1), (3, 2)),
    ]


@settings(max_examples=30)
@given(st.integers(3, 9), st.integers(2, 5), st.integers(2, 9))
def test_turning_a_part_turns_its_tiles_and_stretches(length, low, high):
    grips = [Grip((0, 0), (length, 0), (0, 0))]
    part = Part(
        [(0, 0), (length, 0), (length, low), (0, high)], grips, [Force((length, low), (0, high), (1, 2))]
    )
    turned = part.turned()
    assert (turned.footprint().mask == np.rot90(part.footprint().mask)).all()
    assert turned.forces[0].force == (-2, 1)
    before, after = (np.ptp(each.stretches()[1], axis=1).sum(axis=0) for each in (part, turned))
    assert (after == before[::-1]).all()


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (Part(BOX, []), "not held"),
        (Part(BOX, [PULL]), "slide along y"),
        (Part(BOX, [Grip((0, 0), (4, 0), (0, None)), Grip((0, 0), (0, 2), (None, 0))]), "free to turn"),
        (Part(BOX, [CLAMP]), "nothing loads it"),
        (Part(BOX, [Grip((0, 0), (0, 2), (1e-3, 0)), PULL]), "nothing loads it"),
        (
            Part(BOX, [CLAMP, Grip((2, 0), (2, 2), (1, 0))]),
            r"grip 2 from \(2, 0\) to \(2, 2\) is off the boundary",
        ),
        (Part(BOX, [CLAMP], [Force((3, 2), (5, 2), (1, 0))]), "force 1 .* off the boundary"),
        (Part(BOX, [CLAMP], [Force((4, 2), (4, 2), (1, 0))]), "has no length"),
        (Part(BOX, [CLAMP, Grip((0, 2), (4, 2), (None, 1e-3))]), r"grips 1 and 2 conflict: at \(0, 2\).*u_y"),
        (Part(BOX, [CLAMP, PULL], holes=[[(1, -1), (2, -1), (2, 3), (1, 3)]]), "falls apart into 2 pieces"),
        (Part(BOX, [CLAMP, PULL], holes=[[(5, 0), (6, 0), (6, 1)]]), "hole 1 lies outside"),
        (Part(BOX, [CLAMP, PULL], holes=[BOX]), "contains no cell"),
        (Part(BOX, [CLAMP, PULL]).scaled(0.01), "contains no cell"),
        (Part(BOX, [CLAMP, PULL]).scaled(1e4), "too many"),
        (Part([(0, 0), (4, 2), (4, 0), (0, 2)], [CLAMP]), "crosses or touches itself"),
        (
            Part(
                [(0, 0), (3, 0), (3, 2), (2, 2), (2, 3), (0, 3)],
                [CLAMP],
                holes=[[(1, 1), (2, 1), (2, 2), (1, 2)]],
            ),
            r"touch only at the corner \(2, 2\)",
        ),
    ],
)
def test_a_bad_part_is_refused_with_its_cause(part, message):
    with pytest.raises(InputError, match=message):
        part.stretches()
