"""A tile in its situation, reduced to the corners and edge modes by which it meets others.

The tile's rim has the stiffness K. With z = (free corners, modes, amplitudes) it moves by u = V·z and bears the
tractions F·z, so twice its potential energy is

    z·(Vᵀ·K·V − Vᵀ·F − Fᵀ·V)·z

The rim's private unknowns, which no neighbour shares and no grip holds, then relax. Free sides, grips and
tractions thus act on the mesh's own nodes, and only the joints between tiles are approximated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas

from rmm.linalg import mirrored
from rmm.meshing.mesh import unknowns
from rmm.meshing.tiles import CORNERS, SIDE_ENDS
from rmm.resolved.actions import Action, Amplitudes, monomials, rigid_motions
from rmm.resolved.blocks import Block, moved_motions, without_rigid_stiffness
from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.edge_modes import EdgeBasis
from rmm.resolved.layout import Situation
from rmm.resolved.plan import BlockBoundary, address
from rmm.tensors import Array, Indices, Mask

# The eight unknowns of the four corners, and the middle of each side in half tiles.
_CORNER_ADDRESSES = np.array([address(2 * x, 2 * y, component) for x, y in CORNERS for component in (0, 1)])
_MIDDLES = ((0, 1), (2, 1), (1, 0), (1, 2))


@dataclass(frozen=True, eq=False)
class Leaf:
    """A tile as a block. Its unknowns are the free corners' and then each joint's modes.

    An unknown exists once its side, in `sides`, has `needed` modes; a corner needs none.
    `response` (rim unknown, unknown or amplitude) gives the rim's displacements.
    """

    block: Block
    outline: BlockBoundary
    sides: Indices
    needed: Indices
    response: Array | None

    def truncated(self, counts: Indices) -> "Leaf":
        """With only so many modes on each of the four sides."""
        kept = self.needed <= counts[self.sides]
        if kept.all():
            return self
        block, outline = self.block, self.outline
        with_amplitudes = np.append(kept, np.ones(len(block.measure), dtype=bool))
        matrix = block.matrix[with_amplitudes][:, with_amplitudes]
        return Leaf(
            replace(block, matrix=matrix, motions=block.motions[kept]),
            BlockBoundary(outline.addresses[kept], outline.sharing[kept], outline.inside[kept]),
            self.sides[kept],
            self.needed[kept],
            None if self.response is None else self.response[:, with_amplitudes],
        )


class Joint:
    """A side on which a tile meets another. The `basis` moves its `nodes`, given as places in the rim."""

    def __init__(self, tile: CondensedTile, side: int, nodes: Indices, basis: EdgeBasis) -> None:
        self.side, self.basis = side, basis
        self.count = basis.modes.shape[1]
        self.rim_unknowns = unknowns(nodes)
        self.corner_unknowns = unknowns(np.array(SIDE_ENDS[side]))
        self.addresses = address(*_MIDDLES[side], np.arange(self.count))
        start = tile.tile.size * CORNERS[SIDE_ENDS[side][0]]
        #: As (mode, rigid motion about the tile's corner).
        self.motions = moved_motions(basis.rigid, *start)
        #: K times the modes, as (rim unknown, mode).
        self.forces = tile.stiffness[self.rim_unknowns].T @ basis.modes

    def displacements(self) -> Array:
        """As (rim unknown, mode)."""
        displacements = np.zeros(self.forces.shape)
        displacements[self.rim_unknowns] = self.basis.modes
        return displacements


@dataclass(frozen=True, eq=False)
class _RimActions:
    """Which of the rim's unknowns are `fixed`; `displacements` and `forces` as (rim unknown, amplitude)."""

    fixed: Mask
    displacements: Array
    forces: Array
    measure: Array


