"""The displacements that two tiles may share: u = the linear interpolant of the corners + Σ q·mode.

That is a Ritz space (port reduction; Eftang and Patera 2013). Every basis leads with what makes rigid motions,
the periodic solutions and the bending of one material exact.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky, eigh, solve_triangular

from rmm.meshing.mesh import unknowns
from rmm.meshing.tiles import SIDE_ENDS
from rmm.resolved.actions import rigid_motions
from rmm.resolved.tile_set import TileSet
from rmm.tensors import Array

# A mode with less than this share of a snapshot's energy is not worth keeping.
_NEGLIGIBLE = 1e-9
_MOST_MODES = 120


@dataclass(frozen=True, eq=False)
class EdgeBasis:
    """`modes` are columns on a port's nodes, and `lifts` the interpolant of each corner and component.

    `rigid` holds the modes' coefficients in the rigid motions about the port's start. `tails[m]` is the
    snapshots' energy that the leading and m further modes miss.
    """

    lifts: Array
    modes: Array
    rigid: Array
    tails: Array

    def count(self, tail: float, least: int) -> int:
        """How many modes miss no more than `tail` and hold at least so many trained ones, as far as there are any."""
        trained = len(self.tails) - 1
        return (
            self.modes.shape[1] - trained + min(max(int(np.count_nonzero(self.tails > tail)), least), trained)
        )


class Edge:
    """One port of a tile set, and the bases on it."""

    def __init__(self, tiles: TileSet, name: tuple[int, int]) -> None:
        self._tiles, self._axis, self.port = tiles, name[0], tiles.tiling.ports[name]
        self.unknowns = [unknowns(places) for places in self.port.places]
        along = self.port.along
        self._lifts = np.kron(np.column_stack([1 - along, along]) * self.port.ends, np.eye(2))
        positions = np.outer(np.append(along, [0, 1]), tiles.tiling.size * (np.arange(2) != self._axis))
        motions = rigid_motions(positions)
        self._rigid = motions[:-4] - self._lifts @ motions[-4:]

    def full(self) -> EdgeBasis:
        return EdgeBasis(self._lifts, np.eye(len(self._lifts)), self._rigid, np.zeros(1))

    def leading(self) -> EdgeBasis:
        return self._basis(self._leading, np.zeros(1)) if len(self._lifts) else self.full()

    def trained(self, snapshots: Array) -> EdgeBasis:
        """The leading modes, then the snapshots' principal directions in the port's energy norm."""
        if not snapshots.size:
            return self.leading()
        rest = self._root @ snapshots
        rest -= self._leading @ (self._leading.T @ rest)
        wide = rest.shape[1] > len(rest)
        energies, vectors = eigh(rest @ rest.T if wide else rest.T @ rest, check_finite=False)
        count = min(int(np.sum(energies > max(_NEGLIGIBLE, 1e-13 * energies[-1]))), _MOST_MODES)
        vectors = vectors[:, ::-1][:, :count]
        directions = np.linalg.qr(np.hstack([self._leading, vectors if wide else rest @ vectors]))[0]
        tails = np.append(np.cumsum(energies[len(energies) - count :])[::-1], 0)
        return self._basis(directions, tails)

    def beyond_corners(self, rim: Array) -> Array:
        """What the corners' interpolant misses of the first tile's rim displacements."""
        tile = self._tiles.tiling.tiles[self.port.kinds[0]]
        corners = np.array([tile.corners[corner] for corner in SIDE_ENDS[2 * self._axis + 1]])
        return rim[self.unknowns[0]] - self._lifts @ rim[unknowns(corners)]

    def relaxation(self, forces: Array) -> Array:
        """The displacements that balance these forces on the port, with all else held."""
        return -cho_solve((self._root, False), forces, check_finite=False)

    @cached_property
    def _root(self) -> Array:
        """|root·u|² is twice the energy of u on this port, with all else held."""
        first, second = (
            self._tiles.condensed(kind).stiffness[np.ix_(own, own)]
            for kind, own in zip(self.port.kinds, self.unknowns, strict=True)
        )
        return cholesky(first + second, check_finite=False)

    @cached_property
    def _leading(self) -> Array:
        """Orthonormal in the energy norm."""
        bubbles = np.kron((self.port.along * (1 - self.port.along))[:, None], np.eye(2))
        periodic = self.beyond_corners(self._tiles.periodic[0][self.port.kinds[0]])
        wanted = np.hstack([self._rigid, periodic, bubbles])
        # Round-off of a function that the corners alone give must not become a mode.
        wanted = self._root @ wanted[:, np.abs(wanted).max(axis=0) > 1e-9]
        vectors, strengths, _ = np.linalg.svd(wanted / np.linalg.norm(wanted, axis=0), full_matrices=False)
        return vectors[:, strengths > 1e-9]

    def _basis(self, directions: Array, tails: Array) -> EdgeBasis:
        modes = solve_triangular(self._root, directions, check_finite=False)
        sizes = np.linalg.norm(modes, axis=0)
        rigid = sizes[:, None] * (directions.T @ (self._root @ self._rigid))
        rigid[self._leading.shape[1] :] = 0
        return EdgeBasis(self._lifts, modes / sizes, rigid, tails)
