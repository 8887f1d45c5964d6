"""Every table of a study."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm.tensors import Array, bending_modulus, relative_distance, shear_modulus
from rmm_workflow.report import published
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.report.formats import Table
from rmm_workflow.storage.results import Results


def all_tables(results: Results) -> dict[str, Table]:
    unit = modulus_unit(float(results.macro.C_matrix.max()))
    tables = {
        "materials": _materials(results, unit),
        "tensors": _tensors(results, unit),
        "windows": _windows(results, unit),
        "specimens": _specimens(results),
        "calibration": _calibration(results, unit),
        "validation": _validation(results),
        "comparison": _comparison(results),
    }
    if results.identification.status == "ok":
        tables |= {"identification": _estimates(results, unit, ""), "correlations": _correlations(results)}
    if results.identification.cluster_quantity.size:
        tables["identification_with_clusters"] = _estimates(results, unit, "cluster_")
    if published.is_published_cell(results):
        tables["published"] = Table("Our values against the published ones.", published.comparison(results))
    return tables


def percent(values: Any) -> Any:
    return np.round(100 * np.asarray(values, dtype=float), 2)


def _entries(C: Array, unit: Unit) -> dict[str, float]:
    cleaned = np.where(np.abs(C) < 1e-4 * np.abs(C).max(), 0, C)
    return {f"{name} [{unit.symbol}]": cleaned[place] / unit.size for name, place in ENTRIES.items()}


def _materials(results: Results, unit: Unit) -> Table:
    rows, plane = [], results.settings["plane"]
    for phase, (C, fraction) in enumerate(
        zip(results.mesh.C_phase.values, results.macro.phase_fraction.values, strict=True)
    ):
        if C.any() and fraction:
            nu = C[0, 1] / (C[0, 0] + C[0, 1] if plane == "strain" else C[0, 0])
            moduli = {"E": 2 * C[2, 2] * (1 + nu), "λ": 2 * C[2, 2] * nu / (1 - 2 * nu), "μ": C[2, 2]}
            name = f"inclusion {phase - 1}" if phase else "matrix"
            rows.append(
                {"phase": name, "area [%]": percent(fraction), "ν": nu}
                | {f"{key} [{unit.symbol}]": value / unit.size for key, value in moduli.items()}
            )
    return Table("The solid phases.", pd.DataFrame(rows))


def _tensors(results: Results, unit: Unit) -> Table:
    macro, micro, rows = results.macro, results.micro, []
    for data, name in (
        (macro, "C_macro"),
        (micro, "C_loewner"),
        (macro, "C_matrix"),
        (macro, "C_voigt"),
        (macro, "C_reuss"),
    ):
        if (C := data[name].values).any():
            error = (
                relative_distance(data[f"{name}_coarse"].values, C) if f"{name}_coarse" in data else np.nan
            )
            moduli = {
                f"E′ [{unit.symbol}]": bending_modulus(C) / unit.size,
                f"μ [{unit.symbol}]": shear_modulus(C) / unit.size,
            }
            rows.append({"tensor": name} | _entries(C, unit) | moduli | {"mesh error [%]": percent(error)})
    return Table("Effective tensors. If cubic, λ is C12 and μ* is C66.", pd.DataFrame(rows))


def _windows(results: Results, unit: Unit) -> Table:
    rows = []
    for name in results.micro.window.values:
        window = results.micro.sel(window=name)
        C = window.C_window.values
        error = max(
            relative_distance(window.C_window_coarse.values, C),
            float(window.beta_window_error / window.beta_window),
        )
        extras = {
            f"μ [{unit.symbol}]": shear_modulus(C) / unit.size,
            "β": float(window.beta_window),
            "mesh error [%]": percent(error),
        }
        rows.append({"window": name} | _entries(C, unit) | extras)
    return Table(
        "The windows under affine boundary displacements, and their β in bending.", pd.DataFrame(rows)
    )


def _specimens(results: Results) -> Table:
    data = results.resolved
    columns = {"n": data.n, "elements": data.elements, "unknowns": data.unknowns}
    columns |= {load: data.stiffness_ratio.sel(load=load) for load in data["load"].values}
    columns["rotation, by fitted curvature"] = data.fitted_ratio.sel(bending_load="rotation")
    columns["mesh error [%]"] = percent((data.stiffness_ratio_error / data.stiffness_ratio).max("load"))
    return Table(
        "Stiffness ratios of the resolved specimens.",
        pd.DataFrame({key: np.asarray(value) for key, value in columns.items()}),
    )


def _calibration(results: Results, unit: Unit) -> Table:
    data, length = results.calibration, length_unit(results.edge)
    columns = {
        "choice": data.choice,
        f"L_c at μ_macro [{length.symbol}]": data.L_c / length.size,
        "L_c/l": data.L_c / results.edge,
        f"μ at L_c = l [{unit.symbol}]": data.mu / unit.size,
        "mesh error of L_c [%]": percent(data.L_c_error / data.L_c.where(data.L_c > 0)),
        "worst misfit [%]": percent(np.abs(data.misfit).max("n")),
        "status": data.status,
    }
    return Table(
        f"The calibration under rotation, with the {data.scaling.values} scaling.",
        pd.DataFrame({key: np.asarray(value) for key, value in columns.items()}),
    )


def _validation(results: Results) -> Table:
    misfit = results.validation.misfit
    rows = [
        {"choice": choice, "load": load}
        | {f"n = {n}": percent(misfit.sel(choice=choice, load=load, n=n)) for n in misfit.n.values}
        for choice in misfit.choice.values
        for load in misfit["load"].values
    ]
    return Table(
        "Misfit in percent, continuum over resolved, with the bending calibration unchanged.",
        pd.DataFrame(rows),
    )


def _comparison(results: Results) -> Table:
    data = results.identification
    columns = {
        "parameter set": data.candidate.values,
        "rms [%]": percent(np.sqrt((data.candidate_misfit**2).mean("observation"))),
        "worst [%]": percent(_worst(data.candidate_misfit)),
    }
    for n in np.unique(data["size"]):
        columns[f"n = {n:g} left out [%]"] = percent(
            _worst(data.left_out_misfit.isel(observation=data["size"].values == n))
        )
    caption = "Misfit over all fitted observations, and the worst error in predicting each size from a fit without it."
    return Table(caption, pd.DataFrame(columns))


def _worst(misfits: xr.DataArray) -> xr.DataArray:
    return abs(misfits).max("observation")


def _estimates(results: Results, unit: Unit, prefix: str) -> Table:
    data = results.identification
    names, statuses = data[f"{prefix}quantity"].values, data[f"{prefix}quantity_status"].values
    sizes = np.where(names == "L_c/l", 1, unit.size)
    columns = {"quantity": [name if name == "L_c/l" else f"{name} [{unit.symbol}]" for name in names]}
    for label, name in (
        ("value", "value"),
        ("standard error", "standard_error"),
        ("mesh error", "mesh_error"),
    ):
        columns[label] = np.where(statuses == "free", np.nan, data[prefix + name].values / sizes)  # type: ignore[assignment]
    rows = pd.DataFrame(columns | {"status": statuses})
    caption = (
        "The same fit with the cluster modes added."
        if prefix
        else "The identified quantities. A free one is given no value."
    )
    return Table(caption, rows[rows.status != "zero by symmetry"])


def _correlations(results: Results) -> Table:
    data = results.identification
    names = [
        name
        for name in data.quantity.values[data.quantity_status.values != "zero by symmetry"]
        if name != "L_c/l"
    ]
    # With Lamé constants the entries only repeat them.
    names = [name for name in names if name not in ENTRIES] if "λ" in names else names
    rows = pd.DataFrame(
        data.correlation.sel(quantity=names, other_quantity=names).values.round(2), columns=names
    )
    rows.insert(0, "quantity", names)
    return Table("Correlations between the errors of the identified quantities.", rows)
