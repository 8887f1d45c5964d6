"""Pieces of a specimen condensed to their boundary, and how they join."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from rmm.linalg import half_solve, mirrored
from rmm.resolved.actions import Amplitudes
from rmm.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class Block:
    """uᵀ·K·u − 2·uᵀ·f at its minimum over the inner unknowns, as a form of the outer ones and then the amplitudes.

    Only the upper triangle of `matrix` counts. `measure` integrates products of each action's monomials over
    the solid that it meets. `motions` are the outer unknowns in the rigid motions, which only a `held` block resists.
    """

    matrix: Array
    measure: Array
    motions: Array
    held: bool

    def about(self, amplitudes: Amplitudes, x: float, y: float) -> tuple[Array, Array, Array, Array]:
        """With this block's corner at (x, y): the loads on its unknowns, its energy, measure and motions."""
        size = len(self.motions)
        loads, energy = self.matrix[:size, size:], mirrored(self.matrix[size:, size:])
        if not (x or y):
            return loads, energy, self.measure, self.motions
        T = amplitudes.shift(x, y)
        return loads @ T, T.T @ energy @ T, T.T @ self.measure @ T, moved_motions(self.motions, x, y)


def moved_motions(motions: Array, x: float, y: float) -> Array:
    """The rigid motions about an origin from which the present one lies at (x, y)."""
    return motions @ np.array([[1, 0, -y], [0, 1, x], [0, 0, 1]])


def join(
    blocks: Sequence[Block],
    corners: Sequence[Array],
    places: Sequence[Indices],
    inner: int,
    size: int,
    amplitudes: Amplitudes,
) -> tuple[Block, tuple[Array, Array] | None]:
    """Add the blocks into a front of `size` unknowns and eliminate the first `inner`, whose factors come too."""
    front, motions = np.zeros((size + amplitudes.size,) * 2, order="F"), np.empty((size, 3))
    measure, factors = np.zeros((amplitudes.size,) * 2), None
    for block, corner, own in zip(blocks, corners, places, strict=True):
        loads, energy, more, motions[own] = block.about(amplitudes, *corner)
        _add_upper(front, block.matrix, own)
        front[own, size:] += loads
        front[size:, size:] += energy
        measure += more
    matrix = front[inner:, inner:]
    if inner:
        factors = half_solve(
            front[:inner, :inner], front[:inner, inner:], "the joint between two blocks of cells", True
        )
        matrix = blas.dsyrk(-1.0, factors[1], 1.0, matrix, trans=True)
    held = any(block.held for block in blocks)
    if not held and size > inner:
        matrix = _without_rigid_stiffness(matrix, motions[inner:])
    return Block(matrix, measure, motions[inner:], held), factors


def _add_upper(front: Array, matrix: Array, places: Indices) -> None:
    """Runs of consecutive places are added as slices, which is many times faster than indexing."""
    starts = [0, *(np.flatnonzero(places[1:] - places[:-1] != 1) + 1).tolist()][: len(places)]
    runs = [
        (slice(start, end), slice(place, place + end - start))
        for start, end, place in zip(
            starts, [*starts[1:], len(places)], places[starts].tolist(), strict=False
        )
    ]
    for index, (rows, to_rows) in enumerate(runs):
        for columns, to_columns in runs[index:]:
            if to_rows.start <= to_columns.start:
                front[to_rows, to_columns] += matrix[rows, columns]
            else:
                front[to_columns, to_rows] += matrix[rows, columns].T


def _without_rigid_stiffness(matrix: Array, motions: Array) -> Array:
    """Project out the round-off that resists rigid motion: a long beam would add it up."""
    size = len(motions)
    R = np.zeros((len(matrix), 3), order="F")
    R[:size] = motions * (matrix.diagonal()[:size, None] != 0)
    squares, mixing = np.linalg.eigh(R.T @ R)
    R = R @ (mixing / np.sqrt(np.where(squares > 1e-13 * squares[-1], squares, np.inf)))
    forces = blas.dsymm(1.0, matrix, R)
    forces[size:] = 0
    return blas.dsyr2k(-1.0, R, forces - R @ (R.T @ forces) / 2, 1.0, matrix, overwrite_c=True)
