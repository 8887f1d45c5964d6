"""Whether a part's grips agree with each other, hold it and leave something to solve."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.attachments import Attachment, Grip, HeldPin, Pin
from rmm.geometry.footprint import CLOSE, Piece, show


class Support(NamedTuple):
    """What a grip prescribes, and where. A pin's one piece is its centre."""

    u: tuple[float | None, float | None]
    pieces: list[Piece]
    rotation: float | None = None


def check_supports(supports: Sequence[Support], has_force: bool) -> None:
    _check_conflicts(supports)
    rows, values = [], []
    for u, pieces, rotation in supports:
        if rotation is not None:
            rows.append([0, 0, 1])
            values.append(rotation)
        for x, y in np.reshape(pieces, (-1, 2)) - supports[0].pieces[0][0]:
            # What two shifts and a turn do to each component here.
            for value, motion in zip(u, ([1, 0, -y], [0, 1, x]), strict=True):
                if value is not None:
                    rows.append(motion)
                    values.append(value)
    motions = np.reshape(rows, (-1, 3))
    for axis, name in enumerate("xy"):
        if not motions[:, axis].any():
            raise InputError(f"it is not held: no grip prescribes u_{name}, so it can slide along {name}")
    if np.linalg.matrix_rank(motions, CLOSE) < 3:
        raise InputError("it is not held: its grips leave it free to turn")
    strained = values - motions @ np.linalg.lstsq(motions, values)[0]
    if not has_force and np.abs(strained).max() <= 1e-9 * np.abs(values).max():
        raise InputError("nothing loads it: it has no force, and its grips move it rigidly or not at all")


def check_pins_are_clear(attachments: Mapping[str, Attachment], pieces: Mapping[str, list[Piece]]) -> None:
    """A pin moves its hole's rim as a whole, so only a force may share a point with it."""
    for names in combinations(attachments, 2):
        pair = [attachments[name] for name in names]
        holes = [each.hole for each in pair if isinstance(each, Pin)]
        if len(holes) == 2 and holes[0] == holes[1]:
            if all(isinstance(each, HeldPin) for each in pair):
                raise InputError(f"{names[0]} and {names[1]} hold the same pin; make them one")
        elif holes and all(isinstance(each, Pin | Grip) for each in pair):
            first, second = (shapely.MultiLineString(pieces[name]) for name in names)
            if shapely.dwithin(first, second, CLOSE):
                raise InputError(f"{names[0]} and {names[1]} touch, but nothing else may hold a pin's rim")


def _check_conflicts(supports: Sequence[Support]) -> None:
    """One shared point is enough: a jump in u there would store infinite energy."""
    lines = [shapely.MultiLineString(pieces) for _, pieces, _ in supports]
    for i, j in combinations(range(len(lines)), 2):
        for name, first, second in zip("xy", supports[i].u, supports[j].u, strict=True):
            if None not in (first, second) and first != second and lines[i].distance(lines[j]) < CLOSE:
                point = shapely.shortest_line(lines[i], lines[j]).coords[0]
                raise InputError(
                    f"grips {i + 1} and {j + 1} conflict: at {show(point)} they prescribe "
                    f"u_{name} = {first:g} m and {second:g} m"
                )
