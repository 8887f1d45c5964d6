"""Meshes of a part's continuum, in cell heights: thin elements along the boundary, tiny ones at singular points."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import skfem

from rmm.continuum.quadtree import SQUARE, coarsened
from rmm.errors import SolveError
from rmm.geometry.footprint import CLOSE, Footprint, Piece
from rmm.geometry.zones import Zone
from rmm.tensors import Array, Indices, Mask

_SHRINK = 0.18
# Beyond this many rectangles, the lines through a part's corners are too many to run through all of it.
_FEW_RECTANGLES = 800
MANY_ELEMENTS = 2000
# The limit of elements·order³, which stands for about 2 GB.
_MOST_WORK = 400_000


class TooManyCorners(SolveError):
    """The mesh of a level would take too long to solve."""


class PartGrid:
    """Rectangles between the lines through all corners and ends of stretches, `first` thick beside each line.

    A part with many corners, such as the steps of a slanted side, keeps those lines near its boundary alone.
    No element crosses the border of one of the `zones`.
    """

    def __init__(
        self,
        footprint: Footprint,
        stretches: Sequence[list[Piece]],
        width: float,
        first: float,
        zones: Sequence[Zone] = (),
    ) -> None:
        self._units = np.array([width, 1.0])
        ends = np.reshape([piece for pieces in stretches for piece in pieces], (-1, 2))
        corners, reentrant = _corners(footprint)
        keys = [np.unique(column) for column in np.vstack([corners, ends]).T]

        boxes = np.reshape([zone.box for zone in zones], (-1, 2, 2))
        # Zones are measured in cells, and so are the first elements then, or slivers would lie between them.
        units = np.ones(2) if zones else self._units

        def grid(first: float, growth: float) -> tuple[Array, Array, Mask]:
            x, y = (
                _with_borders(_graded(keys[axis], first / units[axis], growth), boxes[..., axis])
                for axis in (0, 1)
            )
            columns, rows = (
                (np.floor((line[1:] + line[:-1]) / 2 / size) - start).astype(np.intp)
                for line, size, start in zip((x, y), footprint.size, footprint.first, strict=True)
            )
            return x, y, footprint.mask[np.ix_(columns, rows)]

        # The choice must not depend on `first`, or two levels would not be comparable.
        few = grid(0.25, 4)[2].sum() <= _FEW_RECTANGLES
        x, y, inside = grid(first, 4) if few else grid(0.5 * max(units), 2.5)
        places: Array = (
            np.argwhere(inside)[:, None] + SQUARE if few else coarsened(inside, _covered(x, y, boxes))
        )
        used, quads = np.unique(places @ [len(y), 1], return_inverse=True)
        self._quads, self._points = quads.reshape(-1, 4), np.c_[x[used // len(y)], y[used % len(y)]]
        singular = np.unique(np.vstack([corners[reentrant], ends]), axis=0)
        i, j = np.searchsorted(x, singular[:, 0]), np.searchsorted(y, singular[:, 1])
        vertices, parities = np.searchsorted(used, i * len(y) + j), 2 * (i % 2) + j % 2
        # No element has two vertices of one group.
        self._singular = [vertices[parities == parity] for parity in range(4)]

    def elements(self, layers: int) -> int:
        return len(self._quads) + 2 * layers * int(np.isin(self._quads, np.concatenate(self._singular)).sum())

    def affordable_mesh(self, layers: int, order: int) -> skfem.MeshQuad:
        """Rings are rationed alike on all levels, so that a finer level never has fewer."""
        spare, per_layer = MANY_ELEMENTS - self.elements(0), self.elements(1) - self.elements(0)
        layers = int(np.clip(spare // per_layer, 0, layers))
        if self.elements(layers) > (most := _MOST_WORK // order**3):
            raise TooManyCorners(
                f"its outline has so many steps that the continuum needs {self.elements(layers):,} elements, "
                f"above the limit of {most:,}; use fewer holes and slanted sides"
            )
        return self.mesh(layers)

    def mesh(self, layers: int) -> skfem.MeshQuad:
        """With this many rings of ever smaller elements around each singular point."""
        points, quads = self._points * self._units, self._quads
        for vertices in self._singular * layers:
            points, quads = _ring(points, quads, vertices)
        return skfem.MeshQuad(np.ascontiguousarray(points.T), np.ascontiguousarray(quads.T))


def _corners(footprint: Footprint) -> tuple[Array, Array]:
    """The corners of the tiles' boundary, and which of them are re-entrant."""
    padded = np.pad(footprint.mask, 1).view(np.uint8)
    around = padded[1:, 1:] + padded[1:, :-1] + padded[:-1, 1:] + padded[:-1, :-1]
    odd = around % 2 == 1
    return (np.argwhere(odd) + footprint.first) * footprint.size, around[odd] == 3


def _graded(keys: Array, first: float, growth: float) -> Array:
    """The keys, and between them lines at distances that grow geometrically from each."""
    lines = [keys]
    for start, end in pairwise(keys):
        distances = first * float(growth) ** np.arange(20)
        distances = distances[distances < (end - start) / 2.8]
        lines += [start + distances, end - distances]
        if len(distances) and end - start > 2 * growth * distances[-1]:
            lines.append(np.array([(start + end) / 2]))
    return np.sort(np.concatenate(lines))


def _with_borders(lines: Array, borders: Array) -> Array:
    """The lines, and those of the borders that lie between them."""
    borders = np.unique(borders.round(9))
    after = np.searchsorted(lines, borders).clip(1, len(lines) - 1)
    is_new = (borders > lines[after - 1] + CLOSE) & (borders < lines[after] - CLOSE)
    return np.sort(np.concatenate([lines, borders[is_new]]))


def _covered(x: Array, y: Array, boxes: Array) -> Mask:
    """Which rectangles between the lines lie in one of the boxes (box, corner, xy)."""
    covered = np.zeros((len(x) - 1, len(y) - 1), dtype=bool)
    columns, rows = np.searchsorted(x, boxes[..., 0] - CLOSE), np.searchsorted(y, boxes[..., 1] - CLOSE)
    for (left, right), (bottom, top) in zip(columns, rows, strict=True):
        covered[left:right, bottom:top] = True
    return covered


def _ring(points: Array, quads: Indices, vertices: Indices) -> tuple[Array, Indices]:
    """Cut each element at one of these vertices into a small copy of itself and two trapezoids."""
    elements, places = np.nonzero(np.isin(quads, vertices))
    if not len(elements):
        return points, quads
    tip, after, opposite, before = quads[elements, (places + np.arange(4)[:, None]) % 4]
    # Neighbours share the new point on the side between them.
    rays, new = np.unique(np.c_[np.tile(tip, 3), np.r_[after, opposite, before]], axis=0, return_inverse=True)
    a, o, b = len(points) + new.reshape(3, -1)
    pieces = np.hstack([[tip, a, o, b], [a, after, opposite, o], [b, o, opposite, before]]).T
    return (
        np.vstack([points, [1 - _SHRINK, _SHRINK] @ points[rays]]),
        np.vstack([np.delete(quads, elements, axis=0), pieces]),
    )
