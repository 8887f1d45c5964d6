"""The generalised strains of each element: its geometry applied to the reference element's derivatives.

    strain_s(point) = Σ map_s,rd(point) · derivative_d(function f, point) · unknown_rf

| axis | counts |
|---|---|
| c, e, k | load cases, elements, and kinds of equal elements |
| r, R | the rows of ∇u and Q |
| f, F | the element's functions |
| d, D | the five reference derivatives: ∂u/∂x, ∂u/∂y, Q_x, Q_y and curl Q |
| s | the nine generalised strains |
| p, q | patches of constant geometry in an element, and Gauss's points in a patch |

`einsum` only reorders these axes; the sums are matrix products, which are many times faster.
"""

from copy import copy
from functools import lru_cache
from typing import Self

import numpy as np

from rmm.continuum.element import Element
from rmm.continuum.material import CURL, SKEW, SYM_P, SYM_Q
from rmm.tensors import Array, Indices

_ROWS, _DERIVATIVES, _STRAINS = 2, 5, 9
# Where each field stands among the reference derivatives.
_GRADIENT, _Q, _CURL = slice(0, 2), slice(2, 4), 4


class ElementStrains:
    """B, which takes unknowns (case, element, row, function) to strains (case, strain, point).

    Strains carry the root of their quadrature weight, so that integrals are plain sums. A mesh of
    parallelograms has one patch in each element; any other has one for each point. Elements of one of the
    `groups` are always scaled alike.
    """

    def __init__(self, element: Element, corners: Array, groups: Indices | None = None) -> None:
        skewness = corners[:, 0] - corners[:, 1] + corners[:, 2] - corners[:, 3]
        affine = np.abs(skewness).max() <= 1e-15 * np.abs(corners).max()
        J = jacobians(corners, np.zeros((2, 1)) if affine else element.points)
        self._element, self._patches = element, J.shape[1]
        maps, self.areas = strain_maps(J)
        self._maps = maps * np.sqrt(self.areas)[..., None, None]
        self._table = _weighted_derivatives(element, self._patches).reshape(element.size, -1)
        shapes = J.astype(np.float32).reshape(len(J), -1)
        marks = shapes if groups is None else np.column_stack([shapes, groups])
        known: dict[bytes, int] = {}
        #: Equal elements are of one kind, and share their matrix.
        self.kinds = np.array([known.setdefault(each.tobytes(), len(known)) for each in marks])
        self._first_of_kind = np.unique(self.kinds, return_index=True)[1]

    def scaled(self, scales: Array) -> Self:
        """B with each (element, strain) multiplied by its scale."""
        changed = copy(self)
        changed._maps = self._maps * scales[:, None, :, None]
        return changed

    def apply(self, unknowns: Array) -> Array:
        """B·u."""
        cases, count, patches = len(unknowns), len(self._maps), self._patches
        derivatives = unknowns.reshape(-1, self._element.size) @ self._table
        derivatives = derivatives.reshape(cases, count, _ROWS, patches, _DERIVATIVES, -1)
        by_patch = np.einsum("cerpdq->ceprdq", derivatives)
        strains = self._maps @ by_patch.reshape(cases, count, patches, _ROWS * _DERIVATIVES, -1)
        return np.einsum("cepsq->csepq", strains).reshape(cases, _STRAINS, -1)

    def transposed(self, stresses: Array) -> Array:
        """Bᵀ·s, as (case, element and row and function): the steps of `apply`, backwards."""
        cases, count, patches = len(stresses), len(self._maps), self._patches
        by_patch = np.einsum("csepq->cepsq", stresses.reshape(cases, _STRAINS, count, patches, -1))
        pulled_back = self._maps.mT @ by_patch
        pulled_back = pulled_back.reshape(cases, count, patches, _ROWS, _DERIVATIVES, -1)
        by_row = np.einsum("ceprdq->cerpdq", pulled_back).reshape(cases * count * _ROWS, -1)
        return (by_row @ self._table.T).reshape(cases, -1)

    def matrices(self, moduli: Array) -> Array:
        """Bᵀ·moduli·B for each kind, as (kind, row, function, row, function)."""
        maps = self._maps[self._first_of_kind]
        return self._from_integrals(maps, moduli) if self._patches == 1 else self._from_points(maps, moduli)

    def _from_integrals(self, maps: Array, moduli: Array) -> Array:
        """With constant geometry, the moduli are pulled back once to the reference element."""
        size = self._element.size
        pulled_back = maps.mT @ moduli @ maps
        pulled_back = pulled_back.reshape(len(maps), _ROWS, _DERIVATIVES, _ROWS, _DERIVATIVES)
        by_rows = np.einsum("krdRD->krRdD", pulled_back).reshape(len(maps) * _ROWS**2, -1)
        blocks = by_rows @ _integrals(self._element)
        return np.einsum("krRfF->krfRF", blocks.reshape(-1, _ROWS, _ROWS, size, size))

    def _from_points(self, maps: Array, moduli: Array) -> Array:
        size = self._element.size
        table = np.einsum("fpd->pdf", self._table.reshape(size, self._patches, _DERIVATIVES)).copy()
        matrices = np.empty((len(maps), _ROWS * size, _ROWS * size))
        for kind, own in enumerate(maps):
            B = own.reshape(self._patches, _STRAINS * _ROWS, _DERIVATIVES) @ table
            B = B.reshape(self._patches, _STRAINS, _ROWS * size)
            matrices[kind] = B.reshape(-1, _ROWS * size).T @ (moduli @ B).reshape(-1, _ROWS * size)
        return matrices.reshape(-1, _ROWS, size, _ROWS, size)


