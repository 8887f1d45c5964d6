"""The continuum's predictions for a set of observations, with exact derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.continuum.material import CURL, SKEW, SYM_P, SYM_Q, Material, sized_material
from rmm.continuum.specimens import DEFAULT_LEVEL, ContinuumBeam, ContinuumCluster, Experiment
from rmm.errors import InputError
from rmm.identification.parameters import Parameters
from rmm.labels import LOADS, Scaling
from rmm.modes import cluster_modes
from rmm.tensors import Array

_CLUSTER_MODES = list(cluster_modes(np.eye(3)))


@dataclass(frozen=True)
class Observation:
    """A stiffness ratio under a load or a cluster mode, for a specimen n cells high.

    `uncertainty` is one relative standard deviation. `coarse_ratio` is a simulation's value on a coarser mesh.
    """

    experiment: str
    n: float
    ratio: float
    uncertainty: float | None = None
    coarse_ratio: float | None = None

    def __post_init__(self) -> None:
        if self.experiment not in (*LOADS, *_CLUSTER_MODES):
            raise InputError(
                f"unknown experiment {self.experiment!r}; choose from {', '.join([*LOADS, *_CLUSTER_MODES])}"
            )
        numbers = (self.n, self.ratio, self.uncertainty)
        if not all(number is None or 0 < number < np.inf for number in numbers):
            raise InputError(f"an observation's size, ratio and uncertainty must be positive, not {numbers}")


class Model:
    """The experiments of one study on one mesh level, each set up when it is first needed."""

    def __init__(self, C_macro: Array, aspect: float, scaling: Scaling, level: int = DEFAULT_LEVEL) -> None:
        self.C_macro, self.aspect, self.scaling, self.level = C_macro, aspect, scaling, level
        self._beams: dict[str, ContinuumBeam] = {}
        self._cluster: ContinuumCluster | None = None

    def beam(self, load: str) -> ContinuumBeam:
        if load not in self._beams:
            self._beams[load] = ContinuumBeam(load, self.aspect, level=self.level)
        return self._beams[load]

    def predict(
        self, parameters: Parameters, observations: Sequence[Observation], estimate: bool = False
    ) -> tuple[Array, Array]:
        """The ratios, and their derivatives in the order that `Parameters` gives."""
        ratios, slopes = np.zeros(len(observations)), np.zeros((len(observations), 11))
        rows_by_solve: dict[tuple[Experiment, float], list[tuple[int, int]]] = {}
        for row, observation in enumerate(observations):
            experiment, case = self._locate(observation.experiment)
            rows_by_solve.setdefault((experiment, observation.n), []).append((row, case))
        for (experiment, n), pairs in rows_by_solve.items():
            material = sized_material(
                self.C_macro, parameters.C_micro, parameters.modulus, n, self.scaling, parameters.mu_c
            )
            response, (rows, cases) = experiment.respond(material, estimate), np.transpose(pairs)
            ratios[rows] = response.ratios[cases]
            slopes[rows] = ratios[rows, None] * _by_parameters(response.gradients[cases], material)
        return ratios, slopes

    def _locate(self, name: str) -> tuple[Experiment, int]:
        if name in LOADS:
            return self.beam(name), 0
        self._cluster = self._cluster or ContinuumCluster(self.C_macro, self.level)
        return self._cluster, _CLUSTER_MODES.index(name)


def _by_parameters(gradients: Array, material: Material) -> Array:
    """From C_e⁻¹ = C_macro⁻¹ − C_micro⁻¹ follows dC_e = −Tᵀ·dC_micro·T with T = C_micro⁻¹·C_e."""
    T = np.linalg.solve(material.C_micro, material.moduli[SYM_Q, SYM_Q])
    tensor = gradients[:, SYM_P, SYM_P] - T @ gradients[:, SYM_Q, SYM_Q] @ T.T
    curvature = material.curvature * np.trace(gradients[:, CURL, CURL], axis1=1, axis2=2)
    return np.column_stack([tensor.reshape(-1, 9), curvature, material.mu_c * gradients[:, SKEW, SKEW]])
