"""What all specimens of the continuum have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from rmm.continuum.material import Material
from rmm.continuum.mirrors import MirroredProblem
from rmm.continuum.problem import Problem
from rmm.continuum.reduced import ReducedProblem
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class Response:
    """Stiffness ratios, and the derivatives of their logarithms by the 9 × 9 moduli.

    `zone_gradients` are the derivatives by the logarithms of each zone's three factors.
    """

    ratios: Array
    gradients: Array
    zone_gradients: Mapping[str, Array] = field(default_factory=dict)


class Experiment(ABC):
    """A specimen that remembers its solutions, so that similar materials solve faster."""

    def __init__(self, problem: Problem | MirroredProblem) -> None:
        self._problem = problem
        self.reduced = ReducedProblem(problem) if isinstance(problem, Problem) else problem

    @property
    def problem(self) -> Problem:
        """The whole specimen's."""
        return self._problem if isinstance(self._problem, Problem) else self._problem.whole

    def respond(self, material: Material, estimate: bool = False) -> Response:
        """With `estimate`, use the remembered solutions alone and skip the check of their accuracy."""
        potentials, sensitivities = self.reduced.solve(material.moduli, estimate)
        return Response(
            self._ratios(potentials, material.C_macro), self._gradients(potentials, sensitivities())
        )

    @abstractmethod
    def _ratios(self, potentials: Array, C_macro: Array) -> Array: ...

    @abstractmethod
    def _gradients(self, potentials: Array, sensitivities: Array) -> Array: ...
