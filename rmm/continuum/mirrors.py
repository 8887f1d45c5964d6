"""Orthotropic materials on a half or a quarter of a symmetric specimen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmm.continuum.problem import Problem
from rmm.continuum.reduced import ReducedProblem, Sensitivities
from rmm.tensors import Array, Mask

# Strains with one label change sign together under both mirrors. Moduli between two labels are odd.
_PARITY = np.array([0, 0, 1, 0, 0, 1, 1, 2, 3])
_EVEN = _PARITY[:, None] == _PARITY
# An odd modulus changes the energy by its square.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True, eq=False)
class Sector:
    """The share of some load `cases` that has one parity, on a piece that `copies` times makes the whole."""

    problem: Problem
    cases: Sequence[int]
    copies: int


class MirroredProblem:
    """Solves like ReducedProblem: on the sectors where the material's axes allow it, and else on the whole.

    Each is set up when it is first needed. The sectors' potentials add up to the whole's.
    """

    def __init__(self, cases: int, whole: Callable[[], Problem], sectors: Callable[[], list[Sector]]) -> None:
        self._cases, self._build_whole, self._build_sectors = cases, whole, sectors
        self._used: list[ReducedProblem] = []

    @cached_property
    def whole(self) -> Problem:
        return self._build_whole()

    @property
    def full_solves(self) -> int:
        return sum(reduced.full_solves for reduced in self._used)

    def solve(self, moduli: Array, estimate: bool = False) -> tuple[Array, Sensitivities]:
        if not _orthotropic(moduli):
            return self._on_whole.solve(moduli, estimate)
        moduli = moduli * _EVEN
        answers = [reduced.solve(moduli, estimate) for reduced, _, _ in self._on_sectors]
        return (
            self._summed([potentials for potentials, _ in answers]),
            lambda: self._summed([sensitivities() for _, sensitivities in answers]) * _EVEN,
        )

    def sweep(self, moduli: Array) -> Array:
        if not _orthotropic(moduli).all():
            return self._on_whole.sweep(moduli)
        return self._summed([reduced.sweep(moduli * _EVEN) for reduced, _, _ in self._on_sectors])

    @cached_property
    def _on_whole(self) -> ReducedProblem:
        return self._remembering(self.whole)

    @cached_property
    def _on_sectors(self) -> list[tuple[ReducedProblem, tuple[Array, ...], int]]:
        return [
            (self._remembering(sector.problem), np.ix_(sector.cases, sector.cases), sector.copies)
            for sector in self._build_sectors()
        ]

    def _remembering(self, problem: Problem) -> ReducedProblem:
        self._used.append(ReducedProblem(problem))
        return self._used[-1]

    def _summed(self, parts: list[Array]) -> Array:
        if len(parts) == 1 and len(parts[0]) == self._cases:
            return self._on_sectors[0][2] * parts[0]
        total = np.zeros((self._cases, self._cases, *parts[0].shape[2:]))
        for part, (_, places, copies) in zip(parts, self._on_sectors, strict=True):
            total[places] += copies * part
        return total


def _orthotropic(moduli: Array) -> Mask:
    diagonal = moduli.diagonal(axis1=-2, axis2=-1)
    scale = diagonal[..., :, None] * diagonal[..., None, :]
    return np.all(moduli**2 * ~_EVEN <= _NEGLIGIBLE**2 * scale, axis=(-2, -1))
