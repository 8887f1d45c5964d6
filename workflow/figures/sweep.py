"""Figures of a sweep: results against the swept values."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from rmm_workflow.figures.style import (
    COLOURS,
    hide_round_off,
    panels,
    plain_decades,
    remark,
    series,
    shared_legend,
)
from rmm_workflow.report.sweep import Key, SweptQuantity, leading_keys
from rmm_workflow.report.symbols import literal, mathtext

_MOST_LABELS = 12


def sweep_figure(keys: list[Key], quantity: SweptQuantity) -> Figure:
    """The first key that varies runs along x; the others make the lines."""
    along, *others = leading_keys(keys)
    x = along.values if along.is_number else pd.Series(pd.factorize(along.values)[0])
    groups = [own for _, own in x.groupby([key.values for key in others], sort=False)] if others else [x]
    lines = [own.sort_values().index for own in groups]
    columns = 3 if len(quantity.columns) > 4 else min(len(quantity.columns), 2)
    rows = -(-len(quantity.columns) // columns)
    figure, axes = panels(rows, columns, 1.9 * rows + 0.8)
    # With more lines than colours, a scale takes the legend's place.
    scale = _scale(others[0]) if len(lines) > len(COLOURS) and others[0].is_number else None
    for panel, (title, (values, _)) in zip(axes, quantity.columns.items(), strict=False):
        for index, points in enumerate(lines):
            look: dict[str, Any] = series(index, marker=len(points) < 30)
            if scale:
                look = {"color": scale.to_rgba(others[0].values[points[0]]), "marker": ".", "linewidth": 0.8}
            elif others and index < _MOST_LABELS:
                look["label"] = literal(
                    ", ".join(f"{key.name} = {key.text(points[0])[:40]}" for key in others)
                )
            panel.plot(x[points], values[points], **look)
        panel.set(title=mathtext(title), ylabel=mathtext(quantity.label))
        _label_x(panel, along, x)
        if np.isnan(values).all():
            remark(panel, "no value at any point")
        else:
            hide_round_off(
                panel, 0.002 * np.nanmax(np.abs([own for own, _ in quantity.columns.values()]), initial=0.5)
            )
    for panel in axes[len(quantity.columns) :]:
        panel.set_axis_off()
    for panel in axes[: len(quantity.columns) - columns]:
        panel.set_xlabel("")
    if scale:
        figure.colorbar(scale, ax=axes, label=literal(others[0].label), format="%g")
    shared_legend(figure, 2 if len(others) < 2 else 1)
    return figure


def _spans_decades(values: pd.Series) -> bool:
    return values.min() > 0 and values.max() >= 50 * values.min()


def _scale(key: Key) -> ScalarMappable:
    norm = LogNorm if _spans_decades(key.values) else Normalize
    return ScalarMappable(norm(key.values.min(), key.values.max()), "viridis")


def _label_x(axes: Axes, key: Key, x: pd.Series) -> None:
    if not key.is_number:
        axes.set_xticks(np.unique(x), [literal(text[:24]) for text in key.values.unique()], rotation=20)
    elif _spans_decades(x):
        axes.set_xscale("log")
        plain_decades(axes.xaxis)
    axes.set_xlabel(literal(key.label))
