"""The cell, the specimens and the parts, before anything is meshed or solved."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from rmm.geometry.cell import Cell
from rmm.geometry.part import Part
from rmm_workflow.figures.drawing import Pattern, draw_cut, draw_specimens
from rmm_workflow.figures.part_layout import draw_part
from rmm_workflow.figures.style import COLOURS, WIDTH, shared_legend
from rmm_workflow.report.digits import exact
from rmm_workflow.report.display import short_lines
from rmm_workflow.report.symbols import literal


def preview(
    cell: Cell,
    sizes: Sequence[int],
    aspect: float,
    parts: Mapping[str, Mapping[float, Part]],
    warnings: Sequence[str],
) -> Figure:
    """Each part is drawn at its first scale."""
    pattern = Pattern.of_cell(cell)
    rows = -(-len(parts) // 2)
    figure = Figure((WIDTH, 2.8 + 3.1 * rows), layout="constrained")
    grid = figure.add_gridspec(1 + rows, 1)
    left, right = grid[0].subgridspec(1, 2, width_ratios=[1, 1.7]).subplots(squeeze=False).flat
    draw_cut(left, pattern)
    left.set_title("the cut; voids are white")
    draw_specimens(right, pattern, {n: f"$n$ = {n}: {n} × {aspect * n:g} cells" for n in sizes[:6]}, aspect)
    for index, (name, scales) in enumerate(parts.items()):
        if index % 2 == 0:
            row = grid[1 + index // 2].subgridspec(1, min(2, len(parts) - index))
        axes, scaled = figure.add_subplot(row[index % 2]), scales[min(scales)]
        draw_part(axes, pattern, scaled)
        cells = round(scaled.domain(cell.stagger).area, 1)
        axes.set_title(f"{literal(name)} at scale {exact(min(scales))}: {exact(cells)} cells")
    if warnings:
        text = short_lines(f"Warning: {warning}" for warning in warnings)
        figure.suptitle(literal(text), color=COLOURS[1])
        figure.set_figheight(figure.get_figheight() + 0.17 * (1 + text.count("\n")))
    shared_legend(figure)
    return figure
