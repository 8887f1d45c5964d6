"""identification.nc: C_micro and the curvature by least squares, and what the data determine."""

from contextlib import suppress

import numpy as np
import xarray as xr

from rmm.continuum.material import relative_length
from rmm.continuum.refinement import first_level
from rmm.errors import RmmError
from rmm.identification.candidates import Candidate, calibrated, without_a_fit
from rmm.identification.identify import Identification, Identifier
from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import Parameters, classical_parameters
from rmm.labels import ALL_LOADS, BEAM_LOADS, Scaling
from rmm_workflow.storage.estimates import estimate_variables, status_of, tensor_variables
from rmm_workflow.storage.observations import homogenized, measured, simulated
from rmm_workflow.storage.variables import dataset, labels, stack, variable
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
    resolved, loads = stack(specimens), [load for load in ALL_LOADS if load in experiments]
    body, level = homogenized(macro, aspect), first_level(tolerance)
    cluster_data = simulated(stack(clusters), "cluster_ratio", "mode", uncertainty)
    simulations = simulated(resolved.sel(load=loads), "stiffness_ratio", "load", uncertainty)
    simulations += cluster_data if "clusters" in experiments else []
    rows = [row for row in measurements if row["load"] in BEAM_LOADS]
    data = simulations + measured(rows, body, uncertainty)
    C_macro, width = body.C_macro, body.width / body.edge
    model = Model(C_macro, body.aspect, scaling, level, width)
    effect = str(calibration.size_effect.values)
    worth_a_fit = effect == "stiffer" or rows

    # Without a size effect the answer is ordinary elasticity, which has nothing to fit or leave out.
    own = without_a_fit(model, classical_parameters(C_macro) if effect == "none" and not rows else None, data)
    best, extended, status = None, None, str(calibration.status.values[0])
    try:
        if worth_a_fit:
            limits = (choices.C_loewner.values, macro.C_matrix.values) if bounds else None
            identifier = Identifier(
                C_macro, body.aspect, scaling, limits, fit_mu_c, starts, level, width=width
            )
            best, status, model = identifier.identify(data), "ok", identifier.model
            own = Candidate(best.parameters, best.predicted, identifier.leave_out(data))
            with suppress(RmmError):
                extended = identifier.identify(data + cluster_data) if "clusters" not in experiments else None
    except RmmError as error:
        best, status = None, str(error)

    rotations = simulated(resolved.sel(load=["rotation"]), "stiffness_ratio", "load", None)
    chosen = zip(calibration.C_micro.values, calibration.mu.values, strict=True)
    sets = [own, *(calibrated(model, C_micro, modulus, data, rotations) for C_micro, modulus in chosen)]

    sizes = resolved.n.values
    shown = [load for load in ALL_LOADS if load in loads or any(row["load"] == load for row in rows)]
    grid = [Observation(load, n, 1.0) for load in shown for n in sizes]
    curves = without_a_fit(model, own.parameters, grid).predicted.reshape(len(shown), len(sizes))
    return dataset(
        _parameters(macro, own.parameters, best)
        | estimate_variables(best)
        | estimate_variables(extended, "cluster_")
        | _observations(data, len(rows), body.aspect)
        | _misfits(sets, data)
        | {
            "status": labels((), status, "ok, or why nothing was identified"),
            "scaling": calibration.scaling.variable,
            "stiffness_ratio": variable(("load", "n"), curves, "the identified continuum's stiffness ratio"),
            "misfit": variable(
                ("load", "n"),
                curves / resolved.stiffness_ratio.reindex(load=shown).values - 1,
                "continuum/resolved − 1",
            ),
            "cluster_misfit": variable(
                "cluster_observation",
                extended.predicted / [each.ratio for each in data + cluster_data] - 1
                if extended
                else np.empty(0),
                "misfit of the observations and then the cluster modes, in the fit to both",
            ),
        },
        [] if best or not worth_a_fit else [f"nothing was identified: {status}"],
        load=labels("load", shown, "load case"),
        n=sizes,
        candidate=labels("candidate", ["identified", *calibration.choice.values], "parameter set"),
    )


def in_sweep(identification: xr.Dataset) -> xr.Dataset:
    names = ["C_micro", "C_micro_status", "L_c", "L_c_status", "status"]
    return identification[names].rename({name: f"identified_{name}" for name in names})


def _observations(data: list[Observation], measured_count: int, aspect: float) -> dict[str, xr.Variable]:
    """The measured ones come last."""
    sources = ["simulated"] * (len(data) - measured_count) + ["measured"] * measured_count
    variables = {
        "experiment": labels("observation", [each.experiment for each in data], "load or cluster mode"),
        "source": labels("observation", sources, "origin"),
        "size": variable("observation", [float(each.n) for each in data], "cells over the height"),
        "slenderness": variable(
            "observation",
            [each.aspect or (aspect if each.is_beam else np.nan) for each in data],
            "a beam's length, or span, over its height",
        ),
        "observed": variable("observation", [each.ratio for each in data], "stiffness ratio to fit"),
        "uncertainty": variable(
            "observation", [each.uncertainty or 0.0 for each in data], "stated relative uncertainty, or 0"
        ),
    }
    if any(each.inner_aspect for each in data):
        meaning = "in four-point bending, the span of the loading rollers over the height"
        variables["inner_slenderness"] = variable(
            "observation", [each.inner_aspect or np.nan for each in data], meaning
        )
    return variables


def _misfits(sets: list[Candidate], data: list[Observation]) -> dict[str, xr.Variable]:
    observed = np.array([each.ratio for each in data])
    predicted = np.array([each.predicted for each in sets])
    left_out = np.array([each.left_out for each in sets])
    axes = ("candidate", "observation")
    return {
        "candidate_misfit": variable(axes, predicted / observed - 1, "predicted/observed − 1"),
        "left_out_misfit": variable(axes, left_out / observed - 1, "the same from a fit without this size"),
    }


def _parameters(
    macro: xr.Dataset, parameters: Parameters | None, fit: Identification | None
) -> dict[str, xr.Variable]:
    modulus, mu_c = (parameters.modulus, parameters.mu_c) if parameters else (np.nan, np.nan)
    return tensor_variables(macro.C_macro.values, fit, classical=parameters is not None) | {
        "L_c": variable(
            (),
            float(macro.edge) * relative_length(modulus, macro.C_macro.values),
            "characteristic length at μ = μ_macro; see L_c_status",
            "m",
        ),
        "L_c_status": labels((), status_of(fit, "L_c/l"), "whether the data determine L_c"),
        "mu": variable((), modulus, "curvature's shear modulus at L_c = l", "Pa"),
        "mu_c": variable((), mu_c, "Cosserat couple modulus", "Pa"),
    }
