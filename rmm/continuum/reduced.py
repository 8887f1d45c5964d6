"""Many materials on one mesh: solve in the span of earlier solutions wherever that is provably accurate."""

from collections import deque

import numpy as np
from scipy.linalg import lapack

from rmm.continuum.material import SKEW
from rmm.continuum.problem import Factor, Problem, Solution, strain_products
from rmm.tensors import Array

#: The largest relative error of an energy that a reduced solution may have.
ACCURACY = 1e-7
_MOST_SOLUTIONS = 50
_FACTOR_BYTES = 50_000_000
# The entries of the moduli that can be nonzero.
_ROWS, _COLUMNS = np.nonzero(np.kron(np.diag([1, 1, 0]), np.ones((3, 3))) + np.eye(9))


class ReducedProblem:
    """A problem with a growing Galerkin basis. The stiffness is linear in the moduli, so its parts are kept."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._cases = problem, problem.prescribed.shape[1]
        self._factors: deque[tuple[Factor, Array]] = deque()
        #: How many materials needed a factorisation of their own.
        self.full_solves = 0
        self._reset()

    def solve(self, moduli: Array) -> Solution:
        moduli = self._problem.effective(moduli)
        solution = self._certified(moduli)
        if solution is None:
            solution, factor = self._problem.solve(moduli)
            self.full_solves += 1
            self._remember(solution, factor)
        return solution

    def estimate(self, moduli: Array) -> tuple[Array, Array]:
        """Unchecked potentials and sensitivities, at a cost that does not depend on the mesh."""
        moduli = self._problem.effective(moduli)
        weights = self._weights(moduli) if self._factors else None
        if weights is None:
            solution = self.solve(moduli)
            return solution.potentials, solution.sensitivities
        sensitivities = np.zeros((self._cases, self._cases, 9, 9))
        sensitivities[..., _ROWS, _COLUMNS] = (weights.T @ self._parts[:-1] @ weights).transpose(1, 2, 0)
        work, springs = self._work.T @ weights, weights.T @ self._parts[-1] @ weights
        return np.tensordot(sensitivities, moduli) + springs - work - work.T, sensitivities

    def _weights(self, moduli: Array) -> Array | None:
        K, k = np.tensordot(np.append(moduli[_ROWS, _COLUMNS], 1), self._parts, 1), self._cases
        _, weights, info = lapack.dposv(K[k:, k:], self._work[k:] - K[k:, :k])
        return None if info else np.vstack([np.eye(k), weights])

    def _certified(self, moduli: Array) -> Solution | None:
        """If K ≥ α·K₀ for a factored K₀, the energy's error is at most rᵀ·K₀⁻¹·r/α."""
        # Factors with and without μ_c differ in their null space, so neither bounds the other.
        usable = [
            pair for pair in self._factors if bool(pair[0].moduli[SKEW, SKEW]) == bool(moduli[SKEW, SKEW])
        ]
        if not usable or (weights := self._weights(moduli)) is None:
            return None
        whitenings = np.array([whitening for _, whitening in usable])
        spectra = np.linalg.eigvalsh(whitenings @ moduli @ whitenings.swapaxes(1, 2))
        best = int((spectra[:, 0] / spectra[:, -1]).argmax())
        factor, alpha = usable[best][0], spectra[best, 0]
        if alpha <= 0:
            return None
        u = self._basis @ weights
        strains = self._problem.strains(u)
        stresses = np.tensordot(moduli, strains, 1)
        errors = (factor.half_solve(self._problem.residual(u, stresses)) ** 2).sum(axis=0) / alpha
        solution = self._problem.solution(u, strains, moduli)
        return solution if (errors <= ACCURACY * np.abs(solution.potentials.diagonal())).all() else None

    def _reset(self) -> None:
        """Start again from the prescribed values, which lead the basis with fixed weights."""
        self._basis = self._problem.prescribed[:, :0]
        self._strains = np.zeros((9, self._problem.space.lagrange.dx.size, 0))
        self._parts = np.zeros((len(_ROWS) + 1, 0, 0))
        self._extend(self._problem.prescribed)

    def _remember(self, solution: Solution, factor: Factor) -> None:
        active = np.flatnonzero(factor.moduli.diagonal())
        whitening = np.linalg.solve(
            np.linalg.cholesky(factor.moduli[np.ix_(active, active)]), np.eye(9)[active]
        )
        self._factors.append((factor, whitening))
        if len(self._factors) > np.clip(_FACTOR_BYTES // factor.band.nbytes, 1, 4):
            self._factors.popleft()
        if self._basis.shape[1] > _MOST_SOLUTIONS * self._cases:
            self._reset()
        known = self._basis[:, self._cases :]
        for vector in (solution.unknowns - self._problem.prescribed).T:
            size = np.linalg.norm(vector)
            for _ in range(2):
                vector = vector - known @ (known.T @ vector)
            if np.linalg.norm(vector) > 1e-13 * size:
                known = np.column_stack([known, vector / np.linalg.norm(vector)])
        if (added := known[:, self._basis.shape[1] - self._cases :]).size:
            self._extend(added)

    def _extend(self, vectors: Array) -> None:
        old, strains = self._basis.shape[1], self._problem.strains(vectors)
        self._basis = np.hstack([self._basis, vectors])
        self._strains = np.concatenate([self._strains, strains], axis=2)
        self._work = self._basis.T @ self._problem.forces
        products = strain_products(self._strains, strains)
        parts = np.pad(self._parts, ((0, 0), (0, vectors.shape[1]), (0, vectors.shape[1])))
        parts[:-1, :, old:] = products[..., _ROWS, _COLUMNS].transpose(2, 0, 1)
        parts[:-1, old:, :] = products[..., _COLUMNS, _ROWS].transpose(2, 1, 0)
        parts[-1, :, old:] = self._basis.T @ (self._problem.springs[:, None] * vectors)
        parts[-1, old:, :] = parts[-1, :, old:].T.copy()
        self._parts = parts
