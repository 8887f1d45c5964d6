"""Cholesky factors of a strip's stiffness: each element's inner unknowns first, then a narrow band."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from rmm.continuum.space import INNER, Space
from rmm.tensors import Array, Mask

Solver = Callable[[Array], Array]


class Band:
    """The free unknowns on the elements' sides, ordered along the mesh's length."""

    def __init__(self, space: Space, fixed: Mask) -> None:
        self._size = space.size
        self._outer, self._inner = space.element_unknowns[:, :-INNER], space.element_unknowns[:, -INNER:]
        along = int(np.ptp(space.mesh.p, axis=1).argmax())
        free = np.unique(self._outer[~fixed[self._outer]])
        self._order = free[np.lexsort(space.locations[free][:, [1 - along, along]].T.round(12))]
        rank = np.full(space.size, -1)
        rank[self._order] = np.arange(len(free))
        ranks = rank[self._outer]
        below = ranks[:, :, None] - ranks[:, None, :]
        used = (below >= 0) & (ranks >= 0)[:, None, :]
        self._entries, self._width = np.flatnonzero(used), int(below[used].max()) + 1
        self._places = (ranks[:, None, :] * self._width + below)[used]

    def factor(self, matrices: Array, springs: Array) -> Solver:
        """A solver for loads (case, unknown) that leaves the fixed unknowns at zero.

        Raises LinAlgError unless the element matrices and the diagonal `springs` sum to a definite matrix.
        """
        whiten = np.linalg.inv(np.linalg.cholesky(matrices[:, -INNER:, -INNER:]))
        W = whiten @ matrices[:, -INNER:, :-INNER]
        condensed = matrices[:, :-INNER, :-INNER] - np.ascontiguousarray(W.swapaxes(1, 2)) @ W
        band = np.bincount(self._places, condensed.ravel()[self._entries], len(self._order) * self._width)
        band[:: self._width] += springs[self._order]
        factor, info = lapack.dpbtrf(band.reshape(-1, self._width).T, lower=True, overwrite_ab=True)
        if info:
            raise np.linalg.LinAlgError

        def solve(loads: Array) -> Array:
            inner = whiten @ loads.T[self._inner]
            moved = (W.swapaxes(1, 2) @ inner).reshape(-1, len(loads)).T
            outer = loads - [np.bincount(self._outer.ravel(), case, self._size) for case in moved]
            u = np.zeros(loads.T.shape)
            u[self._order] = lapack.dpbtrs(factor, outer[:, self._order].T, lower=True)[0]
            u[self._inner] = whiten.swapaxes(1, 2) @ (inner - W @ u[self._outer])
            return u.T

        return solve
