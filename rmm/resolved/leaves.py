"""A tile in its situation, reduced to the corners and edge modes by which it meets others.

Free sides, grips and tractions act on the mesh's own nodes, so only the joints between tiles are approximated.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas

from rmm.meshing.mesh import unknowns
from rmm.meshing.tiles import CORNERS, SIDE_ENDS
from rmm.resolved.actions import Action, Amplitudes, monomials, rigid_motions
from rmm.resolved.blocks import Block, moved_motions
from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.edge_modes import EdgeBasis
from rmm.resolved.layout import Situation
from rmm.resolved.plan import BlockBoundary, address
from rmm.resolved.tile_set import TileSet
from rmm.tensors import Array, Indices, Mask

Bases = dict[tuple[int, int], EdgeBasis]
# The middle of each side, in half tiles.
_MIDDLES = ((0, 1), (2, 1), (1, 0), (1, 2))


@dataclass(frozen=True, eq=False)
class Leaf:
    """`needed` is how many modes of the port `sides` an unknown needs in order to exist; corners need none.

    `response` maps unknowns and amplitudes to the rim's displacements.
    """

    block: Block
    outline: BlockBoundary
    sides: Indices
    needed: Indices
    response: Array | None


class Leaves:
    """The leaves of one tile set on one choice of bases."""

    def __init__(self, tiles: TileSet, bases: Bases) -> None:
        self.tiles, self.bases = tiles, bases
        self._leaves: dict[Situation, Leaf] = {}
        self._mode_forces: dict[tuple[CondensedTile, int], Array] = {}

    def leaf(self, situation: Situation, with_response: bool) -> Leaf:
        if not with_response and situation in self._leaves:
            return self._leaves[situation]
        leaf = self._reduce(situation)
        bare = replace(leaf, response=None)
        # Those of fine edges in full would fill the memory.
        if len(leaf.sides) < 900:
            self._leaves[situation] = bare
        return leaf if with_response else bare

    def _reduce(self, situation: Situation) -> Leaf:
        """The rim moves by V·(unknowns, amplitudes), and its private unknowns then find their own equilibrium."""
        tile = self.tiles.condensed(situation.kind, situation.parts)
        fixed, prescribed, forces, measure = _applied(tile, situation.actions)
        nodes = np.array(tile.tile.corners)
        at_corners, shared = unknowns(nodes), np.repeat((nodes >= 0) & (np.array(situation.sharing) > 1), 2)
        corners, private = np.zeros((len(fixed), 8)), np.repeat(tile.solid, 2) & ~fixed
        corners[at_corners[shared], shared], private[at_corners[shared]] = 1, False
        shapes, resistances = [], []
        for side, basis, own in self._joints(situation):
            corners[own[:, None], unknowns(np.array(SIDE_ENDS[side]))] += basis.lifts
            shapes.append(np.zeros((len(fixed), basis.modes.shape[1])))
            shapes[-1][own], private[own] = basis.modes, False
            if (tile, side) not in self._mode_forces:
                self._mode_forces[tile, side] = tile.stiffness[own].T @ basis.modes
            resistances.append(self._mode_forces[tile, side])

        # A held corner moves its share of the joined sides along with it.
        held, free = shared & fixed[at_corners], shared & ~fixed[at_corners]
        lifted = corners[:, held] @ prescribed[at_corners[held]]
        prescribed[at_corners[held]] = 0
        corners, prescribed = corners[:, free], prescribed + lifted
        V = np.hstack([corners, *shapes, prescribed])
        residuals = np.hstack([tile.forces(corners), *resistances, tile.forces(prescribed) - forces])
        matrix = V.T @ residuals
        matrix[len(matrix) - len(measure) :] -= forces.T @ V
        if private.any() and V.shape[1]:
            U = tile.root(private)
            W = blas.dtrsm(1.0, U, residuals[private], trans_a=True)
            matrix -= W.T @ W
            V[private] -= blas.dtrsm(1.0, U, W)
        addresses, sharing, sides, needed, motions = self._described(situation, free)
        outline = BlockBoundary(addresses, sharing, np.ones_like(sharing))
        loose = ~np.append(fixed.reshape(-1, 2).any(axis=0), fixed.any())
        return Leaf(
            Block(matrix, measure, motions, loose, tile.mesh.tensors.max()), outline, sides, needed, V
        )

    def _joints(self, situation: Situation) -> Iterator[tuple[int, EdgeBasis, Indices]]:
        """Each joined side, its basis, and the rim's unknowns that the basis moves."""
        for side in np.flatnonzero(situation.joined).tolist():
            name = self.tiles.tiling.port_of(situation.kind, side)
            yield side, self.bases[name], unknowns(self.tiles.tiling.ports[name].places[1 - side % 2])

    def _described(self, situation: Situation, free: Mask) -> list[Array]:
        """The address, sharing, side, needed modes and rigid motions of the free corners and then the modes."""
        size, (x, y), none = (
            self.tiles.tiling.size,
            np.repeat(CORNERS, 2, axis=0).T,
            np.zeros(8, dtype=np.intp),
        )
        addresses, sharing = address(2 * x, 2 * y, np.arange(8) % 2), np.repeat(situation.sharing, 2)
        rows = [[each[free] for each in (addresses, sharing, none, none, rigid_motions(size * CORNERS))]]
        for side, basis, _ in self._joints(situation):
            modes, start = np.arange(basis.modes.shape[1]), size * CORNERS[SIDE_ENDS[side][0]]
            addresses, motions = address(*_MIDDLES[side], modes), moved_motions(basis.rigid, *start)
            rows.append([addresses, np.full_like(modes, 2), np.full_like(modes, side), modes + 1, motions])
        return [np.concatenate(column) for column in zip(*rows, strict=True)]


