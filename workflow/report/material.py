"""The material for parts as tables and JSON."""

from typing import Any

import xarray as xr

from rmm_workflow.report.calibration_tables import estimates
from rmm_workflow.report.display import modulus_unit
from rmm_workflow.report.formats import Table, estimate, in_percent

OPEN = ("free", "on a bound")


def fitted_models(material: xr.Dataset) -> list[str]:
    """Without a fit, the relaxed micromorphic material is the classical one or none."""
    return ["classical", "micromorphic"] if material.status == "ok" else ["classical"]


def unseen_tests(material: xr.Dataset) -> list[str]:
    """Those that the fit never saw, and that could be solved."""
    return list(
        material.test.values[(material.role == "unseen") & material.misfit.notnull().any(["model", "n"])]
    )


def material_tables(material: xr.Dataset) -> dict[str, Table]:
    rows = [
        {"test": test, "role": own.role, "model": model}
        | {f"n = {n}": in_percent(*estimate(own.sel(n=n), "misfit")) for n in material.n.values}
        for test in dict.fromkeys([*unseen_tests(material), *material.test.values])
        for model in fitted_models(material)
        if (own := material.sel(test=test, model=model)).misfit.notnull().any()
    ]
    tables = {}
    if rows:
        tables["standard_tests"] = Table.of(
            "Error of each continuum's energy against the resolved test, in percent.", rows
        )
    if material.status == "ok":
        unit = modulus_unit(float(material.C_micro.max()))
        tables["material"] = estimates(material, unit, "The material's fitted quantities.")
    return tables


def material_parameters(material: xr.Dataset) -> dict[str, Any]:
    """In SI. Without a fit there are no parameters, but the classical errors remain."""
    found: dict[str, Any] = {name: material[name] for name in ("status", "verdict", "recommendation")}
    if material.status == "ok":
        names = ["C_e", "C_micro", "mu_c", "curvature", "L_c", "energy_density", "coupling_rule"]
        found |= {name: material[name] for name in names}
        found["not_determined"] = material.quantity[material.quantity_status.isin(OPEN)]
        found["statements"] = material.statements
    for key, name in (("unseen_rms_error", "rms"), ("within_2_percent_from", "within_from")):
        found[key] = {model: material[name].sel(model=model) for model in material.model.values}
    return found
