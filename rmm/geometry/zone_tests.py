"""The tests that fix the boundary zones beside the standard ones, at scale 1: one or two for each kind of zone."""

from rmm.geometry.footprint import Point
from rmm.geometry.part import Force, Grip, Part
from rmm.geometry.standard_parts import MOVE, box

_FORCE = 1e3
_STEP = [(0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (0, 2)]
_DUMBBELL = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]


def _clamp(start: Point, end: Point) -> Grip:
    return Grip(start, end, (0, 0))


_LEFT_ROLLER = Grip((0, 0), (0, 1), (0, None))
ZONE_TESTS = {
    # Re-entrant corners between faces.
    "step": Part(_STEP, [_clamp((0, 0), (0, 2)), Grip((3, 0), (3, 1), (0, MOVE))]),
    "dumbbell": Part(_DUMBBELL, [_clamp((0, 0), (0, 2)), Grip((3, 0), (3, 2), (MOVE, 0))]),
    "elbow": Part(_STEP, [_clamp((3, 0), (3, 1)), Grip((0, 2), (1, 2), (MOVE, 0))]),
    # Grips that end within a side.
    "foot": Part(box(2, 1), [_clamp((0, 0), (2, 0)), Grip((0, 1), (1, 1), (MOVE, MOVE))]),
    "lever": Part(box(3, 1), [_clamp((0, 0), (1, 0)), Grip((3, 0), (3, 1), (0, MOVE))]),
    "anchor": Part(box(3, 1), [_clamp((1, 0), (2, 0)), Grip((3, 0), (3, 1), (MOVE, 0))]),
    "pivot": Part(box(3, 1), [_clamp((1, 0), (2, 0)), Grip((3, 0), (3, 1), (None, MOVE))]),
    # Grips and rollers that end in a re-entrant corner.
    "hook": Part(_STEP, [_clamp((1, 1), (1, 2)), Grip((3, 0), (3, 1), (0, MOVE))]),
    "ledge": Part(_STEP, [_clamp((1, 1), (3, 1)), Grip((0, 2), (1, 2), (MOVE, MOVE))]),
    "shoulder": Part(_STEP, [_clamp((3, 0), (3, 1)), Grip((1, 1), (1, 2), (-MOVE, None))]),
    # Forces.
    "pressed": Part(box(2, 1), [_clamp((0, 0), (2, 0))], [Force((0, 1), (2, 1), (0, -_FORCE))]),
    "dragged": Part(box(3, 1), [_clamp((0, 0), (3, 0))], [Force((0, 1), (3, 1), (_FORCE, 0))]),
    "end_load": Part(box(2, 1), [_clamp((0, 0), (0, 1))], [Force((2, 0), (2, 1), (0, _FORCE))]),
    "pad": Part(box(3, 1), [_clamp((0, 0), (3, 0))], [Force((1, 1), (2, 1), (_FORCE, -_FORCE))]),
    # Rollers.
    "squeezed": Part(
        box(1, 1), [_LEFT_ROLLER, Grip((0, 0), (1, 0), (None, 0)), Grip((0, 1), (1, 1), (None, -MOVE))]
    ),
    "half_beam": Part(
        box(3, 1), [_LEFT_ROLLER, Grip((2, 0), (3, 0), (None, 0))], [Force((0, 1), (1, 1), (0, -_FORCE))]
    ),
    "stamp": Part(box(2, 1), [_clamp((0, 0), (2, 0)), Grip((0, 1), (1, 1), (None, -MOVE))]),
    # Sliders.
    "propped": Part(box(1, 1), [_clamp((0, 0), (0, 1)), Grip((1, 0), (1, 1), (None, MOVE))]),
    "slid": Part(box(3, 1), [_clamp((0, 0), (3, 0)), Grip((0, 1), (3, 1), (MOVE, None))]),
}
