"""Four-point bending of the continuum, on the half from a support to mid-span."""

from functools import partial

import numpy as np

from rmm.continuum.conditions import COUPLINGS, Coupling, rectangle_problem
from rmm.continuum.experiment import Experiment
from rmm.continuum.grids import DEFAULT_LEVEL, Grid, four_point_grid
from rmm.continuum.mirrors import MirroredProblem, Sector
from rmm.continuum.problem import Problem
from rmm.errors import InputError
from rmm.geometry.loads import macro_stiffness
from rmm.tensors import Array

# Mid-span is a mirror line, on which u_x and the first row of Q·τ vanish.
_HELD: Coupling = {"left": (1,), "right": (0,)}
_COUPLED: Coupling = {**COUPLINGS["partial"], "right": (0,)}


class FourPointBeam(Experiment):
    """A beam of unit height under a `load` of FOUR_POINT. The spans are those of the supports and the rollers.

    As in `three_point`, a support or a roller sets u_y over its whole section, so neither indents the beam.
    """

    def __init__(self, load: str, span: float, inner_span: float, level: float = DEFAULT_LEVEL) -> None:
        if not 0 < inner_span < span:
            raise InputError(
                f"the inner span must lie between 0 and the span of {span:g}, not {inner_span:g}"
            )
        self._load, self._span, self._inner_span = load, span, inner_span
        self._at_mid_span = load == "four_point_mid_span"
        arm = (span - inner_span) / 2
        build = partial(_problem, four_point_grid(arm, inner_span, level), arm, self._at_mid_span)
        cases = 1 + self._at_mid_span
        super().__init__(
            MirroredProblem(
                cases, partial(build, {}), lambda: [Sector(build({"bottom": (0,)}), range(cases), 2)]
            )
        )

    def _ratios(self, potentials: Array, C_macro: Array) -> Array:
        # The rollers travel by one, so the half's potential is one roller's force.
        force = 2 * potentials[0, 0]
        deflection = -potentials[0, 1] if self._at_mid_span else 1
        reference = macro_stiffness(self._load, C_macro, 1, self._span, self._inner_span)
        return np.array([force / deflection / reference])

    def _gradients(self, potentials: Array, sensitivities: Array) -> Array:
        of_force = sensitivities[0, 0] / potentials[0, 0]
        of_deflection = sensitivities[0, 1] / potentials[0, 1] if self._at_mid_span else 0
        return np.array([of_force - of_deflection])


def _problem(grid: Grid, arm: float, at_mid_span: bool, mirrors: Coupling) -> Problem:
    """The second case is a unit force at mid-span, whose potential with the first is minus the deflection there."""
    space = grid.space(*mirrors)
    nothing = np.zeros(space.size)
    cases = [(space.interpolate(lambda x, y: (0, np.minimum(x / arm, 1))), nothing)]
    if at_mid_span:
        cases.append((nothing, space.traction(space.facets("right"), lambda x, y: (0, 1))))
    section = space.mesh.facets_satisfying(lambda x: np.isclose(x[0], arm, rtol=1e-12, atol=0))
    roller = [space.displacement_unknowns(section, 1), space.coupling_unknowns(section, 1)]
    return rectangle_problem(space, cases, _HELD, _COUPLED, mirrors, pins=roller)
