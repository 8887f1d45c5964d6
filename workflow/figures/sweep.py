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
    x, lines = _lines(along, others)
    figure, axes = _grid(len(quantity.columns), along, x)
    largest = np.nanmax(np.abs([own for own, _ in quantity.columns.values()]), initial=0.5)
    # With more lines than colours, a scale takes the legend's place.
    scale = _scale(others[0]) if len(lines) > len(COLOURS) and others[0].is_number else None
    for panel, (title, (values, _)) in zip(axes, quantity.columns.items(), strict=True):
        for index, points in enumerate(lines):
            look: dict[str, Any] = series(index, marker=len(points) < 30)
            if scale:
                look = {"color": scale.to_rgba(others[0].values[points[0]]), "marker": ".", "linewidth": 0.8}
            elif others and index < _MOST_LABELS:
                look["label"] = _named(others, points[0])
            panel.plot(x[points], values[points], **look)
        panel.set(title=mathtext(title), ylabel=mathtext(quantity.label))
        if np.isnan(values).all():
            remark(panel, "no value at any point")
        else:
            hide_round_off(panel, 0.002 * largest)
    if scale:
        figure.colorbar(scale, ax=axes, label=literal(others[0].label), format="%g")
    shared_legend(figure, 2 if len(others) < 2 else 1)
    return figure


def gap_figure(keys: list[Key], quantity: SweptQuantity) -> Figure:
    """The columns are the two edges of each gap in turn. Other keys than the first make the panels."""
    along, *others = leading_keys(keys)
    x, lines = _lines(along, others)
    figure, axes = _grid(min(len(lines), _MOST_LABELS), along, x, 2.4)
    titles, edges = list(quantity.columns)[::2], [values for values, _ in quantity.columns.values()]
    for panel, points in zip(axes, lines, strict=False):
        for index, (title, lower, upper) in enumerate(zip(titles, edges[::2], edges[1::2], strict=True)):
            gap, colour = (x[points], lower[points], upper[points]), COLOURS[index % len(COLOURS)]
            panel.vlines(*gap, color=colour, linewidth=2, label=title.partition(",")[0])
            if along.is_number:
                panel.fill_between(*gap, color=colour, alpha=0.3, linewidth=0)
        # The values at which no gap opens belong on the axis too.
        panel.update_datalim([(x.min(), 0), (x.max(), np.nanmax(edges))])
        panel.set(title=_named(others, points[0]), ylabel=quantity.label, ylim=(0, 1.05 * np.nanmax(edges)))
    if len(lines) > len(axes):
        figure.suptitle(f"the first {len(axes)} of {len(lines)} cases")
    shared_legend(figure)
    return figure


def _lines(along: Key, others: list[Key]) -> tuple[pd.Series, list[pd.Index]]:
    """Each point's place along x, and the points of each line from left to right."""
    x = along.values if along.is_number else pd.Series(pd.factorize(along.values)[0])
    groups = [own for _, own in x.groupby([key.values for key in others], sort=False)] if others else [x]
    return x, [own.sort_values().index for own in groups]


def _grid(count: int, along: Key, x: pd.Series, height: float = 1.9) -> tuple[Figure, list[Axes]]:
    columns = 3 if count > 4 else min(count, 2)
    rows = -(-count // columns)
    figure, axes = panels(rows, columns, height * rows + 0.8)
    for panel in axes[:count]:
        _label_x(panel, along, x)
    for panel in axes[count:]:
        panel.set_axis_off()
    for panel in axes[: count - columns]:
        panel.set_xlabel("")
    return figure, axes[:count]


def _named(keys: list[Key], point: int) -> str:
    return literal(", ".join(f"{key.name} = {key.text(point)[:40]}" for key in keys))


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
