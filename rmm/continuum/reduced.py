"""Many materials on one mesh: solve in the span of earlier solutions wherever that is provably accurate.

Earlier displacements give an upper bound on the energy. Earlier stresses are in equilibrium whatever the
material, and give a lower one. The gap between the two bounds the error (Prager and Synge).
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from rmm.continuum.material import SKEW
from rmm.continuum.problem import Problem, Solution
from rmm.tensors import Array

#: The largest relative error of an energy that a reduced solution may have.
ACCURACY = 1e-6
_MOST_SOLUTIONS = 60
# The entries of the moduli that can be nonzero.
_ENTRIES = np.flatnonzero(np.kron(np.diag([1, 1, 0]), np.ones((3, 3))) + np.eye(9))
Sensitivities = Callable[[], Array]


class ReducedProblem:
    """A problem that remembers its solutions."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # Only stresses without a skew part can bound a material without μ_c.
        self._bounds: dict[bool, _Bounds] = {}
        #: How many materials needed a factorisation of their own.
        self.full_solves = 0

    def solve(self, moduli: Array, estimate: bool = False) -> tuple[Array, Sensitivities]:
        """The potentials, and their derivatives (a, b, 9, 9) on demand. An `estimate` is not checked."""
        moduli, skewed = self._problem.effective(moduli), bool(moduli[SKEW, SKEW])
        bounds = self._bounds.get(skewed)
        if bounds and (answer := bounds.solve(moduli, estimate)):
            return answer
        solution = self._problem.solve(moduli)
        self.full_solves += 1
        if bounds and bounds.solutions < _MOST_SOLUTIONS:
            bounds.add(solution)
        elif not self._problem.springs.any():
            self._bounds[skewed] = _Bounds(self._problem, solution, moduli)
        return solution.potentials, lambda: _products(solution.strains, solution.strains).reshape(
            *solution.potentials.shape, 9, 9
        )


class _Bounds:
    """The spans of strains and of stresses that lead with one solution and add the others' differences."""

    def __init__(self, problem: Problem, first: Solution, moduli: Array) -> None:
        self._first, self._forces, self.solutions = first, problem.forces, 1
        self._prescribed = problem.space.strains(problem.prescribed).reshape(len(first.strains), -1)
        # Without μ_c no stress has a skew part, so any compliance will do for it.
        self._padding = np.diag(moduli.diagonal() == 0) * moduli[0, 0]
        self._strains = _Span(first.strains, first.unknowns @ self._forces.T)
        self._stresses = _Span(first.stresses, self._work_of(first.stresses))
        # The work of the forces on the prescribed displacements, which the two bounds count differently.
        self._offset = 2 * np.einsum("ki,ki->k", problem.forces, problem.prescribed)

    def add(self, solution: Solution) -> None:
        self.solutions += 1
        strains, stresses = solution.strains - self._first.strains, solution.stresses - self._first.stresses
        self._strains.extend(strains, (solution.unknowns - self._first.unknowns) @ self._forces.T)
        self._stresses.extend(stresses, self._work_of(stresses))

    def solve(self, moduli: Array, estimate: bool) -> tuple[Array, Sensitivities] | None:
        weights, potentials, doubt = self._strains.minimise(moduli)
        if not estimate:
            _, complementary, more_doubt = self._stresses.minimise(np.linalg.inv(moduli + self._padding))
            doubt = (
                doubt + more_doubt + np.abs(potentials.diagonal() + self._offset + complementary.diagonal())
            )
        if not (doubt <= (1e-3 if estimate else ACCURACY) * np.abs(potentials.diagonal())).all():
            return None
        return potentials, lambda: self._strains.sensitivities(weights)

    def _work_of(self, stresses: Array) -> Array:
        return stresses.reshape(len(stresses), -1) @ self._prescribed.T


class _Span:
    """Fields (vector, component, point). The first few, one for each load case, keep the weight one."""

    def __init__(self, leads: Array, work: Array) -> None:
        self._cases, self._fields, self._work = len(leads), leads, work
        self._parts = _products(leads, leads)[..., _ENTRIES].transpose(2, 0, 1).copy()
        self._sizes = np.linalg.norm(leads, axis=(1, 2))

    def extend(self, fields: Array, work: Array) -> None:
        """Add what is new in `fields`, orthonormalised; `work` is their work with each case's loads."""
        old = len(self._fields)
        known, known_work = self._fields[self._cases :].reshape(-1, fields[0].size), self._work[self._cases :]
        fresh, work = fields.reshape(len(fields), -1) / self._sizes[:, None], work / self._sizes[:, None]
        for _ in range(2):
            overlaps = fresh @ known.T
            fresh, work = fresh - overlaps @ known, work - overlaps @ known_work
            squares, mixing = np.linalg.eigh(fresh @ fresh.T)
            kept = squares > max(1e-14, 1e-12 * squares.max(initial=0))
            mixing = (mixing[:, kept] / np.sqrt(squares[kept])).T
            fresh, work = mixing @ fresh, mixing @ work
        fields = fresh.reshape(-1, *fields.shape[1:])
        self._fields, self._work = np.concatenate([self._fields, fields]), np.vstack([self._work, work])
        products = _products(self._fields, fields)
        parts = np.empty((len(_ENTRIES), len(self._fields), len(self._fields)))
        parts[:, :old, :old] = self._parts
        parts[:, :, old:] = products[..., _ENTRIES].transpose(2, 0, 1)
        parts[:, old:, :] = products[..., _ENTRIES % 9 * 9 + _ENTRIES // 9].transpose(2, 1, 0)
        self._parts = parts

    def minimise(self, moduli: Array) -> tuple[Array, Array, Array]:
        """The weights, the potentials at the minimum, and a bound on each case's round-off."""
        k, size = self._cases, len(self._fields)
        K = (moduli.take(_ENTRIES) @ self._parts.reshape(len(_ENTRIES), -1)).reshape(size, size)
        weights = np.eye(size, k)
        if size > k:
            _, found, singular = lapack.dposv(K[k:, k:], self._work[k:] - K[k:, :k])
            weights[k:] = np.nan if singular else found
        work = weights.T @ self._work
        round_off = 1e-15 * (np.sqrt(np.abs(K.diagonal())) @ np.abs(weights)) ** 2
        return weights, weights.T @ K @ weights - work - work.T, round_off

    def sensitivities(self, weights: Array) -> Array:
        found = np.zeros((81, self._cases, self._cases))
        found[_ENTRIES] = weights.T @ self._parts @ weights
        return found.transpose(1, 2, 0).reshape(self._cases, self._cases, 9, 9)


def _products(first: Array, second: Array) -> Array:
    """∫ first_a ⊗ second_b dA as (a, b, 81)."""
    products = first.reshape(-1, first.shape[2]) @ second.reshape(-1, second.shape[2]).T
    return products.reshape(len(first), 9, len(second), 9).swapaxes(1, 2).reshape(len(first), len(second), 81)
