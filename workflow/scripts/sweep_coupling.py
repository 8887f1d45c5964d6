"""coupling.nc: one beam over the whole range of L_c, for each coupling and μ_c."""

import numpy as np
import xarray as xr

from rmm.continuum.coupling_study import END_COUPLINGS, LOADS, coupling_study, round_lengths
from rmm.continuum.refinement import first_level
from rmm_workflow.storage.continuum import length_over_height
from rmm_workflow.storage.variables import dataset, labels, variable

_CHOICES = ["beta", "cosserat"]


def sweep_coupling(
    macro: xr.Dataset,
    choices: xr.Dataset,
    n: int,
    L_c: list[float],
    mu_c_ratios: list[float],
    aspect: float,
    tolerance: float,
) -> xr.Dataset:
    edge, slenderness, level = float(macro.edge), length_over_height(macro, aspect), first_level(tolerance)
    lengths = np.array(L_c or round_lengths(edge))
    studies = [
        coupling_study(macro.C_macro.values, C_micro, n, lengths / edge, mu_c_ratios, slenderness, level)
        for C_micro in choices.C_micro.sel(choice=_CHOICES).values
    ]
    ratios = np.stack([values for values, _ in studies], axis=1)
    failures = [
        f"the coupling study has gaps for the {choice} choice: {cause}"
        for choice, (_, causes) in zip(_CHOICES, studies, strict=True)
        for cause in causes
    ]
    dims = ("choice", "load", "coupling", "mu_c_ratio", "L_c")
    return dataset(
        {
            "stiffness_ratio": variable(dims, ratios[0], "D/D_macro"),
            "energy_ratio": variable(
                dims, ratios[1], "stored energy over that of C_macro under the same load"
            ),
        },
        failures,
        choice=_CHOICES,
        load=LOADS,
        coupling=labels("coupling", END_COUPLINGS, "ends with consistent coupling"),
        mu_c_ratio=variable("mu_c_ratio", np.array(mu_c_ratios, dtype=float), "μ_c/μ_macro"),
        L_c=variable("L_c", lengths, "characteristic length, with the curvature factor μ_macro·L_c²", "m"),
    )
