"""The standard tests of one cell, resolved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rmm.errors import RmmError
from rmm.identification.observations import Observation, simulated
from rmm.parts.solver import PartSolver
from rmm.parts.standard import TESTS, TURNED
from rmm.resolved.homogenization import voigt_reuss_bounds
from rmm.strips.sections import strip_ratio
from rmm.tensors import Array, coincide


@dataclass(frozen=True)
class Trial:
    """The resolved stiffness over the classical one, on the fine and the coarse mesh; NaN with a `reason`."""

    ratio: float = np.nan
    coarse: float = np.nan
    error: float = np.nan
    reason: str = ""


class Trials:
    """Solves each test and size when it is first asked for."""

    def __init__(self, solver: PartSolver) -> None:
        self._solver = solver
        self._uniform = coincide(voigt_reuss_bounds(solver.meshes.fine)[0], solver.C_macro)
        self.at = cache(self._solve)
        # Without a length of its own, ordinary elasticity stores the same energy at every scale.
        self._classical = cache(solver.classical)

    def table(self, tests: Sequence[str], sizes: Sequence[int], name: str = "ratio") -> Array:
        """One attribute of the trials, as (test, n)."""
        return np.array([[getattr(self.at(test, n), name) for n in sizes] for test in tests])

    def observations(
        self, tests: Sequence[str], sizes: Sequence[int], uncertainty: float | None = None
    ) -> list[Observation]:
        fine, coarse = (self.table(tests, sizes, name) for name in ("ratio", "coarse"))
        return simulated(tests, sizes, fine, coarse, uncertainty)

    def _solve(self, test: str, n: int) -> Trial:
        if self._uniform:
            # The cell is C_macro itself; its mesh would only add an error at the singular points.
            return Trial(1.0, 1.0, 0.0)
        try:
            if (part := TESTS[test]) is None:
                return self._bending("y" if test.endswith(TURNED) else "x", n)
            resolved, classical = self._solver.resolved(part.scaled(n)), self._classical(part)
        except RmmError as error:
            return Trial(reason=str(error))
        ratio = resolved.energy / classical.energy
        doubt = ratio * (resolved.error / resolved.energy + classical.error / classical.energy)
        return Trial(ratio, resolved.coarse.energy / classical.energy, doubt)

    def _bending(self, direction: str, n: int) -> Trial:
        fine, coarse = (strip_ratio(lattice, "bending", direction, n) for lattice in self._solver.lattices)
        return Trial(fine, coarse, abs(fine - coarse), "the strip falls apart" if np.isnan(fine) else "")
