"""The answer: parameter sets ready to copy."""

import json
from typing import Any

import numpy as np
import xarray as xr

from rmm_workflow.report.display import length_unit, modulus_unit, shown
from rmm_workflow.storage.results import Results

CURVATURE = {"per_cell_count": "μ·(L_c/n)²", "constant": "μ·L_c²"}


def parameter_sets(results: Results) -> dict[str, dict[str, Any]]:
    """Values in SI. A set that could not be fitted holds only its status."""
    calibration, fit, sets = results.calibration, results.identification, {}
    for choice in calibration.choice.values:
        own = calibration.sel(choice=choice)
        sets[str(choice)] = _set(
            results, own, results.validation.misfit.sel(choice=choice), 0.0, own.L_c_error, []
        )
    if fit.status == "ok":
        open_ = [str(name) for name in fit.quantity.values[fit.quantity_status.isin(["free", "on a bound"])]]
        error = fit.mesh_error.sel(quantity="L_c/l") * results.edge
        sets["identified"] = _set(results, fit, fit.misfit, float(fit.mu_c), error, open_)
        sets["identified"]["L_c_standard_error"] = (
            float(fit.standard_error.sel(quantity="L_c/l")) * results.edge
        )
    else:
        sets["identified"] = {"status": str(fit.status.values)}
    return sets


def parameters_json(results: Results) -> str:
    scaling = str(results.calibration.scaling.values)
    content = {
        "study": results.name,
        "units": {
            "C_macro, C_e, C_micro, mu_c, mu": "Pa",
            "edge, L_c and its errors": "m",
            "worst_misfit": "1",
        },
        "notation": "Voigt order 11, 22, 12 with engineering shear",
        "plane": results.settings["plane"],
        "scaling": scaling,
        "curvature_factor": CURVATURE[scaling],
        "edge": results.edge,
        "C_macro": results.macro.C_macro.values.tolist(),
        "size_effect": str(results.calibration.size_effect.values),
        "sets": parameter_sets(results),
    }
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def summary(results: Results) -> str:
    """The few lines that a run prints at its end."""
    length, mu = length_unit(results.edge), float(results.macro.mu_macro)
    lines = [
        f"Calibrated parameters (μ = {shown(mu, modulus_unit(mu))}, curvature factor "
        f"{CURVATURE[str(results.calibration.scaling.values)]}):"
    ]
    for name, values in parameter_sets(results).items():
        if values["status"] != "ok":
            lines.append(f"  {name:<11}{values['status']}")
            continue
        misfits = ", ".join(f"{load} {misfit:.1%}" for load, misfit in values["worst_misfit"].items())
        found = f"= {shown(values['L_c'], length)} = {values['L_c'] / results.edge:.3f} l"
        found = "is open" if "L_c/l" in values["not_determined"] else found
        lines.append(f"  {name:<11}L_c {found}; worst misfit: {misfits or 'see the report'}")
        if values["not_determined"]:
            lines.append(f"  {'':<11}not determined by the data: {', '.join(values['not_determined'])}")
    return "\n".join(
        [*lines, *(f"Warning: {text}" for text in results.warnings), "Open report.html for the whole answer."]
    )


def _set(
    results: Results,
    data: xr.Dataset,
    misfit: xr.DataArray,
    mu_c: float,
    error: xr.DataArray,
    open_: list[str],
) -> dict[str, Any]:
    if (status := str(data.status.values)) != "ok":
        return {"status": status}
    worst = abs(misfit).max("n").dropna("load")
    return {
        "status": status,
        "C_e": data.C_e.values.tolist(),
        "C_micro": data.C_micro.values.tolist(),
        "mu_c": mu_c,
        "mu": float(results.macro.mu_macro),
        "L_c": float(data.L_c),
        "L_c_mesh_error": float(error) if np.isfinite(error) else None,
        "not_determined": open_,
        "worst_misfit": dict(zip(map(str, worst["load"].values), worst.values.tolist(), strict=True)),
    }
