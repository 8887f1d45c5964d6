"""size_sweeps.nc: the size effect for curvatures around the calibrated one."""

import numpy as np
import xarray as xr

from rmm.continuum.refinement import RefinedBeam
from rmm.labels import Scaling
from rmm.tensors import is_above
from rmm_workflow.storage.variables import dataset, variable

_LENGTH_FACTORS, _MODULUS_FACTORS = np.array([0.5, 0.75, 1, 1.5, 2]), np.array([0.25, 0.5, 1, 2, 4])


def sweep_sizes(
    macro: xr.Dataset, calibration: xr.Dataset, aspect: float, scaling: Scaling, tolerance: float
) -> xr.Dataset:
    C_macro, mu, sizes = macro.C_macro.values, float(macro.mu_macro), calibration.n.values
    beam, tensors = RefinedBeam("rotation", aspect, tolerance), calibration.C_micro.values
    # A choice that could not be calibrated is swept around L_c = l, to show why.
    centres = calibration.mu.fillna(mu).values

    def curves(factors: np.ndarray) -> list[list[np.ndarray]]:
        return [
            [
                beam.curve(
                    C_macro,
                    C,
                    factor * centre if is_above(C, C_macro) or not centre else np.nan,
                    sizes,
                    scaling,
                )[0]
                for factor in factors
            ]
            for C, centre in zip(tensors, centres, strict=True)
        ]

    cosserat = list(calibration.choice.values).index("cosserat")
    limit = [
        beam.curve(C_macro, k * tensors[cosserat], centres[cosserat], sizes, scaling)[0] for k in (1, 10)
    ]
    lengths = float(macro.edge) * np.outer(np.sqrt(centres / mu), _LENGTH_FACTORS)
    return dataset(
        {
            "L_c": variable(("choice", "step"), lengths, "characteristic length at μ = μ_macro", "m"),
            "ratio_by_L_c": variable(
                ("choice", "step", "n"), curves(_LENGTH_FACTORS**2), "D/D_macro for each L_c"
            ),
            "mu": variable(
                ("choice", "step"),
                np.outer(centres, _MODULUS_FACTORS),
                "curvature's shear modulus at L_c = l",
                "Pa",
            ),
            "ratio_by_mu": variable(
                ("choice", "step", "n"), curves(_MODULUS_FACTORS), "D/D_macro for each mu"
            ),
            "cosserat_limit": variable(
                ("factor", "n"), limit, "D/D_macro for C_micro = factor·C_macro at one L_c"
            ),
        },
        choice=calibration.choice.values,
        n=sizes,
        factor=variable("factor", [1000, 10000], "C_micro/C_macro"),
    )
