"""One material for every part: fitted to standard tests and measurements, and judged by parts that it never saw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.continuum.material import Material
from rmm.continuum.refinement import first_level
from rmm.errors import RmmError
from rmm.identification.candidates import without_a_fit
from rmm.identification.identify import Identification, Identifier
from rmm.identification.observations import Observation
from rmm.identification.parameters import Parameters, classical_parameters
from rmm.parts.solver import PartSolver
from rmm.parts.standard import FITTED, TESTS, TURNED, UNSEEN
from rmm.parts.trials import Trials
from rmm.parts.verdict import Verdict, judge
from rmm.symmetry import detect_symmetry
from rmm.tensors import Array

FITTED_SIZES = (2, 3)
#: Larger unseen parts would cost more than the rest of the study.
LARGEST_SIZE = 20
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class PartMaterial:
    """`material` is in the units of the cell; it is None if the fit failed, and classical if none was needed.

    `status` is "ok", or says why there is no `fit`. `misfits` are the continuum's energies over the resolved
    ones, less one, as (model, test, n) for the classical and the micromorphic model, with their `errors`;
    `reasons` (test, n) say why one is NaN. `measured_misfits` (model, row) are the same for the measurements.
    """

    material: Material | None
    status: str
    fit: Identification | None
    verdict: Verdict
    tests: list[str]
    unseen: list[str]
    sizes: list[int]
    misfits: Array
    errors: Array
    reasons: Array
    measured_misfits: Array


def identify_material(
    solver: PartSolver,
    sizes: Sequence[int] = (1, 2, 3, 4, 5),
    measurements: Sequence[Observation] = (),
    simulations: bool = True,
    uncertainty: float | None = None,
    starts: int = 4,
) -> PartMaterial:
    """C_micro, μ_c and constant curvature moduli. Without `simulations`, the measurements alone are fitted."""
    trials, C_macro = Trials(solver), solver.C_macro
    fitted = _fitted_tests(solver, trials) if simulations else []
    data = [*trials.observations(fitted, FITTED_SIZES, uncertainty), *measurements]
    identifier = Identifier(
        C_macro,
        scaling="constant",
        fit_mu_c=True,
        starts=starts,
        level=first_level(solver.tolerance),
        by_row=_has_two_rows(C_macro),
        width=solver.width / solver.edge,
        stagger=solver.stagger,
    )
    fit, parameters, status = _fit(identifier, data, "" if measurements else _why_not(trials, fitted))

    tests = [*fitted, *UNSEEN]
    unseen = [name for name in UNSEEN if all(each.shape != UNSEEN[name] for each in measurements)]
    sizes = sorted({*FITTED_SIZES, *(n for n in sizes if n <= LARGEST_SIZE)})
    resolved, errors, reasons = (trials.table(tests, sizes, name) for name in ("ratio", "error", "reason"))
    grid = [Observation(test, n, 1.0) for test in tests for n in sizes]
    fine, coarse = (
        (
            model.predict(fit.parameters, grid)[0].reshape(resolved.shape)
            if fit
            else 1
            if parameters
            else np.nan
        )
        for model in (identifier.model, identifier.coarse_model)
    )
    misfits = np.array([1 / resolved, fine / resolved]) - 1
    judged = np.isin(tests, unseen)
    return PartMaterial(
        parameters.material(C_macro, solver.edge) if parameters else None,
        status,
        fit,
        judge(misfits[:, judged], (errors / resolved)[judged], np.array(sizes)),
        tests,
        unseen,
        sizes,
        misfits,
        np.array([errors / resolved, errors / resolved + np.abs(coarse / fine - 1)]) * (1 + misfits),
        reasons,
        _measured_misfits(identifier, parameters, measurements),
    )


def _fitted_tests(solver: PartSolver, trials: Trials) -> list[str]:
    """A cubic C_macro is not enough to spare the turned tests: the faces may cut the pattern differently."""
    tests = ["bending", *FITTED]
    square = solver.width == solver.edge and not solver.stagger
    if square and detect_symmetry(solver.C_macro).name in ("isotropic", "cubic"):
        pairs = [(trials.at(name, 2), trials.at(name + TURNED, 2)) for name in ("bending", "compression")]
        if all(abs(a.ratio - b.ratio) <= a.error + b.error + _NEGLIGIBLE for a, b in pairs):
            return tests
    return [name for name in TESTS if name not in UNSEEN]


def _has_two_rows(C_macro: Array) -> bool:
    """A turn by 90° or a mirror on the diagonal exchanges the rows of P."""
    symmetry = detect_symmetry(C_macro)
    diagonal = symmetry.name == "orthotropic" and abs(abs(symmetry.angle) - 45) < 0.5
    return symmetry.name in ("orthotropic", "anisotropic") and not diagonal


def _why_not(trials: Trials, tests: list[str]) -> str:
    """The continuum is never softer than C_macro, so only a stiffer test gives it something to fit."""
    ratios, errors = (trials.table(tests, FITTED_SIZES, name) for name in ("ratio", "error"))
    excess = (ratios - 1) / np.maximum(errors, _NEGLIGIBLE)
    if (excess > 1).any() or np.isnan(excess).all():
        return ""
    return "small specimens are softer, not stiffer" if (excess < -1).any() else "no size effect"


def _fit(
    identifier: Identifier, data: list[Observation], why_not: str
) -> tuple[Identification | None, Parameters | None, str]:
    if why_not:
        return None, classical_parameters(identifier.model.C_macro), why_not
    try:
        fit = identifier.identify(data)
    except RmmError as error:
        return None, None, str(error)
    return fit, fit.parameters, "ok"


def _measured_misfits(
    identifier: Identifier, parameters: Parameters | None, rows: Sequence[Observation]
) -> Array:
    model, observed = identifier.model, np.array([row.ratio for row in rows])
    candidates = (classical_parameters(model.C_macro), parameters)
    return np.array([without_a_fit(model, each, rows).predicted / observed - 1 for each in candidates])
