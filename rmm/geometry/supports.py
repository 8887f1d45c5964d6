"""Whether a part's grips agree with each other, hold it and leave something to solve."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.footprint import CLOSE, Piece, show

Prescribed = tuple[float | None, float | None]


def check_supports(
    prescribed: Sequence[Prescribed], stretches: Sequence[list[Piece]], has_force: bool
) -> None:
    _check_conflicts(prescribed, stretches)
    rows, values = [], []
    for u, pieces in zip(prescribed, stretches, strict=True):
        for x, y in np.reshape(pieces, (-1, 2)) - stretches[0][0][0]:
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


def _check_conflicts(prescribed: Sequence[Prescribed], stretches: Sequence[list[Piece]]) -> None:
    """One shared point is enough: a jump in u there would store infinite energy."""
    lines = [shapely.MultiLineString(pieces) for pieces in stretches]
    for i, j in combinations(range(len(lines)), 2):
        for name, first, second in zip("xy", prescribed[i], prescribed[j], strict=True):
            if None not in (first, second) and first != second and lines[i].distance(lines[j]) < CLOSE:
                point = shapely.shortest_line(lines[i], lines[j]).coords[0]
                raise InputError(
                    f"grips {i + 1} and {j + 1} conflict: at {show(point)} they prescribe "
                    f"u_{name} = {first:g} m and {second:g} m"
                )