def reduce_tile(tile: CondensedTile, situation: Situation, joints: Sequence[Joint]) -> Leaf:
    applied = _on_rim(tile, situation.actions)

    # These run over the corners' eight unknowns.
    corner_nodes = np.array(tile.tile.corners)
    in_rim = unknowns(corner_nodes)
    shared = np.repeat((corner_nodes >= 0) & (np.array(situation.sharing) > 1), 2)
    held = shared & applied.fixed[in_rim]
    free = shared & ~held

    # A shared corner moves its own node, and the joined sides that end in it.
    by_corner = np.zeros((len(tile.stiffness), 8))
    by_corner[in_rim[shared], shared] = 1
    private = np.repeat(tile.solid, 2) & ~applied.fixed
    private[in_rim[shared]] = False
    for joint in joints:
        by_corner[joint.rim_unknowns[:, None], joint.corner_unknowns] = joint.basis.lifts
        private[joint.rim_unknowns] = False

    # So does a held one, by the grip's amplitudes.
    by_amplitude = applied.displacements.copy()
    by_amplitude[in_rim[held]] = 0
    by_amplitude += by_corner[:, held] @ applied.displacements[in_rim[held]]
    by_corner = by_corner[:, free]

    V = np.hstack([by_corner, *(joint.displacements() for joint in joints), by_amplitude])
    residuals = np.hstack(  # K·V − F
        [
            tile.forces(by_corner),
            *(joint.forces for joint in joints),
            tile.forces(by_amplitude) - applied.forces,
        ]
    )
    matrix = V.T @ residuals
    first_amplitude = len(matrix) - len(applied.measure)
    matrix[first_amplitude:] -= applied.forces.T @ V

    if private.any() and len(matrix):
        # With K = Uᵀ·U on the private unknowns, they move by −K⁻¹·residuals and release the energy Wᵀ·W.
        U = tile.root(private)
        W = blas.dtrsm(1.0, U, residuals[private], trans_a=True)
        matrix -= W.T @ W
        V[private] -= blas.dtrsm(1.0, U, W)

    corner_motions = rigid_motions(tile.tile.size * CORNERS)[free]
    motions = np.vstack([corner_motions, *(joint.motions for joint in joints)])
    loose = _loose_motions(applied.fixed)
    if loose.any() and len(motions):
        # The products above bring back the round-off that the tile was rid of.
        matrix = mirrored(without_rigid_stiffness(np.asfortranarray(matrix), motions[:, loose]))
    block = Block(matrix, applied.measure, motions, loose, tile.mesh.tensors.max())
    none = np.zeros(len(corner_motions), dtype=np.intp)
    sides = np.concatenate([none, *(np.full(joint.count, joint.side) for joint in joints)])
    needed = np.concatenate([none, *(np.arange(1, joint.count + 1) for joint in joints)])
    return Leaf(block, _boundary(situation, free, joints), sides, needed, V)


def _on_rim(tile: CondensedTile, actions: Sequence[Action]) -> _RimActions:
    amplitudes = Amplitudes(actions)
    fixed = np.zeros(len(tile.stiffness), dtype=bool)
    displacements = np.zeros((len(fixed), amplitudes.size))
    forces = np.zeros((len(fixed), amplitudes.size))
    measure = np.zeros((amplitudes.size, amplitudes.size))
    for action, own in zip(actions, amplitudes.of, strict=True):
        if not action.prescribed:
            forces[:, own], measure[own, own] = tile.traction(action)
            continue
        nodes = np.flatnonzero(tile.covered(action))
        gripped = 2 * nodes + action.component
        values = monomials(tile.tile.points[nodes])[:, : action.size]
        # Where two grips meet, the first one holds the node.
        new = ~fixed[gripped]
        displacements[gripped[new], own] = values[new]
        fixed[gripped] = True
        on_solid = values[tile.solid[nodes]]
        measure[own, own] = on_solid.T @ on_solid
    return _RimActions(fixed, displacements, forces, measure)


def _loose_motions(fixed: Mask) -> Mask:
    """Whether the grips leave the tile free to move along x, to move along y, and to turn."""
    held_along_x, held_along_y = fixed[0::2].any(), fixed[1::2].any()
    return ~np.array([held_along_x, held_along_y, held_along_x or held_along_y])


def _boundary(situation: Situation, free: Mask, joints: Sequence[Joint]) -> BlockBoundary:
    addresses = np.concatenate([_CORNER_ADDRESSES[free], *(joint.addresses for joint in joints)])
    # A mode belongs to two tiles.
    sharing = np.full(len(addresses), 2)
    sharing[: np.count_nonzero(free)] = np.repeat(situation.sharing, 2)[free]
    return BlockBoundary(addresses, sharing, inside=np.ones_like(sharing))