def _applied(tile: CondensedTile, actions: Sequence[Action]) -> tuple[Mask, Array, Array, Array]:
    """The rim's fixed unknowns, its displacements and forces for each amplitude, and the block's `measure`."""
    amplitudes, fixed = Amplitudes(actions), np.zeros(len(tile.stiffness), dtype=bool)
    prescribed, forces = np.zeros((2, len(fixed), amplitudes.size))
    measure = np.zeros((amplitudes.size,) * 2)
    for action, own in zip(actions, amplitudes.of, strict=True):
        if not action.prescribed:
            forces[:, own], measure[own, own] = tile.traction(action)
            continue
        nodes = np.flatnonzero(tile.covered(action))
        values, held = monomials(tile.tile.points[nodes])[:, : action.size], 2 * nodes + action.component
        # Where two grips meet, the first one holds the node.
        prescribed[held[~fixed[held]], own], fixed[held] = values[~fixed[held]], True
        measure[own, own] = values[tile.solid[nodes]].T @ values[tile.solid[nodes]]
    return fixed, prescribed, forces, measure


@dataclass(frozen=True)
class Level:
    """Leaves cut down to the modes that miss no more than `tail` of the training's energy, and `least` trained ones."""

    leaves: Leaves
    tail: float = 0.0
    least: int = 0

    @cached_property
    def counts(self) -> dict[tuple[int, int], int]:
        return {name: basis.count(self.tail, self.least) for name, basis in self.leaves.bases.items()}

    def leaf(self, situation: Situation, with_response: bool = False) -> Leaf:
        leaf, tiling = self.leaves.leaf(situation, with_response), self.leaves.tiles.tiling
        counts = np.array([self.counts[tiling.port_of(situation.kind, side)] for side in range(4)])
        if (kept := leaf.needed <= counts[leaf.sides]).all():
            return leaf
        block, outline = leaf.block, leaf.outline
        columns = np.append(kept, np.ones(len(block.measure), dtype=bool))
        return Leaf(
            replace(block, matrix=block.matrix[columns][:, columns], motions=block.motions[kept]),
            BlockBoundary(outline.addresses[kept], outline.sharing[kept], outline.inside[kept]),
            leaf.sides[kept],
            leaf.needed[kept],
            None if leaf.response is None else leaf.response[:, columns],
        )
