"""The continuum's predictions for a set of observations, with exact derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from rmm.continuum.experiment import Experiment
from rmm.continuum.four_point import FourPointBeam
from rmm.continuum.grids import DEFAULT_LEVEL
from rmm.continuum.material import CURL, SKEW, SYM_P, SYM_Q, Material, curvature_modulus
from rmm.continuum.parts import ContinuumPart
from rmm.continuum.specimens import ContinuumBeam, ContinuumCluster
from rmm.geometry.part import Part
from rmm.geometry.standard_parts import TESTS, TURNED
from rmm.geometry.zones import boundary_zones
from rmm.identification.observations import CLUSTER_MODES, Observation
from rmm.identification.parameters import DERIVATIVES, Parameters
from rmm.labels import Scaling
from rmm.tensors import Array

# A beam this long stands for an infinite strip.
_STRIP = 100
# Exchanging x and y permutes the Voigt entries, and the nine generalised strains.
_VOIGT_SWAP, _STRAIN_SWAP = np.ix_(*[[1, 0, 2]] * 2), np.ix_(*[[1, 0, 2, 4, 3, 5, 6, 8, 7]] * 2)


@dataclass(frozen=True)
class _Solve:
    """An experiment whose unit of length is `cells` cell heights, with x and y exchanged if `upright`."""

    experiment: Experiment | ContinuumPart
    n: float
    cells: float
    upright: bool = False


class Model:
    """The experiments of one study on one mesh level, each set up when it is first needed.

    `aspect` is a beam's length over its height, and `width` the cell's.
    """

    def __init__(
        self,
        C_macro: Array,
        aspect: float,
        scaling: Scaling,
        level: int = DEFAULT_LEVEL,
        width: float = 1.0,
        stagger: bool = False,
    ) -> None:
        self.C_macro, self.aspect, self.scaling, self.level = C_macro, aspect, scaling, level
        self._width, self._stagger = width, stagger
        self._beams: dict[tuple[str, float, bool], ContinuumBeam] = {}
        self._four_point_beams: dict[tuple[str, float, float], FourPointBeam] = {}
        self._parts: dict[tuple[Part, float, bool], ContinuumPart] = {}

    def beam(self, load: str, aspect: float | None = None, upright: bool = False) -> ContinuumBeam:
        length = self._nominal(aspect)
        if (key := (load, length, upright)) not in self._beams:
            self._beams[key] = ContinuumBeam(load, length, level=self.level)
        return self._beams[key]

    def part(self, shape: Part, scale: float, zoned: bool = False) -> ContinuumPart:
        if (key := (shape, scale, zoned)) not in self._parts:
            part = shape.scaled(scale)
            zones = boundary_zones(part, self._stagger) if zoned else []
            self._parts[key] = ContinuumPart(part, self._width, self._stagger, self.level, zones)
        return self._parts[key]

    def predict(
        self, parameters: Parameters, observations: Sequence[Observation], estimate: bool = False
    ) -> tuple[Array, Array]:
        """The ratios, and their derivatives in the order that `Parameters` gives."""
        if parameters.zones:
            return self._predict_zoned(parameters, observations)
        ratios, gradients = np.zeros(len(observations)), np.zeros((len(observations), 9, 9))
        rows_by_solve: dict[_Solve, list[tuple[int, int]]] = {}
        for row, observation in enumerate(observations):
            solve, case = self._locate(observation)
            rows_by_solve.setdefault(solve, []).append((row, case))
        material = parameters.material(self.C_macro)
        seen = cache(partial(_as_seen, material))
        for solve, pairs in rows_by_solve.items():
            factor = curvature_modulus(1, 1 / solve.cells, solve.n, self.scaling)
            response = solve.experiment.respond(seen(factor, solve.upright), estimate)
            for row, case in pairs:
                ratios[row] = response.ratios[case]
                gradients[row] = response.gradients[case][_STRAIN_SWAP if solve.upright else ...]
                gradients[row, CURL, CURL] *= factor
        return ratios, ratios[:, None] * _by_parameters(gradients, material)

    def _predict_zoned(
        self, parameters: Parameters, observations: Sequence[Observation]
    ) -> tuple[Array, Array]:
        """Zones keep their depth, so no two sizes share a mesh."""
        material, responses = parameters.for_parts(self.C_macro), []
        for observation in observations:
            assert observation.shape, "zones are defined for parts alone"
            responses.append(self.part(observation.shape, observation.n, zoned=True).respond(material))
        ratios = np.array([response.ratios[0] for response in responses])
        by_moduli = np.reshape([response.gradients[0] for response in responses], (-1, 9, 9))
        by_zones = [
            [response.zone_gradients.get(name, np.zeros(3)) for name in parameters.zones]
            for response in responses
        ]
        slopes = [
            _by_parameters(by_moduli, parameters.material(self.C_macro)),
            np.reshape(by_zones, (-1, 3 * len(parameters.zones))),
        ]
        return ratios, ratios[:, None] * np.hstack(slopes)

    def _nominal(self, aspect: float | None) -> float:
        """Specimens of one nominal shape share a mesh and its remembered solutions."""
        return float(f"{aspect:.4g}") if aspect not in (None, self.aspect) else self.aspect

    def _four_point_beam(self, observation: Observation) -> FourPointBeam:
        key = (
            observation.experiment,
            self._nominal(observation.aspect),
            self._nominal(observation.inner_aspect),
        )
        if key not in self._four_point_beams:
            self._four_point_beams[key] = FourPointBeam(*key, self.level)
        return self._four_point_beams[key]

    def _locate(self, observation: Observation) -> tuple[_Solve, int]:
        name, n, shape = observation.experiment, observation.n, observation.shape
        if observation.inner_aspect is not None:
            return _Solve(self._four_point_beam(observation), n, n), 0
        if observation.is_beam:
            return _Solve(self.beam(name, observation.aspect), n, n), 0
        if shape is not None:
            # Whole multiples of a standard part are similar, so sizes near a power of three share a mesh.
            scale = (
                3 ** max(round(np.log(n) / np.log(3)), 1) if observation.part is None and n % 1 == 0 else n
            )
            return _Solve(self.part(shape, scale), n, n / scale), 0
        if name in TESTS:
            upright = name.endswith(TURNED)
            return _Solve(self.beam("rotation", _STRIP, upright), n, n * self._width**upright, upright), 0
        return _Solve(self._cluster, n, n), CLUSTER_MODES.index(name)

    @cached_property
    def _cluster(self) -> ContinuumCluster:
        return ContinuumCluster(self.C_macro, self.level, self._width)


def _as_seen(material: Material, factor: float, upright: bool) -> Material:
    if upright:
        C_macro, C_micro = material.C_macro[_VOIGT_SWAP], material.C_micro[_VOIGT_SWAP]
        return Material(C_macro, C_micro, factor * material.curvatures[::-1], material.mu_c)
    return replace(material, curvature=factor * material.curvatures)


def _by_parameters(gradients: Array, material: Material) -> Array:
    """From C_e⁻¹ = C_macro⁻¹ − C_micro⁻¹ follows dC_e = −Tᵀ·dC_micro·T with T = C_micro⁻¹·C_e."""
    T = np.linalg.solve(material.C_micro, material.moduli[SYM_Q, SYM_Q])
    slopes = np.empty((len(gradients), DERIVATIVES))
    slopes[:, :9] = (gradients[:, SYM_P, SYM_P] - T @ gradients[:, SYM_Q, SYM_Q] @ T.T).reshape(-1, 9)
    first, second = (material.curvatures * gradients.diagonal(axis1=1, axis2=2)[:, CURL]).T
    slopes[:, 9:] = np.column_stack(
        [first + second, material.mu_c * gradients[:, SKEW, SKEW], first - second]
    )
    return slopes
