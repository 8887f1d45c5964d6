"""Pieces of a specimen condensed to their boundary, and how they join."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from rmm.linalg import half_solve, mirrored
from rmm.resolved.actions import Amplitudes
from rmm.tensors import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Block:
    """uᵀ·K·u − 2·uᵀ·f at its minimum over the inner unknowns, as a form of the outer ones and then the amplitudes.

    Only the upper triangle of `matrix` counts. `measure` integrates products of each action's monomials over
    the solid that it meets. `motions` are the outer unknowns in the rigid motions, and `loose` says
    which of those nothing resists. `modulus` is the stiffest phase's, which sets the round-off.
    """

    matrix: Array
    measure: Array
    motions: Array
    loose: Mask
    modulus: float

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
    outer, count = size - inner, amplitudes.size
    # The front's three parts above the diagonal: inner with inner, inner with the rest, and the rest.
    front = [
        np.zeros(shape, order="F") for shape in ((inner, inner), (inner, outer + count), (outer + count,) * 2)
    ]
    loads, motions = np.zeros((size + count, count)), np.empty((size, 3))
    measure, factors = np.zeros((count, count)), None
    for block, corner, own in zip(blocks, corners, places, strict=True):
        own_loads, energy, more, motions[own] = block.about(amplitudes, *corner)
        _add_upper(front, block.matrix, own)
        loads[own] += own_loads
        loads[size:] += energy
        measure += more
    pivot, columns, matrix = front
    columns[:, outer:], matrix[:, outer:] = loads[:inner], loads[inner:]
    if inner:
        factors = half_solve(pivot, columns, "the joint between two blocks of cells", blocks[0].modulus)
        matrix = blas.dsyrk(-1.0, factors[1], 1.0, matrix, trans=True, overwrite_c=True)
    loose = blocks[0].loose & blocks[1].loose
    if loose.any() and outer:
        matrix = without_rigid_stiffness(matrix, motions[inner:, loose])
    return Block(matrix, measure, motions[inner:], loose, blocks[0].modulus), factors


def _add_upper(front: list[Array], matrix: Array, places: Indices) -> None:
    """Runs of consecutive places are added as slices, which is many times faster than indexing."""
    inner = len(front[0])
    breaks = np.flatnonzero((places[1:] - places[:-1] != 1) | (places[1:] == inner)) + 1
    starts, runs = [0, *breaks.tolist()][: len(places)], []
    for place, start, end in sorted(
        zip(places[starts].tolist(), starts, [*starts[1:], len(places)], strict=False)
    ):
        first = place if place < inner else place - inner
        runs.append((slice(start, end), slice(first, first + end - start), int(place >= inner)))
    for index, (rows, to_rows, row_part) in enumerate(runs):
        for columns, to_columns, column_part in runs[index:]:
            values = matrix[rows, columns] if rows.start <= columns.start else matrix[columns, rows].T
            front[row_part + column_part][to_rows, to_columns] += values


def without_rigid_stiffness(matrix: Array, motions: Array) -> Array:
    """Project out the round-off that resists rigid motion: a long beam would add it up."""
    size = len(motions)
    R = np.zeros((len(matrix), motions.shape[1]), order="F")
    R[:size] = motions * (matrix.diagonal()[:size, None] != 0)
    squares, mixing = np.linalg.eigh(R.T @ R)
    R = R @ (mixing / np.sqrt(np.where(squares > 1e-13 * squares[-1], squares, np.inf)))
    forces = blas.dsymm(1.0, matrix, R)
    forces[size:] = 0
    return blas.dsyr2k(-1.0, R, forces - R @ (R.T @ forces) / 2, 1.0, matrix, overwrite_c=True)
