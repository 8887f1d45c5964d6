"""Figures of deformed shapes and stresses."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.tri import Triangulation

from rmm.tensors import Array
from rmm_workflow.figures.drawing import AROUND, MATRIX_COLOUR, label_plane, phase_colours
from rmm_workflow.figures.style import ENDS, GUIDE, panels, remark
from rmm_workflow.report.digits import exact
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.report.symbols import mathtext
from rmm_workflow.storage.results import Results

# Flat triangles between an element's nodes.
_SPLIT = {
    6: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    9: [[a, b, 8] for a, b in zip(AROUND[9], np.roll(AROUND[9], -1), strict=True)],
}
_MOST_SPLIT = 20_000
# Its middle is grey, so that solid without stress differs from a void.
_DIVERGING = "coolwarm"
_CUT = "the voids cut this specimen in two"


def cosserat_deformed(results: Results) -> Figure:
    figure, axes = panels(2, 2, 2.8, sharex=True, sharey=True)
    data, unit = results.continuum_fields, length_unit(results.edge)
    factor = magnification(data.points.values, data.cosserat_displacement.values)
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
    figure.suptitle(f"displacements × {exact(factor)}")
    return figure


def cantilever_deformed(results: Results) -> Figure:
    figure, (top, bottom) = panels(2, 1, 3.6, sharex=True, sharey=True)
    resolved, continuum = (
        data.sel(load="cantilever") for data in (results.resolved_fields, results.continuum_fields)
    )
    unit, factor = (
        length_unit(results.edge),
        magnification(continuum.points.values, continuum.displacement.values),
    )
    if resolved.sizes["element"]:
        colours = np.array(phase_colours(results.mesh.C_phase.values))[resolved.phase.values]
        _deformed(top, resolved.points.values, factor * resolved.displacement.values, unit, colours, None)
    else:
        remark(top, _CUT)
    _deformed(
        bottom, continuum.points.values, factor * continuum.displacement.values, unit, MATRIX_COLOUR, "0.3"
    )
    top.set_title(f"resolved, displacements × {exact(factor)}")
    top.label_outer()
    bottom.set_title(mathtext(f"continuum ({continuum.shown_choice.item()})"))
    return figure


def stress_fields(results: Results) -> Figure:
    """A stretch from the middle of the beam under rotation."""
    figure, axes = panels(3, 1, 4.2, sharex=True, sharey=True)
    resolved, continuum = (
        data.sel(load="rotation") for data in (results.resolved_fields, results.continuum_fields)
    )
    (_, low), (length, high) = (
        continuum.points.min(["element", "node"]).values,
        continuum.points.max(["element", "node"]).values,
    )
    span = np.clip(length / 2 + 2.5 * (high - low) * np.array([-1, 1]), 0, length)
    unit, choice = length_unit(results.edge), continuum.shown_choice.item()
    shown = [
        ("resolved, σ11", resolved, resolved.stress),
        (f"continuum ({choice}), σ11", continuum, continuum.stress),
        (f"continuum ({choice}), σ11 of the micro-stress", continuum, continuum.micro_stress),
    ]
    levels = np.array(
        [stress_level(data.points.values, abs(stress.values[..., 0])) for _, data, stress in shown]
    )
    # A lattice's walls carry far more than the mean stress, which would vanish on their scale.
    for group in [[0], [1, 2]] if levels[0] > 8 * levels[1] else [[0, 1, 2]]:
        stress_unit = modulus_unit(levels[group].max())
        norm = CenteredNorm(halfrange=levels[group].max() / stress_unit.size)
        for panel, (title, data, stress) in ((axes[index], shown[index]) for index in group):
            x = data.points.values[..., 0]
            if (inside := (x.max(axis=1) > span[0]) & (x.min(axis=1) < span[1])).any():
                values = stress.values[inside, :, 0] / stress_unit.size
                shade(panel, data.points.values[inside] / unit.size, values, norm, _DIVERGING)
            else:
                remark(panel, _CUT)
            panel.set(title=mathtext(title), aspect="equal", xlim=span / unit.size)
            panel.set_ylim(low / unit.size, high / unit.size)
            label_plane(panel, unit.symbol)
            panel.label_outer()
        figure.colorbar(
            ScalarMappable(norm, _DIVERGING),
            ax=[axes[index] for index in group],
            label=f"stress [{stress_unit.symbol}]",
            extend="both",
            aspect=8 * len(group),
        )
    return figure


def stress_level(points: Array, stress: Array) -> float:
    """The stress that 1 % of the area exceeds; graded meshes crowd their nodes where it is highest."""
    if not stress.any():
        return 0.0
    (ax, ay), (bx, by) = np.moveaxis(points[:, 1:3] - points[:, :1], 0, -1)
    areas, every = np.abs(ax * by - ay * bx), slice(None, None, 1 + len(points) // _MOST_SPLIT)
    return float(np.quantile(stress.max(axis=1)[every], 0.99, weights=areas[every], method="inverted_cdf"))


def shade(axes: Axes, points: Array, values: Array, norm: Normalize, colours: str) -> None:
    """`values` at each element's nodes. Of elements too small to see, the corners are enough."""
    count, nodes = values.shape
    split = [[0, 1, 2]] if nodes == 6 and count > _MOST_SPLIT else _SPLIT[nodes]
    triangles = (nodes * np.arange(count)[:, None, None] + split).reshape(-1, 3)
    grid = Triangulation(points[..., 0].ravel(), points[..., 1].ravel(), triangles)
    axes.tripcolor(grid, values.ravel(), shading="gouraud", cmap=colours, norm=norm, rasterized=True)


def magnification(points: Array, displacement: Array, share: float = 1 / 6) -> float:
    """A round factor that makes the largest displacement about this share of the body's length."""
    largest = np.abs(displacement).max()
    return float(f"{share * np.ptp(points, axis=(0, 1)).max() / largest:.1g}") if largest else 1.0


def _deformed(
    axes: Axes, points: Array, displacement: Array, unit: Unit, fill: str | Array, lines: str | None
) -> None:
    polygons = (points + displacement)[:, AROUND[points.shape[1]]] / unit.size
    axes.update_datalim(polygons.reshape(-1, 2))
    for colour in np.unique(fill):
        # One path is far quicker to draw than as many polygons, and shows no seams.
        path = Path.make_compound_path_from_polys(polygons[np.broadcast_to(fill == colour, len(polygons))])
        look: dict[str, Any] = {"edgecolor": lines or "none", "linewidth": 0.2, "rasterized": lines is None}
        axes.add_artist(PathPatch(path, facecolor=str(colour), zorder=2, **look))
    (left, low), (right, high) = points.min(axis=(0, 1)) / unit.size, points.max(axis=(0, 1)) / unit.size
    axes.plot([left, right, right, left, left], [low, low, high, high, low], linestyle="--", **GUIDE)
    axes.set_aspect("equal")
    label_plane(axes, unit.symbol)
