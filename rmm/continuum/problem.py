"""Boundary value problems of the continuum."""

from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from rmm.continuum.cholesky import Cholesky, Solver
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
class Solution:
    """Each array leads with the load case. For cases a and b, `potentials` is u_a·K·u_b − f_a·u_b − f_b·u_a.

    That is stationary in both solutions, so its derivative by the moduli is the integral of
    strain_a ⊗ strain_b, and needs no further solve.
    """

    unknowns: Array
    strains: Array
    stresses: Array
    potentials: Array


class Problem:
    """Load cases, one a row of `prescribed` and `forces`, that share their `fixed` unknowns.

    `springs` is a diagonal addition to the stiffness matrix, for the penalty form of coupling.
    `extents` are the body's length and height, where the mesh covers only a mirrored piece of it.
    """

    def __init__(
        self,
        space: Space,
        fixed: Mask,
        prescribed: Array,
        forces: Array,
        springs: Array | None = None,
        extents: Array | None = None,
    ) -> None:
        self.space, self.prescribed, self.forces = space, prescribed, forces
        self.springs = np.zeros(space.size) if springs is None else springs
        self.prescribed_strains = space.strains(prescribed)
        self.shortest_extent, self._long = np.sort(
            np.ptp(space.mesh.p, axis=1) if extents is None else extents
        )
        skew = np.abs(space.constant_skew())
        held = skew[fixed | (self.springs > 0)].max(initial=0) >= 1e-9 * skew.max()
        self._loose_skew = None if held else int(skew.argmax())
        self._free, self._free_forces, self._cholesky = ~fixed, forces * ~fixed, Cholesky(space, fixed)

    def scaled(self, scales: Array) -> Self:
        """The problem in which each element's moduli act as D·moduli·D, with these diagonals of D."""
        changed = copy(self)
        changed.space = self.space.scaled(scales)
        changed.prescribed_strains = changed.space.strains(self.prescribed)
        return changed

    def effective(self, moduli: Array) -> Array:
        """The moduli with a curvature in the range beyond which only round-off would change the result.

        Below it skew P is undetermined; above it the noise in Curl Q outweighs the true energy.
        """
        diagonal = moduli.diagonal(0, -2, -1)
        floor = 1e-12 * self.shortest_extent**2 * diagonal[..., :6].max(axis=-1, keepdims=True)
        ceiling = 1e7 * self.shortest_extent * self._long * diagonal[..., SYM_P].max(axis=-1, keepdims=True)
        return _with_curvature(moduli, np.minimum(np.maximum(diagonal[..., CURL], floor), ceiling))

    def solve(self, moduli: Array) -> Solution:
        """Refine iteratively until the residual holds no energy.

        A huge curvature modulus would drown the other terms in round-off. The factor therefore holds a
        capped one, and the excess acts through its moment stress, as in an augmented Lagrangian.
        """
        moduli = self.effective(moduli)
        curvature = moduli.diagonal()[CURL, None]
        cap = np.minimum(curvature, 30 * moduli[SYM_P, SYM_P].max() * self.shortest_extent * self._long)
        capped = _with_curvature(moduli, cap[:, 0])
        solver, u, strains = self._factor(capped), self.prescribed, self.prescribed_strains
        stresses, error, imbalance, stalled = capped @ strains, np.inf, np.inf, False
        for _ in range(60):
            # Stresses are updated, never recomputed, so that they end in equilibrium up to round-off.
            excess = 0.0
            if (cap < curvature).any():
                mismatch = (strains[:, CURL] - stresses[:, CURL] / curvature) * (cap < curvature)
                stresses[:, CURL] += cap * mismatch
                excess = (curvature * mismatch**2).sum(axis=(1, 2))
            residual = self._free_forces - self._internal(u, stresses)
            step = self._accelerated(solver, capped, residual) if stalled else solver(residual)
            increment = self.space.strains(step)
            u, strains, stresses = u + step, strains + increment, stresses + capped @ increment
            change, energy = (
                np.abs((step * residual).sum(axis=1)),
                np.abs((stresses * strains).sum(axis=(1, 2))) + 1e-200,
            )
            previous, error = error, ((change + excess) / energy).max()
            if error < _ENERGY_ACCURACY or previous / 2 < error < _ACCEPTABLE:
                work = self.forces @ u.T
                energies = (moduli @ strains).reshape(len(u), -1) @ strains.reshape(len(u), -1).T
                return Solution(u, strains, stresses, energies + (self.springs * u) @ u.T - work - work.T)
            earlier, imbalance = imbalance, (change / energy).max()
            stalled = stalled or imbalance > earlier / 4
        raise SolveError(
            f"the continuum's residual stays too large: it holds {error:.1e} of the energy. The matrix is too "
            "ill-conditioned, as with a very slender beam or extreme ratios between the moduli"
        )

    def _internal(self, u: Array, stresses: Array) -> Array:
        return (self.space.internal_forces(stresses) + self.springs * u) * self._free

    def _accelerated(self, solver: Solver, moduli: Array, residuals: Array) -> Array:
        """Round-off spoils the factor's softest modes in a slender beam; conjugate gradients mend them."""
        shape = (self.space.size,) * 2
        K = LinearOperator(
            shape, lambda u: self._internal(u[None], moduli @ self.space.strains(u[None])), dtype=float
        )
        inverse = LinearOperator(shape, lambda loads: solver(loads[None]), dtype=float)
        return np.array([cg(K, residual, rtol=1e-8, maxiter=20, M=inverse)[0] for residual in residuals])

    def _factor(self, moduli: Array) -> Solver:
        """A solver for loads (case, unknown), without any check of its round-off."""
        B, springs = self.space.element_strains, self.springs.copy()
        matrices = B.matrices(moduli)
        diagonals = np.einsum("eriri->eri", matrices)
        if self._loose_skew is not None and moduli[SKEW, SKEW] == 0:
            # A constant skew part of P costs nothing here; one spring fixes it and carries no force.
            springs[self._loose_skew] = diagonals[B.kinds][
                self.space.element_unknowns == self._loose_skew
            ].sum()
        for _ in range(2):
            with suppress(np.linalg.LinAlgError):
                return self._cholesky.factor(matrices, springs)
            # Where round-off alone made the matrix indefinite, a slightly stiffer one still guides the iteration.
            diagonals *= 1 + 1e-14
        raise SolveError(_SINGULAR)


def _with_curvature(moduli: Array, curvatures: Array) -> Array:
    changed = moduli.copy()
    np.einsum("...ii->...i", changed)[..., CURL] = curvatures
    return changed
