"""Figures of the cell, its stiffness, its specimens and its windows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.ticker import MaxNLocator

from rmm.geometry.shapes import rectangle
from rmm.tensors.engineering import young_modulus as modulus_along
from rmm.tensors.modes import cluster_modes, mode_displacements
from rmm_workflow.figures.drawing import Pattern, as_path, draw_cut, draw_mesh, draw_specimens, label_plane
from rmm_workflow.figures.style import COLOURS, panels, shared_legend
from rmm_workflow.report.display import modulus_unit
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.results import Results


def pattern_of(results: Results) -> Pattern:
    return Pattern.of_mesh(unpack_mesh(results.mesh, "cell"), results.edge)


def cell(results: Results) -> Figure:
    figure, (axes,) = panels(1, 1, 2.7, 2.8)
    draw_cut(axes, pattern_of(results))
    return figure


def young_modulus(results: Results) -> Figure:
    figure = Figure((2.9, 2.7), layout="constrained")
    axes = figure.add_subplot(projection="polar")
    angles = np.linspace(0, 360, 721)
    moduli = modulus_along(results.macro.C_macro.values, angles)
    unit = modulus_unit(moduli.max())
    axes.fill(np.radians(angles), moduli / unit.size, facecolor=(COLOURS[0], 0.15), edgecolor=COLOURS[0])
    axes.set(ylim=(0, 1.15 * moduli.max() / unit.size))
    axes.set_title(f"$E$ [{unit.symbol}]", loc="left", x=-0.1)
    axes.yaxis.set_major_locator(MaxNLocator(3, prune="both"))
    axes.grid(linewidth=0.4)
    return figure


def specimens(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2, 2.6, width_ratios=[1, 2.4])
    pattern = pattern_of(results)
    draw_mesh(left, unpack_mesh(results.mesh, "cell"), pattern.cell[1])
    label_plane(left, pattern.unit.symbol)
    shown = results.resolved.sel(n=results.calibration.n.values[:6])
    captions = {
        int(n): f"$n$ = {n}: {elements:,} elements, {unknowns:,} unknowns"
        for n, elements, unknowns in zip(
            shown.n.values, shown.elements.values, shown.unknowns.values, strict=True
        )
    }
    draw_specimens(right, pattern, captions, results.aspect)
    return figure


def windows(results: Results) -> Figure:
    """Each window with its β, inside the outline that the bending mode prescribes."""
    meshes = {name: unpack_mesh(results.window_meshes, name) for name in results.micro.window.values}
    columns = len(meshes) if len(meshes) < 5 else 3 if len(meshes) < 7 else 4
    rows = -(-len(meshes) // columns)
    figure, axes = panels(rows, columns, 1.9 * rows + 0.3, sharex=True, sharey=True)
    mode = cluster_modes(results.macro.C_macro.values)["bending_x"]
    look: dict[str, Any] = {"color": COLOURS[1], "linestyle": "--", "linewidth": 0.9}
    for panel, (name, mesh) in zip(axes, meshes.items(), strict=False):
        for colour, region in Pattern.of_mesh(mesh, results.edge).regions:
            panel.add_artist(PathPatch(as_path(region), facecolor=colour, linewidth=0))
        outline = rectangle(mesh.width, mesh.edge, mesh.angle).outline()
        frame = np.array(outline.exterior.segmentize(0.05).coords)
        bent = frame - 0.4 / max(mesh.width, 1) * (mode_displacements(frame) @ mode).reshape(-1, 2)
        panel.plot(*frame.T, color="0.2", linewidth=0.5)
        panel.plot(*bent.T, label="boundary in the bending mode", **look)
        beta = float(results.micro.beta_window.sel(window=name))
        panel.set(title=f"{name}, β = {beta:#.4g}", aspect="equal")
    for panel in axes:
        panel.set_axis_off()
    shared_legend(figure)
    return figure
