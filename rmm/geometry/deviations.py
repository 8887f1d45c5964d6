"""How the whole cells of a part differ from the outline that was given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely

from rmm.geometry.footprint import CLOSE, Footprint, Point
from rmm.geometry.part import Part
from rmm.tensors import Array

#: Offsets of less than this, in cells, come from typing a length with a few digits.
NEGLIGIBLE = 0.01


@dataclass(frozen=True, eq=False)
class Deviation:
    """In cells. `given` and `solved` are the width and height; `excess` is the share by which the area is larger.

    The two boundaries are furthest apart at `farthest`, by the vector `offset`.
    The `holes`, by their numbers, and the `notches` are the places of those that removed no cell.
    """

    given: Array
    solved: Array
    excess: float
    farthest: Array
    offset: Array
    holes: dict[int, Array]
    notches: list[Array]


def deviation(part: Part, stagger: bool) -> Deviation | None:
    """None if the cells fill the outline, as trimmed ones do."""
    if part.trim:
        return None
    footprint, whole = part.footprint(stagger), shapely.Polygon(part.outline)
    holes = {
        number: _place(hole)
        for number, corners in enumerate(part.hole_corners(), 1)
        if not _removes_a_tile(hole := whole.intersection(shapely.Polygon(corners)), footprint)
    }
    notches = [_place(notch) for notch in _notches(part.outline) if not _removes_a_tile(notch, footprint)]
    farthest, nearest = _widest_gap(footprint)
    if not (holes or notches or np.hypot(*(nearest - farthest)) > NEGLIGIBLE):
        return None
    return Deviation(
        given=np.ptp(shapely.get_coordinates(footprint.region), axis=0),
        solved=footprint.size * footprint.mask.shape,
        excess=footprint.cells / footprint.area - 1,
        farthest=farthest,
        offset=nearest - farthest,
        holes=holes,
        notches=notches,
    )


def _notches(outline: Sequence[Point]) -> Iterator[shapely.Geometry]:
    """What each run of re-entrant corners cuts off, between the corner before it and the one after."""
    ring = shapely.orient_polygons(shapely.Polygon(outline).simplify(CLOSE)).exterior
    corners = shapely.get_coordinates(ring)[:-1] @ np.array([1, 1j])
    sides = corners - np.roll(corners, 1)
    is_reentrant = (np.roll(sides, -1) / sides).imag < 0
    # From a convex corner on, no run is cut in two.
    order = np.roll(np.arange(len(corners)), -is_reentrant.argmin())
    for reentrant, group in groupby(order, is_reentrant.item):
        run = list(group)
        rim = corners.take([run[0] - 1, *run, run[-1] + 1], mode="wrap")
        points = shapely.points(rim.real, rim.imag)
        mouth = shapely.LineString(points[[0, -1]])
        if reentrant and shapely.distance(points, mouth).max() > NEGLIGIBLE:
            yield shapely.MultiPoint(points).convex_hull


def _removes_a_tile(feature: shapely.Geometry, footprint: Footprint) -> bool:
    """Whether it holds the centre of a tile that the part lacks."""
    low, high = np.reshape(feature.bounds, (2, 2)) / footprint.size
    first = np.floor(low).astype(int)
    tiles = first + np.argwhere(np.ones(np.ceil(high).astype(int) - first, dtype=bool))
    held = tiles[shapely.contains_xy(feature.buffer(CLOSE), (tiles + 0.5) * footprint.size)]
    # The padding stands for all tiles beyond the part.
    columns, rows = np.clip(held - footprint.first, -1, footprint.mask.shape).T + 1
    return not np.pad(footprint.mask, 1)[columns, rows].all()


def _place(feature: shapely.Geometry) -> Array:
    return shapely.get_coordinates(feature.centroid)[0]


def _widest_gap(footprint: Footprint) -> Array:
    """The corner of either boundary that is furthest from the other one, and its nearest point there."""
    rings = shapely.get_rings(shapely.get_parts(footprint.region))
    corners = [shapely.get_coordinates(ring) for ring in rings]
    sides = np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in corners])
    gaps = []
    for own, other in ((sides, footprint.edges), (footprint.edges, sides)):
        points, lines = shapely.points(own.reshape(-1, 2)), shapely.linestrings(other)
        gaps.append(shapely.shortest_line(points, lines[shapely.STRtree(lines).nearest(points)]))
    return shapely.get_coordinates(max(np.concatenate(gaps), key=shapely.length))
