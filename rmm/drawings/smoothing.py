"""Lines and arcs in place of a mesh's many short sides. Corners stay, and each arc keeps the area."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.drawings.assembly import VOID
from rmm.drawings.outlines import Drawing, Outline, require_few_sides
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Array, Indices

# An outline moves by no more than this share of the cell's height, of the solid and of the void beside it.
_OF_CELL, _OF_WALL, _OF_GAP = 4e-4, 0.004, 0.1
# A whole circle may be this much further off, as a polygon crosses it at every side.
_FOR_CIRCLE = 2.5
_CORNER = np.radians(25)
_LENGTH_JUMP = 4


def smoothed(drawing: Drawing, precision: float) -> Drawing:
    """Nodes within `precision` of a line are on it."""
    if not drawing.outlines:
        return drawing
    kept = [_bends(outline.vertices, precision) for outline in drawing.outlines]
    plain = [
        replace(outline, vertices=outline.vertices[index], turns=np.zeros(len(index) - 1))
        for outline, index in zip(drawing.outlines, kept, strict=True)
    ]
    corners = [_corners(outline.vertices) for outline in plain]
    require_few_sides(sum(len(index) - 1 for index in corners))
    walls = shapely.STRtree(
        np.concatenate(
            [
                arcs.segments(line[:-1], line[1:])
                for line in (arcs.coordinates(drawing.frame), *(o.vertices for o in plain))
            ]
        )
    )
    ends = np.array([outline.vertices[[0, -1]] for outline in plain])
    outlines = []
    for outline, bare, index, fixed in zip(drawing.outlines, plain, kept, corners, strict=True):
        if len(fixed) == len(index):
            outlines.append(bare)
            continue
        tolerances = np.repeat(np.maximum(_tolerances(bare, walls), 2 * precision), np.diff(index))
        free = outline.closed and (ends == outline.vertices[0]).sum() == 2 and len(fixed) == 2
        outlines.append(_fitted(outline, index, fixed, tolerances, precision, free))
    while faulty := {i for i in replace(drawing, outlines=outlines).faulty() if outlines[i].turns.any()}:
        outlines = [plain[i] if i in faulty else outline for i, outline in enumerate(outlines)]
    return replace(drawing, outlines=outlines)


def _bends(points: Points, precision: float) -> Indices:
    """The points that are needed to stay within `precision`."""
    numbered = shapely.LineString(np.column_stack([as_pairs(points), np.arange(len(points))]))
    return shapely.get_coordinates(numbered.simplify(precision), include_z=True)[:, 2].astype(np.intp)


def _corners(points: Points) -> Indices:
    """The ends, the sharp turns, and where a long side meets a short one."""
    steps = np.diff(points)
    ratios = steps[1:] / steps[:-1]
    sharp = (np.abs(np.angle(ratios)) > _CORNER) | (np.abs(np.log(np.abs(ratios))) > np.log(_LENGTH_JUMP))
    return np.flatnonzero(np.r_[True, sharp, True])


def _tolerances(outline: Outline, walls: shapely.STRtree) -> Array:
    """For each side, from how far it is to the next outline on either hand."""
    steps = np.diff(outline.vertices)
    middles, normals = outline.vertices[:-1] + steps / 2, 1j * steps / np.abs(steps)
    tolerances = np.full(len(steps), _OF_CELL)
    for phase, normal in ((outline.left, normals), (outline.right, -normals)):
        share = _OF_GAP if phase == VOID else _OF_WALL
        rays = arcs.segments(middles + 1e-9 * normal, middles + _OF_CELL / share * normal)
        ray, wall = walls.query(rays, predicate="intersects")
        gaps = shapely.distance(shapely.points(as_pairs(middles[ray])), walls.geometries[wall])
        np.minimum.at(tolerances, ray, share * gaps)
    return tolerances


def _fitted(
    outline: Outline, bends: Indices, corners: Indices, tolerances: Array, precision: float, free: bool
) -> Outline:
    vertices = outline.vertices
    # Each node and the middle of each side, where a polygon lies furthest inside its curve.
    points = outline.divided(np.full(len(vertices) - 1, 2)).vertices
    allowed = np.append(np.repeat(tolerances, 2), tolerances[-1])
    if free and (circle := arcs.equal_circle(points, _FOR_CIRCLE * allowed)):
        return replace(outline, vertices=circle[0], turns=circle[1])

    def turn(first: int, last: int) -> float | None:
        span, start, end = slice(2 * first, 2 * last + 1), vertices[first], vertices[last]
        if start == end:
            return None
        if arcs.distances(points[span], start, end, 0).max() <= precision:
            return 0.0
        bend = arcs.equal_area_turn(points[span])
        close = (arcs.distances(points[span], start, end, bend) <= allowed[span]).all()
        return bend if close and abs(bend) <= arcs.LONGEST_TURN else None

    def breaks_after_first(run: Indices) -> list[int]:
        return list(run[arcs.longest_runs(len(run) - 1, lambda i, j: turn(run[i], run[j]) is not None)[1:]])

    breaks = [0, *(end for i, j in pairwise(corners) for end in breaks_after_first(bends[i : j + 1]))]
    turns = [turn(first, last) or 0.0 for first, last in pairwise(breaks)]
    return replace(outline, vertices=vertices[breaks], turns=np.array(turns))
