"""The generalised strains of each element, as the reference element's derivatives times its geometry."""

from functools import cached_property, lru_cache

import numpy as np

from rmm.continuum.element import Element
from rmm.continuum.material import CURL, SKEW, SYM_P, SYM_Q
from rmm.tensors import Array


class ElementStrains:
    """B, which takes unknowns (case, element, row, function) to strains (case, strain, point).

    Strains carry the root of their quadrature weight, so that integrals are plain sums. A mesh of
    parallelograms has one patch of constant geometry in each element; any other has one for each point.
    """

    def __init__(self, element: Element, corners: Array) -> None:
        skewness = np.abs(corners[:, 0] - corners[:, 1] + corners[:, 2] - corners[:, 3]).max()
        self.affine = skewness <= 1e-15 * np.abs(corners).max()
        J = jacobians(corners, np.zeros((2, 1)) if self.affine else element.points)
        self._element, self._patches = element, J.shape[1]
        maps, self.areas = strain_maps(J)
        self._maps = maps * np.sqrt(self.areas)[..., None, None]
        self._table = _weighted(element, self._patches).reshape(element.size, -1)
        known: dict[bytes, int] = {}
        #: Equal elements are of one kind, and share their matrix.
        self.kinds = np.array([known.setdefault(each.tobytes(), len(known)) for each in J.astype(np.float32)])

    def apply(self, unknowns: Array) -> Array:
        cases, count = unknowns.shape[:2]
        derivatives = unknowns.reshape(-1, self._element.size) @ self._table
        by_patch = derivatives.reshape(cases, count, 2, self._patches, -1).swapaxes(2, 3)
        strains = self._maps @ by_patch.reshape(cases, count, self._patches, 10, -1)
        return strains.transpose(0, 3, 1, 2, 4).reshape(cases, 9, -1)

    def transposed(self, stresses: Array) -> Array:
        """Bᵀ·s, as (case, element and row and function)."""
        cases, count = len(stresses), len(self._maps)
        by_patch = stresses.reshape(cases, 9, count, self._patches, -1).transpose(0, 2, 3, 1, 4)
        pulled = (self._maps.swapaxes(2, 3) @ by_patch).reshape(cases, count, self._patches, 2, -1)
        return (pulled.swapaxes(2, 3).reshape(-1, self._table.shape[1]) @ self._table.T).reshape(cases, -1)

    def matrices(self, moduli: Array) -> Array:
        """Bᵀ·moduli·B for each kind, as (kind, row, function, row, function)."""
        maps, size = self._distinct_maps, self._element.size
        pulled = (maps.swapaxes(2, 3) @ moduli @ maps).reshape(len(maps), -1, 2, 5, 2, 5)
        weights = pulled.transpose(0, 2, 4, 1, 3, 5).reshape(4 * len(maps), -1)
        products = weights @ _integrals(self._element, self._patches)
        return products.reshape(-1, 2, 2, size, size).swapaxes(2, 3)

    @cached_property
    def _distinct_maps(self) -> Array:
        return self._maps[np.unique(self.kinds, return_index=True)[1]]


def positions(corners: Array, points: Array) -> Array:
    """Where the reference points lie in each element, as (element, point, xy)."""
    x, y = points
    return np.transpose([(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y]) @ corners


def jacobians(corners: Array, points: Array) -> Array:
    """(element, point, reference direction, xy)."""
    (a, b, c, d), (x, y) = corners.swapaxes(0, 1)[:, :, None], points[..., None]
    return np.stack([(b - a) * (1 - y) + (c - d) * y, (d - a) * (1 - x) + (c - b) * x], axis=2)


def strain_maps(J: Array) -> tuple[Array, Array]:
    """The 9 × 10 matrices from both rows' reference derivatives to the strains, and |det J|."""
    inverse, determinant = np.linalg.inv(J), np.linalg.det(J)
    maps = np.zeros((*J.shape[:2], 9, 2, 5))
    for row, other in ((0, 1), (1, 0)):
        for strain, column in ((row, row), (2, other)):
            maps[..., SYM_Q.start + strain, row, 2:4] = inverse[..., column, :]
            maps[..., SYM_P.start + strain, row, :4] = inverse[..., column, [0, 1, 0, 1]]
        maps[..., SKEW, row, 2:4] = (other - row) * inverse[..., other, :]
        maps[..., CURL.start + row, row, 4] = 1 / determinant
    return maps.reshape(*J.shape[:2], 9, 10), np.abs(determinant)


def _weighted(element: Element, patches: int) -> Array:
    """The reference derivatives as (function, patch, 5, point in the patch)."""
    table = element.derivatives * np.sqrt(element.weights)
    return table.reshape(element.size, 5, patches, -1).swapaxes(1, 2)


@lru_cache(maxsize=6)
def _integrals(element: Element, patches: int) -> Array:
    """∫ derivative_a of function i · derivative_b of function j, as (patch and a and b, i and j)."""
    table = np.ascontiguousarray(_weighted(element, patches).transpose(1, 2, 0, 3))
    return (table[:, :, None] @ table[:, None].swapaxes(3, 4)).reshape(25 * patches, -1)
