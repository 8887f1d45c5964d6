"""The figure of the loads."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rmm.labels import LOADS
from rmm_workflow.figures.cell import pattern_of
from rmm_workflow.figures.drawing import MATRIX_COLOUR, draw_rectangle
from rmm_workflow.figures.style import COLOURS, panels, shared_legend
from rmm_workflow.storage.results import Results

_LENGTH = 12


def loads(results: Results) -> Figure:
    """Each load on the resolved specimen, beside the continuum with its coupled edges."""
    shown = [*LOADS, *(["three_point"] if "three_point" in results.resolved["load"] else [])]
    figure, axes = panels(len(shown), 2, len(shown) + 0.3)
    pattern = pattern_of(results)
    columns = max(round(_LENGTH / pattern.width), 1)
    for row, load in enumerate(shown):
        resolved, continuum = axes[2 * row : 2 * row + 2]
        draw_rectangle(resolved, pattern, columns, 2, (0, -1), np.array([_LENGTH / columns, 1]))
        continuum.fill_between([0, _LENGTH], -1, 1, color=MATRIX_COLOUR, linewidth=0)
        full: dict[str, Any] = {"color": COLOURS[0], "linewidth": 2.5, "label": "consistent coupling"}
        partial: dict[str, Any] = {
            "color": COLOURS[2],
            "linewidth": 2.5,
            "linestyle": "--",
            "label": "coupling of the second row of $P$",
        }
        continuum.vlines([0, _LENGTH], -1, 1, **full)
        if load not in ("rotation", "moment"):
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
        axes.text(_LENGTH + 0.4, 0, "$u = (ay, 0)$\nall round", va="center")
    elif load == "three_point":
        axes.plot([0, _LENGTH], [-1.25, -1.25], "^", color="black")
        arrows(_LENGTH / 2, 1.6, 0, -1.6)
        axes.text(_LENGTH + 0.4, 0, "$u_y = -\\delta$ at ↓\n$u_y = 0$ at ▴", va="center")
    elif load == "cantilever":
        arrows(-0.35, [-1, -0.3, 0.4], 0, 0.62)
        axes.fill_betweenx([-1.4, 1.4], _LENGTH, _LENGTH + 0.5, hatch="//////", facecolor="none", linewidth=0)
        axes.text(-0.8, 0, "$t_y$", ha="right", va="center")
        axes.text(_LENGTH + 0.8, 0, "$u = 0$", va="center")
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
        axes.text(0, -1.25, "$u_x = 0$", ha="center", va="top")
        axes.text(_LENGTH, -1.25, "$u_y = 0$ at ▴", ha="center", va="top")
        axes.text(
            _LENGTH + 1.3,
            0,
            r"$u_x = -\kappa Ly$" if load == "rotation" else r"$t_x \propto -y$",
            va="center",
        )
