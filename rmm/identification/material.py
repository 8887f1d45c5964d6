"""Materials for every part: fitted to standard tests and measurements, and judged by parts that they never saw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rmm.continuum.material import Material
from rmm.continuum.refinement import first_level
from rmm.continuum.zones import ZonedMaterial
from rmm.geometry.standard_parts import FITTED_SIZES
from rmm.identification.cell_symmetry import CellSymmetry
from rmm.identification.material_fit import MaterialFit
from rmm.identification.material_models import FittedModel, MaterialModels
from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import Parameters, classical_parameters
from rmm.identification.programme import JUDGES, all_tests
from rmm.identification.trials import Trial, Trials
from rmm.identification.verdict import PLAIN, Verdict, judge
from rmm.labels import CONTINUA
from rmm.parts.solver import PartSolver
from rmm.tensors import Array

#: Larger unseen parts would cost more than the rest of the study.
LARGEST_SIZE = 20
# The length over the height of a measured beam that states none.
_ASPECT = 12


@dataclass(frozen=True, eq=False)
class PartMaterial:
    """`materials` are by model, in the units of the cell; one is None if its fit failed.

    `all_misfits` are the continua's energies over the resolved ones, less one, as (model, test, n), with their
    `errors`. A model has them for the unseen parts and for its own tests, at FITTED_SIZES; `reasons` (test, n)
    say why a test could not be solved. `measured_misfits` (model, row) are the same for the measurements.
    """

    materials: dict[str, Material | ZonedMaterial | None]
    models: dict[str, FittedModel]
    verdict: Verdict
    tests: list[str]
    unseen: list[str]
    sizes: list[int]
    all_misfits: Array
    errors: Array
    reasons: Array
    measured_misfits: Array

    @property
    def material(self) -> Material | None:
        """The micromorphic one without zones, which is classical if its `status` says that none was needed."""
        found = self.materials["micromorphic"]
        return found if isinstance(found, Material) else None

    @property
    def status(self) -> str:
        return self.models["micromorphic"].status

    @property
    def fit(self) -> MaterialFit | None:
        return self.models["micromorphic"].fit

    @property
    def misfits(self) -> Array:
        """Of the two models without zones."""
        return self.all_misfits[: len(PLAIN)]


def identify_material(
    solver: PartSolver,
    sizes: Sequence[int] = (1, 2, 3, 4, 5),
    measurements: Sequence[Observation] = (),
    simulations: bool = True,
    uncertainty: float | None = None,
    starts: int = 4,
) -> PartMaterial:
    """Without `simulations`, the measurements alone are fitted.

    `starts` has no effect: the fits start from their rules, and free only what has one minimum.
    """
    trials, sizes = Trials(solver), sorted({*FITTED_SIZES, *(n for n in sizes if n <= LARGEST_SIZE)})
    models = _fitted_models(solver, trials, measurements, simulations, uncertainty)
    tests = list(dict.fromkeys([*models["micromorphic"].tests, *JUDGES, *models["zoned_classical"].tests]))
    rows = [_compare(solver, trials, list(models.values()), test, sizes) for test in tests]
    misfits = np.stack([row.misfits for row in rows], axis=1)
    errors = np.stack([row.errors for row in rows], axis=1)

    unseen = [name for name in JUDGES if all(each.shape != all_tests()[name] for each in measurements)]
    judged, beams = np.isin(tests, unseen), _model(solver)
    return PartMaterial(
        {
            name: own.parameters.for_parts(solver.C_macro, solver.edge) if own.parameters else None
            for name, own in models.items()
        },
        models,
        judge(dict(zip(models, misfits[:, judged], strict=True)), errors[0, judged], np.array(sizes)),
        tests,
        unseen,
        sizes,
        misfits,
        errors,
        np.array([row.reasons for row in rows]),
        np.array([_measured_misfits(beams, own.parameters, measurements) for own in models.values()]),
    )


def _model(solver: PartSolver, other_mesh: bool = False) -> Model:
    """A ratio against ordinary elasticity on the same mesh needs one level less than an energy does."""
    level = first_level(solver.tolerance) - 1
    if other_mesh:
        level = -1 if level >= 0 else 0
    return Model(solver.C_macro, _ASPECT, "constant", level, solver.width / solver.edge, solver.stagger)


def _fitted_models(
    solver: PartSolver,
    trials: Trials,
    measurements: Sequence[Observation],
    simulations: bool,
    uncertainty: float | None,
) -> dict[str, FittedModel]:
    fitter = MaterialModels(
        _model(solver), trials, CellSymmetry(solver), measurements, simulations, uncertainty
    )
    classical = FittedModel("ok", classical_parameters(solver.C_macro))
    return dict(zip(CONTINUA, [classical, fitter.micromorphic(), *fitter.zoned()], strict=True))


class _Comparison(NamedTuple):
    """Of one test. `misfits` and their `errors` are (model, n)."""

    misfits: Array
    errors: Array
    reasons: list[str]


def _compare(
    solver: PartSolver, trials: Trials, models: list[FittedModel], test: str, sizes: list[int]
) -> _Comparison:
    """Fitted parts are solved at the fitted sizes alone. Strips cost next to nothing."""
    part = all_tests()[test]
    at_all_sizes = test in JUDGES or part is None or trials.is_uniform
    resolved = [trials.at(test, n) if at_all_sizes or n in FITTED_SIZES else Trial() for n in sizes]
    ratios, errors = np.array([(each.ratio, each.error / each.ratio) for each in resolved]).T
    solved = np.isfinite(ratios)
    cases = [Observation(test, n, 1.0) for n in np.array(sizes)[solved].tolist()]
    predicted, mesh_errors = np.full((len(models), len(sizes)), np.nan), np.zeros((len(models), 1))
    # Models of their own, whose meshes are freed with this test.
    meshes = _model(solver), _model(solver, other_mesh=True)
    answers: dict[MaterialFit, tuple[Array, float]] = {}
    for index, model in enumerate(models):
        if model.fit is None:
            predicted[index] = 1 if model.parameters else np.nan
        elif cases and (test in JUDGES or test in model.tests):
            if model.fit not in answers:
                answers[model.fit] = _predict(model.fit, cases, *meshes)
            predicted[index, solved], mesh_errors[index] = answers[model.fit]
    misfits = (predicted / ratios) ** (part.energy_power if part else 1) - 1
    return _Comparison(misfits, (errors + mesh_errors) * (1 + misfits), [each.reason for each in resolved])


def _predict(
    fit: MaterialFit, cases: list[Observation], mesh: Model, other_mesh: Model
) -> tuple[Array, float]:
    """The stiffness ratios, and their relative error at the smallest size beyond one cell."""
    known = [fit.simulated.get((case.experiment, case.n)) for case in cases]
    ratios = np.array(known) if all(known) else mesh.predict(fit.parameters, cases)[0]
    probed = next((index for index, case in enumerate(cases) if case.n > 1), 0)
    other = other_mesh.predict(fit.parameters, [cases[probed]])[0][0]
    return ratios, abs(other / ratios[probed] - 1)


def _measured_misfits(model: Model, parameters: Parameters | None, rows: Sequence[Observation]) -> Array:
    misfits = np.full(len(rows), np.nan)
    if parameters:
        known = [index for index, row in enumerate(rows) if row.shape or not parameters.zones]
        own = [rows[index] for index in known]
        misfits[known] = model.predict(parameters, own)[0] / [row.ratio for row in own] - 1
    return misfits
