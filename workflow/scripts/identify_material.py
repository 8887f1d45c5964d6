"""material.nc: one material for every part, and how well it predicts parts that it never saw."""

from typing import Any

import numpy as np
import xarray as xr

from rmm.continuum.material import ENERGY_DENSITY, relative_length
from rmm.continuum.part_problem import COUPLING_RULE
from rmm.geometry.standard_parts import FITTED_SIZES
from rmm.identification import material as kernel
from rmm.identification.material import LARGEST_SIZE, PartMaterial
from rmm.identification.observations import Observation
from rmm.tensors.voigt import elastic_tensor
from rmm_workflow.storage.estimates import estimate_variables, status_of, tensor_variables
from rmm_workflow.storage.observations import homogenized, measured
from rmm_workflow.storage.parts import part_solver
from rmm_workflow.storage.variables import TENSOR, accuracy_warnings, dataset, labels, variable
from rmm_workflow.study.measurements import Measurement

_TABLE = ("model", "test", "n")
_POOR_FIT, _BLUR = 0.2, 0.1


def identify_material(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    sizes: list[int],
    aspect: float,
    experiments: list[str],
    measurements: list[Measurement],
    measured_parts: dict[str, Any],
    uncertainty: float | None,
    starts: int,
    tolerance: float,
) -> xr.Dataset:
    rows = measured(measurements, homogenized(macro, aspect), uncertainty, measured_parts)
    solver = part_solver(mesh, macro, tolerance)
    found = kernel.identify_material(solver, sizes, rows, bool(experiments), uncertainty, starts)
    verdict = found.verdict
    return dataset(
        _parameters(macro, found)
        | estimate_variables(found.fit)
        | _measurements(rows, found)
        | {
            "status": labels((), found.status, "ok, or why nothing was fitted"),
            "energy_density": labels((), ENERGY_DENSITY, "the energy that the parameters belong to"),
            "coupling_rule": labels((), COUPLING_RULE, "the boundary conditions on P that they belong to"),
            "misfit": variable(_TABLE, found.misfits, "the continuum's energy over the resolved one, − 1"),
            "misfit_error": variable(_TABLE, found.errors, "discretisation error of misfit"),
            "reason": labels(_TABLE[1:], found.reasons, "why a test has no resolved energy"),
            "role": labels(
                "test",
                ["unseen" if test in found.unseen else "fitted" for test in found.tests],
                "fitted or unseen",
            ),
            "fitted_size": variable("n", np.isin(found.sizes, FITTED_SIZES), "whether the fit saw this size"),
            "verdict": labels(
                (), verdict.word, "better or no better than classical, not needed, or untested"
            ),
            "recommendation": labels((), verdict.recommendation, "the verdict in words"),
            "rms": variable("model", verdict.rms, "rms misfit of the unseen parts from n = 2 on"),
            "rms_by_size": variable(("model", "n"), verdict.rms_by_size, "rms misfit of the unseen parts"),
            "within_from": variable(
                "model", verdict.within_from, "n from which each unseen part is within 2 %"
            ),
        },
        _warnings(found, sizes, tolerance),
        model=labels("model", ["classical", "micromorphic"], "continuum"),
        test=labels("test", found.tests, "standard test"),
        row=labels("row", ["x", "y"], "row of P"),
        n=found.sizes,
    )


def in_sweep(material: xr.Dataset) -> xr.Dataset:
    names = ["C_micro", "mu_c", "curvature", "L_c", "status", "verdict", "rms", "within_from"]
    return material[names].rename({name: f"material_{name}" for name in names})


def _warnings(found: PartMaterial, sizes: list[int], tolerance: float) -> list[str]:
    # The cell's mesh matters where it blurs the size effect. Neither the fit nor the verdict rests on n = 1.
    errors, misfits = found.errors[0], found.misfits[0]
    blurred = (errors > _BLUR * np.abs(misfits)) & np.greater(found.sizes, 1)
    warnings = accuracy_warnings("the material's standard tests", errors[blurred], tolerance)
    if found.material is None:
        warnings.append(f"no material for parts was identified: {found.status}")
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


def _parameters(macro: xr.Dataset, found: PartMaterial) -> dict[str, xr.Variable]:
    C_macro, edge, fit = macro.C_macro.values, float(macro.edge), found.fit
    variables = tensor_variables(C_macro, fit, classical=found.material is not None)
    scalars = np.full((2, 4), 0.0 if found.material else np.nan)
    tensors = np.full((2, 2, 3, 3), scalars[0, 0])
    for index, each in enumerate([fit.parameters, fit.coarse] if fit else []):
        length = edge * relative_length(each.modulus, C_macro)
        scalars[index] = each.mu_c, length, *each.material(C_macro, edge).curvatures
        tensors[index] = each.C_micro, elastic_tensor(each.C_micro, C_macro)
    for name, error in zip(("C_micro", "C_e"), np.ptp(tensors, axis=0), strict=True):
        variables[f"{name}_error"] = variable(TENSOR, error, f"discretisation error of {name}", "Pa")

    rows = ["g_x/l²", "g_y/l²"] if fit and "g_x/l²" in fit.estimates else ["μ·(L_c/l)²"] * 2
    for name, dims, place, statuses, meaning, units in (
        ("mu_c", (), 0, status_of(fit, "μ_c"), "Cosserat couple modulus", "Pa"),
        ("L_c", (), 1, status_of(fit, "L_c/l"), "√(g/μ_macro), with the rows' geometric mean for g", "m"),
        (
            "curvature",
            ("row",),
            slice(2, 4),
            [status_of(fit, row) for row in rows],
            "g, the factor of (Curl P)²",
            "N",
        ),
    ):
        variables |= {
            name: variable(dims, scalars[0, place], meaning, units),
            f"{name}_error": variable(
                dims, np.ptp(scalars, axis=0)[place], f"discretisation error of {name}", units
            ),
            f"{name}_status": labels(dims, statuses, f"whether the data determine {name}"),
        }
    return variables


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
