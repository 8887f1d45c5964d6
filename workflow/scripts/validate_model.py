"""validation.nc: the bending calibration, unchanged, against every resolved load."""

import numpy as np
import xarray as xr

from rmm.continuum.refinement import RefinedBeam
from rmm.labels import Scaling
from rmm_workflow.storage.variables import (
    accuracy_warnings,
    dataset,
    labels,
    stack,
    variable,
    with_error,
    worst_misfit,
)

_CANTILEVER_COUPLINGS = {"partial": "partial", "all": "all", "ends": "both"}


def validate_model(
    macro: xr.Dataset,
    calibration: xr.Dataset,
    specimens: list[xr.Dataset],
    aspect: float,
    scaling: Scaling,
    tolerance: float,
) -> xr.Dataset:
    resolved, sizes = stack(specimens).stiffness_ratio, calibration.n.values

    def curves(load: str, coupling: str | None = None) -> np.ndarray:
        """Axes: fine or coarse, choice, n."""
        beam, parameters = (
            RefinedBeam(load, aspect, tolerance, coupling),
            zip(calibration.C_micro.values, calibration.mu.values, strict=True),
        )
        return np.stack(
            [beam.curve(macro.C_macro.values, C, modulus, sizes, scaling) for C, modulus in parameters],
            axis=1,
        )

    by_load = {load: curves(load) for load in dict.fromkeys([*resolved["load"].values, "cantilever"])}
    fine, coarse = np.stack([by_load[load] for load in resolved["load"].values], axis=2)
    couplings = np.stack(
        [
            by_load["cantilever"] if name == "partial" else curves("cantilever", name)
            for name in _CANTILEVER_COUPLINGS.values()
        ],
        axis=2,
    )
    dims = ("choice", "load", "n")
    return dataset(
        with_error("stiffness_ratio", dims, fine, coarse, "the continuum's stiffness over that of C_macro")
        | with_error(
            "cantilever_ratio",
            ("choice", "coupling", "n"),
            couplings[0],
            couplings[1],
            "the cantilever's stiffness ratio",
        )
        | {
            "misfit": variable(dims, fine / resolved.values - 1, "continuum/resolved − 1"),
            "status": calibration.status.variable,
        },
        accuracy_warnings("the continuum in validation", np.abs(coarse / fine - 1), tolerance)
        + accuracy_warnings(
            "the cantilever's other couplings", np.abs(couplings[1] / couplings[0] - 1), tolerance
        ),
        choice=calibration.choice.values,
        load=resolved["load"].values,
        n=sizes,
        coupling=labels("coupling", list(_CANTILEVER_COUPLINGS), "consistent coupling on the cantilever"),
    )


def in_sweep(validation: xr.Dataset) -> xr.Dataset:
    return xr.Dataset({"worst_validation_misfit": worst_misfit(validation)})
