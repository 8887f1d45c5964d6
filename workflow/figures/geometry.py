"""Figures of the specimens, the loads and the windows."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rmm.geometry.shapes import rectangle
from rmm.modes import cluster_modes, mode_displacements
from rmm_workflow.figures.drawing import (
    MATRIX_COLOUR,
    draw_lattice,
    draw_mesh,
    draw_specimens,
    label_plane,
    mesh_outlines,
)
from rmm_workflow.figures.style import COLOURS, panels, shared_legend
from rmm_workflow.report.display import length_unit
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.results import Results

_LENGTH, _HEIGHT = 12, 2


def specimens(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2, 2.5, width_ratios=[1, 2.4])
    mesh, unit = unpack_mesh(results.mesh, "cell"), length_unit(results.edge)
    draw_mesh(left, mesh, mesh.points * results.edge / unit.size)
    label_plane(left, unit.symbol)
    shown = results.resolved.sel(n=results.calibration.n.values[:6])
    captions = {
        int(n): f"$n$ = {n}: {elements:,} elements, {unknowns:,} unknowns"
        for n, elements, unknowns in zip(
            shown.n.values, shown.elements.values, shown.unknowns.values, strict=True
        )
    }
    draw_specimens(right, mesh_outlines(mesh), captions, results.aspect, results.edge)
    return figure


def loads(results: Results) -> Figure:
    """Each load on the resolved specimen, beside the continuum with its coupled edges."""
    figure, axes = panels(4, 2, 4.4)
    outlines = mesh_outlines(unpack_mesh(results.mesh, "cell"))
    for row, load in enumerate(["rotation", "moment", "shear", "cantilever"]):
        resolved, continuum = axes[2 * row : 2 * row + 2]
        draw_lattice(resolved, outlines, _LENGTH, _HEIGHT, (0, -1))
        continuum.fill_between([0, _LENGTH], -1, 1, color=MATRIX_COLOUR, linewidth=0)
        full: dict[str, Any] = {"color": COLOURS[0], "linewidth": 2.5, "label": "consistent coupling"}
        partial: dict[str, Any] = {
            "color": COLOURS[2],
            "linewidth": 2.5,
            "linestyle": "--",
            "label": "coupling of the second row of $P$",
        }
        continuum.vlines([0, _LENGTH], -1, 1, **full)
        if load in ("shear", "cantilever"):
            continuum.hlines([-1, 1], 0, _LENGTH, **(full if load == "shear" else partial))
        for panel, model in ((resolved, "resolved"), (continuum, "continuum")):
            _conditions(panel, load)
            panel.set(title=f"{load}, {model}", aspect="equal", xlim=(-2.4, _LENGTH + 3.6), ylim=(-2, 1.6))
            panel.set_axis_off()
    shared_legend(figure)
    return figure


def _conditions(axes: Axes, load: str) -> None:
    def arrows(x: ArrayLike, y: ArrayLike, dx: ArrayLike, dy: ArrayLike) -> None:
        axes.quiver(
            *np.broadcast_arrays(x, y, dx, dy),
            color=COLOURS[1],
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.005,
            zorder=4,
        )

    y = np.array([-1, -0.5, 0.5, 1])
    if load == "shear":
        x, side = np.meshgrid(np.arange(1, _LENGTH, 2), [-1, 1])
        arrows(x, 1.3 * side, side, 0)
        axes.text(_LENGTH + 0.4, 0, "$u = (ay, 0)$\nall round", va="center", fontsize="small")
    elif load == "cantilever":
        arrows(-0.35, [-1, -0.3, 0.4], 0, 0.62)
        axes.fill_betweenx([-1.4, 1.4], _LENGTH, _LENGTH + 0.5, hatch="//////", facecolor="none", linewidth=0)
        axes.text(-0.8, 0, "$t_y$", ha="right", va="center", fontsize="small")
        axes.text(_LENGTH + 0.8, 0, "$u = 0$", va="center", fontsize="small")
    else:
        axes.plot(
            np.full(4, -0.25),
            [-0.75, -0.25, 0.25, 0.75],
            "o",
            color="black",
            fillstyle="none",
            markeredgewidth=0.6,
        )
        axes.plot(_LENGTH, 0, "^", color="black", zorder=5)
        arrows(_LENGTH + 0.1 + np.maximum(y, 0), y, -y, 0)
        axes.text(0, -1.25, "$u_x = 0$", ha="center", va="top", fontsize="small")
        axes.text(_LENGTH, -1.25, "$u_y = 0$ at ▲", ha="center", va="top", fontsize="small")
        axes.text(
            _LENGTH + 1.3,
            0,
            r"$u_x = -\kappa Ly$" if load == "rotation" else r"$t_x \propto -y$",
            va="center",
            fontsize="small",
        )


def windows(results: Results) -> Figure:
    """Each window with its β, inside the outline that the bending mode prescribes."""
    names = results.micro.window.values
    columns = min(len(names), 3 if len(names) < 7 else 4)
    rows = -(-len(names) // columns)
    figure, axes = panels(rows, columns, 2.5 * rows, sharex=True, sharey=True)
    mode = cluster_modes(results.macro.C_macro.values)["bending_x"]
    for panel, name in zip(axes, names, strict=False):
        mesh = unpack_mesh(results.window_meshes, name)
        draw_mesh(panel, mesh, mesh.points, lines=False)
        frame = np.array(
            rectangle(mesh.edge, mesh.edge, mesh.angle).outline().exterior.segmentize(0.05).coords
        )
        bent = frame - 0.4 * (mode_displacements(frame) @ mode).reshape(-1, 2)
        panel.plot(*frame.T, color="0.2", linewidth=0.5)
        panel.plot(
            *bent.T, color=COLOURS[1], linestyle="--", linewidth=0.9, label="boundary in the bending mode"
        )
        panel.set(
            title=f"{name}, β = {float(results.micro.beta_window.sel(window=name)):.3f}",
            xlabel="$x/l$",
            ylabel="$y/l$",
        )
        panel.label_outer()
    for panel in axes[len(names) :]:
        panel.set_axis_off()
    shared_legend(figure)
    return figure