def positions(corners: Array, points: Array) -> Array:
    """Where the reference points lie in each element, as (element, point, xy)."""
    x, y = points
    weights = np.column_stack([(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y])
    return weights @ corners


def jacobians(corners: Array, points: Array) -> Array:
    """The derivatives of `positions`, as (element, point, reference direction, xy)."""
    a, b, c, d = (corners[:, None, corner] for corner in range(4))
    x, y = points[..., None]
    along_x = (b - a) * (1 - y) + (c - d) * y
    along_y = (d - a) * (1 - x) + (c - b) * x
    return np.stack([along_x, along_y], axis=2)


def strain_maps(J: Array) -> tuple[Array, Array]:
    """The maps (element, point, strain, row and derivative), and |det J|.

    ∇u and Q both transform with J⁻¹, and the curl with 1/det J.
    """
    inverse, determinant = np.linalg.inv(J), np.linalg.det(J)
    maps = np.zeros((*J.shape[:2], _STRAINS, _ROWS, _DERIVATIVES))
    for row, column in np.ndindex(2, 2):
        component = inverse[..., column, :]
        voigt = row if row == column else 2
        maps[..., SYM_Q.start + voigt, row, _Q] = component
        # P = ∇u + Q.
        maps[..., SYM_P.start + voigt, row, _GRADIENT] = component
        maps[..., SYM_P.start + voigt, row, _Q] = component
        # Q12 − Q21.
        maps[..., SKEW, row, _Q] += (column - row) * component
    for row in range(_ROWS):
        maps[..., CURL.start + row, row, _CURL] = 1 / determinant
    return maps.reshape(*J.shape[:2], _STRAINS, -1), np.abs(determinant)


def _weighted_derivatives(element: Element, patches: int) -> Array:
    """The reference derivatives times the roots of Gauss's weights, as (function, patch, derivative, point)."""
    weighted = element.derivatives * np.sqrt(element.weights)
    return np.einsum("fdpq->fpdq", weighted.reshape(element.size, _DERIVATIVES, patches, -1))


@lru_cache(maxsize=8)
def _integrals(element: Element) -> Array:
    """∫ derivative d of function f · derivative D of function F, as (d and D, f and F)."""
    table = np.ascontiguousarray(np.einsum("fdq->dfq", _weighted_derivatives(element, 1)[:, 0]))
    first, second = table[:, None], table[None, :]
    return (first @ second.mT).reshape(-1, element.size**2)
