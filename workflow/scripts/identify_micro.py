"""identification.nc: C_micro and the curvature by least squares, and what the data determine."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from rmm.calibration import NoFit, calibrate
from rmm.continuum.material import classical_material
from rmm.continuum.refinement import first_level
from rmm.errors import RmmError
from rmm.identification.identify import Identification, Identifier
from rmm.identification.model import Model, Observation
from rmm.identification.parameters import Parameters
from rmm.identification.quantities import ENTRIES
from rmm.labels import LOADS, Scaling
from rmm.tensors import Array, elastic_tensor
from rmm_workflow.storage.observations import measured, simulated
from rmm_workflow.storage.variables import TENSOR, dataset, labels, stack, variable
from rmm_workflow.study.measurements import Measurement


def identify_micro(
    macro: xr.Dataset,
    choices: xr.Dataset,
    calibration: xr.Dataset,
    specimens: list[xr.Dataset],
    clusters: list[xr.Dataset],
    experiments: list[str],
    measurements: list[Measurement],
    uncertainty: float | None,
    bounds: bool,
    fit_mu_c: bool,
    starts: int,
    aspect: float,
    scaling: Scaling,
    tolerance: float,
) -> xr.Dataset:
    resolved, loads = stack(specimens), [load for load in LOADS if load in experiments]
    cluster_data = simulated(stack(clusters), "cluster_ratio", "mode", uncertainty)
    simulations = simulated(resolved.sel(load=loads), "stiffness_ratio", "load", uncertainty)
    simulations += cluster_data if "clusters" in experiments else []
    data = simulations + measured(measurements, macro, aspect, uncertainty)
    C_macro, level, effect = macro.C_macro.values, first_level(tolerance), str(calibration.size_effect.values)
    model = Model(C_macro, aspect, scaling, level)

    best = extended = None
    left_out = np.full(len(data), np.nan)
    try:
        if effect != "stiffer" and not measurements:
            raise NoFit(str(calibration.status.values[0]))
        limits = (choices.C_loewner.values, macro.C_matrix.values) if bounds else None
        identifier = Identifier(C_macro, aspect, scaling, limits, fit_mu_c, starts, level)
        best, status = identifier.identify(data), "ok"
        left_out = identifier.leave_out(data)
        with suppress(RmmError):
            extended = identifier.identify(data + cluster_data) if "clusters" not in experiments else None
    except RmmError as error:
        status = str(error)

    # Without a size effect the answer is ordinary elasticity, which has nothing to fit or leave out.
    classical = _calibrated(C_macro, C_macro, 0.0) if effect == "none" and not measurements else None
    parameters = Parameters(best.C_micro, best.modulus, best.mu_c) if best else classical
    predicted = [_predict(model, parameters, data)]
    left_outs = [predicted[0] if classical else left_out]
    rotations = simulated(resolved.sel(load=["rotation"]), "stiffness_ratio", "load", None)
    for C_micro, modulus in zip(calibration.C_micro.values, calibration.mu.values, strict=True):
        own = _calibrated(C_macro, C_micro, modulus)
        predicted.append(_predict(model, own, data))
        left_outs.append(_recalibrated(model, own, data, rotations) if own and modulus else predicted[-1])

    observed, sizes = np.array([each.ratio for each in data]), resolved.n.values
    shown = [load for load in LOADS if load in loads or any(row["load"] == load for row in measurements)]
    grid = [Observation(load, n, 1.0) for load in shown for n in sizes]
    curves = _predict(model, parameters, grid).reshape(len(shown), len(sizes))
    candidates = ("candidate", "observation")
    return dataset(
        _parameters(macro, parameters, best)
        | _estimates(best, "")
        | _estimates(extended, "cluster_")
        | {
            "status": labels((), status, "ok, or why nothing was identified"),
            "scaling": calibration.scaling.variable,
            "stiffness_ratio": variable(("load", "n"), curves, "the identified continuum's stiffness ratio"),
            "misfit": variable(
                ("load", "n"),
                curves / resolved.stiffness_ratio.reindex(load=shown).values - 1,
                "continuum/resolved − 1",
            ),
            "experiment": labels("observation", [each.experiment for each in data], "load or cluster mode"),
            "source": labels(
                "observation", ["simulated"] * len(simulations) + ["measured"] * len(measurements), "origin"
            ),
            "size": variable("observation", [float(each.n) for each in data], "cells over the height"),
            "observed": variable("observation", observed, "stiffness ratio to fit"),
            "uncertainty": variable(
                "observation", [each.uncertainty or 0.0 for each in data], "stated relative uncertainty, or 0"
            ),
            "candidate_misfit": variable(candidates, predicted / observed - 1, "predicted/observed − 1"),
            "left_out_misfit": variable(
                candidates, left_outs / observed - 1, "the same from a fit without this size"
            ),
            "cluster_misfit": variable(
                "cluster_observation",
                extended.predicted / [each.ratio for each in data + cluster_data] - 1
                if extended
                else np.empty(0),
                "misfit of the observations and then the cluster modes, in the fit to both",
            ),
        },
        [] if best or effect != "stiffer" else [f"nothing was identified: {status}"],
        load=labels("load", shown, "load case"),
        n=sizes,
        candidate=labels("candidate", ["identified", *calibration.choice.values], "parameter set"),
    )


def in_sweep(identification: xr.Dataset) -> xr.Dataset:
    names = ["C_micro", "C_micro_status", "L_c", "L_c_status", "status"]
    return identification[names].rename({name: f"identified_{name}" for name in names})


def _calibrated(C_macro: Array, C_micro: Array, modulus: float) -> Parameters | None:
    """Nothing without a modulus, and ordinary elasticity for a zero one."""
    if np.isnan(modulus):
        return None
    return Parameters(C_micro if modulus else classical_material(C_macro).C_micro, modulus)


def _predict(model: Model, parameters: Parameters | None, data: Sequence[Observation]) -> Array:
    return model.predict(parameters, data)[0] if parameters else np.full(len(data), np.nan)


def _recalibrated(
    model: Model, choice: Parameters, data: list[Observation], rotations: list[Observation]
) -> Array:
    """A hand-picked choice's prediction of each size, with its L_c calibrated on the other sizes."""
    predicted, sizes = np.full(len(data), np.nan), np.array([each.n for each in data])
    for n in np.unique(sizes):
        if others := [each for each in rotations if each.n != n]:
            with suppress(NoFit):
                sizes_left, ratios = [each.n for each in others], [each.ratio for each in others]
                fit = calibrate(
                    model.C_macro, choice.C_micro, sizes_left, ratios, model.scaling, model.beam("rotation")
                )
                own = [each for each in data if each.n == n]
                predicted[sizes == n] = _predict(model, replace(choice, modulus=fit.modulus), own)
    return predicted


