"""size_sweeps.nc: the size effect for curvatures around the calibrated one."""

import numpy as np
import xarray as xr

from rmm.continuum.material import relative_length
from rmm.continuum.refinement import RefinedBeam
from rmm.continuum.size_curves import size_curves
from rmm.labels import Scaling
from rmm_workflow.storage.continuum import continuum_warnings, length_over_height
from rmm_workflow.storage.variables import dataset, variable

_LENGTH_FACTORS, _MODULUS_FACTORS = np.array([0.5, 0.75, 1, 1.5, 2]), np.array([0.25, 0.5, 1, 2, 4])


def sweep_sizes(
    macro: xr.Dataset, calibration: xr.Dataset, aspect: float, scaling: Scaling, tolerance: float
) -> xr.Dataset:
    C_macro, mu, sizes = macro.C_macro.values, float(macro.mu_macro), calibration.n.values
    beam, tensors = (
        RefinedBeam("rotation", length_over_height(macro, aspect), tolerance),
        calibration.C_micro.values,
    )
    # A choice that could not be calibrated is swept around L_c = l, to show why.
    centres = calibration.mu.fillna(mu).values
    moduli = centres[:, None, None] * [_LENGTH_FACTORS**2, _MODULUS_FACTORS]
    swept = size_curves(beam, C_macro, tensors[:, None, None], moduli, sizes, scaling)
    cosserat = list(calibration.choice.values).index("cosserat")
    stiffer = np.multiply.outer([1, 10], tensors[cosserat])
    limit = size_curves(beam, C_macro, stiffer, centres[cosserat], sizes, scaling)
    lengths = float(macro.edge) * np.outer(relative_length(centres, C_macro), _LENGTH_FACTORS)
    return dataset(
        {
            "L_c": variable(("choice", "step"), lengths, "characteristic length at μ = μ_macro", "m"),
            "ratio_by_L_c": variable(("choice", "step", "n"), swept.ratios[:, 0], "D/D_macro for each L_c"),
            "mu": variable(
                ("choice", "step"),
                moduli[:, 1],
                "curvature's shear modulus at L_c = l",
                "Pa",
            ),
            "ratio_by_mu": variable(("choice", "step", "n"), swept.ratios[:, 1], "D/D_macro for each mu"),
            "cosserat_limit": variable(
                ("factor", "n"), limit.ratios, "D/D_macro for C_micro = factor·C_macro at one L_c"
            ),
        },
        continuum_warnings("the continuum in the size sweeps", [swept, limit], tolerance),
        choice=calibration.choice.values,
        n=sizes,
        factor=variable("factor", [1000, 10000], "C_micro/C_macro"),
    )
