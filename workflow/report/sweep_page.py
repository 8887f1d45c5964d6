"""A sweep's short report, and the lines that its run prints."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from rmm.labels import listed
from rmm_workflow.report.digits import number
from rmm_workflow.report.display import short_lines
from rmm_workflow.report.formats import Table
from rmm_workflow.report.rendering import render
from rmm_workflow.report.sweep import Key, SweptQuantity, keys_of, leading_keys, quantities_of

_MOST_ROWS = 60
_MOST_PRINTED = 5
#: The results to quote, from the last stage back: which of each one's columns, and what to call it.
_TELLING = [
    {
        "part_stiffness": (0, "The stiffness of {},"),
        "part_mass": (0, "The mass of {},"),
        "part_stress": (0, "The averaged stress of {},"),
    },
    {"parts": (0, "The energy of {},")},
    {"material": (1, "The relaxed micromorphic material's error")},
    {"size_effect": (0, "D/D_macro at {}")},
    {"size_law_x": (2, "The coefficient of 1/n² in bending")},
    {"C_macro": (0, "{}")},
]


def sweep_page(sweep: xr.Dataset, name: str, figures: Path) -> str:
    keys, quantities = keys_of(sweep), quantities_of(sweep)
    return render(
        "sweep.html.jinja",
        figures,
        {title: _table(keys, quantity) for title, quantity in quantities.items()},
        name=name,
        sweep=sweep,
        keys=keys,
        quantities=quantities,
        solved=_solved(sweep),
        findings=_findings(sweep, keys, quantities),
        failures=_remarks(sweep, keys, "failure"),
        warnings=_remarks(sweep, keys, "warning"),
        versions=json.loads(sweep.versions),
    )


def sweep_summary(sweep: xr.Dataset) -> str:
    keys = keys_of(sweep)
    lines = [
        f"{_solved(sweep)}: see sweep.csv, sweep.nc and sweep/.",
        *_findings(sweep, keys, quantities_of(sweep)),
    ]
    for opening, name in (("Failed", "failure"), ("Warning", "warning")):
        remarks = _remarks(sweep, keys, name)
        lines += [f"  {opening} {text}" for text in remarks[:_MOST_PRINTED]]
        if len(remarks) > _MOST_PRINTED:
            lines.append(f"  The report lists {len(remarks) - _MOST_PRINTED} more {name}s.")
    return short_lines(lines)


def _solved(sweep: xr.Dataset) -> str:
    return f"The sweep solved {int((sweep.failure == '').sum())} of {sweep.failure.size} points"


def _point(keys: list[Key], index: int) -> str:
    return ", ".join(f"{key.name} = {key.text(index)}" for key in keys)


def _remarks(sweep: xr.Dataset, keys: list[Key], name: str) -> list[str]:
    return [
        f"at {_point(keys, index)}: {text}" for index, text in enumerate(sweep[name].values.ravel()) if text
    ]


def _findings(sweep: xr.Dataset, keys: list[Key], quantities: dict[str, SweptQuantity]) -> list[str]:
    """The trend of the size effect, and the range of the most telling results."""
    found = []
    if "small_specimens" in sweep:
        effects = pd.Series(sweep.small_specimens.sel(law="bending", direction="x").values.ravel())
        counts = effects[effects != ""].replace("none", "as predicted").value_counts()
        shares = listed(f"{effect} at {count}" for effect, count in counts.items())
        found.append(f"In bending along x, small specimens are {shares} of the points.")
    if "gap" in sweep:
        return [*found, _gap_finding(leading_keys(keys), quantities.get("gaps"))]
    for stage in _TELLING:
        ranges = [
            _range(leading_keys(keys), quantities[name], *stage[name]) for name in stage if name in quantities
        ]
        if any(ranges):
            return [*found, *filter(None, ranges)]
    return found


def _gap_finding(keys: list[Key], gaps: SweptQuantity | None) -> str:
    if gaps is None:
        return "No point has a complete band gap."
    # By (gap, edge, value or error, point).
    edges = np.reshape(list(gaps.columns.values()), (-1, 2, 2, len(keys[0].values)))
    lower, upper = edges[:, 0, 0], edges[:, 1, 0]
    gap, point = np.unravel_index(np.nanargmax(upper / lower), lower.shape)
    span = " to ".join(number(value, error, 3) for value, error in edges[gap, :, :, point])
    return (
        f"A complete band gap opens at {np.isfinite(lower).any(axis=0).sum()} of them. The widest for its frequency "
        f"runs from {span} {gaps.unit} (at {_point(keys, int(point))})."
    )


def _range(keys: list[Key], quantity: SweptQuantity, place: int, subject: str) -> str:
    """Empty for a column that does not vary."""
    title, columns = list(quantity.columns.items())[place]
    values, errors = map(pd.Series, columns)
    if values.nunique() < 2:
        return ""
    low, high = (
        f"{number(values[at], errors[at], 3)} {quantity.unit}".strip() + f" (at {_point(keys, int(at))})"
        for at in (values.idxmin(), values.idxmax())
    )
    return f"{subject.format(title)} runs from {low} to {high}."


def _table(keys: list[Key], quantity: SweptQuantity) -> Table:
    count = len(keys[0].values)
    rows = [
        {key.label: key.values[index] for key in keys}
        | {title: (values[index], errors[index]) for title, (values, errors) in quantity.columns.items()}
        for index in range(min(count, _MOST_ROWS))
    ]
    rest = f", at the first {_MOST_ROWS} points; sweep.csv holds all" if count > _MOST_ROWS else ""
    return Table.of(f"{quantity.label[0].upper()}{quantity.label[1:]}{rest}.", rows)