def _parameters(
    macro: xr.Dataset, parameters: Parameters | None, fit: Identification | None
) -> dict[str, xr.Variable]:
    C_macro, nothing = macro.C_macro.values, np.full((3, 3), np.nan)
    C_micro, C_e = (C_macro, np.diag(np.full(3, np.inf))) if parameters else (nothing, nothing)
    statuses = np.full((3, 3), "not fitted", dtype=object)
    if fit:
        C_micro, C_e = fit.C_micro, elastic_tensor(fit.C_micro, C_macro)
        for name, (i, j) in ENTRIES.items():
            statuses[i, j] = statuses[j, i] = fit.estimates[name].status
    modulus, mu_c = (parameters.modulus, parameters.mu_c) if parameters else (np.nan, np.nan)
    return {
        "C_micro": variable(TENSOR, C_micro, "best-fitting micro tensor; see C_micro_status", "Pa"),
        "C_micro_status": labels(TENSOR, statuses, "whether the data determine each entry"),
        "C_e": variable(TENSOR, C_e, "elastic tensor that pairs with C_micro", "Pa"),
        "L_c": variable(
            (),
            float(macro.edge) * np.sqrt(modulus / float(macro.mu_macro)),
            "characteristic length at μ = μ_macro; see L_c_status",
            "m",
        ),
        "L_c_status": labels(
            (), fit.estimates["L_c/l"].status if fit else "not fitted", "whether the data determine L_c"
        ),
        "mu": variable((), modulus, "curvature's shear modulus at L_c = l", "Pa"),
        "mu_c": variable((), mu_c, "Cosserat couple modulus", "Pa"),
    }


def _estimates(fit: Identification | None, prefix: str) -> dict[str, xr.Variable]:
    """Without a fit the dimensions are empty."""
    estimates = fit.estimates if fit else {}
    dim, other, units = f"{prefix}quantity", f"{prefix}other_quantity", "Pa, but 1 for L_c/l"
    found = {
        "quantity": labels(dim, list(estimates), "quantity derived from the fit"),
        "other_quantity": labels(other, list(estimates), "quantity derived from the fit"),
        "value": variable(dim, [each.value for each in estimates.values()], "best-fitting value", units),
        "standard_error": variable(
            dim, [each.standard_error for each in estimates.values()], "linearised standard error", units
        ),
        "mesh_error": variable(dim, fit.mesh_errors if fit else [], "discretisation error", units),
        "quantity_status": labels(
            dim,
            [each.status for each in estimates.values()],
            "determined, free, on a bound, or zero by symmetry",
        ),
        "correlation": variable(
            (dim, other), fit.correlations if fit else np.empty((0, 0)), "correlation of the errors"
        ),
        "statements": labels(
            f"{prefix}statement", fit.statements if fit else [], "what the data leave open, in words"
        ),
    }
    return {prefix + name: values for name, values in found.items()}
