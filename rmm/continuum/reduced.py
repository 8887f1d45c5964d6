"""Many materials on one mesh: solve in the span of earlier solutions wherever that is provably accurate.

Earlier displacements give an upper bound on the energy. Earlier stresses are in equilibrium whatever the
material, and give a lower one. The gap between the two bounds the error (Prager and Synge).
"""

from collections.abc import Callable

import numpy as np

from rmm.continuum.material import CURL, SKEW
from rmm.continuum.problem import Problem, Solution
from rmm.continuum.spans import Span, products
from rmm.tensors import Array, Indices

#: The largest relative error of an energy that a reduced solution may have.
ACCURACY = 1e-6
_ROUND_OFF_OF_AN_ESTIMATE = 1e-3
_MOST_SOLUTIONS, _LARGEST_BATCH = 60, 64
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
        moduli = self._problem.effective(moduli)
        if bounds := self._bounds.get(bool(moduli[SKEW, SKEW])):
            weights, potentials, errors = bounds.solve(
                moduli[None], None if estimate else _inverse(moduli[None])
            )
            if errors[0] <= (_ROUND_OFF_OF_AN_ESTIMATE if estimate else ACCURACY):
                return potentials[0], lambda: bounds.strains.sensitivities(weights[0])
        solution = self._solve_in_full(moduli)
        return solution.potentials, lambda: products(solution.strains, solution.strains)

    def sweep(self, moduli: Array) -> Array:
        """The potentials (a, b, material) for a stack of moduli."""
        moduli, cases = self._problem.effective(moduli), len(self._problem.forces)
        found, skewed = np.empty((len(moduli), cases, cases)), moduli[:, SKEW, SKEW] > 0
        for group in (~skewed, skewed):
            if group.any():
                found[group] = self._in_batches(moduli[group])
        return found.transpose(1, 2, 0)

    def _in_batches(self, moduli: Array) -> Array:
        """For moduli that all have μ_c or all lack it. Of each batch that fails, the worst is solved in full."""
        cases, compliances = len(self._problem.forces), _inverse(moduli)
        found, waiting, size = np.empty((len(moduli), cases, cases)), _scattered(moduli), 4
        while len(batch := waiting[:size]):
            errors = np.full(len(batch), np.inf)
            if bounds := self._bounds.get(bool(moduli[0, SKEW, SKEW])):
                _, found[batch], errors = bounds.solve(moduli[batch], compliances[batch])
            if not errors[worst := errors.argmax()] <= ACCURACY:
                found[batch[worst]], errors[worst] = self._solve_in_full(moduli[batch[worst]]).potentials, 0
            again = batch[~(errors <= ACCURACY)]
            waiting = np.concatenate([again, waiting[size:]])
            size = min(2 * (len(batch) - len(again)) + 4, _LARGEST_BATCH)
        return found

    def _solve_in_full(self, moduli: Array) -> Solution:
        solution, skewed = self._problem.solve(moduli), bool(moduli[SKEW, SKEW])
        self.full_solves += 1
        if (bounds := self._bounds.get(skewed)) and bounds.solutions < _MOST_SOLUTIONS:
            bounds.add(solution)
        elif not self._problem.springs.any():
            self._bounds[skewed] = _Bounds(self._problem, solution)
        return solution


class _Bounds:
    """The spans of strains and of stresses that lead with one solution and add the others' differences."""

    def __init__(self, problem: Problem, first: Solution) -> None:
        self._first, self._forces, self.solutions = first, problem.forces, 1
        self._prescribed = problem.prescribed_strains.reshape(len(first.strains), -1)
        self.strains = Span(first.strains, first.unknowns @ self._forces.T)
        self._stresses = Span(first.stresses, self._work_of(first.stresses))
        # The work of the forces on the prescribed displacements, which the two bounds count differently.
        self._offset = 2 * np.einsum("ki,ki->k", problem.forces, problem.prescribed)

    def add(self, solution: Solution) -> None:
        self.solutions += 1
        strains, stresses = solution.strains - self._first.strains, solution.stresses - self._first.stresses
        self.strains.extend(strains, (solution.unknowns - self._first.unknowns) @ self._forces.T)
        self._stresses.extend(stresses, self._work_of(stresses))

    def solve(self, moduli: Array, compliances: Array | None) -> tuple[Array, Array, Array]:
        """Each material's weights, potentials and relative error: without `compliances`, round-off alone."""
        weights, potentials, doubt = self.strains.minimise(moduli)
        energies = potentials.diagonal(0, 1, 2)
        if compliances is not None:
            _, complementary, more_doubt = self._stresses.minimise(compliances)
            doubt = doubt + more_doubt + np.abs(energies + self._offset + complementary.diagonal(0, 1, 2))
        return weights, potentials, (doubt / np.maximum(np.abs(energies), 1e-200)).max(axis=1)

    def _work_of(self, stresses: Array) -> Array:
        return stresses.reshape(len(stresses), -1) @ self._prescribed.T


def _inverse(moduli: Array) -> Array:
    """Without μ_c no stress has a skew part, so any compliance will do for it."""
    padded = moduli.copy()
    padded[:, SKEW, SKEW] += (moduli[:, SKEW, SKEW] == 0) * moduli[:, 0, 0]
    return np.linalg.inv(padded)


def _scattered(moduli: Array) -> Indices:
    """An order that covers the range of curvatures early, so that most materials fall between known ones."""
    by_curvature = np.argsort(-moduli[:, CURL, CURL].sum(axis=(1, 2)), kind="stable")
    return by_curvature[np.argsort(np.arange(len(moduli)) * (5**0.5 - 1) / 2 % 1).argsort()]
