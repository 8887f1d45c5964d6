"""Figures of the continuum against the resolved specimens."""

from collections.abc import Callable
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmm_workflow.figures.size_effect import draw_data
from rmm_workflow.figures.style import RATIOS, panels, remark, series, shared_legend, spread_decades
from rmm_workflow.report.display import Unit, length_unit, modulus_unit, shown
from rmm_workflow.report.symbols import mathtext
from rmm_workflow.storage.results import Results

_CANTILEVER = {"partial": "ends, and second row on the faces", "all": "all edges", "ends": "ends alone"}


def calibration(results: Results) -> Figure:
    figure, (curves, misfits) = panels(1, 2, 2.8)
    data, unit = results.calibration, length_unit(results.edge)
    for index, choice in enumerate(data.choice.values):
        own = data.sel(choice=choice)
        if own.L_c.notnull():
            curves.plot(
                data.n,
                own.stiffness_ratio,
                label=f"{choice}, $L_c$ = {shown(float(own.L_c), unit, digits=3)}",
                **series(index),
            )
            misfits.plot(data.n, 100 * own.misfit, **series(index))
    draw_data(curves, results, "rotation")
    misfits.axhline(0, color="0.55", linewidth=0.7)
    misfits.sharex(curves)
    misfits.set(xlabel=curves.get_xlabel(), ylabel="misfit [%]")
    if data.L_c.isnull().all():
        remark(misfits, "no choice could be calibrated")
    shared_legend(figure, 3)
    return figure


def calibration_length(results: Results) -> Figure:
    unit = length_unit(results.edge)
    return _swept(results, "L_c", "$L_c$", unit)


def calibration_modulus(results: Results) -> Figure:
    unit = modulus_unit(float(results.macro.mu_macro))
    return _swept(results, "mu", "μ", unit)


def shear(results: Results) -> Figure:
    def draw(axes: Axes, choice: str) -> None:
        if "shear" in results.validation["load"]:
            ratios = results.validation.stiffness_ratio.sel(choice=choice, load="shear")
            axes.plot(ratios.n, ratios, label="continuum", **series(0))
        else:
            remark(axes, "shear is not among the study's loads")

    figure = _by_choice(results, "shear", draw)
    shared_legend(figure)
    return figure


def cantilever(results: Results) -> Figure:
    def draw(axes: Axes, choice: str) -> None:
        for index, (coupling, label) in enumerate(_CANTILEVER.items()):
            ratios = results.validation.cantilever_ratio.sel(choice=choice, coupling=coupling)
            axes.plot(ratios.n, ratios, label=f"coupled: {label}", **series(index))
        spread_decades(axes)

    figure = _by_choice(results, "cantilever", draw)
    shared_legend(figure, 3)
    return figure


def identification(results: Results) -> Figure:
    data, validation = results.identification, results.validation
    loads = [load for load in data["load"].values if load in RATIOS] or ["rotation"]
    figure, axes = panels(1, len(loads), 2.8)
    for panel, load in zip(axes, loads, strict=True):
        for index, choice in enumerate(validation.choice.values):
            if load in validation["load"] and validation.status.sel(choice=choice) == "ok":
                ratios = validation.stiffness_ratio.sel(choice=choice, load=load)
                panel.plot(ratios.n, ratios, label=choice, linewidth=0.8, **series(index, marker=False))
        if data.status != "ok":
            remark(panel, str(data.status.values))
        elif load in data["load"]:
            panel.plot(data.n, data.stiffness_ratio.sel(load=load), color="black", label="identified")
        draw_data(panel, results, load)
        panel.set_title(load)
    shared_legend(figure, 4 if len(loads) > 1 else 7)
    return figure


def _swept(results: Results, name: str, symbol: str, unit: Unit) -> Figure:
    def draw(axes: Axes, choice: str) -> None:
        own = results.size_sweeps.sel(choice=choice)
        curves = dict(zip(own[name].values, own[f"ratio_by_{name}"].values, strict=True))
        if own[f"ratio_by_{name}"].notnull().any():
            for index, (value, ratios) in enumerate(curves.items()):
                axes.plot(own.n, ratios, label=shown(value, unit, digits=3), **series(index))

    figure = _by_choice(results, "rotation", draw)
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[0]:
            axes.legend(title=symbol, loc="upper right")
    return figure


def _by_choice(results: Results, load: str, draw: Callable[[Axes, str], None]) -> Figure:
    figure, axes = panels(2, 2, 4.6, sharex=True)
    tensors = {
        "loewner": rf"{float(results.micro.alpha_max):.3g}\,C_\mathrm{{loewner}}",
        "matrix": r"C_\mathrm{matrix}",
        "beta": rf"{float(results.micro.beta):.3g}\,C_\mathrm{{macro}}",
        "cosserat": r"1000\,C_\mathrm{macro}",
    }
    for panel, (choice, tensor) in zip(axes, tensors.items(), strict=True):
        draw(panel, choice)
        draw_data(panel, results, load)
        if panel in axes[:2]:
            panel.set_xlabel("")
        status = str(results.calibration.status.sel(choice=choice).values)
        reason = "" if status == "ok" else "\n" + mathtext(fill(f"({status})", 50))
        panel.set_title(rf"{choice}: $C_\mathrm{{micro}} = {tensor}${reason}")
    return figure
