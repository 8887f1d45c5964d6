"""Outlines of few lines and arcs that stay within a pixel of a picture's borders."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from rmm.geometry.drawing import arcs
from rmm.geometry.drawing.curves import Curve, between, meeting
from rmm.geometry.drawing.outlines import MOST_SIDES, Drawing, Outline, on_frame, require_few_sides
from rmm.geometry.drawing.pieces import CORNER_REACH, Piece, divide
from rmm.geometry.drawing.tracing import Trace

# In pixels. A border without blends scatters by half a pixel about the line that was drawn.
_SHARP, _BLENDED = 0.7, 0.35
_PRECISION = 0.6
# An outline that strays or crosses another is fitted again with this share of the tolerance.
_ATTEMPTS = (1.0, 0.6)
_LONGEST_SLIDE = 15


def fitted(traces: list[Trace], size: complex, filling: int) -> Drawing:
    """What cannot be fitted follows the pixels."""
    rough = shapely.simplify([shapely.LineString(arcs.xy(trace.path())) for trace in traces], 2)
    if (least := int(np.maximum(shapely.get_num_points(rough) - 1, 1).sum()) // 2) > MOST_SIDES:
        require_few_sides(least)
    attempts, pieces, redo = [0] * len(traces), dict[int, list[Piece]](), set(range(len(traces)))
    while True:
        for i in sorted(redo):
            pieces.pop(i, None)
            if not traces[i].exact and attempts[i] < len(_ATTEMPTS):
                tolerance = _ATTEMPTS[attempts[i]] * (_BLENDED if traces[i].blended else _SHARP)
                circle = traces[i].is_loop and arcs.equal_circle(traces[i].path(), tolerance)
                pieces[i] = [] if circle else divide(traces[i], tolerance)
        require_few_sides(sum(map(len, pieces.values())))
        ends = _ends(traces, pieces, size)
        outlines = [_outline(trace, pieces.get(i), ends) for i, trace in enumerate(traces)]
        drawing = Drawing(outlines, size, _PRECISION, filling)
        redo = (drawing.faulty() | {i for i in pieces if _strays(outlines[i], traces[i])}) & pieces.keys()
        if not redo:
            return drawing
        for i in redo:
            attempts[i] += 1


def _ends(traces: list[Trace], pieces: dict[int, list[Piece]], size: complex) -> dict[complex, complex]:
    """Where each junction and each end on the frame moves to. One with an unfitted outline stays."""
    curves, held = defaultdict(list), set()
    for i, trace in enumerate(traces):
        for end in () if trace.is_loop else (0, -1):
            if i not in pieces:
                held.add(trace.staircase.vertices[end])
            elif len(pieces[i][end].points) > 1:
                curves[trace.staircase.vertices[end]].append(pieces[i][end].curve)
    moved = {}
    for node, meet in curves.items():
        if node not in held:
            place = (
                _slid(meet[0], node, size)
                if on_frame(np.array(node), size)
                else meeting(meet, node, CORNER_REACH)
            )
            moved[node] = node if place is None else place
    return moved


def _slid(curve: Curve, end: complex, size: complex) -> complex | None:
    """Where the curve meets the edge of the frame that `end` is on."""
    along, length = (1j, size.imag) if end.real in (0, size.real) else (1, size.real)
    start, point = (end / along).real, end
    for _ in range(4):
        slope = (curve.normal(point) / along).real
        if abs(curve.distance(point)) > _LONGEST_SLIDE * abs(slope) or slope == 0:
            return None
        point -= along * float(curve.distance(point)) / slope
    reached = (point / along).real
    if abs(curve.distance(point)) > 0.01 or abs(point - end) > _LONGEST_SLIDE:
        return None
    # An outline that aims at a corner of the cell ends there.
    reached = 0 if reached < 0.25 else length if reached > length - 0.25 else reached
    return end - along * start + along * reached


def _outline(trace: Trace, pieces: list[Piece] | None, ends: dict[complex, complex]) -> Outline:
    if trace.exact:
        return trace.corners()
    if pieces is None:
        return trace.through(arcs.coordinates(shapely.LineString(arcs.xy(trace.path())).simplify(0.01)))
    if not pieces and (circle := arcs.equal_circle(trace.path(), np.inf)):
        return trace.through(*circle)
    joints = [_joint(before, after) for before, after in pairwise(pieces)]
    if trace.is_loop:
        closing = _joint(pieces[-1], pieces[0])
        joints = [closing[-1:], *joints, closing]
    else:
        first, last = ([ends.get(end, end)] for end in trace.staircase.vertices[[0, -1]])
        joints = [first, *joints, last]
    turns = []
    for piece, before, after in zip(pieces, joints[:-1], joints[1:], strict=True):
        turn = arcs.equal_area_turn(np.r_[before[-1], piece.points, after[0]]) if piece.curve.a else 0.0
        turns += [turn, *[0.0] * (len(after) - 1)]
    return trace.through(np.concatenate(joints), np.array(turns))


def _joint(before: Piece, after: Piece) -> list[complex]:
    """The vertex between two pieces, or two where they stay apart, as at the end of a thin line."""
    near = (before.points[-1] + after.points[0]) / 2
    curves = [piece.curve for piece in (before, after) if len(piece.points) > 1]
    if len(curves) < 2:
        return [near]
    if (corner := meeting(curves, near, CORNER_REACH)) is not None:
        return [corner]
    apart = [between([curve], near) for curve in curves]
    arriving, leaving = before.points[-4:], after.points[:4]
    onward = ((arriving[-1] - arriving[0]).conj() * (leaving[-1] - leaving[0])).real > 0
    return [between(curves, near)] if abs(apart[0] - apart[1]) < (2 if onward else 1) * _SHARP else apart


def _strays(outline: Outline, trace: Trace) -> bool:
    """Whether any point is over a pixel from the outline, or the outline leaves the points, corners apart."""
    line, path = outline.line(), shapely.LineString(arcs.xy(trace.path()))
    shapely.prepare([line, path])
    return not (
        shapely.dwithin(line, shapely.points(arcs.xy(trace.points)), 1).all()
        and shapely.dwithin(path, shapely.points(shapely.get_coordinates(line)[1:-1]), CORNER_REACH).all()
    )
