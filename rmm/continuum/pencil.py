"""Materials that differ in their curvature modulus alone, from one factorisation.

The stiffness is K + δ·RᵀR, with K that of one modulus g₀, R the curl times √g₀, and δ = g/g₀ − 1. With
S = R·K⁻¹·Rᵀ and c = R·u₀, the potentials are those of g₀ plus δ·cᵀ·(1 + δ·S)⁻¹·c, exactly (Woodbury).
S has two rows for each curl function of each element, so diagonalising it pays on coarse meshes only.
"""

from functools import cached_property

import numpy as np

from rmm.continuum.material import CURL, SYM_P
from rmm.continuum.problem import Problem
from rmm.tensors import Array, Indices

_LARGEST_RANK, _FEWEST_MATERIALS = 130, 8


class Pencil:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._space = problem, problem.space

    def families(self, moduli: Array) -> list[Indices]:
        """The groups among a stack of moduli that are worth solving this way."""
        rank = 2 * len(self._space.corners) * self._space.order**2
        if rank > _LARGEST_RANK or not self._space.element_strains.affine:
            return []
        groups: dict[bytes, list[int]] = {}
        for index in np.flatnonzero(moduli[:, -1, -1] == moduli[:, -2, -2]).tolist():
            groups.setdefault(moduli[index, : CURL.start].tobytes(), []).append(index)
        return [np.array(group) for group in groups.values() if len(group) >= _FEWEST_MATERIALS]

    def solve(self, family: Array) -> tuple[Array, Array]:
        """Each material's potentials, and the relative error that round-off in S can give its energies."""
        problem, moduli = self._problem, family[0].copy()
        # The curl then weighs about as much as the other strains, which keeps S well scaled.
        shift = 0.1 * moduli[SYM_P, SYM_P].max() * problem.shortest_extent**2
        moduli[CURL, CURL] = shift * np.eye(2)
        solver, (curls, R) = problem.factor(moduli), self._curls
        solution, u = problem.solve(moduli, solver), solver(np.sqrt(shift) * R)
        strains = self._space.strains(u)
        # Work and energy would both be S but for round-off, which this combination holds to second order.
        work = np.sqrt(shift) * R @ u.T
        energy = (moduli @ strains).reshape(len(u), -1) @ strains.reshape(
            len(u), -1
        ).T + problem.springs * u @ u.T
        round_off = 1e-14 + np.linalg.norm(work - energy)
        values, vectors = np.linalg.eigh(work + work.T - energy)
        c = vectors.T @ curls @ solution.strains[:, CURL].reshape(len(problem.forces), -1).T * np.sqrt(shift)

        excess = family[:, -1, -1, None] / shift - 1
        divisors = 1 + excess * values
        trusted = divisors > 2 * round_off * np.abs(excess)
        weighted = (excess / np.where(trusted, divisors, 1))[..., None] * c
        potentials = solution.potentials + c.T @ weighted
        doubt = round_off * (2 * (weighted**2).sum(axis=1) + np.abs(solution.potentials.diagonal()))
        errors = (doubt / np.maximum(np.abs(potentials.diagonal(0, 1, 2)), 1e-200)).max(axis=1)
        return potentials, np.where(trusted.all(axis=1), errors, np.inf)

    @cached_property
    def _curls(self) -> tuple[Array, Array]:
        """An orthonormal basis of the curl strains, and each one's internal forces."""
        curls = np.kron(np.eye(2 * len(self._space.corners)), self._space.element.curl_basis)
        stresses = np.zeros((len(curls), 9, curls.shape[1] // 2))
        stresses[:, CURL] = curls.reshape(len(curls), 2, -1)
        return curls, self._space.internal_forces(stresses)
