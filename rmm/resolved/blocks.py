"""Pieces of a specimen condensed to their boundary, and how they join."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, qr

from rmm.linalg import half_solve
from rmm.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class Block:
    """The form uᵀ·stiffness·u + 2·uᵀ·loads·a + aᵀ·energy·a of displacements u and amplitudes a.

    Only the upper triangle of `stiffness` is kept. Its first `start` and last `end` unknowns lie on the
    faces that meet other blocks. The next block's origin is at `span`.
    """

    stiffness: Array
    loads: Array
    energy: Array
    points: Array
    start: int
    end: int
    span: Array

    def take(self, unknowns: Indices, start: int, end: int) -> "Block":
        """The block on these unknowns, in this order, with all others held at zero."""
        stiffness = self.stiffness.T[np.ix_(unknowns, unknowns)].T
        stiffness += stiffness.T
        stiffness[np.diag_indices_from(stiffness)] /= 2
        points = self.points[unknowns[::2] // 2]
        return Block(np.tril(stiffness.T).T, self.loads[unknowns], self.energy, points, start, end, self.span)

    def closed(self) -> "Block":
        """The same block with both faces left to find their own equilibrium."""

        def lid(size: int, start: int, end: int) -> Block:
            loads = np.zeros((size, len(self.energy)))
            points = np.zeros((size // 2, 2))
            return Block(np.zeros((size, size)), loads, 0 * self.energy, points, start, end, 0 * self.span)

        joiner = Joiner(lambda dx, dy: np.eye(len(self.energy)), floating=False)
        return joiner.join(joiner.join(lid(self.start, 0, self.start), self), lid(self.end, self.end, 0))


@dataclass(frozen=True)
class Joiner:
    """Joins blocks face to face.

    `shift` maps amplitudes to those about a displaced origin. `overlap` counts the unknowns beside the
    face that both blocks share and keep: the corners. A `floating` block is not held anywhere.
    """

    shift: Callable[[float, float], Array]
    floating: bool
    overlap: int = 0

    def join(self, a: Block, b: Block) -> Block:
        kept, face = len(a.stiffness) - a.end, b.start
        offset = kept - self.overlap
        size = offset + len(b.stiffness) - face
        shift = self.shift(*a.span)
        b_loads = np.einsum("ik,kl->il", b.loads, shift)

        stiffness = np.zeros((size, size), order="F")
        stiffness[:kept, :kept] = a.stiffness[:kept, :kept]
        stiffness[offset:, offset:] += b.stiffness[face:, face:]
        loads = np.zeros((size, len(shift)))
        loads[:kept] = a.loads[:kept]
        loads[offset:] += b_loads[face:]
        energy = a.energy + shift.T @ b.energy @ shift

        if face:
            columns = np.zeros((face, size + len(shift)), order="F")
            columns[:, :kept] = a.stiffness[:kept, kept:].T
            columns[:, offset:size] += b.stiffness[:face, face:]
            columns[:, size:] = a.loads[kept:] + b_loads[:face]
            pivot = a.stiffness[kept:, kept:] + b.stiffness[:face, :face]
            W = half_solve(pivot, columns, "the joint between two blocks of cells")[1]
            corrections = blas.dgemm(1.0, W, W[:, size:], trans_a=True)
            loads -= corrections[:size]
            energy -= corrections[size:]
            if size:
                stiffness = blas.dsyrk(-1.0, W[:, :size], 1.0, stiffness, trans=True, overwrite_c=True)

        points = np.vstack([a.points[: offset // 2], b.points[face // 2 :] + a.span])
        if self.floating:
            stiffness = without_rigid_stiffness(stiffness, points)
        return Block(stiffness, loads, energy, points, a.start, b.end, a.span + b.span)

    def append(self, head: Block | None, block: Block, count: int, tick: Callable[[], None]) -> Block:
        """`head` followed by `count` equal blocks, by repeated doubling. Calls `tick` after each step."""
        # Joining to a head that has only one face costs a third of a doubling.
        few = 5 if head is not None and head.start == 0 else 1
        while count:
            if count % 2 or count <= few:
                head, count = (block if head is None else self.join(head, block)), count - 1
            else:
                block, count = self.join(block, block), count // 2
            tick()
        assert head is not None
        return head


def without_rigid_stiffness(stiffness: Array, points: Array) -> Array:
    """Project out, in place, the round-off that resists rigid motion: a long beam would add it up."""
    x, y = (points - points.mean(axis=0)).T
    motions = np.zeros((len(points), 2, 3))
    motions[:, 0, 0] = motions[:, 1, 1] = 1
    motions[:, 0, 2], motions[:, 1, 2] = -y, x
    solid = stiffness.diagonal() != 0
    R = np.zeros((len(solid), 3), order="F")
    if solid.any():
        R[solid] = qr(motions.reshape(-1, 3)[solid], mode="economic", check_finite=False)[0]
    forces = blas.dsymm(1.0, stiffness, R)
    return blas.dsyr2k(-1.0, R, forces - R @ (R.T @ forces) / 2, 1.0, stiffness, overwrite_c=True)
