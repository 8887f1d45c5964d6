"""The materials of the three models that go beyond C_macro, each fitted to its own tests."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmm.errors import RmmError
from rmm.geometry.standard_parts import FITTED_SIZES
from rmm.identification.cell_symmetry import CellSymmetry
from rmm.identification.material_fit import MaterialFit, fit_material
from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import Parameters, classical_parameters
from rmm.identification.programme import plain_tests, zoned_tests
from rmm.identification.trials import Trials
from rmm.identification.unknowns import BulkRule, MaterialUnknowns

_NEGLIGIBLE = 1e-3
# If the stiffer tests hold less than this of the squared classical misfit, no fit can gain 3 % of its rms.
_LEAST_SHARE = 0.05
# C_micro bounds the stiffness of every specimen, so it must lie somewhat above the stiffest one.
_MARGIN = 1.1
# Of μ_macro. Beside zones, P has only the turning of the cells left to describe, which needs a stiff coupling.
_PLAIN_MU_C, _ZONED_MU_C = 1.0, 10.0
_NO_EFFECT = "no size effect"
_NO_SIMULATIONS = "zones need simulated tests, and the study asks for none"
_P_ADDS_NOTHING = "P adds nothing to the zones"


@dataclass(frozen=True, eq=False)
class FittedModel:
    """`status` is "ok", or says why the model has no `fit` of its own.

    Its `parameters` are then those of a simpler model, or None if it has no answer.
    """

    status: str
    parameters: Parameters | None
    fit: MaterialFit | None = None
    tests: Sequence[str] = ()

    @property
    def has_failed(self) -> bool:
        return self.parameters is None and self.status != _NO_SIMULATIONS


class MaterialModels:
    """Without `simulations`, the measurements alone are fitted, which cannot fix any zones."""

    def __init__(
        self,
        model: Model,
        trials: Trials,
        symmetry: CellSymmetry,
        measurements: Sequence[Observation],
        simulations: bool,
        uncertainty: float | None,
    ) -> None:
        self._model, self._trials, self._symmetry = model, trials, symmetry
        self._measurements, self._uncertainty = measurements, uncertainty
        self._plain_tests = plain_tests(turned=not symmetry.swaps_axes) if simulations else []
        self._classical = classical_parameters(model.C_macro)

    def micromorphic(self) -> FittedModel:
        """A test softer than C_macro counts as equal to it.

        No material can follow it below that. Left as it is, its misfit would buy a little less stiffening there
        with too little everywhere else.
        """
        tests, simulated = self._plain_tests, self._simulated(self._plain_tests)
        if not self._measurements and (why_not := self._nothing_stiffer(simulated)):
            return FittedModel(why_not, self._classical, tests=tests)
        within_reach = [
            replace(each, ratio=max(each.ratio, 1), coarse_ratio=max(each.coarse_ratio or each.ratio, 1))
            for each in simulated
        ]
        unknowns = MaterialUnknowns(self._model.C_macro, self._rule(_PLAIN_MU_C))
        return self._fitted(
            lambda: fit_material(self._model, unknowns, [*within_reach, *self._measurements]),
            FittedModel("the data do not determine the curvature modulus", self._classical, tests=tests),
        )

    def zoned(self) -> tuple[FittedModel, FittedModel]:
        """The classical and the micromorphic one. Measured parts enter, but beams have no zones."""
        if not self._plain_tests:
            return (FittedModel(_NO_SIMULATIONS, None),) * 2
        tests = zoned_tests(self._symmetry.turns)
        data = [*self._simulated(tests), *(each for each in self._measurements if each.shape)]
        if not self._shows_an_effect(self._simulated(tests)):
            return (FittedModel(_NO_EFFECT, self._classical, tests=tests),) * 2
        classes, C_macro = self._symmetry.zone_classes(), self._model.C_macro
        classical = self._fitted(
            lambda: fit_material(self._model, MaterialUnknowns(C_macro, None, classes), data),
            FittedModel("", None, tests=tests),
        )
        if classical.fit is None:
            return classical, classical
        unknowns = MaterialUnknowns(C_macro, self._rule(_ZONED_MU_C), classes)
        return classical, self._fitted(
            lambda: fit_material(self._model, unknowns, data, classical.fit),
            replace(classical, status=_P_ADDS_NOTHING),
        )

    def _fitted(self, fit: Callable[[], MaterialFit | None], otherwise: FittedModel) -> FittedModel:
        try:
            found = fit()
        except RmmError as error:
            return FittedModel(str(error), None, tests=otherwise.tests)
        return FittedModel("ok", found.parameters, found, otherwise.tests) if found else otherwise

    def _simulated(self, tests: Sequence[str]) -> list[Observation]:
        return self._trials.observations(tests, FITTED_SIZES, self._uncertainty)

    def _rule(self, mu_c: float) -> BulkRule:
        beams = self._trials.observations([test for test in self._plain_tests if "bending" in test], [1])
        specimens = [*beams, *self._simulated(self._plain_tests), *self._measurements]
        stiffest = max([1.0, *(each.ratio for each in specimens)])
        why = f"β is {_MARGIN} times the ratio of the stiffest specimen, which C_micro must exceed"
        return BulkRule(_MARGIN * stiffest, why, mu_c, by_row=not self._symmetry.swaps_axes)

    def _shows_an_effect(self, simulated: Sequence[Observation]) -> bool:
        errors = [self._trials.at(each.experiment, int(each.n)).error for each in simulated]
        return not simulated or any(
            abs(each.ratio - 1) > max(error, _NEGLIGIBLE)
            for each, error in zip(simulated, errors, strict=True)
        )

    def _nothing_stiffer(self, simulated: Sequence[Observation]) -> str:
        """The continuum is never softer than C_macro, so only the stiffer tests give it something to fit."""
        if not self._shows_an_effect(simulated):
            return _NO_EFFECT
        ratios = np.array([each.ratio for each in simulated])
        squares = (1 / ratios - 1) ** 2
        hopeless = squares[ratios > 1].sum() < _LEAST_SHARE * squares.sum()
        return "the standard tests are mostly softer than C_macro" if hopeless else ""
