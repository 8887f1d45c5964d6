"""The stiffness of fully resolved specimens of n × aspect·n cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rmm.errors import InputError
from rmm.geometry.loads import check_load, macro_stiffness
from rmm.resolved.beams import Beam, BeamResponse
from rmm.resolved.lattice import Lattice, NoLoadPath, Settled
from rmm.resolved.leaves import Level
from rmm.tensors import Array
from rmm.tensors.modes import energy_ratios

BENDING_LOADS = ("rotation", "moment")


@dataclass(frozen=True, eq=False)
class Stiffness:
    """`error` is what the edge modes may add, relative to the value. A `reason` says why there is no value."""

    unchecked: float
    fitted: float = np.nan
    error: float = 0.0
    reason: str = ""
    level: Level | None = None

    @property
    def value(self) -> float:
        return np.nan if self.reason else self.unchecked


class Specimen:
    """A specimen in units of the cell's height."""

    def __init__(self, lattice: Lattice, n: int, aspect: float = 12) -> None:
        self.lattice, self.n, self.columns = lattice, int(n), round(aspect * n)
        if n < 1 or n != int(n) or self.columns < 1 or abs(self.columns - aspect * n) > 1e-9:
            raise InputError(f"a specimen needs whole cells, not {n} × {aspect * n:g}")
        self.length = self.columns * lattice.mesh.width
        self._stiffnesses: dict[str, Stiffness] = {}

    def stiffness_ratio(self, load: str, C_macro: Array) -> float:
        """The stiffness over that of C_macro; in bending, by the end deflection.

        NaN where a traction mainly deforms the wall that it acts on.
        """
        return self.stiffness(load) / macro_stiffness(load, C_macro, self.n, self.length)

    def fitted_ratio(self, load: str, C_macro: Array) -> float:
        """D/D_macro with the curvature κ that fits u_y ≈ κ·(x² − L²)/2 best over the whole solid."""
        if load not in BENDING_LOADS:
            raise InputError(f"only the bending loads have a curvature to fit, not {load!r}")
        return self.solve([load])[load].fitted / macro_stiffness(load, C_macro, self.n, self.length)

    def ratios(self, loads: Sequence[str], C_macro: Array) -> dict[str, Stiffness]:
        """Each stiffness over that of C_macro. A specimen that is cut in two still has one in shear."""
        try:
            found = self.solve(loads)
        except NoLoadPath as error:
            found = dict.fromkeys(loads, Stiffness(np.nan, reason=str(error)))
            found |= self.solve(["shear"] if "shear" in loads else [])
        units = {load: macro_stiffness(load, C_macro, self.n, self.length) for load in loads}
        return {
            load: replace(each, unchecked=each.unchecked / units[load], fitted=each.fitted / units[load])
            for load, each in found.items()
        }

    def stiffness(self, load: str) -> float:
        return self.solve([load])[load].value

    def solve(self, loads: Sequence[str]) -> dict[str, Stiffness]:
        """Loads that are asked for together share their blocks."""
        for load in loads:
            check_load(load)
        wanted = [load for load in loads if load not in self._stiffnesses]
        if "shear" in wanted:
            settled = self.lattice.clamped(self.columns, self.n, lambda energies: energies[2, 2:3])
            self._stiffnesses["shear"] = Stiffness(settled.result[2, 2] / self.n**2, error=settled.errors[0])
        if ends := [load for load in wanted if load in (*BENDING_LOADS, "cantilever")]:
            self._stiffnesses |= self._settle(self.beam, ends)
        if "three_point" in wanted:
            self._stiffnesses["three_point"] = self._three_point()
        return {load: self._stiffnesses[load] for load in loads}

    @cached_property
    def beam(self) -> Beam:
        return Beam(self.lattice, self.columns * self.lattice.tiling.count, self.n)

    def _three_point(self) -> Stiffness:
        tiles, odd = divmod(self.columns * self.lattice.tiling.count, 2)
        if odd:
            raise InputError(
                f"three_point needs an even number of cells along the span, not {self.columns}: change the aspect"
            )
        half = self._settle(Beam(self.lattice, tiles, self.n), ["guided"])["guided"]
        return replace(half, unchecked=2 * half.unchecked)

    def _settle(self, beam: Beam, loads: list[str]) -> dict[str, Stiffness]:
        def solve(level: Level) -> tuple[list[BeamResponse], Array]:
            responses = beam.respond(level, loads)
            # A deflection can stand still by chance between two levels; an energy only falls.
            judged = [
                [np.nan] * 2 if each.reason else [each.stiffness, each.compliance] for each in responses
            ]
            return responses, np.ravel(judged)

        settled = self.lattice.settle(solve, min(self.n, beam.columns))
        return {
            load: Stiffness(
                each.stiffness, np.nan if each.reason else each.fitted, error, each.reason, settled.level
            )
            for load, each, error in zip(
                loads, settled.result, settled.errors.reshape(-1, 2).max(axis=1), strict=True
            )
        }


def cluster_ratios(lattice: Lattice, n: int, C_macro: Array) -> Settled[Array]:
    """For each of `cluster_modes`, the energy of n × n cells over that of C_macro."""

    def ratios(energies: Array) -> Array:
        return np.array(list(energy_ratios(energies, C_macro, n, n * lattice.mesh.width).values()))

    settled = lattice.clamped(n, n, ratios)
    return replace(settled, result=ratios(settled.result))
