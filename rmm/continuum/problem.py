"""Boundary value problems of the continuum, solved by banded Cholesky."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from rmm.continuum.material import CURL, SKEW, SYM_P
from rmm.continuum.space import Space
from rmm.errors import SolveError
from rmm.tensors import Array, Mask

_ENERGY_ACCURACY = 1e-13
_ACCEPTABLE = 1e-9
_SINGULAR = (
    "the continuum's matrix is singular: check that the supports hold it and that its moduli are in range"
)


@dataclass(frozen=True, eq=False)
class Factor:
    """The banded Cholesky factor of the stiffness matrix for `moduli`."""

    band: Array
    moduli: Array

    def half_solve(self, residuals: Array) -> Array:
        return lapack.dtbtrs(self.band, residuals, uplo="L")[0]

    def solve(self, residuals: Array) -> Array:
        return lapack.dpbtrs(self.band, residuals, lower=True)[0]


@dataclass(frozen=True, eq=False)
class Solution:
    """For load cases a and b, `potentials` is u_aᵀ·K·u_b − f_aᵀ·u_b − f_bᵀ·u_a.

    That is stationary in both solutions, so its derivative by the moduli is `sensitivities[a, b]`,
    the integral of strain_a ⊗ strain_b, and needs no further solve.
    """

    unknowns: Array
    potentials: Array
    sensitivities: Array


class Problem:
    """Load cases, one a column of `prescribed` and `forces`, that share their `fixed` unknowns.

    `springs` is a diagonal addition to the stiffness matrix, for the penalty form of coupling.
    """

    def __init__(
        self, space: Space, fixed: Mask, prescribed: Array, forces: Array, springs: Array | None = None
    ) -> None:
        self.space, self.prescribed, self.forces = space, prescribed, forces
        self.springs = np.zeros(space.size) if springs is None else springs
        self._operator, self._transposed = space.strain_operator, space.strain_operator.T
        self._short, self._long = np.sort(np.ptp(space.mesh.p, axis=1))
        skew = np.abs(space.constant_skew())
        held = skew[fixed | (self.springs > 0)].max(initial=0) > 1e-9 * skew.max()
        self._loose_skew = None if held else int(skew.argmax())
        self._number_in_band(fixed)

    def effective(self, moduli: Array) -> Array:
        """The moduli with a vanishing curvature raised just enough to keep skew P determined."""
        moduli = moduli.copy()
        moduli[CURL, CURL] = np.eye(2) * max(moduli[-1, -1], 1e-12 * moduli[:6, :6].max() * self._short**2)
        return moduli

    def solve(self, moduli: Array) -> tuple[Solution, Factor]:
        """Refine iteratively until the energy has converged.

        A huge curvature modulus would drown the other terms in round-off. The factor therefore holds a
        capped one, and the excess acts through its moment stress, as in an augmented Lagrangian.
        """
        moduli = self.effective(moduli)
        capped = moduli.copy()
        cap = 30 * moduli[SYM_P, SYM_P].max() * self._short * self._long
        capped[CURL, CURL] = np.eye(2) * min(moduli[-1, -1], cap)
        factor, share = self._factor(capped), 1 - capped[-1, -1] / moduli[-1, -1]

        u = self.prescribed.copy()
        strains = self.strains(u)
        excess, error = np.zeros_like(strains[CURL]), np.inf
        for _ in range(200):
            stresses = np.tensordot(capped, strains, 1)
            stresses[CURL] += excess
            residual = self.residual(u, stresses)
            step = factor.solve(residual)
            u[self.free] += step
            strains = self.strains(u)
            update = share * (excess + capped[-1, -1] * strains[CURL]) - excess
            excess += update
            change = np.abs((step * residual).sum(axis=0)) + moduli[-1, -1] * (
                (update / capped[-1, -1]) ** 2
            ).sum(axis=(0, 1))
            energy = (np.tensordot(capped, strains, 1) * strains).sum(axis=(0, 1))
            previous, error = error, np.max(change / np.maximum(energy, np.finfo(float).tiny))
            if error < _ENERGY_ACCURACY or previous / 2 < error < _ACCEPTABLE:
                return self.solution(u, strains, moduli), factor
            if not np.isfinite(error):
                break
        raise SolveError(
            f"the continuum's residual still holds {error:.1e} of its energy: the matrix is too "
            "ill-conditioned, as with a very slender beam or extreme ratios between the moduli"
        )

    def strains(self, u: Array) -> Array:
        """The weighted generalised strains (strain, point, case)."""
        return (self._operator @ u).reshape(9, self.space.lagrange.dx.size, -1)

    def residual(self, u: Array, stresses: Array) -> Array:
        internal = self._transposed @ stresses.reshape(-1, u.shape[1]) + self.springs[:, None] * u
        return (self.forces - internal)[self.free]

    def solution(self, u: Array, strains: Array, moduli: Array) -> Solution:
        products, work = strain_products(strains, strains), self.forces.T @ u
        potentials = np.tensordot(products, moduli) + u.T @ (self.springs[:, None] * u) - work - work.T
        return Solution(u, potentials, products)

    def _number_in_band(self, fixed: Mask) -> None:
        """Order the free unknowns along the mesh's length, and find each element entry's place in the band."""
        along = int(np.ptp(self.space.mesh.p, axis=1).argmax())
        free = np.flatnonzero(~fixed)
        self.free = free[np.lexsort(self.space.locations[free][:, [1 - along, along]].T.round(12))]
        self._rank = np.full(self.space.size, -1)
        self._rank[self.free] = np.arange(len(free))
        ranks = self._rank[self.space.element_unknowns]
        rows, columns = np.broadcast_arrays(ranks[:, :, None], ranks[:, None, :])
        self._entries = np.flatnonzero((rows >= columns) & (columns >= 0))
        rows, columns = rows.ravel()[self._entries], columns.ravel()[self._entries]
        self._width = int((rows - columns).max()) + 1
        self._places = columns * self._width + rows - columns

    def _factor(self, moduli: Array) -> Factor:
        strains = self.space.element_strains
        count = strains.shape[1]
        stresses = np.tensordot(moduli, strains, 1).swapaxes(0, 1).reshape(count, -1, 42)
        matrices = strains.swapaxes(0, 1).reshape(count, -1, 42).swapaxes(1, 2) @ stresses
        band = np.bincount(self._places, matrices.ravel()[self._entries], len(self.free) * self._width)
        band = band.reshape(-1, self._width).T
        band[0] += self.springs[self.free]
        if self._loose_skew is not None and moduli[SKEW, SKEW] == 0:
            # A constant skew part of P costs nothing here; one spring fixes it and carries no force.
            band[0, self._rank[self._loose_skew]] *= 2
        band, info = lapack.dpbtrf(band, lower=True, overwrite_ab=True)
        if info:
            raise SolveError(_SINGULAR)
        return Factor(band, moduli)


def strain_products(first: Array, second: Array) -> Array:
    """∫ strain_a ⊗ strain_b dA as (a, b, 9, 9), for weighted strains (strain, point, a or b)."""
    points = first.shape[1]
    products = first.swapaxes(1, 2).reshape(-1, points) @ second.swapaxes(0, 1).reshape(points, -1)
    return products.reshape(9, first.shape[2], 9, second.shape[2]).transpose(1, 3, 0, 2)
