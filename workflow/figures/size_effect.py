"""Figures of the resolved size effect and the tensors that might bound it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmm.tensors import Array
from rmm.tensors.voigt import bending_modulus
from rmm_workflow.figures.style import (
    COLOURS,
    GUIDE,
    HALF,
    MEASURED,
    RATIOS,
    RESOLVED,
    RESOLVED_LINE,
    panels,
    series,
    shared_legend,
    size_axis,
    spread_decades,
)
from rmm_workflow.report.measured import measured_rows
from rmm_workflow.report.specimens import SHEARED, classical_ratio
from rmm_workflow.storage.results import Results


def draw_data(axes: Axes, results: Results, load: str) -> None:
    """The resolved specimens of the study's sizes, and any measurements, on a labelled size axis."""
    sizes = results.calibration.n.values
    if load in results.resolved["load"]:
        axes.plot(
            sizes, results.resolved.stiffness_ratio.sel(load=load, n=sizes), label="resolved", **RESOLVED
        )
    if (classical := classical_ratio(results, load)) is not None and abs(classical - 1) > 0.002:
        label = "classical, with shear flexibility" if load in SHEARED else "classical, on the same beam"
        axes.axhline(classical, label=label, linestyle="--", **GUIDE)
    size_axis(axes, [*sizes, *_draw_measured(axes, results, load)], RATIOS[load])


def size_effect(results: Results) -> Figure:
    figure, (whole, detail) = panels(1, 2, 2.6)
    ratios, sizes = results.resolved.stiffness_ratio, results.resolved.n.values
    for axes, shown in ((whole, sizes), (detail, sizes[len(sizes) // 3 :])):
        axes.plot(
            shown,
            ratios.sel(load="rotation", n=shown),
            label="rotation",
            **RESOLVED_LINE,
        )
        if "moment" in ratios["load"]:
            axes.plot(
                shown,
                ratios.sel(load="moment", n=shown),
                "s",
                label="moment",
                color=COLOURS[1],
                fillstyle="none",
                markersize=8,
            )
    size_axis(whole, [*sizes, *_draw_measured(whole, results, "rotation")], RATIOS["rotation"])
    size_axis(detail, list(sizes[len(sizes) // 3 :]), RATIOS["rotation"])
    whole.set_title("all sizes")
    detail.set_title("the larger sizes")
    shared_legend(figure)
    return figure


def candidates_affine(results: Results) -> Figure:
    micro, macro = results.micro, results.macro
    tensors = {
        r"$C_\mathrm{matrix}$": macro.C_matrix.values,
        rf"{float(micro.alpha_max):.3g}$\,C_\mathrm{{loewner}}$": micro.C_micro.sel(choice="loewner").values,
        r"$C_\mathrm{Voigt}$": macro.C_voigt.values,
        r"$C_\mathrm{loewner}$": micro.C_loewner.values,
    }
    return _candidates(results, {label: C for label, C in tensors.items() if np.linalg.det(C) > 0})


def candidates_bending(results: Results) -> Figure:
    searched = results.micro.beta_window.reindex(window=results.settings["micro.beta_windows"])
    factors = (float(results.micro.beta), float(searched.max()))
    return _candidates(
        results,
        {rf"{beta:.3g}$\,C_\mathrm{{macro}}$": beta * results.macro.C_macro.values for beta in factors},
    )


def beta_clusters(results: Results) -> Figure:
    figure, (axes,) = panels(1, 1, 2.8, HALF)
    micro = results.micro
    axes.plot(
        micro.n,
        micro.beta_cluster,
        label=r"$n \times n$ cells",
        **RESOLVED_LINE,
    )
    axes.axhline(
        float(micro.beta), label=f"the beta choice, β = {float(micro.beta):.3g}", **series(0, marker=False)
    )
    size_axis(axes, list(micro.n.values), "β")
    shared_legend(figure)
    return figure


def _candidates(results: Results, tensors: dict[str, Array]) -> Figure:
    figure, (axes,) = panels(1, 1, 2.8, HALF)
    for index, (label, C) in enumerate(tensors.items()):
        axes.axhline(
            bending_modulus(C) / float(results.macro.bending_modulus),
            label=label,
            **series(index, marker=False),
        )
    axes.axhline(1, label=r"$C_\mathrm{macro}$", **GUIDE)
    draw_data(axes, results, "rotation")
    spread_decades(axes)
    shared_legend(figure, 3)
    return figure


def _draw_measured(axes: Axes, results: Results, load: str) -> list[float]:
    """Returns the measured sizes. The two bending loads share their figures; a span of its own does not."""
    rows = measured_rows(results)
    rows = rows[(rows.load.map(RATIOS) == RATIOS[load]) & rows.span.isna()]
    if len(rows):
        axes.errorbar(rows.n, rows.ratio, rows.ratio * rows.uncertainty, label="measured", **MEASURED)
    return list(rows.n)
