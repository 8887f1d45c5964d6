"""One material for every part: fitted to standard tests and measurements, and judged by parts that it never saw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.continuum.material import Material
from rmm.continuum.refinement import first_level
from rmm.errors import RmmError
from rmm.geometry.standard_parts import FITTED, FITTED_SIZES, TESTS, TURNED, UNSEEN
from rmm.identification.candidates import without_a_fit
from rmm.identification.identify import Identification, Identifier
from rmm.identification.observations import Observation, simulated
from rmm.identification.parameters import Parameters, classical_parameters
from rmm.identification.trials import Trials
from rmm.identification.verdict import Verdict, judge
from rmm.parts.solver import PartSolver
from rmm.tensors import Array
from rmm.tensors.symmetry import detect_symmetry

#: Larger unseen parts would cost more than the rest of the study.
LARGEST_SIZE = 20
_NEGLIGIBLE = 1e-3
# If the stiffer tests hold less than this of the squared classical misfit, no fit can gain 3 % of its rms.
_LEAST_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class PartMaterial:
    """`material` is in the units of the cell; it is None if the fit failed, and classical if none was needed.

    `status` is "ok", or says why there is no `fit`. `misfits` are the continuum's energies over the resolved
    ones, less one, as (model, test, n) for the classical and the micromorphic model, with their `errors`;
    `reasons` (test, n) say why one is NaN; the fitted parts are solved at FITTED_SIZES alone.
    `measured_misfits` (model, row) are the same for the measurements.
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
    """C_micro, μ_c and constant curvature moduli. Without `simulations`, the measurements alone are fitted.

    `starts` applies with measurements; the simulations' minima fit about equally well, so one start will do.
    """
    C_macro = solver.C_macro
    identifier = Identifier(
        C_macro,
        scaling="constant",
        fit_mu_c=True,
        starts=starts if measurements else 1,
        level=first_level(solver.tolerance),
        by_row=_has_two_rows(C_macro),
        width=solver.width / solver.edge,
        stagger=solver.stagger,
    )
    trials = Trials(solver, identifier.model)
    fitted = _fitted_tests(solver, trials) if simulations else []
    data = [*_within_reach(trials, fitted, uncertainty), *measurements]
    fit, parameters, status = _fit(identifier, data, "" if measurements else _why_not(trials, fitted))

    tests, sizes = [*fitted, *UNSEEN], sorted({*FITTED_SIZES, *(n for n in sizes if n <= LARGEST_SIZE)})
    resolved, errors, reasons = (trials.table(tests, sizes, name) for name in ("ratio", "error", "reason"))
    solved, errors = np.isfinite(resolved), errors / resolved
    grid = [Observation(tests[i], sizes[j], 1.0) for i, j in np.argwhere(solved)]
    fine, coarse = continua = np.full((2, *resolved.shape), 1.0 if parameters else np.nan)
    if fit:
        models = (identifier.model, identifier.coarse_model)
        continua[:, solved] = [model.predict(fit.parameters, grid)[0] for model in models]
    misfits = np.array([1 / resolved, fine / resolved]) - 1
    unseen = [name for name in UNSEEN if all(each.shape != UNSEEN[name] for each in measurements)]
    judged = np.isin(tests, unseen)
    return PartMaterial(
        parameters.material(C_macro, solver.edge) if parameters else None,
        status,
        fit,
        judge(misfits[:, judged], errors[judged], np.array(sizes)),
        tests,
        unseen,
        sizes,
        misfits,
        np.array([errors, errors + np.abs(coarse / fine - 1)]) * (1 + misfits),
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


def _within_reach(trials: Trials, tests: list[str], uncertainty: float | None) -> list[Observation]:
    """A test softer than C_macro counts as equal to it.

    No material can follow it below that. Left as it is, its misfit would buy a little less stiffening there
    with too little everywhere else.
    """
    fine, coarse = (np.maximum(trials.table(tests, FITTED_SIZES, name), 1) for name in ("ratio", "coarse"))
    return simulated(tests, FITTED_SIZES, fine, coarse, uncertainty)


def _why_not(trials: Trials, tests: list[str]) -> str:
    """The continuum is never softer than C_macro, so only the stiffer tests give it something to fit."""
    ratios, errors = (trials.table(tests, FITTED_SIZES, name) for name in ("ratio", "error"))
    if np.isnan(ratios).all():
        return ""
    if not (np.abs(ratios - 1) > np.maximum(errors, _NEGLIGIBLE)).any():
        return "no size effect"
    squares = (1 / ratios - 1) ** 2
    hopeless = squares[ratios > 1].sum() < _LEAST_SHARE * np.nansum(squares)
    return "the standard tests are mostly softer than C_macro" if hopeless else ""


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
