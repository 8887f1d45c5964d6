"""validation.nc: the bending calibration, unchanged, against every resolved load."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from rmm.continuum.material import classical_material
from rmm.continuum.refinement import RefinedBeam, RefinedRatios
from rmm.continuum.size_curves import size_curves
from rmm.labels import Scaling
from rmm_workflow.storage.continuum import continuum_warnings, length_over_height
from rmm_workflow.storage.variables import (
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
    C_macro, loads, slenderness = (
        macro.C_macro.values,
        resolved["load"].values,
        length_over_height(macro, aspect),
    )

    def curves(beam: RefinedBeam) -> RefinedRatios:
        return size_curves(beam, C_macro, calibration.C_micro.values, calibration.mu.values, sizes, scaling)

    by_load, classical = {}, []
    for load in loads:
        beam = RefinedBeam(load, slenderness, tolerance)
        by_load[load] = curves(beam)
        classical.append(beam.refine([classical_material(C_macro)]))
    cantilevers = [
        by_load["cantilever"]
        if name == "partial" and "cantilever" in by_load
        else curves(RefinedBeam("cantilever", slenderness, tolerance, name))
        for name in _CANTILEVER_COUPLINGS.values()
    ]
    (fine, coarse), couplings = _side_by_side(by_load.values()), _side_by_side(cantilevers)
    plain = _side_by_side(classical)[:, 0]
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
        | with_error(
            "classical_ratio",
            "load",
            plain[0],
            plain[1],
            "the same beam's ratio in ordinary elasticity with C_macro",
        )
        | {
            "misfit": variable(dims, fine / resolved.values - 1, "continuum/resolved − 1"),
            "status": calibration.status.variable,
        },
        continuum_warnings("the continuum in validation", [*by_load.values(), *classical], tolerance)
        + continuum_warnings("the cantilever with its other couplings", cantilevers, tolerance),
        choice=calibration.choice.values,
        load=loads,
        n=sizes,
        coupling=labels("coupling", list(_CANTILEVER_COUPLINGS), "consistent coupling on the cantilever"),
    )


def _side_by_side(results: Iterable[RefinedRatios]) -> np.ndarray:
    """Axes: fine or coarse, then the results' own with a new one after their first."""
    return np.stack([np.array([each.ratios, each.coarse]) for each in results], axis=2)


def in_sweep(validation: xr.Dataset) -> xr.Dataset:
    return xr.Dataset({"worst_validation_misfit": worst_misfit(validation)})
