"""Figures of deformed shapes and stresses."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from rmm.tensors import Array
from rmm_workflow.figures.drawing import AROUND, MATRIX_COLOUR, label_plane, phase_colours
from rmm_workflow.figures.style import ENDS, GUIDE, panels, remark
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.storage.results import Results

# Flat triangles between an element's nodes.
_SPLIT = {
    6: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    9: [[a, b, 8] for a, b in zip(AROUND[9], np.roll(AROUND[9], -1), strict=True)],
}
_CUT = "the voids cut this specimen in two"


def cosserat_deformed(results: Results) -> Figure:
    figure, axes = panels(2, 2, 2.8, sharex=True, sharey=True)
    data, unit = results.continuum_fields, length_unit(results.edge)
    factor = _magnification(data.points.values, data.cosserat_displacement.values)
    for panel, coupling in zip(axes, data.coupling.values, strict=True):
        _deformed(
            panel,
            data.points.values,
            factor * data.cosserat_displacement.sel(coupling=coupling).values,
            unit,
            MATRIX_COLOUR,
            "0.3",
        )
        panel.set_title(ENDS[coupling])
        panel.label_outer()
    figure.suptitle(f"displacements × {factor:g}", fontsize="small")
    return figure


def cantilever_deformed(results: Results) -> Figure:
    figure, (top, bottom) = panels(2, 1, 4.4, sharex=True, sharey=True)
    resolved, continuum = (
        data.sel(load="cantilever") for data in (results.resolved_fields, results.continuum_fields)
    )
    unit, factor = (
        length_unit(results.edge),
        _magnification(continuum.points.values, continuum.displacement.values),
    )
    if resolved.sizes["element"]:
        colours = np.array(phase_colours(results.mesh.C_phase.values))[resolved.phase.values]
        _deformed(top, resolved.points.values, factor * resolved.displacement.values, unit, colours, None)
    else:
        remark(top, _CUT)
    _deformed(
        bottom, continuum.points.values, factor * continuum.displacement.values, unit, MATRIX_COLOUR, "0.3"
    )
    top.set_title(f"resolved, displacements × {factor:g}")
    top.label_outer()
    bottom.set_title(f"continuum ({continuum.shown_choice.values})")
    return figure


def stress_fields(results: Results) -> Figure:
    """A stretch from the middle of the beam under rotation."""
    figure, axes = panels(3, 1, 4.4, sharex=True, sharey=True)
    resolved, continuum = (
        data.sel(load="rotation") for data in (results.resolved_fields, results.continuum_fields)
    )
    (_, low), (length, high) = (
        continuum.points.min(["element", "node"]).values,
        continuum.points.max(["element", "node"]).values,
    )
    span = np.clip(length / 2 + 2.5 * (high - low) * np.array([-1, 1]), 0, length)
    largest = max(
        float(np.percentile(np.abs(data.stress[..., 0]), 99.5))
        for data in (resolved, continuum)
        if data.sizes["element"]
    )
    unit, stress_unit = length_unit(results.edge), modulus_unit(largest)
    norm = CenteredNorm(halfrange=largest / stress_unit.size)
    choice = continuum.shown_choice.values
    shown = [
        (r"resolved, $\sigma_{11}$", resolved, resolved.stress[..., 0]),
        (rf"continuum ({choice}), $\sigma_{{11}}$", continuum, continuum.stress[..., 0]),
        (
            rf"continuum ({choice}), $\sigma_{{\mathrm{{micro}},11}}$",
            continuum,
            continuum.micro_stress[..., 0],
        ),
    ]
    for panel, (title, data, stress) in zip(axes, shown, strict=True):
        _shade(panel, data, stress.values / stress_unit.size, span, unit, norm)
        panel.set(
            title=title, aspect="equal", xlim=span / unit.size, ylim=(low / unit.size, high / unit.size)
        )
        label_plane(panel, unit.symbol)
        panel.label_outer()
    figure.colorbar(
        ScalarMappable(norm, "RdBu_r"),
        ax=axes,
        label=f"stress [{stress_unit.symbol}]",
        extend="both",
        shrink=0.8,
    )
    return figure


def _shade(axes: Axes, data: xr.Dataset, values: Array, span: Array, unit: Unit, norm: Normalize) -> None:
    x = data.points.values[..., 0]
    inside = (x.max(axis=1) > span[0]) & (x.min(axis=1) < span[1])
    if not inside.any():
        remark(axes, _CUT)
        return
    points, nodes = data.points.values[inside] / unit.size, data.sizes["node"]
    triangles = (nodes * np.arange(len(points))[:, None, None] + _SPLIT[nodes]).reshape(-1, 3)
    grid = Triangulation(points[..., 0].ravel(), points[..., 1].ravel(), triangles)
    axes.tripcolor(grid, values[inside].ravel(), shading="gouraud", cmap="RdBu_r", norm=norm, rasterized=True)


def _magnification(points: Array, displacement: Array) -> float:
    """A round factor that makes the largest displacement about a sixth of the length."""
    return float(f"{np.ptp(points[..., 0]) / 6 / np.abs(displacement).max():.1g}")


def _deformed(
    axes: Axes, points: Array, displacement: Array, unit: Unit, fill: object, lines: str | None
) -> None:
    polygons = (points + displacement)[:, AROUND[points.shape[1]]] / unit.size
    look: dict[str, Any] = {"facecolors": fill, "edgecolors": lines or "none", "rasterized": lines is None}
    axes.add_collection(
        PolyCollection(list(polygons), linewidths=0.2, antialiaseds=lines is not None, zorder=2, **look)
    )
    (left, low), (right, high) = points.min(axis=(0, 1)) / unit.size, points.max(axis=(0, 1)) / unit.size
    axes.plot([left, right, right, left, left], [low, low, high, high, low], linestyle="--", **GUIDE)
    axes.set_aspect("equal")
    label_plane(axes, unit.symbol)
