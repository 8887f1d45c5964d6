"""The tiles inside an outline, and where a stretch of the outline falls on their boundary."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from rmm.errors import InputError
from rmm.tensors import Array, Mask

Point = tuple[float, float]
Piece = tuple[Point, Point]
#: Positions, in cells, that differ by less than this are the same.
CLOSE = 1e-6
_LARGEST_BOX = 10_000_000


class Footprint:
    """`mask[column, row]` starts at the tile `first`; a tile measures `size` cells.

    A tile is a cell, or half a cell's width in a staggered pattern.
    `region` is the outline less the holes.
    `edges` (edge, end, xy) are the tiles' edges on the boundary, in cells, each along +x or +y.
    """

    def __init__(self, outline: Sequence[Point], holes: Sequence[Sequence[Point]], stagger: bool) -> None:
        self.size = np.array([0.5 if stagger else 1.0, 1.0])
        self.region = outlined_region(outline, holes)
        self.mask, self.first = _inside(self.region, self.size)
        self.mask.flags.writeable = False
        self._check_connected()
        padded, edges = np.pad(self.mask, 1), []
        for along, across in (([1, 0], [0, 1]), ([0, 1], [1, 0])):
            starts = np.argwhere(np.diff(padded, axis=along[0])) - 1 + across + self.first
            edges.append(np.stack([starts, starts + along], axis=1) * self.size)
        self.edges: Array = np.concatenate(edges)

    @property
    def cells(self) -> float:
        return float(self.mask.sum() * self.size[0])

    @property
    def area(self) -> float:
        """That of the outline less the holes, in cells."""
        return float(self.region.area)

    def polygon(self) -> shapely.Geometry:
        """The tiles as one area."""
        return shapely.build_area(shapely.multilinestrings(self.edges)).simplify(0)

    def sides(self) -> list[tuple[tuple[int, int], Piece]]:
        """The straight sides of the tiles' boundary with their outward normals, the level ones first."""
        found = []
        for start, end in _joined(self.edges):
            column, row = np.round(start / self.size).astype(int) - self.first
            # Whether the solid lies above a level side, or to the right of an upright one.
            is_behind = column < self.mask.shape[0] and row < self.mask.shape[1] and self.mask[column, row]
            sign = -1 if is_behind else 1
            found.append(((0, sign) if start[1] == end[1] else (sign, 0), (start, end)))
        return found

    def pieces(self, start: Point, end: Point) -> list[Piece]:
        """The boundary that stands for a straight stretch of the outline."""
        ends, where = np.array([start, end]), describe_stretch(start, end)
        extent = np.abs(ends[1] - ends[0])
        slack = typing_slack(max(self.mask.shape))
        line = shapely.LineString(ends)
        if not any(
            shapely.covers(shapely.buffer(boundary, slack), line)
            for boundary in (self.region.boundary, shapely.multilinestrings(self._near(ends)))
        ):
            raise off_boundary(where)
        straight = extent.min() < CLOSE
        edges = self._beside(ends, int(extent.argmax())) if straight else self._across(line)
        if not len(edges):
            raise InputError(f"{where} meets no cell: it is too short, or the part is too thin there")
        return _joined(edges)

    def _near(self, ends: Array) -> Array:
        middles = self.edges.mean(axis=1)
        return self.edges[((middles > ends.min(axis=0) - 1) & (middles < ends.max(axis=0) + 1)).all(axis=1)]

    def _beside(self, ends: Array, axis: int) -> Array:
        """The edges that a stretch along an axis moves to. An end on a corner moves with that corner."""
        ends, step = ends[np.argsort(ends[:, axis])], self.size[axis]
        corners = shapely.get_coordinates(self.region)
        on_corner = np.abs(ends[:, None] - corners).max(axis=2).min(axis=1) < CLOSE
        nearest = np.round(ends[:, axis] / step + [-CLOSE, CLOSE]) * step
        low, high = np.where(on_corner, nearest, ends[:, axis].round(5))
        distances = np.abs(self.edges[:, :, 1 - axis] - ends[0, 1 - axis])
        parallel = np.ptp(self.edges[:, :, axis], axis=1) > 0
        edges = self.edges[parallel & (distances[:, 0] < self.size[1 - axis] / 2 + CLOSE)]
        edges[:, :, axis] = edges[:, :, axis].clip(low, high)
        return edges[np.ptp(edges[:, :, axis], axis=1) > CLOSE]

    def _across(self, line: shapely.LineString) -> Array:
        """The edges between two tiles whose centres the slanted stretch separates."""
        edges = self._near(shapely.get_coordinates(line))
        normals = (np.ptp(edges, axis=1) == 0) * self.size / 2
        links = shapely.linestrings(edges.mean(axis=1)[:, None] + normals[:, None] * [[-1], [1]])
        # The stretch may lie a little beside the outline, so it is judged where the outline crosses.
        crossings = shapely.intersection(links, shapely.buffer(self.region.boundary, CLOSE))
        samples = shapely.line_interpolate_point(line, [0, 0.5, 1], normalized=True)
        beside = shapely.distance(samples, self.region.boundary).max()
        return edges[shapely.dwithin(crossings, line, beside + CLOSE)]

    def _check_connected(self) -> None:
        labels, count = ndimage.label(self.mask)
        if count > 1:
            smallest = 1 + np.bincount(labels.ravel())[1:].argmin()
            centre = (np.argwhere(labels == smallest)[0] + self.first + 0.5) * self.size
            raise InputError(
                f"it falls apart into {count} pieces that share no cell's edge; one is at {show(centre)}"
            )
        m = self.mask
        pinched = (m[:-1, :-1] == m[1:, 1:]) & (m[1:, :-1] == m[:-1, 1:]) & (m[:-1, :-1] != m[1:, :-1])
        if pinched.any():
            corner = (np.argwhere(pinched)[0] + self.first + 1) * self.size
            raise InputError(
                f"two cells touch only at the corner {show(corner)}, which is neither a joint nor a gap; "
                "widen the part or the hole there"
            )


