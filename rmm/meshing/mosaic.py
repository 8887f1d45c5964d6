"""A part as tiles that are meshed each on its own, and once for all that are alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmm.meshing.seams import Seam
from rmm.meshing.tiles import Tile
from rmm.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class Mosaic:
    """`tiles[kinds[k]]` lies at `origins[k]`, in cell heights.

    Each of the `pairs` (first, second, axis) names two places, of which the second is to the right or above.
    """

    tiles: list[Tile]
    kinds: Indices
    origins: Array
    pairs: Indices

    @cached_property
    def seams(self) -> list[tuple[Seam, Indices]]:
        """Each kind of seam, and the (first, second) places that meet in it."""
        first, second, axis = self.pairs.T
        return [
            (Seam(self.tiles[a], self.tiles[b], across), self.pairs[members, :2])
            for (a, b, across), members in groups(
                np.column_stack([self.kinds[first], self.kinds[second], axis])
            )
        ]

    def triangle_count(self) -> int:
        return int(np.take([len(tile.mesh.triangles) for tile in self.tiles], self.kinds).sum())

    def mass(self) -> float:
        """∫ ρ dA, in cell heights; NaN unless each solid has a density."""
        masses = [tile.mesh.masses().sum() for tile in self.tiles]
        return float(np.take(masses, self.kinds).sum())


def groups(rows: Indices) -> Iterator[tuple[list[int], Indices]]:
    """Each distinct row, and where it occurs."""
    distinct, labels, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(counts))
    return zip(distinct.tolist(), members, strict=False)


def neighbour_pairs(places: Indices) -> Indices:
    """The (first, second, axis) of the tiles at these (column, row) that share a side."""
    columns, rows = (places - places.min(axis=0)).T
    grid = np.full((columns.max() + 2, rows.max() + 2), -1)
    grid[columns, rows] = own = np.arange(len(places))
    pairs = np.vstack(
        [
            np.column_stack([own, grid[columns + 1 - axis, rows + axis], np.full(len(own), axis)])
            for axis in (0, 1)
        ]
    )
    return pairs[pairs[:, 1] >= 0]
