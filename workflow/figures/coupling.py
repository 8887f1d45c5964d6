"""Figures of the boundary-condition studies."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmm.tensors.voigt import bending_modulus
from rmm_workflow.figures.style import (
    ENDS,
    GUIDE,
    RATIOS,
    panels,
    plain_decades,
    remark,
    series,
    shared_legend,
)
from rmm_workflow.storage.results import Results


def coupling_symmetric(results: Results) -> Figure:
    figure, (axes,) = panels(1, 1, 2.9, width=4.8)
    ratios = results.coupling.stiffness_ratio.sel(choice="beta").isel(mu_c_ratio=0)
    for index, (coupling, label) in enumerate(ENDS.items()):
        _curve(axes, ratios.sel(coupling=coupling), label, index)
    _frame(axes, results, "beta", RATIOS["rotation"], ratios)
    axes.set_title(rf"$\mu_c/\mu_\mathrm{{macro}}$ = {float(ratios.mu_c_ratio):g}")
    shared_legend(figure, 3)
    return figure


def coupling_nonsymmetric(results: Results) -> Figure:
    return _by_coupling(results, "beta", results.coupling.stiffness_ratio, RATIOS["rotation"], "linear")


def coupling_cosserat(results: Results) -> Figure:
    # A stiffer beam stores less energy under a given moment.
    energies = results.coupling.energy_ratio
    return _by_coupling(
        results,
        "cosserat",
        energies.where(energies["load"] == "rotation", 1 / energies),
        r"$\Pi/\Pi_\mathrm{macro}$",
        "log",
    )


def _by_coupling(results: Results, choice: str, ratios: xr.DataArray, label: str, scale: str) -> Figure:
    figure, axes = panels(2, 2, 4.6, sharex=True, sharey=True)
    for panel, coupling in zip(axes, ["left", "right", "none", "both"], strict=True):
        curves = ratios.sel(choice=choice, coupling=coupling)
        for index, share in enumerate(ratios.mu_c_ratio.values):
            _curve(panel, curves.sel(mu_c_ratio=share), rf"$\mu_c/\mu_\mathrm{{macro}}$ = {share:g}", index)
        panel.set(title=ENDS[coupling], yscale=scale)
        _frame(panel, results, choice, label, curves)
        panel.label_outer()
    shared_legend(figure, 4)
    return figure


def _curve(axes: Axes, ratios: xr.DataArray, label: str, index: int) -> None:
    """A line for `rotation`, and markers for `moment`."""
    axes.plot(ratios.L_c, ratios.sel(load="rotation"), label=label, **series(index, marker=False))
    axes.plot(
        ratios.L_c,
        ratios.sel(load="moment"),
        fillstyle="none",
        markeredgewidth=0.6,
        **series(index, line=False),
    )


def _frame(axes: Axes, results: Results, choice: str, label: str, ratios: xr.DataArray) -> None:
    ceiling = bending_modulus(results.micro.C_micro.sel(choice=choice).values) / float(
        results.macro.bending_modulus
    )
    axes.plot([], [], "s", color="0.3", fillstyle="none", label="markers: moment")
    axes.axhline(1, label=r"$C_\mathrm{macro}$, $C_\mathrm{micro}$", **GUIDE)
    axes.axhline(ceiling, **GUIDE)
    axes.set(
        xscale="log",
        xlabel="$L_c$ [m]",
        ylabel=label,
        xlim=(float(ratios.L_c[0]) / 2, float(ratios.L_c[-1]) * 2),
    )
    plain_decades(axes.xaxis)
    if axes.get_yscale() == "log":
        plain_decades(axes.yaxis)
    if abs(ceiling - 1) < 0.02:
        axes.set_ylim(0.98, 1.04)
    if ratios.isnull().all():
        remark(axes, str(results.micro.status.sel(choice=choice).values))
