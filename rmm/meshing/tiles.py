"""A cell as the tiles from which specimens are laid: the cell itself, or its two halves if it is staggered.

Halves alternate like a chessboard's squares. Sides count left, right, bottom, top, and corners by `CORNERS`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.meshing.mesh import SIDES, Mesh
from rmm.tensors import Array, Indices, Mask

CORNERS = ((0, 0), (1, 0), (0, 1), (1, 1))
#: The corners at the start and the end of each side.
SIDE_ENDS = ((0, 2), (1, 3), (0, 1), (2, 3))


class Tile:
    """A mesh with its lower left corner at the origin. `rim` lists the nodes on its four sides."""

    def __init__(self, mesh: Mesh, size: Array) -> None:
        self.mesh, self.size = mesh, size
        #: Which nodes lie on each side, as (side, node).
        self.on_side: Mask = np.array(
            [np.abs(mesh.points[:, axis] - end * size[axis]) < ON_EDGE for axis in (0, 1) for end in (0, 1)]
        )
        self.rim: Indices = np.flatnonzero(self.on_side.any(axis=0))
        self.points, self._on_rim = mesh.points[self.rim], self.on_side[:, self.rim]
        found = [np.flatnonzero(self._on_rim[x] & self._on_rim[2 + y]) for x, y in CORNERS]
        #: Each corner's place in the rim, or -1 where it lies in a void.
        self.corners = [int(places[0]) if len(places) else -1 for places in found]

    def between_corners(self, side: int) -> Indices:
        """The places in the rim of a side's inner nodes."""
        return np.flatnonzero(self._on_rim[side] & (self._on_rim.sum(axis=0) == 1))

    def segments(self, side: int) -> tuple[Indices, Indices]:
        """The triangles with a side on this side of the tile, and those sides' nodes."""
        nodes = self.mesh.triangles[:, SIDES]
        found = self.on_side[side][nodes].all(axis=2)
        return np.nonzero(found)[0], nodes[found]


@dataclass(frozen=True, eq=False)
class Port:
    """The nodes that a tile shares with the next one along an axis, as places in the two rims.

    `along` runs from 0 to 1. `ends` says whether both tiles also have the corner at 0 and at 1.
    """

    kinds: tuple[int, int]
    places: tuple[Indices, Indices]
    along: Array
    ends: tuple[bool, ...]


class Tiling:
    """`tiles[kind]`, each of the same `size` in cell heights."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.count = mesh, 2 if mesh.stagger else 1
        self.size = np.array([mesh.width / self.count, 1.0])
        right = mesh.points[mesh.triangles, 0].mean(axis=1) > 0
        pieces = [mesh.subset(~right), mesh.subset(right)] if mesh.stagger else [mesh]
        self.tiles = [
            Tile(replace(piece, points=piece.points + np.array([mesh.width / 2 - x, 0.5])), self.size)
            for piece, x in zip(pieces, (0, mesh.width / 2), strict=False)
        ]

    def kinds(self, shape: Sequence[int], parity: int = 0) -> Indices:
        return (np.add.outer(np.arange(shape[0]), np.arange(shape[1])) + parity) % self.count

    @cached_property
    def ports(self) -> dict[tuple[int, int], Port]:
        """By the axis across the port and the kind of the tile before it."""
        return {(axis, kind): self._port(axis, kind) for axis in (0, 1) for kind in range(self.count)}

    def port_of(self, kind: int, side: int) -> tuple[int, int]:
        return side // 2, kind if side % 2 else (kind - 1) % self.count

    @property
    def edge_unknowns(self) -> int:
        """The most unknowns that one tile adds to a cut through a specimen."""
        return 2 + 2 * max(len(port.along) for port in self.ports.values())

    @property
    def edge_pieces(self) -> int:
        """The most stretches of one phase along a tile's side. Each can move on its own, and needs modes for that."""

        def count(tile: Tile, side: int) -> int:
            triangles, nodes = tile.segments(side)
            ends = np.column_stack([nodes[:, ::2].ravel(), np.repeat(tile.mesh.phases[triangles], 2)])
            return len(np.unique(ends, axis=0)) - len(triangles)

        return max(count(tile, side) for tile in self.tiles for side in range(4))

    def mesh_size(self, columns: int, rows: int) -> tuple[int, int]:
        """How many triangles and nodes a rectangle of tiles has."""
        kinds = self.kinds((columns, rows))

        def total(values: list[int], where: Indices) -> int:
            return int(np.take(values, where).sum())

        nodes = total(
            [len(tile.mesh.points) - sum(place >= 0 for place in tile.corners) for tile in self.tiles], kinds
        )
        for axis, before in enumerate((kinds[:-1], kinds[:, :-1])):
            nodes -= total([len(self.ports[axis, kind].along) for kind in range(self.count)], before)
        solid = np.zeros((columns + 1, rows + 1), dtype=bool)
        for corner, (x, y) in enumerate(CORNERS):
            solid[x : x + columns, y : y + rows] |= np.take(
                [t.corners[corner] >= 0 for t in self.tiles], kinds
            )
        return total([len(tile.mesh.triangles) for tile in self.tiles], kinds), nodes + int(solid.sum())

    def _port(self, axis: int, kind: int) -> Port:
        kinds = kind, (kind + 1) % self.count
        before, after = (self.tiles[each] for each in kinds)
        own, other = before.between_corners(2 * axis + 1), after.between_corners(2 * axis)
        i, j = matching(before.points[own, 1 - axis], after.points[other, 1 - axis])
        ends = tuple(
            min(before.corners[a], after.corners[b]) >= 0
            for a, b in zip(SIDE_ENDS[2 * axis + 1], SIDE_ENDS[2 * axis], strict=True)
        )
        return Port(kinds, (own[i], other[j]), before.points[own[i], 1 - axis] / self.size[1 - axis], ends)


def matching(first: Array, second: Array) -> tuple[Indices, ...]:
    """The pairs of positions along a side that coincide."""
    return np.nonzero(np.abs(first[:, None] - second) < ON_EDGE / 10)
