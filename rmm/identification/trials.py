"""The standard tests of one cell, resolved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rmm.errors import RmmError
from rmm.geometry.standard_parts import FITTED_SIZES, TESTS, TURNED, UNSEEN
from rmm.identification.model import Model
from rmm.parts.solver import PartSolver
from rmm.resolved.homogenization import voigt_reuss_bounds
from rmm.resolved.strips import strip_ratio
from rmm.tensors import Array
from rmm.tensors.voigt import coincide


@dataclass(frozen=True)
class Trial:
    """The resolved stiffness over the classical one, on the fine and the coarse mesh with each one's C_macro.

    It is NaN where nothing needs it, or with a `reason` where it cannot be solved.
    """

    ratio: float = np.nan
    coarse: float = np.nan
    error: float = np.nan
    reason: str = ""


class Trials:
    """Solves each test and size when it is first asked for. `model` gives the classical energies."""

    def __init__(self, solver: PartSolver, model: Model) -> None:
        self._solver, self._model = solver, model
        self._uniform = coincide(voigt_reuss_bounds(solver.meshes.fine)[0], solver.C_macro)
        self.at = cache(self._solve)

    def table(self, tests: Sequence[str], sizes: Sequence[int], name: str = "ratio") -> Array:
        """One attribute of the trials, as (test, n)."""
        return np.array([[getattr(self.at(test, n), name) for n in sizes] for test in tests])

    def _solve(self, test: str, n: int) -> Trial:
        if self._uniform:
            # The cell is C_macro itself; its mesh would only add an error at the singular points.
            return Trial(1.0, 1.0, 0.0)
        if TESTS[test] and test not in UNSEEN and n not in FITTED_SIZES:
            return Trial()
        try:
            if (part := TESTS[test]) is None:
                return self._bending("y" if test.endswith(TURNED) else "x", n)
            pair = self._solver.resolved(part.scaled(n))
        except RmmError as error:
            return Trial(reason=str(error))
        # Without a length of its own, ordinary elasticity stores the same energy at every scale.
        form = self._model.part(part, 3).classical_form(self._solver.C_macro)
        fine, coarse = (
            2 * each.energy / float(np.vdot(form, lattice.tiles.periodic[1]))
            for each, lattice in zip((pair.fine, pair.coarse), self._solver.lattices, strict=True)
        )
        return Trial(fine, coarse, abs(fine - coarse) + pair.fine.mode_error * fine)

    def _bending(self, direction: str, n: int) -> Trial:
        fine, coarse = (strip_ratio(lattice, "bending", direction, n) for lattice in self._solver.lattices)
        return Trial(fine, coarse, abs(fine - coarse), "the strip falls apart" if np.isnan(fine) else "")
