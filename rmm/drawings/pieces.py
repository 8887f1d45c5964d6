"""A traced border divided into the few pieces that are each one line or arc."""

from dataclasses import dataclass

import numpy as np

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.drawings.curves import Curve, best_break, fit_curve, meeting
from rmm.drawings.tracing import Trace
from rmm.tensors import Array

# In pixels: how far a corner may lie from the pixels that blunt it.
CORNER_REACH = 2.5
_BLUNTED = 5


@dataclass(frozen=True, eq=False)
class Piece:
    points: Points
    curve: Curve


def divide(trace: Trace, tolerance: float) -> list[Piece]:
    points = trace.points
    if trace.is_loop:
        # The point furthest out is a corner, if there is one. If not, the first break is a better start.
        points = np.roll(points, -int(np.abs(points - points.mean()).argmax()))
        runs = _runs(points, tolerance)
        runs = _settled([*runs[1:], runs[0]], tolerance)
    else:
        runs = _runs(points, tolerance)
    pieces = [Piece(run, fit_curve(_trimmed(run))) for run in runs]
    for piece in [piece for piece in pieces if len(piece.points) <= _BLUNTED]:
        i = pieces.index(piece)
        if len(pieces) > 3 if trace.is_loop else 0 < i < len(pieces) - 1:
            before, after = pieces[i - 1], pieces[(i + 1) % len(pieces)]
            long = min(len(before.points), len(after.points)) > _BLUNTED
            if long and corner(before, after, piece.points) is not None:
                pieces.remove(piece)
        elif len(piece.points) == 1 and not trace.is_loop and len(pieces) > 1:
            pieces.remove(piece)
    return pieces


def corner(before: Piece, after: Piece, tip: Points) -> complex | None:
    """Where the pieces cross, if pixels could have blunted that corner to the points `tip`.

    They cut off a wedge of angle α where it is about a pixel wide, at 1/(2·tan(α/2)) from its corner.
    """
    point = meeting([before.curve, after.curve], tip.mean(), CORNER_REACH)
    if point is None:
        return None
    angle = abs(np.angle((before.points[-8:][0] - point) * np.conj(after.points[:8][-1] - point)))
    return point if angle > 2 or (np.abs(tip - point).min() - 0.4) * np.tan(angle / 2) <= 0.5 else None


def _runs(points: Points, tolerance: float) -> list[Points]:
    breaks = arcs.longest_runs(len(points), lambda first, last: _fits(points[first:last], tolerance))
    return _settled(np.split(points, breaks[1:-1]), tolerance)


def _settled(runs: list[Points], tolerance: float) -> list[Points]:
    """The longest run that fits overshoots its corner, so each break moves to where both sides fit best."""
    settled = [runs[-1]]
    for run in runs[-2::-1]:
        both = np.append(run, settled.pop())
        if _fits(both, tolerance):
            settled.append(both)
            continue
        first, second = np.split(both, [best_break(both)])
        keeps = _fits(first, 1.2 * tolerance) and _fits(second, 1.2 * tolerance)
        settled += [second, first] if keeps else [both[len(run) :], run]
    return settled[::-1]


def _fits(points: Points, tolerance: float) -> bool:
    if len(points) < 3:
        return True
    # A chord of 0.28 of the length belongs to three quarters of a circle.
    if abs(points[-1] - points[0]) < 0.28 * np.abs(np.diff(points)).sum():
        return False
    curve = fit_curve(_trimmed(points))
    if not curve.a and abs(points[-1] - points[0]) < np.abs(points - points[0]).max() - 1:
        return False
    distances = np.abs(curve.distance(points))
    return bool(distances.max() <= 1 and _trimmed(distances).max() <= tolerance)


def _trimmed(points: Array) -> Array:
    """Without the ends, where the pixels of a corner blur the line."""
    return points[1:-1] if len(points) > _BLUNTED else points