def show(point: Sequence[float] | Array) -> str:
    return f"({point[0] + 0:g}, {point[1] + 0:g})"


def describe_stretch(start: Point, end: Point) -> str:
    """Raises InputError if it has no length."""
    where = f"from {show(start)} to {show(end)}"
    if np.abs(np.subtract(end, start)).max() < CLOSE:
        raise InputError(f"{where} has no length; a point carries no load in plane elasticity")
    return where


def off_boundary(where: str) -> InputError:
    return InputError(f"{where} is off the boundary: it must run along one side of the outline or a hole")


def typing_slack(extent: float) -> float:
    """How far a stretch may lie beside a part of this extent: points on a slanted side are typed with few digits."""
    return float(np.clip(1e-3 * extent, 0.02, 0.2))


def outlined_region(outline: Sequence[Point], holes: Sequence[Sequence[Point]]) -> shapely.Geometry:
    region = whole = checked_polygon(outline, "the outline")
    for number, corners in enumerate(holes, 1):
        hole = checked_polygon(corners, f"hole {number}")
        if not whole.intersection(hole).area:
            raise InputError(f"hole {number} lies outside the outline")
        region = region.difference(hole)
    return region


def checked_polygon(corners: Sequence[Point], name: str) -> shapely.Polygon:
    if len(set(corners)) < 3:
        raise InputError(f"{name} needs at least three corners")
    if not (polygon := shapely.Polygon(corners)).is_valid:
        raise InputError(f"{name} crosses or touches itself; list its corners in order")
    return polygon


def _inside(region: shapely.Geometry, size: Array) -> tuple[Mask, tuple[int, int]]:
    # Shrinking leaves out the centres on the outline whatever the round-off, so mirrored parts tile alike.
    inner = shapely.buffer(region, -CLOSE / 10, join_style="mitre")
    low, high = np.reshape(region.bounds if region.area else [0] * 4, (2, 2)) / size
    first, counts = np.floor(low), np.ceil(high) - np.floor(low)
    if counts.prod() > _LARGEST_BOX:
        raise InputError(
            f"it spans {counts[0] * size[0]:.0f} × {counts[1]:.0f} cells, which is too many; check its units"
        )
    x, y = ((first[axis] + 0.5 + np.arange(counts[axis])) * size[axis] for axis in (0, 1))
    shapely.prepare(inner)
    mask = shapely.contains_xy(inner, x[:, None], y[None])
    if not mask.any():
        raise InputError(
            "it contains no cell's centre; bare numbers count cells, and a length needs its unit"
        )
    columns, rows = ndimage.find_objects(mask.view(np.uint8))[0]
    return mask[columns, rows], (int(first[0]) + columns.start, int(first[1]) + rows.start)


def _joined(edges: Array) -> list[Piece]:
    pieces: list[Piece] = []
    for axis in (0, 1):
        own = edges[np.ptp(edges[:, :, axis], axis=1) > 0]
        own = own[np.lexsort((own[:, 0, axis], own[:, 0, 1 - axis]))]
        breaks = np.flatnonzero((own[1:, 0] != own[:-1, 1]).any(axis=1)) + 1
        for run in np.split(own, breaks) if len(own) else []:
            (x0, y0), (x1, y1) = run[0, 0].tolist(), run[-1, 1].tolist()
            pieces.append(((x0, y0), (x1, y1)))
    return pieces
