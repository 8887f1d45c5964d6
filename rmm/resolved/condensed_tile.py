"""One tile condensed to its rim."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.linalg import extension, half_solve, mirrored
from rmm.memory import require_memory
from rmm.meshing.mesh import unknowns
from rmm.meshing.quadratic import side_shapes
from rmm.meshing.tiles import Tile
from rmm.resolved.actions import Action, monomials, rigid_motions
from rmm.resolved.blocks import without_rigid_stiffness
from rmm.resolved.condensation import condense_mesh
from rmm.resolved.costs import tile_bytes
from rmm.resolved.elasticity import NODES, Elements
from rmm.tensors import Array, Indices, Mask

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


class CondensedTile:
    """The `kept` triangles of a tile as seen from its whole rim. Nodes of the others have no stiffness."""

    def __init__(self, tile: Tile, kept: Mask) -> None:
        require_memory(tile_bytes(len(kept), 2 * len(tile.rim)), "condensing the cell", "a looser tolerance")
        self.tile, self.mesh, self._kept = tile, tile.mesh if kept.all() else tile.mesh.subset(kept), kept
        nodes = np.unique(tile.mesh.triangles[kept])
        #: Which of the rim's nodes are kept.
        self.solid: Mask = np.isin(tile.rim, nodes)
        #: Those nodes, as the kept mesh numbers them.
        self.rim_nodes: Indices = np.searchsorted(nodes, tile.rim[self.solid])

        elements = Elements(self.mesh)
        # By (triangle, point, monomial).
        powers = monomials(elements.positions())
        loads = np.zeros((len(powers), 12, 6))
        for monomial in range(6):
            loads[:, 1::2, monomial] = elements.body_load(powers[..., monomial])
        weighted = powers * elements.weights[..., None]
        self._area_moments = powers.reshape(-1, 6).T @ weighted.reshape(-1, 6)
        matrices = elements.matrices()
        del elements
        stiffness, loads = condense_mesh(self.mesh, matrices, loads, self.rim_nodes)
        # A very stiff inclusion leaves round-off that would tie the tile to the ground.
        stiffness = mirrored(without_rigid_stiffness(stiffness, rigid_motions(tile.points[self.solid])))
        # Far nodes couple exponentially weakly; left alone, their products turn subnormal and slow BLAS down.
        stiffness[np.abs(stiffness) < 1e-40 * stiffness.diagonal().max(initial=0)] = 0
        size, places = 2 * len(tile.rim), unknowns(np.flatnonzero(self.solid))
        self.stiffness, self._deflections = np.zeros((size, size)), np.zeros((size, 6))
        self.stiffness[np.ix_(places, places) if len(places) < size else ...] = stiffness
        self._deflections[places] = loads
        self._roots: dict[bytes, Array] = {}
        self._forces: dict[bytes, Array] = {}

    def forces(self, rim: Array) -> Array:
        """The stiffness times a few rim displacements. Those of corners and grips recur in every specimen."""
        if not rim.any():
            return rim
        if (key := rim.tobytes()) not in self._forces:
            self._forces[key] = self.stiffness @ rim
        return self._forces[key]

    def root(self, private: Mask) -> Array:
        """The Cholesky factor on the unknowns that meet no other tile. A few of them serve every specimen."""
        if (key := private.tobytes()) in self._roots:
            return self._roots[key]
        places = np.flatnonzero(private)
        matrix = self.stiffness[places[:, None], places].T
        U = half_solve(matrix, matrix[:, :1].copy(), "a tile's free sides", self.mesh.tensors.max())[0]
        if sum(each.size for each in self._roots.values()) < 2 * self.stiffness.size:
            self._roots[key] = U
        return U

    def covered(self, action: Action) -> Mask:
        """The rim's nodes on the action's one piece, which counts from this tile's corner."""
        low, high = np.transpose(action.pieces[0]) * self.tile.size
        return ((self.tile.points > low - ON_EDGE) & (self.tile.points < high + ON_EDGE)).all(axis=1)

    def traction(self, action: Action) -> tuple[Array, Array]:
        """The forces on the rim for each amplitude, and the integrals of the monomials' products over the solid."""
        if not action.pieces:
            return self._deflections, self._area_moments
        (low, high), tile = np.transpose(action.pieces[0]) * self.tile.size, self.tile
        if (low == high).all():
            places = np.flatnonzero(self.covered(action) & self.solid)[:, None]
            points, weights, shapes = tile.points[places], np.ones(places.shape), np.ones((len(places), 1, 1))
        else:
            along = int(high[1] > low[1])
            triangles, nodes = tile.segments(2 * (1 - along) + int(low[1 - along] > 0))
            places = np.searchsorted(tile.rim, nodes[self._kept[triangles]])
            ends = tile.points[places[:, ::2], along]
            start, end = np.clip(ends, low[along], high[along]).T[..., None]
            positions = (start + end) / 2 + (end - start) / 2 * _GAUSS_POINTS
            t = (positions - ends[:, :1]) / np.diff(ends)
            shapes = side_shapes(t)
            points = np.where(np.arange(2) == along, positions[..., None], low)
            weights = np.abs(end - start) / 2 * _GAUSS_WEIGHTS
        powers = monomials(points)[..., : action.size]
        weighted, forces = powers * weights[..., None], np.zeros((len(self.stiffness), action.size))
        np.add.at(forces, 2 * places + action.component, shapes @ weighted)
        return forces, powers.reshape(-1, action.size).T @ weighted.reshape(-1, action.size)

    def displacements(self, rim: Array) -> Array:
        """The mesh's unknowns for each column of rim displacements."""
        return self._extend(rim[np.repeat(self.solid, 2)])

    def fields(self, rim: Array) -> tuple[Array, Array]:
        """For each column of rim displacements, the displacement and stress as (triangle, node, component, column)."""
        nodal = self.displacements(rim)[unknowns(self.mesh.triangles)]
        return nodal.reshape(len(nodal), 6, 2, -1), self._nodal_stresses @ nodal[:, None]

    @cached_property
    def _extend(self) -> Callable[[Array], Array]:
        fixed = np.repeat(np.isin(np.arange(len(self.mesh.points)), self.rim_nodes), 2)
        return extension(Elements(self.mesh).stiffness(), fixed, "the cell's stiffness matrix")

    @cached_property
    def _nodal_stresses(self) -> Array:
        return Elements(self.mesh, at=NODES).stresses()
