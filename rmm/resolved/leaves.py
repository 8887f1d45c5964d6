"""A tile in its situation, reduced to the corners and edge modes by which it meets others.

Free sides, grips and tractions act on the mesh's own nodes, so only the joints between tiles are approximated.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas, block_diag

from rmm.geometry.mesh import unknowns
from rmm.geometry.tiles import CORNERS, SIDE_ENDS
from rmm.linalg import half_solve
from rmm.resolved.actions import Amplitudes, monomials, rigid_motions
from rmm.resolved.blocks import Block, moved_motions
from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.edge_modes import EdgeBasis
from rmm.resolved.layout import Situation
from rmm.resolved.plan import Outline, address
from rmm.resolved.tile_set import TileSet
from rmm.tensors import Array, Indices

Bases = dict[tuple[int, int], EdgeBasis]
# The middle of each side, and its start, in half tiles.
_MIDDLES, _STARTS = ((0, 1), (2, 1), (1, 0), (1, 2)), ((0, 0), (1, 0), (0, 0), (0, 1))


@dataclass(frozen=True, eq=False)
class Leaf:
    """`needed` is how many modes of the port `sides` an unknown needs in order to exist; corners need none.

    `response` maps unknowns and amplitudes to the rim's displacements.
    """

    block: Block
    outline: Outline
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
        tiling, tile = self.tiles.tiling, self.tiles.condensed(situation.kind, situation.parts)
        S, amplitudes = tile.stiffness, Amplitudes(situation.actions)
        prescribed, forces = np.zeros((2, len(S), amplitudes.size))
        fixed, measures = np.zeros(len(S), dtype=bool), []
        for action, own in zip(situation.actions, amplitudes.of, strict=True):
            if action.prescribed:
                nodes = np.flatnonzero(tile.covered(action))
                values = monomials(tile.tile.points[nodes])[:, : action.size]
                new = ~fixed[2 * nodes + action.component]
                prescribed[2 * nodes[new] + action.component, own] = values[new]
                fixed[2 * nodes + action.component] = True
                measures.append(values[tile.solid[nodes]].T @ values[tile.solid[nodes]])
            else:
                forces[:, own], measure = tile.traction(action)
                measures.append(measure)

        nodes = np.array(tile.tile.corners)
        shared = np.repeat((nodes >= 0) & (np.array(situation.sharing) > 1), 2)
        at_corners, corners = unknowns(nodes), np.zeros((len(S), 8))
        corners[at_corners[shared], shared] = 1
        private = np.repeat(tile.solid, 2) & ~fixed
        private[at_corners[shared]] = False
        x, y = np.repeat(CORNERS, 2, axis=0).T
        addresses, sharing = [address(2 * x, 2 * y, np.arange(8) % 2)], [np.repeat(situation.sharing, 2)]
        sides, needed = [np.zeros(8, dtype=np.intp)], [np.zeros(8, dtype=np.intp)]
        motions, shapes, resistances = [rigid_motions(CORNERS * tiling.size)], [], []
        for side in np.flatnonzero(situation.joined).tolist():
            name = tiling.port_of(situation.kind, side)
            basis, own = self.bases[name], unknowns(tiling.ports[name].places[1 - side % 2])
            count, private[own] = basis.modes.shape[1], False
            corners[own[:, None], unknowns(np.array(SIDE_ENDS[side]))] += basis.lifts
            shapes.append(np.zeros((len(S), count)))
            shapes[-1][own] = basis.modes
            if (tile, side) not in self._mode_forces:
                self._mode_forces[tile, side] = S[own].T @ basis.modes
            resistances.append(self._mode_forces[tile, side])
            addresses.append(address(*_MIDDLES[side], np.arange(count)))
            sharing.append(np.full(count, 2))
            sides.append(np.full(count, side))
            needed.append(np.arange(1, count + 1))
            motions.append(moved_motions(basis.rigid, *(_STARTS[side] * tiling.size)))

        # A held corner moves its share of the joined sides along with it.
        held = shared & fixed[at_corners]
        lifted = corners[:, held] @ prescribed[at_corners[held]]
        prescribed[at_corners[held]] = 0
        own_shapes = np.hstack([corners[:, shared & ~held], prescribed + lifted])
        own_forces, free = S @ own_shapes, np.count_nonzero(shared & ~held)
        V = np.hstack([own_shapes[:, :free], *shapes, own_shapes[:, free:]])
        residuals = np.hstack([own_forces[:, :free], *resistances, own_forces[:, free:] - forces])
        matrix, size = V.T @ residuals, V.shape[1] - amplitudes.size
        matrix[size:] -= forces.T @ V
        if private.any() and V.shape[1]:
            U, W = half_solve(
                S[private][:, private].T, residuals[private], "a tile's free sides", redundant=True
            )
            matrix -= W.T @ W
            V[private] -= blas.dtrsm(1.0, U, W)

        exists = np.append(shared & ~held, np.ones(size - free, dtype=bool))
        joined = [np.concatenate(each)[exists] for each in (addresses, sharing, sides, needed, motions)]
        block = Block(matrix, block_diag(*measures, np.empty((0, 0))), joined[4], bool(fixed.any()))
        return Leaf(
            block, Outline(joined[0], joined[1], np.ones(size, dtype=np.intp)), joined[2], joined[3], V
        )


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
            Outline(outline.addresses[kept], outline.sharing[kept], outline.inside[kept]),
            leaf.sides[kept],
            leaf.needed[kept],
            None if leaf.response is None else leaf.response[:, columns],
        )
