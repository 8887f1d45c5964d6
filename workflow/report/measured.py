"""The user's measurements, with each model's misfit."""

import pandas as pd

from rmm.labels import BEAM_LOADS
from rmm_workflow.report.display import length_unit
from rmm_workflow.report.formats import Table, in_percent
from rmm_workflow.storage.continuum import length_over_height
from rmm_workflow.storage.results import Results

_MODELS = ["material", "classical", "identified"]
_LENGTHS = {"length": "span", "inner_span": "inner span"}


def measured_rows(results: Results) -> pd.DataFrame:
    """A row for each measurement. A model's column holds its prediction over the measurement, less one.

    `length` is a beam's own. `span` repeats it where it keeps the ratio from comparing with the study's beams.
    """
    given = results.settings.get("identification.measurements") or []
    rows = pd.DataFrame(given, columns=["load", "n", "span", "inner_span", "uncertainty", "ratio", *_MODELS])
    if rows.empty:
        return rows
    rows = rows.astype(dict.fromkeys(rows.columns[1:], float))
    rows["uncertainty"] = rows.uncertainty.fillna(results.settings["identification.uncertainty"] or 0)
    rows["length"] = rows.span
    if rows.span.notna().any():
        rows["span"] = rows.span.mask(_like_the_study(rows, results))
    fit, is_beam = results.identification, rows.load.isin(BEAM_LOADS)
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
    unit = length_unit(rows.length.fillna(0).max())
    lengths = {name: heading for name, heading in _LENGTHS.items() if rows[name].notna().any()}
    return Table.of(
        "Each measured stiffness over the homogenized one, and how far each model is from it.",
        [
            {"test": row.load, "n": row.n}
            | {f"{heading} [{unit.symbol}]": row[name] / unit.size for name, heading in lengths.items()}
            | {
                "measured ratio": (row.ratio, row.ratio * row.uncertainty),
                "uncertainty [%]": (100 * row.uncertainty or float("nan"), 10 * row.uncertainty),
            }
            | {f"{model} [%]": in_percent(row[model], 1e-3) for model in predicted_models(rows)}
            for _, row in rows.iterrows()
        ],
    )


def _like_the_study(rows: pd.DataFrame, results: Results) -> "pd.Series[bool]":
    """Pure bending hardly depends on the length."""
    usual = length_over_height(results.macro, results.settings["specimens.aspect"]) * rows.n * results.edge
    return rows.load.isin(["rotation", "moment"]) | ((rows.span / usual - 1).abs() < 0.02)
