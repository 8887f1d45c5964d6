"""Cholesky factors of the stiffness: each element's inner unknowns first, then the dissection's fronts."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from rmm.continuum.space import Space
from rmm.dissection import Front, dissect
from rmm.tensors import Array, Mask

Solver = Callable[[Array], Array]


class Cholesky:
    """What all factorisations with one set of fixed unknowns share."""

    def __init__(self, space: Space, fixed: Mask) -> None:
        self._space, self._kinds = space, space.element_strains.kinds
        outer, count = space.element.outer, len(self._kinds)
        self._outer = space.element_unknowns[..., :outer].reshape(count, -1)
        self._inner = space.element_unknowns[..., outer:].reshape(count, -1)
        signs = space.signs[..., :outer].reshape(count, -1)
        self._signs = signs if (signs < 0).any() else None
        self._fronts, self._free = dissect(self._outer, space.corners.mean(axis=1), fixed), ~fixed

    def factor(self, matrices: Array, springs: Array) -> Solver:
        """A solver for loads (case, unknown) that leaves the fixed unknowns at zero.

        Raises LinAlgError unless the elements' matrices and the diagonal `springs` sum to a definite matrix.
        """
        whiten, W, condensed = self._condense(matrices)
        factors, handed_on = [], list[Array]()
        for front in self._fronts:
            summands = [condensed[front.elements]] if len(front.elements) else handed_on[-2:]
            if not len(front.elements):
                del handed_on[-2:]
            L, V, rest = _eliminate(front, summands, springs)
            handed_on.append(rest)
            if len(front.own):
                factors.append((front.own, front.rest, L, V))

        def solve(loads: Array) -> Array:
            # Each vector is a row, so L⁻¹·v is v·L⁻ᵀ.
            inner = loads.take(self._inner, 1).swapaxes(0, 1) @ whiten.swapaxes(1, 2)
            moved = (inner @ W).swapaxes(0, 1).reshape(len(loads), -1)
            u = (
                loads - [np.bincount(self._outer.ravel(), case, loads.shape[1]) for case in moved]
            ) * self._free
            for own, rest, L, V in factors:
                u[:, own] = half = lapack.dtrtrs(L, u.take(own, 1).T, True)[0].T
                if len(rest):
                    u[:, rest] = u.take(rest, 1) - half @ V.T
            for own, rest, L, V in reversed(factors):
                u[:, own] = lapack.dtrtrs(L, (u.take(own, 1) - u.take(rest, 1) @ V).T, True, 1)[0].T
            inner -= u.take(self._outer, 1).swapaxes(0, 1) @ W.swapaxes(1, 2)
            u[:, self._inner] = (inner @ whiten).swapaxes(0, 1)
            return u

        return solve

    def _condense(self, matrices: Array) -> tuple[Array, Array, Array]:
        """For each element: L⁻¹ of its inner block, L⁻¹ times the coupling block, and the Schur complement."""
        count, cut = len(matrices), self._space.element.outer
        inner, outer = self._inner.shape[1], self._outer.shape[1]
        whiten = matrices[:, :, cut:, :, cut:].reshape(count, inner, inner)
        for block in whiten:
            block[:] = lapack.dtrtri(_cholesky(block.T), lower=True, overwrite_c=True)[0]
        W = whiten @ matrices[:, :, cut:, :, :cut].reshape(count, inner, outer)
        condensed = matrices[:, :, :cut, :, :cut].reshape(count, outer, outer)
        condensed -= W.swapaxes(1, 2).copy() @ W
        if count < len(self._kinds):
            whiten, W, condensed = whiten[self._kinds], W[self._kinds], condensed[self._kinds]
        if self._signs is not None:
            W *= self._signs[:, None]
            condensed *= self._signs[:, None] * self._signs[..., None]
        return whiten, W, condensed


def _eliminate(front: Front, summands: list[Array], springs: Array) -> tuple[Array, Array, Array]:
    """L and V of the front's matrix [[L·Lᵀ, L·Vᵀ], [V·Lᵀ, S + V·Vᵀ]], and S."""
    own, size = len(front.own), len(front.own) + len(front.rest) + 1
    total = np.zeros(size * size)
    for places, summand in zip(front.places, summands, strict=True):
        np.add.at(total, ((size * places)[..., None] + places[..., None, :]).ravel(), summand.ravel())
    total[: own * (size + 1) : size + 1] += springs[front.own]
    K = total.reshape(size, size)[:-1, :-1].T
    L = _cholesky(K[:own, :own])
    V = blas.dtrsm(1.0, L, K[own:, :own], side=1, lower=True, trans_a=True) if own else K[:, :0]
    return L, V, K[own:, own:].T - V @ V.T


def _cholesky(matrix: Array) -> Array:
    L, info = lapack.dpotrf(matrix, lower=True)
    if info:
        raise np.linalg.LinAlgError
    return L
