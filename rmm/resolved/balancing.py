"""Conjugate gradients on the seams between tiles, with a preconditioner by balancing domain decomposition.

This is BDDC (Dohrmann 2003) with deluxe weights and adaptive constraints (Pechstein and Dohrmann 2017).
Each tile answers its share of the residual alone. A coarse problem joins the tiles in those few motions of each
seam that they would otherwise resist too little. The number of steps is thus bounded for any cell and any size.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, eigh, lapack

from rmm.errors import SolveError
from rmm.linalg import factor_sparse, mirrored
from rmm.tensors import Array, Indices, Mask

# A seam's motion joins the coarse problem if free tiles yield to it so many times more than clamped ones.
_SOFTER = 10
# In the preconditioner, springs of this share of its stiffness hold a tile that floats. A sliver's round-off needs
# the stiffer ones.
_SPRINGS = 1e-11, 1e-9, 1e-7
# The residual's energy, as a share of the solution's. Forces are then right to about its root.
_SETTLED = 1e-12
_MOST_STEPS = 500
_UNSETTLED = (
    "the joints between the part's cells do not settle: it is all but a mechanism, "
    "or the contrast between its materials is too large"
)


@dataclass(frozen=True, eq=False)
class Substructure:
    """Tiles of one `matrix`. Its unknowns are those of each seam in turn, and then some amplitudes.

    `sides` holds the number of each seam's kind, which of its two tiles this is, and its count of unknowns.
    `seams` (tile, side) numbers the seams themselves.
    """

    matrix: Array
    sides: list[tuple[int, int, int]]
    seams: Indices
    amplitudes: Indices
    #: Of the stiffest solid, which sets the round-off.
    modulus: float

    def numbers(self, counts: Indices) -> Indices:
        """By (tile, unknown), if each seam has so many unknowns and the amplitudes come last."""
        starts = np.append(0, np.cumsum(counts))
        own = [starts[seams, None] + np.arange(counts[seams[0]]) for seams in self.seams.T]
        return np.hstack([*own, np.tile(starts[-1] + self.amplitudes, (len(self.seams), 1))])

    def slices(self) -> list[slice]:
        ends = np.cumsum([count for _, _, count in self.sides], dtype=int)
        return [slice(end - count, end) for end, (_, _, count) in zip(ends, self.sides, strict=True)]

    @cached_property
    def held(self) -> Array:
        scale = np.diag(np.abs(self.matrix.diagonal()) + self.modulus / 10)
        for spring in _SPRINGS:
            if not lapack.dpotrf(self.matrix + spring / 2 * scale)[1]:
                return self.matrix + spring * scale
        raise SolveError(_UNSETTLED)


class _Balance(NamedTuple):
    """For a kind of seam: the coarse problem's `constraints` (motion, unknown), and each tile's `weights`."""

    constraints: Array
    weights: list[Array]


class SeamSystem:
    """The sum of the substructures. Each seam has `counts` unknowns, and only the `free` amplitudes may change."""

    def __init__(self, substructures: Sequence[Substructure], counts: Indices, free: Mask) -> None:
        self._substructures, self._free = substructures, np.append(np.ones(counts.sum(), dtype=bool), free)
        self.numbers = [each.numbers(counts) for each in substructures]
        self._flat_numbers = np.concatenate(self.numbers, axis=None)

        balances, coarse_counts = _balances(substructures), np.zeros_like(counts)
        for each in substructures:
            coarse_counts[each.seams] = [len(balances[kind].constraints) for kind, _, _ in each.sides]
        self._coarse_numbers = [each.numbers(coarse_counts) for each in substructures]
        self._coarse_free = np.append(np.ones(coarse_counts.sum(), dtype=bool), free)
        sharing = np.bincount(self._flat_numbers, minlength=len(self._free))[counts.sum() :]
        self._local, self._coarse_shapes, matrices = zip(
            *(_split(each, balances, 1 / sharing[each.amplitudes]) for each in substructures), strict=True
        )
        self._solve_coarse = factor_sparse(
            self._coarse_matrix(matrices), "the joints between the part's cells"
        )

    def summed(self, by_tile: Sequence[Array]) -> Array:
        return np.bincount(self._flat_numbers, np.concatenate(by_tile, axis=None), len(self._free))

    def forces(self, u: Array) -> Array:
        return self.summed(
            [u[own] @ each.matrix for own, each in zip(self.numbers, self._substructures, strict=True)]
        )

    def solve(self, loads: Array, amplitudes: Array) -> Array:
        u = np.append(np.zeros(len(loads) - len(amplitudes)), amplitudes)
        forces, direction, previous = self.forces(u), np.zeros_like(u), 1.0
        for _ in range(_MOST_STEPS):
            residual = (loads - forces) * self._free
            correction = self._precondition(residual)
            product = residual @ correction
            if abs(product) <= _SETTLED * abs(u @ forces):
                return u
            direction, previous = correction + product / previous * direction, product
            change = self.forces(direction)
            length = product / (direction @ change)
            u, forces = u + length * direction, forces + length * change
        raise SolveError(_UNSETTLED)

    def _precondition(self, residual: Array) -> Array:
        residuals, coarse = [residual[own] for own in self.numbers], np.zeros(len(self._coarse_free))
        for own, numbers, shapes in zip(residuals, self._coarse_numbers, self._coarse_shapes, strict=True):
            np.add.at(coarse, numbers, own @ shapes)
        coarse[self._coarse_free] = self._solve_coarse(coarse[self._coarse_free])
        coarse[~self._coarse_free] = 0
        answers = zip(residuals, self._local, self._coarse_numbers, self._coarse_shapes, strict=True)
        return self._free * self.summed(
            [own @ local + coarse[numbers] @ shapes.T for own, local, numbers, shapes in answers]
        )

    def _coarse_matrix(self, matrices: Sequence[Array]) -> sparse.csr_array:
        size, entries = len(self._coarse_free), []
        for numbers, matrix in zip(self._coarse_numbers, matrices, strict=True):
            entries.append(np.broadcast_arrays(matrix, numbers[:, :, None], numbers[:, None]))
        values, rows, columns = (np.concatenate(each, axis=None) for each in zip(*entries, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=(size, size))[self._coarse_free][
            :, self._coarse_free
        ]


def _balances(substructures: Sequence[Substructure]) -> dict[int, _Balance]:
    """Each kind of seam is judged between the best connected tiles that have it."""
    clamped: dict[tuple[int, int], Array] = {}
    yielding: dict[tuple[int, int], Array] = {}
    for each in sorted(substructures, key=lambda each: -len(each.sides)):
        if any((kind, which) not in clamped for kind, which, _ in each.sides):
            # The amplitudes count as free, since other tiles with this seam may have none.
            compliance = _inverse(each.held)
            for (kind, which, _), own in zip(each.sides, each.slices(), strict=True):
                clamped.setdefault((kind, which), each.held[own, own])
                yielding.setdefault((kind, which), compliance[own, own].copy())
    balances = {}
    for kind in {kind for kind, _ in clamped}:
        first, second = clamped[kind, 0], clamped[kind, 1]
        ratios, tractions = eigh(yielding[kind, 0] + yielding[kind, 1], _inverse(first) + _inverse(second))
        weight = _inverse(first + second) @ first
        balances[kind] = _Balance(tractions[:, ratios > _SOFTER].T, [weight, np.eye(len(weight)) - weight])
    return balances


def _split(tiles: Substructure, balances: dict[int, _Balance], shares: Array) -> tuple[Array, Array, Array]:
    """A tile's weighted compliance with its coarse unknowns held, their weighted shapes, and their stiffness.

    `shares` are its weights for its amplitudes, which many tiles have in common.
    """
    amplitudes = np.eye(len(tiles.amplitudes))
    C = block_diag(*(balances[kind].constraints for kind, _, _ in tiles.sides), amplitudes)
    D = block_diag(*(balances[kind].weights[which] for kind, which, _ in tiles.sides), np.diag(shares))
    # Springs on the coarse unknowns change nothing where those are held, and keep the tile from floating.
    springs = np.append(np.ones(len(C) - len(amplitudes)), np.full(len(amplitudes), tiles.modulus))
    compliance = _inverse(tiles.held + C.T * springs @ C)
    yielded = compliance @ C.T
    shapes = yielded @ _inverse(C @ yielded)
    return D @ (compliance - shapes @ yielded.T) @ D.T, D @ shapes, shapes.T @ tiles.matrix @ shapes


def _inverse(matrix: Array) -> Array:
    """Exactly symmetric, however ill-conditioned the matrix is."""
    if not len(matrix):
        return matrix
    root, failed = lapack.dpotrf(matrix)
    if failed:
        raise SolveError(_UNSETTLED)
    return mirrored(lapack.dpotri(root)[0])
