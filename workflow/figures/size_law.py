"""Figures of the size law and of its dependence on the cut."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmm.labels import listed
from rmm.resolved.cuts import CUT_TOLERANCE
from rmm_workflow.figures.style import (
    COLOURS,
    GUIDE,
    RESOLVED,
    hide_round_off,
    panels,
    remark,
    series,
    shared_legend,
    size_axis,
)
from rmm_workflow.report.formulas import LAW_RATIOS, law_text
from rmm_workflow.report.laws import directions
from rmm_workflow.storage.results import Results

#: The resolved specimens that each law describes.
_LOADS = {"bending": "rotation", "shear": "shear"}
_STRIPS: dict[str, Any] = RESOLVED | {"markersize": 3}
_COLOURS = {"bending": COLOURS[0], "shear": COLOURS[1], "tension": COLOURS[2]}


def size_law(results: Results) -> Figure:
    """The laws of strips along x through the resolved beams and strips; older results have the specimens alone."""
    figure, (axes,) = panels(1, 1, 2.7, 4.0)
    law, resolved = results.get("size_law"), results.resolved.stiffness_ratio
    sizes = [*resolved.n.values, *([10] if law is not None else [])]
    for (name, colour), marker in zip(_COLOURS.items(), "os^", strict=True):
        look: dict[str, Any] = RESOLVED | {"color": colour, "marker": marker}
        # A specimen in shear is also held at its ends, which the law leaves out.
        if law is not None and name != "bending":
            axes.plot(law.n, law.strip_ratio.sel(law=name, direction="x"), label=name, **look)
        elif _LOADS.get(name) in resolved["load"]:
            axes.plot(resolved.n, resolved.sel(load=_LOADS[name]), label=name, **look)
    if law is not None:
        _draw_curves(axes, [law.sel(law=name, direction="x") for name in _COLOURS], sizes)
        axes.set_title(_formula(law_text(law, "bending", "x")), color=_COLOURS["bending"])
    axes.axhspan(0.95, 1.05, color="0.92", zorder=0, label="± 5 %")
    size_axis(axes, sizes, "stiffness / homogenized")
    axes.legend(handletextpad=0.4)
    return figure


def strips(results: Results) -> Figure:
    law, resolved = results.datasets["size_law"], results.resolved.stiffness_ratio
    shown = directions(law)
    figure, axes = panels(len(shown), 3, 2.0 * len(shown) + 0.5, sharex=True)
    sizes = [*law.n.values, *resolved.n.values, 10]
    for row, (direction, words) in enumerate(shown.items()):
        for panel, name in zip(axes[3 * row :], law.law.values, strict=False):
            own = law.sel(law=name, direction=direction)
            panel.plot(own.n, own.strip_ratio, label="solved strip", **_STRIPS)
            if direction == "x" and _LOADS.get(name) in resolved["load"]:
                points = resolved.sel(load=_LOADS[name])
                panel.plot(
                    points.n, points, "o", color="0.3", mfc="none", ms=7, mew=0.6, label="resolved specimen"
                )
            _draw_curves(panel, [own], sizes)
            size_axis(panel, sizes, _formula(LAW_RATIOS[name]))
            panel.set(
                title=f"{name} along {words}", xlabel=panel.get_xlabel() if row == len(shown) - 1 else ""
            )
    axes[0].plot([], [], color="0.3", label="law")
    axes[0].plot([], [], ":", color="0.3", label="law, before it holds")
    shared_legend(figure)
    return figure


def cut(results: Results) -> Figure:
    law = results.datasets["size_law"]
    shown, sizes = directions(law, "cut_ratio", CUT_TOLERANCE), law.n.values[:3]
    # One period, with the study's own cut in the middle.
    ratios = law.cut_ratio
    ratios = xr.concat([ratios.assign_coords(cut=law.cut + shift) for shift in (-1, 0)], "cut")
    figure, axes = panels(len(shown), 3, 1.9 * len(shown) + 0.6, sharex=True)
    for row, (direction, words) in enumerate(shown.items()):
        for panel, name in zip(axes[3 * row :], law.law.values, strict=False):
            own = ratios.sel(law=name, direction=direction)
            for index, n in enumerate(sizes):
                panel.plot(own.cut, own.sel(n=n), label=f"$n$ = {n}", markersize=2.5, **series(index))
            _shade_empty(panel, own.sel(n=sizes))
            panel.axhline(1, **GUIDE)
            panel.axvline(0, color="black", linewidth=0.8, label="this study's cut")
            panel.set(title=f"{name} along {words}", ylabel=_formula(LAW_RATIOS[name]), xlim=(-0.5, 0.5))
            panel.set_xticks([-0.5, -0.25, 0, 0.25, 0.5], ["−½", "−¼", "0", "¼", "½"])
            hide_round_off(panel, 0.01)
    for panel in axes[-3:]:
        panel.set_xlabel("shift [periods]")
    shared_legend(figure)
    return figure


def _formula(text: str) -> str:
    if "_macro" not in text:
        return f"the law is {text}"
    for plain, math in {"_macro": r"_\mathrm{macro}", "²": "^2", "³": "^3", "−": "-", "…": r"\ldots"}.items():
        text = text.replace(plain, math)
    # The term of unlike faces gets a line of its own.
    return f"${text}$".replace(" - (", "$\n$-\\,(")


def _draw_curves(axes: Axes, laws: list[xr.Dataset], sizes: list[float]) -> None:
    """Dotted where a law does not hold yet. There it may run wild, so it does not set the axis."""
    curves = [
        law.curve.sel(curve_n=(law.curve_n >= min(sizes)) & (law.curve_n <= max(sizes))) for law in laws
    ]
    for law, curve in zip(laws, curves, strict=True):
        holds = curve.where(curve.curve_n >= law.holds_from)
        axes.plot(holds.curve_n, holds, color=_COLOURS[law.law.item()])
    for law, curve in zip(laws, curves, strict=True):
        (line,) = axes.plot([], [], ":", color=_COLOURS[law.law.item()])
        line.set_data(curve.curve_n, curve)
    if all(law.curve.isnull().all() and law.strip_ratio.isnull().all() for law in laws):
        remark(axes, "no strip carries this load")


def _shade_empty(axes: Axes, ratios: xr.DataArray) -> None:
    """Grey where a cut leaves no specimen, and darker the larger the sizes that are missing."""
    cuts, missing = ratios.cut.values, ratios.isnull().transpose("cut", "n").values
    edges = np.concatenate([cuts[:1], (cuts[1:] + cuts[:-1]) / 2, cuts[-1:]])
    for index in np.flatnonzero(missing.any(axis=1)):
        last = np.flatnonzero(missing[index])[-1]
        label = f"no specimen of $n$ = {listed(ratios.n.values[missing[index]])}"
        axes.axvspan(*edges[index : index + 2], color=str(0.92 - 0.08 * last), lw=0, label=label, zorder=0)
