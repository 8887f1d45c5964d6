"""The materials for parts as tables and JSON."""

from typing import Any

import numpy as np
import xarray as xr

from rmm.labels import MODEL_NAMES
from rmm_workflow.report.calibration_tables import estimates
from rmm_workflow.report.display import modulus_unit
from rmm_workflow.report.formats import Table, estimate, in_percent
from rmm_workflow.storage.materials import PREFIXES, model_status, stored_verdict, zone_factors

OPEN = ("free", "on a bound")
#: The key of each model's set in parameters.json.
SET_KEYS = {
    "classical": "C_macro",
    "micromorphic": "material",
    "zoned_classical": "zoned_classical",
    "zoned_micromorphic": "zoned_micromorphic",
}
_MODULI = ["C_e", "C_micro", "mu_c", "curvature", "L_c"]


def fitted_models(material: xr.Dataset) -> list[str]:
    """Without a fit of its own, a model repeats a simpler one or has no answer."""
    return [model for model in material.model.values.tolist() if model_status(material, model) == "ok"]


def unfitted_models(material: xr.Dataset) -> dict[str, str]:
    """With their reasons."""
    statuses = {model: model_status(material, model) for model in material.model.values.tolist()}
    return {model: status.rstrip(".") for model, status in statuses.items() if status != "ok"}


def unseen_tests(material: xr.Dataset) -> list[str]:
    """Those that the fit never saw, and that could be solved."""
    return list(
        material.test.values[(material.role == "unseen") & material.misfit.notnull().any(["model", "n"])]
    )


def moduli_of(material: xr.Dataset, model: str) -> xr.Dataset:
    """A micromorphic model's variables, without its prefix."""
    names = [name + ending for name in _MODULI for ending in ("", "_error", "_status")]
    stored = {name: PREFIXES[model] + name for name in names}
    return xr.Dataset({name: material[own] for name, own in stored.items() if own in material})


def material_tables(material: xr.Dataset) -> dict[str, Table]:
    tables = {}
    if unseen_tests(material):
        tables["material_errors"] = _errors_by_size(material)
    if rows := _misfit_rows(material):
        caption = "Error of each continuum's energy against the resolved test, in percent."
        tables["standard_tests"] = Table.of(caption, rows)
    if material.status == "ok":
        unit = modulus_unit(float(material.C_micro.max()))
        tables["material"] = estimates(material, unit, "The moduli of the material without zones.")
    for model in fitted_models(material):
        if values := _values(material, model):
            tables[f"values_{model}"] = _values_table(model, values)
    return tables


def material_parameters(material: xr.Dataset) -> dict[str, Any]:
    """The entries of parameters.json, in SI. A model without a fit has no parameters, but its errors remain."""
    plain: dict[str, Any] = {name: material[name] for name in ("status", "verdict")}
    verdict = stored_verdict(material)
    plain["recommendation"] = verdict.recommendation
    if material.status == "ok":
        plain |= _micromorphic(material, "micromorphic") | {"values": _values(material, "micromorphic")}
        plain["not_determined"] = material.quantity[material.quantity_status.isin(OPEN)]
        plain["statements"] = material.statements
    for key, name in (
        ("unseen_rms_error", "rms"),
        ("unseen_worst_error", "worst"),
        ("within_2_percent_from", "within_from"),
        ("within_5_percent_from", "usable_from"),
    ):
        plain[key] = {model: getattr(score, name) for model, score in verdict.scores.items()}
    zoned = [model for model in material.model.values.tolist() if model.startswith("zoned")]
    return {"material": plain} | {model: _zoned(material, model) for model in zoned}


def _micromorphic(material: xr.Dataset, model: str) -> dict[str, Any]:
    moduli = moduli_of(material, model)
    rules = {name: material[name] for name in ("energy_density", "coupling_rule")}
    return {name: moduli[name] for name in _MODULI} | rules


def _zoned(material: xr.Dataset, model: str) -> dict[str, Any]:
    """Where P adds nothing, the zoned micromorphic model has the zones alone."""
    found: dict[str, Any] = {"status": model_status(material, model)}
    if model in PREFIXES and found["status"] == "ok":
        found |= _micromorphic(material, model)
    if zones := zone_factors(material, model):
        found |= {"zones": zones, "zone_rule": material.zone_rule}
        found |= {"values": _values(material, model), "not_determined": []}
    return found


def _values(material: xr.Dataset, model: str) -> dict[str, dict[str, Any]]:
    """Of each unknown: how well it was fitted, or why it was set."""
    if "parameter" not in material.dims:
        return {}
    own, found = material.sel(model=model), {}
    for name in own.parameter.values[own.parameter_status.values != ""]:
        each = own.sel(parameter=name)
        status = each.parameter_status.item()
        keys = ["value", "standard_error", "mesh_error"] if status == "fitted" else ["value", "reason"]
        found[str(name)] = {"status": status} | {key: each[f"parameter_{key}"].item() for key in keys}
    return found


def _values_table(model: str, values: dict[str, dict[str, Any]]) -> Table:
    rows = []
    for name, each in values.items():
        standard, mesh = (each.get(key, float("nan")) for key in ("standard_error", "mesh_error"))
        rows.append(
            {
                "unknown": name,
                "value": (each["value"], each["value"] * max(each.get("standard_error", 0) / 3, 0.01)),
                "standard error [%]": in_percent(standard, standard / 10),
                "mesh error [%]": in_percent(mesh, 0.001),
                "status": f"set: {each['reason']}" if "reason" in each else each["status"],
            }
        )
    caption = f"Each number of the {MODEL_NAMES[model]} material: how well it is fitted, or why it is set."
    return Table.of(caption, rows)


def _errors_by_size(material: xr.Dataset) -> Table:
    scores, sizes = stored_verdict(material).scores, material.n.values
    rows = [
        {"model": MODEL_NAMES[model], "error": name}
        | {f"n = {n}": in_percent(value, 0.001) for n, value in zip(sizes, values, strict=True)}
        for model in fitted_models(material)
        for name, values in (("rms", scores[model].rms_by_size), ("worst", scores[model].worst_by_size))
    ]
    return Table.of("Error of the energy over the parts that no fit saw, in percent.", rows)


def _misfit_rows(material: xr.Dataset) -> list[dict[str, Any]]:
    own = material.sel(model=fitted_models(material))
    misfits, errors = (np.moveaxis(each, 0, 1) for each in estimate(own, "misfit"))
    rows = []
    for index in np.argsort(own.role.values != "unseen", kind="stable"):
        test = {"test": own.test.values[index], "role": own.role.values[index]}
        for model, *by_size in zip(own.model.values, misfits[index], errors[index], strict=True):
            if np.isfinite(by_size[0]).any():
                sizes = zip(own.n.values, *by_size, strict=True)
                rows.append(test | {"model": model} | {f"n = {n}": in_percent(*pair) for n, *pair in sizes})
    return rows
