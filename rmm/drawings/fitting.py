"""Outlines of few lines and arcs that stay within a pixel of a picture's borders."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely
from scipy.ndimage import uniform_filter1d

from rmm.drawings import arcs
from rmm.drawings.curves import Curve, between, meeting
from rmm.drawings.outlines import MOST_SIDES, Drawing, Outline, on_frame, require_few_sides
from rmm.drawings.pieces import CORNER_REACH, Piece, corner, divide
from rmm.drawings.tracing import Trace
from rmm.geometry.shapes import as_pairs

# In pixels. A border without blends scatters by half a pixel about the line that was drawn.
_SHARP, _BLENDED = 0.7, 0.35
_PRECISION = 0.6
# An outline that strays or crosses another is fitted again with the next share of the tolerance,
# and after that it is a polygon through ever more of its points.
_FITS, _POLYGONS = (1.0, 0.8, 0.6), (1.0, 0.5, 0.01)
_SHORT = 12
_LONGEST_SLIDE = 15


def fitted(traces: list[Trace], size: complex, filling: int) -> Drawing:
    """What cannot be fitted follows the pixels."""
    rough = (arcs.coordinates(_line(trace).simplify(1.2)) for trace in traces)
    require_likely_few_sides(sum(map(arcs.estimated_sides, rough)))
    attempts, pieces, astray = [0] * len(traces), dict[int, list[Piece]](), set[int]()
    outlines = {i: trace.corners() for i, trace in enumerate(traces) if trace.exact}
    open_to_change = redo = set(range(len(traces))) - outlines.keys()
    while True:
        for i in redo:
            trace = traces[i]
            tolerance = (*_FITS, *_POLYGONS)[attempts[i]] * _tolerance(trace)
            if attempts[i] < len(_FITS):
                pieces[i] = [] if trace.is_loop and _is_round(trace, tolerance) else divide(trace, tolerance)
            else:
                pieces.pop(i, None)
                outlines[i] = trace.through(arcs.coordinates(_line(trace).simplify(tolerance)))
        ends = _ends(traces, pieces, size)
        changed = [i for i in pieces if i in redo or not traces[i].is_loop]
        outlines |= {i: _outline(traces[i], pieces[i], ends) for i in changed}
        require_few_sides(sum(outline.sides for outline in outlines.values()))
        drawing = Drawing([outlines[i] for i in range(len(traces))], size, _PRECISION, filling)
        astray = (astray - redo - set(changed)) | {
            i for i in changed if _strays(outlines[i], traces[i], attempts[i])
        }
        redo = (drawing.faulty() | astray) & open_to_change
        if not redo:
            return drawing
        # Short outlines give way first, as they add few sides.
        redo = {i for i in redo if len(traces[i].points) < _SHORT} or redo
        for i in redo:
            attempts[i] += 1
        open_to_change = open_to_change - {i for i in redo if attempts[i] == len(_FITS + _POLYGONS) - 1}


def require_likely_few_sides(estimate: float) -> None:
    """Refuses before a fit what is far beyond the limit."""
    if estimate > 1.3 * MOST_SIDES:
        require_few_sides(round(estimate))


def _tolerance(trace: Trace) -> float:
    return _BLENDED if trace.blended else _SHARP


def _is_round(trace: Trace, tolerance: float) -> bool:
    """Judged on a long loop's running mean, as one rough pixel would otherwise cost it many sides."""
    points = uniform_filter1d(trace.points, min(1 + len(trace.points) // 40, 15), mode="wrap")
    return arcs.equal_circle(np.append(points, points[0]), tolerance) is not None


def _line(trace: Trace) -> shapely.LineString:
    return shapely.LineString(as_pairs(trace.path()))


def _ends(traces: list[Trace], pieces: dict[int, list[Piece]], size: complex) -> dict[complex, complex]:
    """Where each junction and each end on the frame moves to. One with an unfitted outline stays."""
    curves, held = defaultdict(list), set()
    for i, trace in enumerate(traces):
        for end in () if trace.is_loop else (0, -1):
            if i not in pieces or len(trace.points) < 4:
                held.add(trace.staircase.vertices[end])
            elif len(pieces[i][end].points) > 2:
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


def _outline(trace: Trace, pieces: list[Piece], ends: dict[complex, complex]) -> Outline:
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
    if (crossing := corner(before, after, np.array([before.points[-1], near, after.points[0]]))) is not None:
        return [crossing]
    apart = [between([curve], near) for curve in curves]
    arriving, leaving = before.points[-4:], after.points[:4]
    onward = ((arriving[-1] - arriving[0]).conj() * (leaving[-1] - leaving[0])).real > 0
    return [between(curves, near)] if abs(apart[0] - apart[1]) < (2 if onward else 1) * _SHARP else apart


def _strays(outline: Outline, trace: Trace, attempt: int) -> bool:
    """Whether a point is too far from the outline, or the outline leaves the points, corners apart."""
    allowed = 1 if attempt == len(_FITS) - 1 else 0.2 + _tolerance(trace)
    line, path = outline.line, _line(trace)
    shapely.prepare([line, path])
    return not (
        shapely.dwithin(line, shapely.points(as_pairs(trace.points)), allowed).all()
        and shapely.dwithin(path, shapely.points(shapely.get_coordinates(line)[1:-1]), CORNER_REACH).all()
    )
