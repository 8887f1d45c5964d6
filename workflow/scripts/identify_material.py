"""material.nc: the materials for parts, and how well each predicts parts that it never saw."""

from typing import Any

import numpy as np
import xarray as xr

from rmm.geometry.standard_parts import FITTED_SIZES
from rmm.identification import material as kernel
from rmm.identification.material import LARGEST_SIZE, PartMaterial
from rmm.identification.observations import Observation
from rmm.identification.verdict import Verdict
from rmm.labels import MODEL_WORDS
from rmm_workflow.storage.materials import material_variables
from rmm_workflow.storage.observations import homogenized, measured
from rmm_workflow.storage.parts import part_solver
from rmm_workflow.storage.variables import accuracy_warnings, dataset, labels, variable
from rmm_workflow.study.measurements import Measurement

_TABLE = ("model", "test", "n")
_POOR_FIT, _BLUR = 0.2, 0.1
_SCORES = {
    "rms": ("model", "rms misfit of the unseen parts from n = 2 on"),
    "worst": ("model", "largest misfit of the unseen parts from n = 2 on"),
    "rms_by_size": (("model", "n"), "rms misfit of the unseen parts"),
    "worst_by_size": (("model", "n"), "largest misfit of the unseen parts"),
    "within_from": ("model", "n from which each unseen part is within 2 %"),
    "usable_from": ("model", "n from which each unseen part is within 5 %"),
}


def identify_material(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    sizes: list[int],
    aspect: float,
    experiments: list[str],
    measurements: list[Measurement],
    measured_parts: dict[str, Any],
    uncertainty: float | None,
    tolerance: float,
) -> xr.Dataset:
    rows = measured(measurements, homogenized(macro, aspect), uncertainty, measured_parts)
    solver = part_solver(mesh, macro, tolerance)
    found = kernel.identify_material(solver, sizes, rows, bool(experiments), uncertainty)
    return dataset(
        material_variables(macro, found)
        | _tests(found)
        | _verdict(found.verdict)
        | _measurements(rows, found),
        _warnings(found, sizes, tolerance),
        model=labels("model", list(found.models), "continuum"),
        test=labels("test", found.tests, "standard test"),
        row=labels("row", ["x", "y"], "row of P"),
        n=found.sizes,
    )


def in_sweep(material: xr.Dataset) -> xr.Dataset:
    names = ["C_micro", "mu_c", "curvature", "L_c", "status", "verdict", "recommended"]
    names += ["rms", "worst", "within_from", "usable_from"]
    return material[names].rename({name: f"material_{name}" for name in names})


def _tests(found: PartMaterial) -> dict[str, xr.Variable]:
    roles = ["unseen" if test in found.unseen else "fitted" for test in found.tests]
    return {
        "misfit": variable(_TABLE, found.all_misfits, "the continuum's energy over the resolved one, − 1"),
        "misfit_error": variable(_TABLE, found.errors, "discretisation error of misfit"),
        "reason": labels(_TABLE[1:], found.reasons, "why a test has no resolved energy"),
        "role": labels("test", roles, "fitted or unseen"),
        "fitted_size": variable("n", np.isin(found.sizes, FITTED_SIZES), "whether the fit saw this size"),
    }


def _verdict(verdict: Verdict) -> dict[str, xr.Variable]:
    word = "the micromorphic model is better or no better than the classical one, not needed, or untested"
    return {
        "verdict": labels((), verdict.word, word),
        "recommended": labels((), verdict.model, "the model to use"),
        "recommendation": labels((), verdict.recommendation, "the verdict in words"),
    } | {
        name: variable(dims, [getattr(score, name) for score in verdict.scores.values()], meaning)
        for name, (dims, meaning) in _SCORES.items()
    }


def _warnings(found: PartMaterial, sizes: list[int], tolerance: float) -> list[str]:
    # The cell's mesh matters where it blurs the size effect. Neither the fit nor the verdict rests on n = 1.
    errors, misfits = found.errors[0], found.misfits[0]
    blurred = (errors > _BLUR * np.abs(misfits)) & np.greater(found.sizes, 1)
    warnings = accuracy_warnings("the material's standard tests", errors[blurred], tolerance)
    warnings += [
        f"{MODEL_WORDS[name]} for parts was not identified: {model.status}"
        for name, model in found.models.items()
        if model.has_failed
    ]
    if max(sizes) > LARGEST_SIZE:
        warnings.append(
            f"the material is tested up to n = {LARGEST_SIZE} only; add larger parts under `parts`"
        )
    if (worst := np.nanmax(np.abs(found.measured_misfits[1]), initial=0)) > _POOR_FIT:
        warnings.append(
            f"the material misses a measurement by {worst:.0%}. Measurements that disagree with the simulated "
            "cell also worsen its verdict, which rests on simulated parts: check the units, spans and moduli"
        )
    return warnings


def _measurements(rows: list[Observation], found: PartMaterial) -> dict[str, xr.Variable]:
    return {
        "measured_test": labels(
            "measurement", [row.experiment for row in rows], "load, standard test or part"
        ),
        "measured_size": variable("measurement", [float(row.n) for row in rows], "n, or a part's scale"),
        "measured_ratio": variable(
            "measurement", [row.ratio for row in rows], "stiffness over that of C_macro"
        ),
        "measured_misfit": variable(
            ("model", "measurement"), found.measured_misfits, "predicted/measured − 1"
        ),
    }
