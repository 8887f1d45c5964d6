"""The user's measurements, with each model's misfit."""

import pandas as pd

from rmm.labels import ALL_LOADS
from rmm_workflow.report.display import length_unit
from rmm_workflow.report.formats import Table, in_percent
from rmm_workflow.storage.results import Results

_MODELS = ["material", "classical", "identified"]


def measured_rows(results: Results) -> pd.DataFrame:
    """A row for each measurement. A model's column holds its prediction over the measurement, less one."""
    given = results.settings.get("identification.measurements") or []
    rows = pd.DataFrame(given, columns=["load", "n", "span", "uncertainty", "ratio", *_MODELS])
    if rows.empty:
        return rows
    rows = rows.astype(dict.fromkeys(rows.columns[1:], float))
    rows["uncertainty"] = rows.uncertainty.fillna(results.settings["identification.uncertainty"] or 0)
    fit, is_beam = results.identification, rows.load.isin(ALL_LOADS)
    beams = fit.isel(observation=fit.source.values == "measured")
    if beams.observed.size == is_beam.sum():
        rows.loc[is_beam, "ratio"] = beams.observed.values
        rows.loc[is_beam, "identified"] = beams.candidate_misfit.sel(candidate="identified").values
    if (material := results.get("material")) is not None:
        rows["ratio"] = material.measured_ratio.values
        rows["classical"] = material.measured_misfit.sel(model="classical").values
        if material.status == "ok":
            rows["material"] = material.measured_misfit.sel(model="micromorphic").values
    return rows


def predicted_models(rows: pd.DataFrame) -> list[str]:
    return [name for name in _MODELS if rows[name].notna().any()]


def measurements_table(rows: pd.DataFrame) -> Table:
    unit = length_unit(rows.span.fillna(0).max())
    return Table.of(
        "Each measured stiffness over the homogenized one, and how far each model is from it.",
        [
            {"test": row.load, "n": row.n}
            | ({f"span [{unit.symbol}]": row.span / unit.size} if rows.span.notna().any() else {})
            | {
                "measured ratio": (row.ratio, row.ratio * row.uncertainty),
                "uncertainty [%]": (100 * row.uncertainty or float("nan"), 10 * row.uncertainty),
            }
            | {f"{model} [%]": in_percent(row[model], 1e-3) for model in predicted_models(rows)}
            for _, row in rows.iterrows()
        ],
    )
