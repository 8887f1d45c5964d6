"""calibration.nc: the curvature for each choice of C_micro, from the resolved beams under rotation."""

from contextlib import suppress

import numpy as np
import xarray as xr

from rmm.calibration import NoFit, calibrate, size_effect
from rmm.continuum.refinement import RefinedBeam, first_level
from rmm.labels import Scaling
from rmm_workflow.storage.variables import (
    accuracy_warnings,
    both,
    dataset,
    labels,
    stack,
    variable,
    with_error,
    worst_misfit,
)

# A size effect below this, or below the meshes' error, is not worth a model.
_NEGLIGIBLE = 1e-3


def calibrate_length(
    macro: xr.Dataset,
    choices: xr.Dataset,
    specimens: list[xr.Dataset],
    aspect: float,
    scaling: Scaling,
    tolerance: float,
) -> xr.Dataset:
    """Arrays here lead with an axis for the fine and the coarse mesh."""
    resolved = stack(specimens).sel(load="rotation")
    usable = resolved.dropna("n", subset=["stiffness_ratio"])
    if not usable.n.size:
        raise NoFit("the voids cut every specimen in two: choose larger sizes or shift the cell")
    C_macro, C_micro, ratios = (
        both(macro, "C_macro"),
        both(choices, "C_micro"),
        both(usable, "stiffness_ratio"),
    )
    beam = RefinedBeam("rotation", aspect, tolerance)
    levels = [beam.at_level(first_level(tolerance) - k, None) for k in (0, 1)]
    effect = size_effect(
        levels[0], C_macro[0], ratios[0], max(_NEGLIGIBLE, float(usable.stiffness_ratio_error.max()))
    )

    moduli, statuses = np.full((2, choices.choice.size), np.nan), []
    for index in range(choices.choice.size):
        if effect != "stiffer":
            moduli[:, index] = 0 if effect == "none" else np.nan
            statuses.append(
                "no size effect" if effect == "none" else "small specimens are softer, not stiffer"
            )
            continue
        try:
            moduli[0, index] = calibrate(
                C_macro[0], C_micro[0][index], usable.n.values, ratios[0], scaling, levels[0]
            ).modulus
        except NoFit as error:
            statuses.append(str(error))
            continue
        # If the coarse mesh finds no fit at all, the error has no bound.
        moduli[1, index] = np.inf
        with suppress(NoFit):
            moduli[1, index] = calibrate(
                C_macro[1], C_micro[1][index], usable.n.values, ratios[1], scaling, levels[1]
            ).modulus
        statuses.append("ok")

    lengths = float(macro.edge) * np.sqrt(moduli / float(macro.mu_macro))
    curves = [
        beam.curve(C_macro[0], C, modulus, resolved.n.values, scaling)
        for C, modulus in zip(C_micro[0], moduli[0], strict=True)
    ]
    fine, coarse = np.swapaxes(curves, 0, 1)
    return dataset(
        with_error("L_c", "choice", lengths[0], lengths[1], "characteristic length at μ = μ_macro", "m")
        | with_error("mu", "choice", moduli[0], moduli[1], "curvature's shear modulus at L_c = l", "Pa")
        | with_error(
            "stiffness_ratio", ("choice", "n"), fine, coarse, "the continuum's D/D_macro under rotation"
        )
        | {
            "misfit": variable(
                ("choice", "n"), fine / resolved.stiffness_ratio.values - 1, "continuum/resolved − 1"
            ),
            "status": labels("choice", statuses, "ok, or why the choice is not calibrated"),
            "size_effect": labels((), effect, "whether small specimens are stiffer or softer, or none"),
            "scaling": labels((), scaling, "scaling of the curvature that L_c and mu belong to"),
            "C_micro": choices.C_micro.variable,
            "C_e": choices.C_e.variable,
        },
        accuracy_warnings("the calibrated continuum", np.abs(coarse / fine - 1), tolerance),
        choice=choices.choice.values,
        n=resolved.n.values,
    )


def in_sweep(calibration: xr.Dataset) -> xr.Dataset:
    kept = calibration[["L_c", "L_c_error", "mu", "status", "size_effect"]]
    return kept.assign(worst_misfit=worst_misfit(calibration))
