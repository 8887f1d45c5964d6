"""A drawing as the outlines between its phases. Neighbours share one outline, so they leave no gap."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.errors import InputError
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Array, Indices, Mask

MOST_SIDES = 3000
_DEGREES_A_SIDE = 45
_DEGREES_A_STEP = 2


@dataclass(frozen=True, eq=False)
class Outline:
    """Arcs from one junction to the next, or round a loop, with a phase on either hand."""

    vertices: Points
    turns: Array
    left: int
    right: int

    @property
    def closed(self) -> bool:
        return bool(self.vertices[0] == self.vertices[-1])

    @property
    def sides(self) -> int:
        return int(self._counts().sum())

    def _counts(self) -> Indices:
        counts = arcs.pieces(self.turns, _DEGREES_A_SIDE)
        # A lone arc is halved, so that a face which it closes has three vertices.
        return np.maximum(counts, 2) if len(counts) == 1 and self.turns[0] else counts

    def divided(self, counts: Indices) -> "Outline":
        if counts.max() == 1:
            return self
        starts, arc = arcs.divide(self.vertices[:-1], self.vertices[1:], self.turns, counts)
        return replace(self, vertices=np.append(starts, self.vertices[-1]), turns=(self.turns / counts)[arc])

    def in_sides(self) -> "Outline":
        return self.divided(self._counts())

    @cached_property
    def line(self) -> shapely.LineString:
        """A close polyline, which passes through the vertices of `in_sides`."""
        sides = self.in_sides()
        return shapely.linestrings(
            as_pairs(sides.divided(arcs.pieces(sides.turns, _DEGREES_A_STEP)).vertices)
        )

    def tangents(self) -> tuple[Points, Points]:
        """The directions in which each arc starts and ends."""
        headings = np.angle(np.diff(self.vertices))
        return np.exp(1j * (headings - self.turns / 2)), np.exp(1j * (headings + self.turns / 2))


@dataclass(frozen=True, eq=False)
class Drawing:
    """Outlines in the frame from 0 to `size`, good to `precision`. Without any, it is all `filling`."""

    outlines: Sequence[Outline]
    size: complex
    precision: float
    filling: int = 0

    @property
    def frame(self) -> shapely.Polygon:
        return shapely.box(0, 0, self.size.real, self.size.imag)

    def mirrored(self) -> "Drawing":
        """The whole of which this is the upper right quarter."""
        outlines = []
        for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
            for old in self.outlines:
                vertices = x * old.vertices.real + 1j * y * old.vertices.imag + self.size
                outlines.append(Outline(vertices, x * y * old.turns, *(old.left, old.right)[:: x * y]))
        return replace(self, outlines=outlines, size=2 * self.size)

    def moved(self, places: Mapping[complex, complex]) -> "Drawing":
        """With those vertices in new places, and each arc turning as before."""
        outlines = [
            replace(outline, vertices=np.array([places.get(vertex, vertex) for vertex in outline.vertices]))
            for outline in self.outlines
        ]
        return replace(self, outlines=outlines)

    def faulty(self) -> set[int]:
        """The outlines that leave the frame, or meet themselves or others anywhere but at their ends."""
        lines = np.array([outline.line for outline in self.outlines], dtype=object)
        inside = shapely.relate_pattern(lines, self.frame, "TFF******")
        found = set(np.flatnonzero(~(shapely.is_simple(lines) & inside)).tolist())
        for i, j in shapely.STRtree(lines).query(lines, predicate="intersects").T:
            ends = [set(self.outlines[k].vertices[[0, -1]]) for k in (i, j)]
            if i < j and (
                (shared := lines[i].intersection(lines[j])).length
                or not set(arcs.coordinates(shared)) <= ends[0] & ends[1]
            ):
                found |= {int(i), int(j)}
        return found

    @cached_property
    def faces(self) -> list[tuple[shapely.Polygon, int]]:
        """The connected areas, anticlockwise, and the phase of each."""
        lines = [outline.line for outline in self.outlines]
        on_left: dict[tuple[complex, complex], int] = {}
        for outline, line in zip(self.outlines, lines, strict=True):
            points = arcs.coordinates(line).tolist()
            on_left |= {(points[0], points[1]): outline.left, (points[1], points[0]): outline.right}
        faces = []
        for face in enclosed_faces([*lines, self.frame.exterior]):
            steps = (step for ring in shapely.get_rings(face) for step in pairwise(arcs.coordinates(ring)))
            faces.append((face, next((on_left[step] for step in steps if step in on_left), self.filling)))
        return faces


def enclosed_faces(lines: Sequence[shapely.Geometry]) -> list[shapely.Polygon]:
    """The areas into which the lines cut the plane, each on the left of its rings."""
    noded = shapely.get_parts(shapely.node(shapely.GeometryCollection(list(lines))))
    return list(shapely.orient_polygons(shapely.get_parts(shapely.polygonize(noded))))


def on_frame(points: Points, size: complex) -> Mask:
    return (points.real == 0) | (points.real == size.real) | (points.imag == 0) | (points.imag == size.imag)


def link(starts: Indices, ends: Indices, stops: Indices) -> Iterator[tuple[Indices, bool]]:
    """Join directed steps between nodes into runs, and say of each run whether it is a free loop.

    A run ends at the nodes in `stops`, and wherever other than two steps meet.
    """
    nodes, index, counts = np.unique(np.append(starts, ends), return_inverse=True, return_counts=True)
    first, last = index.reshape(2, -1)
    passing = (counts == 2) & ~np.isin(nodes, stops)
    leaving = np.full(len(nodes), -1)
    leaving[first] = np.arange(len(first))
    following = np.where(passing, leaving, -1)[last].tolist()
    seen = [False] * len(first)
    for step in np.argsort(passing[first], kind="stable").tolist():
        run = []
        while step >= 0 and not seen[step]:
            seen[step] = True
            run.append(step)
            step = following[step]
        if run:
            yield np.array(run), bool(passing[first[run[0]]])


def require_few_sides(sides: int) -> None:
    if sides > MOST_SIDES:
        raise InputError(
            f"its outlines need about {sides} sides, above the limit of {MOST_SIDES}: "
            "smooth ragged outlines, or draw a cell with fewer features"
        )
