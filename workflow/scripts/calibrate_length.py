"""calibration.nc: the curvature for each choice of C_micro, from the resolved beams under rotation."""

import numpy as np
import xarray as xr

from rmm.continuum.material import relative_length
from rmm.continuum.refinement import RefinedBeam
from rmm.continuum.size_curves import size_curves
from rmm.identification.calibration_choices import calibrate_choices
from rmm.labels import Scaling
from rmm_workflow.storage.continuum import continuum_warnings, length_over_height
from rmm_workflow.storage.variables import (
    both,
    dataset,
    labels,
    stack,
    variable,
    with_error,
    worst_misfit,
)


def calibrate_length(
    macro: xr.Dataset,
    choices: xr.Dataset,
    specimens: list[xr.Dataset],
    aspect: float,
    scaling: Scaling,
    tolerance: float,
) -> xr.Dataset:
    resolved = stack(specimens).sel(load="rotation")
    sizes, beam = resolved.n.values, RefinedBeam("rotation", length_over_height(macro, aspect), tolerance)
    C_macro, C_micro = np.array(both(macro, "C_macro")), np.array(both(choices, "C_micro"))
    found = calibrate_choices(
        C_macro, C_micro, sizes, np.array(both(resolved, "stiffness_ratio")), scaling, beam
    )
    moduli = found.moduli
    lengths = float(macro.edge) * relative_length(moduli, C_macro[0])
    curves = size_curves(beam, C_macro[0], C_micro[0], moduli[0], sizes, scaling)
    fine, coarse = curves.ratios, curves.coarse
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
            "status": labels("choice", found.statuses, "ok, or why the choice is not calibrated"),
            "size_effect": labels((), found.effect, "whether small specimens are stiffer or softer, or none"),
            "scaling": labels((), scaling, "scaling of the curvature that L_c and mu belong to"),
            "C_micro": choices.C_micro.variable,
            "C_e": choices.C_e.variable,
        },
        continuum_warnings("the calibrated continuum", [curves], tolerance),
        choice=choices.choice.values,
        n=sizes,
    )


def in_sweep(calibration: xr.Dataset) -> xr.Dataset:
    kept = calibration[["L_c", "L_c_error", "mu", "status", "size_effect"]]
    return kept.assign(worst_misfit=worst_misfit(calibration))
