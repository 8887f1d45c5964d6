"""The paper's calibration and the least-squares fits as tables."""

import numpy as np
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm_workflow.report.cell import solid_unit
from rmm_workflow.report.display import Unit, length_unit
from rmm_workflow.report.formats import Table, estimate, in_percent
from rmm_workflow.storage.results import Results


def calibration_tables(results: Results) -> dict[str, Table]:
    unit, fit = solid_unit(results), results.identification
    tables = {
        "calibration": _calibration(results, unit),
        "validation": _validation(results),
        "comparison": _comparison(results),
    }
    if fit.status == "ok":
        tables["identification"] = estimates(fit, unit, "The identified quantities.")
        tables["correlations"] = _correlations(fit)
    if fit.cluster_quantity.size:
        caption = "The same fit with the cluster modes added."
        tables["identification_with_clusters"] = estimates(fit, unit, caption, "cluster_")
    return tables


def estimates(fit: xr.Dataset, unit: Unit, caption: str, prefix: str = "") -> Table:
    """The quantities of a least-squares fit. The larger of a value's two errors sets its digits."""
    columns = ["quantity", "quantity_status", "value", "standard_error", "mesh_error"]
    rows = []
    for name, status, *numbers in zip(*(fit[prefix + column].values for column in columns), strict=True):
        if status != "zero by symmetry":
            plain = name.startswith("L_c")
            value, standard, mesh = np.where(status == "free", np.nan, numbers) / (1 if plain else unit.size)
            rows.append(
                {
                    "quantity": name if plain else f"{name} [{unit.symbol}]",
                    "value": (value, np.fmax(standard, mesh) / 3),
                    "standard error": (standard, standard / 3),
                    "mesh error": (mesh, mesh),
                    "status": status,
                }
            )
    return Table.of(f"{caption} A free one is given no value.", rows)


def _calibration(results: Results, unit: Unit) -> Table:
    data, length, rows = results.calibration, length_unit(results.edge), []
    for choice in data.choice.values:
        own = data.sel(choice=choice)
        rows.append(
            {
                "choice": choice,
                f"L_c at μ_macro [{length.symbol}]": estimate(own, "L_c", length.size),
                "L_c/l": estimate(own, "L_c", results.edge),
                f"μ at L_c = l [{unit.symbol}]": estimate(own, "mu", unit.size),
                "mesh error of L_c [%]": in_percent(own.L_c_error / own.L_c.where(own.L_c > 0)),
                "worst misfit [%]": in_percent(abs(own.misfit).max(), _misfit_error(results)),
                "status": own.status,
            }
        )
    return Table.of(f"The calibration under rotation, with the {data.scaling.values} scaling.", rows)


def _validation(results: Results) -> Table:
    misfit, error = results.validation.misfit, _misfit_error(results)
    rows = [
        {"choice": choice, "load": load}
        | {f"n = {n}": in_percent(value, error) for n, value in zip(misfit.n.values, values, strict=True)}
        for choice in misfit.choice.values
        for load, values in zip(misfit["load"].values, misfit.sel(choice=choice).values, strict=True)
    ]
    return Table.of(
        "Misfit in percent, continuum over resolved, with the bending calibration unchanged.", rows
    )


def _comparison(results: Results) -> Table:
    data, error, rows = results.identification, _misfit_error(results), []
    for candidate in data.candidate.values:
        own = data.sel(candidate=candidate)
        shares = {"rms": np.sqrt((own.candidate_misfit**2).mean()), "worst": abs(own.candidate_misfit).max()}
        for n in np.unique(data["size"]):
            shares[f"n = {n:g} left out"] = abs(own.left_out_misfit[data["size"].values == n]).max()
        rows.append(
            {"parameter set": candidate} | {f"{k} [%]": in_percent(v, error) for k, v in shares.items()}
        )
    caption = "Misfit over all fitted observations, and the worst error in predicting each size from a fit without it."
    return Table.of(caption, rows)


def _misfit_error(results: Results) -> float:
    return float((results.resolved.stiffness_ratio_error / results.resolved.stiffness_ratio).max())


def _correlations(fit: xr.Dataset) -> Table:
    names = [
        name
        for name in fit.quantity.values[fit.quantity_status.values != "zero by symmetry"]
        if name != "L_c/l"
    ]
    # With Lamé constants the entries only repeat them.
    names = [name for name in names if name not in ENTRIES] if "λ" in names else names
    rows = [
        {"quantity": name} | {other: (value, 0.01) for other, value in zip(names, values, strict=True)}
        for name, values in zip(
            names, fit.correlation.sel(quantity=names, other_quantity=names).values, strict=True
        )
    ]
    return Table.of("Correlations between the errors of the identified quantities.", rows)
