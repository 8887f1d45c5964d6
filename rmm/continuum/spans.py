"""A few fields that stand in for a whole mesh, and their least energy under any moduli."""

import numpy as np
from scipy.linalg import lapack

from rmm.tensors import Array

# The entries of the moduli that can be nonzero.
_ENTRIES = np.flatnonzero(np.kron(np.diag([1, 1, 0]), np.ones((3, 3))) + np.eye(9))
_ROWS, _COLUMNS = divmod(_ENTRIES, 9)


class Span:
    """Fields (vector, component, point). The first few, one for each load case, keep the weight one."""

    def __init__(self, leads: Array, work: Array) -> None:
        self._cases, self._sizes = len(leads), np.linalg.norm(leads, axis=(1, 2))[:, None]
        self._fields, self._work = leads[:0], work[:0]
        self._parts = np.empty((len(_ENTRIES), 0, 0))
        self._append(leads, work)

    def extend(self, fields: Array, work: Array) -> None:
        """Add what is new in `fields`, orthonormalised; `work` is their work with each case's loads."""
        known, known_work = self._fields[self._cases :].reshape(-1, fields[0].size), self._work[self._cases :]
        fresh, work = fields.reshape(len(fields), -1) / self._sizes, work / self._sizes
        for _ in range(2):
            overlaps = fresh @ known.T
            fresh, work = fresh - overlaps @ known, work - overlaps @ known_work
            squares, mixing, _ = lapack.dsyev(fresh @ fresh.T)
            if squares[-1] <= 1e-14:
                return
            first = squares.searchsorted(max(1e-14, 1e-12 * squares[-1]))
            mixing = (mixing[:, first:] / np.sqrt(squares[first:])).T
            fresh, work = mixing @ fresh, mixing @ work
        self._append(fresh.reshape(-1, *fields.shape[1:]), work)

    def minimise(self, moduli: Array) -> tuple[Array, Array, Array]:
        """For each of several moduli: the weights, the potentials at the minimum, and each case's round-off."""
        k, size = self._cases, len(self._fields)
        K = (moduli[:, _ROWS, _COLUMNS] @ self._parts.reshape(len(_ENTRIES), -1)).reshape(-1, size, size)
        weights = np.empty((len(K), size, k))
        weights[:, :k] = np.eye(k)
        if size > k:
            for index, loads in enumerate(self._work[k:] - K[:, k:, :k]):
                _, found, singular = lapack.dposv(K[index, k:, k:].T, loads, True)
                weights[index, k:] = np.nan if singular else found
        work = self._work.T @ weights
        round_off = 1e-15 * (np.sqrt(np.abs(K.diagonal(0, 1, 2)))[:, None] @ np.abs(weights))[:, 0] ** 2
        return weights, weights.swapaxes(1, 2) @ (K @ weights) - work - work.swapaxes(1, 2), round_off

    def sensitivities(self, weights: Array) -> Array:
        """The potentials' derivatives by the moduli, as (a, b, 9, 9)."""
        found = np.zeros((self._cases, self._cases, 9, 9))
        found[..., _ROWS, _COLUMNS] = (weights.T @ self._parts @ weights).transpose(1, 2, 0)
        return found

    def _append(self, fields: Array, work: Array) -> None:
        old = len(self._fields)
        self._fields, self._work = np.concatenate([self._fields, fields]), np.concatenate([self._work, work])
        by_entry = products(self._fields, fields).transpose(2, 3, 0, 1)
        parts = np.empty((len(_ENTRIES), len(self._fields), len(self._fields)))
        parts[:, :old, :old] = self._parts
        parts[:, :, old:] = by_entry[_ROWS, _COLUMNS]
        parts[:, old:, :] = by_entry[_COLUMNS, _ROWS].swapaxes(1, 2)
        self._parts = parts


def products(first: Array, second: Array) -> Array:
    """∫ first_a ⊗ second_b dA as (a, b, 9, 9)."""
    flat = first.reshape(-1, first.shape[2]) @ second.reshape(-1, second.shape[2]).T
    return flat.reshape(len(first), 9, len(second), 9).swapaxes(1, 2)
