"""The tests of one cell, resolved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rmm.continuum.parts import ContinuumPart
from rmm.continuum.refinement import first_level
from rmm.errors import RmmError
from rmm.geometry.part import Part
from rmm.geometry.standard_parts import FITTED_SIZES, TURNED
from rmm.identification.observations import Observation
from rmm.identification.programme import all_tests
from rmm.parts.solver import PartSolver
from rmm.resolved.homogenization import voigt_reuss_bounds
from rmm.resolved.lattice import Lattice
from rmm.resolved.parts import resolve_part
from rmm.resolved.strips import strip_ratio
from rmm.tensors import Array
from rmm.tensors.voigt import coincide

# Parts larger than this take the relative error of the cell's mesh from this size, where it is larger.
_BOTH_MESHES_UP_TO = FITTED_SIZES[0]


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
    """Solves each test and size when it is first asked for."""

    def __init__(self, solver: PartSolver) -> None:
        self._solver, self._classical_form = solver, cache(self._solve_classically)
        self.is_uniform = coincide(voigt_reuss_bounds(solver.meshes.fine)[0], solver.C_macro)
        self.at = cache(self._solve)

    def observations(
        self, tests: Sequence[str], sizes: Sequence[int], uncertainty: float | None = None
    ) -> list[Observation]:
        """Those that can be solved."""
        found = []
        for test, n in ((test, n) for test in tests for n in sizes):
            if not (trial := self.at(test, n)).reason:
                coarse = trial.coarse if trial.coarse > 0 else None
                found.append(Observation(test, n, trial.ratio, uncertainty, coarse))
        return found

    def _solve(self, test: str, n: int) -> Trial:
        if self.is_uniform:
            # The cell is C_macro itself; its mesh would only add an error at the singular points.
            return Trial(1.0, 1.0, 0.0)
        if (part := all_tests()[test]) is None:
            return self._bending("y" if test.endswith(TURNED) else "x", n)
        fine_lattice, coarse_lattice = self._solver.lattices
        try:
            fine, mode_error = self._ratio(fine_lattice, part, n)
            if n > _BOTH_MESHES_UP_TO and not (smaller := self.at(test, _BOTH_MESHES_UP_TO)).reason:
                coarse = fine * smaller.coarse / smaller.ratio
            else:
                coarse = self._ratio(coarse_lattice, part, n)[0]
        except RmmError as error:
            return Trial(reason=str(error))
        return Trial(fine, coarse, abs(fine - coarse) + mode_error * fine)

    def _ratio(self, lattice: Lattice, part: Part, n: int) -> tuple[float, float]:
        """With the relative error of the edge modes."""
        solved, form = resolve_part(lattice, part.scaled(n), self._solver.edge), self._classical_form(part)
        classical = np.vdot(form, self._solver.C_macro) / 2
        # To first order, ordinary elasticity with this mesh's own C_macro is so much stiffer.
        stiffer = np.vdot(form, lattice.tiles.periodic[1]) / 2 / classical
        return float((solved.energy / classical) ** part.energy_power / stiffer), solved.mode_error

    def _solve_classically(self, part: Part) -> Array:
        """Without a length of its own, ordinary elasticity stores the same energy at every scale."""
        solver = self._solver
        width, level = solver.width / solver.edge, first_level(solver.tolerance)
        return ContinuumPart(part.scaled(3), width, solver.stagger, level).classical_form(solver.C_macro)

    def _bending(self, direction: str, n: int) -> Trial:
        fine, coarse = (strip_ratio(lattice, "bending", direction, n) for lattice in self._solver.lattices)
        return Trial(fine, coarse, abs(fine - coarse), "the strip falls apart" if np.isnan(fine) else "")
