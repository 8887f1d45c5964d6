"""parameters.json: the answer for programs."""

import json
from typing import Any

import numpy as np
import xarray as xr

from rmm_workflow.report.caveats import cautions
from rmm_workflow.report.cell import macro_constants, relative_density
from rmm_workflow.report.laws import law_parameters
from rmm_workflow.report.material import OPEN, material_parameters
from rmm_workflow.report.verdict import bending_effect, recommendation, verdict
from rmm_workflow.report.waves import wave_parameters
from rmm_workflow.storage.meshes import unpack_mesh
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
        open_ = [str(name) for name in fit.quantity.values[fit.quantity_status.isin(OPEN)]]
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
    law, material, mesh = results.get("size_law"), results.get("material"), unpack_mesh(results.mesh, "cell")
    bands = results.get("bands")
    content = {
        "study": results.name,
        "verdict": [str(statement) for statement in verdict(results)] + cautions(results),
        "recommended": recommendation(results)._asdict(),
        "units": {
            "C_macro, C_e, C_micro, mu_c, mu": "Pa",
            "E1, E2, G12": "Pa",
            "edge, L_c and its errors": "m",
            "width": "m",
            "curvature": "N",
            "worst_misfit": "1",
            "zones, values and their relative errors": "1",
        },
        "notation": "Voigt order 11, 22, 12 with engineering shear",
        "plane": results.settings["plane"],
        "edge": results.edge,
        "width": mesh.width * results.edge,
        "stagger": mesh.stagger,
        "relative_density": relative_density(results),
        "C_macro": results.macro.C_macro,
        "engineering_constants": {name: value for name, (value, _) in macro_constants(results).items()},
        "size_effect": bending_effect(results),
        "size_law": None if law is None else law_parameters(law),
        **({"material": None} if material is None else material_parameters(material)),
        "waves": None if bands is None else wave_parameters(bands, results.get("waves")),
        "scaling": scaling,
        "curvature_factor": CURVATURE[scaling],
        "sets": parameter_sets(results),
    }
    return json.dumps(_plain(content), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """JSON has null for a value that does not exist."""
    if isinstance(value, xr.DataArray | np.ndarray | np.generic):
        return _plain(np.asarray(value).tolist())
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value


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
        "L_c_mesh_error": float(error),
        "not_determined": open_,
        "worst_misfit": dict(zip(map(str, worst["load"].values), worst.values.tolist(), strict=True)),
    }
