"""Figures of a sweep: results against the swept values."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmm_workflow.figures.style import RATIOS, panels, remark, series, shared_legend
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.storage.sweeps import swept_keys

_MOST_LINES = 12


def sweep_figures(sweep: xr.Dataset, table: pd.DataFrame) -> Iterator[tuple[str, Figure]]:
    """`table` has a row for each point. The first key that varies runs along x; the others make the lines."""
    if "C_macro" in sweep:
        unit = modulus_unit(float(sweep.C_macro.max()))
        columns = {name: f"C_macro {name} [Pa]" for name in ("C11", "C22", "C12", "C66")}
        yield "C_macro", _plot(sweep, table, columns, rf"$C_\mathrm{{macro}}$ [{unit.symbol}]", unit.size)
    if "stiffness_ratio" in sweep:
        columns = {f"$n$ = {n}": f"stiffness_ratio rotation {n}" for n in sweep.n.values[:6]}
        yield "size_effect", _plot(sweep, table, columns, RATIOS["rotation"], 1)
    if "L_c" in sweep:
        unit = length_unit(float(sweep.L_c.fillna(0).max()) or 1)
        yield (
            "L_c",
            _plot(
                sweep,
                table,
                {c: f"L_c {c} [m]" for c in sweep.choice.values},
                f"$L_c$ [{unit.symbol}]",
                unit.size,
            ),
        )
        yield (
            "misfit",
            _plot(
                sweep, table, {c: f"worst_misfit {c}" for c in sweep.choice.values}, "worst misfit [%]", 0.01
            ),
        )


def _plot(sweep: xr.Dataset, table: pd.DataFrame, columns: dict[str, str], label: str, size: float) -> Figure:
    keys = list(table.columns[: len(swept_keys(sweep))])
    along, *others = sorted(keys, key=lambda key: table[key].nunique() == 1)
    others = [key for key in others if table[key].nunique() > 1]
    rows = -(-len(columns) // 2)
    figure, axes = panels(rows, min(len(columns), 2), 2.3 * rows + 0.7)
    x = _positions(table[along])
    for panel, (title, column) in zip(axes, columns.items(), strict=False):
        groups = table.groupby(others, sort=False) if others else [((), table)]
        for index, (values, rows_in_line) in enumerate(groups):
            order = x[rows_in_line.index].sort_values().index
            name = ", ".join(
                f"{key} = {f'{value:g}' if isinstance(value, float) else value}"
                for key, value in zip(others, values, strict=True)
            )
            panel.plot(
                x[order],
                table[column][order] / size,
                label=_literal(name) if index < _MOST_LINES else None,
                **series(index),
            )
        panel.set(title=title, ylabel=label)
        _label_x(panel, table[along], x)
        if table[column].isna().all():
            remark(panel, "no value at any point")
    for panel in axes[len(columns) :]:
        panel.set_axis_off()
    shared_legend(figure, 2 if len(others) < 2 else 1)
    return figure


def _unit(values: pd.Series) -> Unit:
    choose = {"[m]": length_unit, "[Pa]": modulus_unit}.get(str(values.name).split()[-1])
    return choose(values.abs().max()) if choose else Unit("", 1)


def _positions(values: pd.Series) -> pd.Series:
    return values / _unit(values).size if values.dtype.kind == "f" else pd.Series(pd.factorize(values)[0])


def _label_x(axes: Axes, values: pd.Series, x: pd.Series) -> None:
    name = str(values.name)
    if values.dtype.kind != "f":
        axes.set_xticks(np.unique(x), [_literal(text[:24]) for text in values.unique()], rotation=20)
    else:
        name = f"{name.split()[0]} [{symbol}]" if (symbol := _unit(values).symbol) else name
        if x.min() > 0 and x.max() >= 50 * x.min():
            axes.set_xscale("log")
    axes.set_xlabel(_literal(name))


def _literal(text: str) -> str:
    return text.replace("$", r"\$")
