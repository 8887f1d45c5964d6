"""preview.png: the cell and the specimens, from the study file alone."""

from pathlib import Path
from typing import Any

from rmm.geometry.cell import Window
from rmm.labels import Plane
from rmm_workflow.figures.drawing import draw_lattice, draw_specimens, label_plane, phase_colours
from rmm_workflow.figures.style import panels, save, styled
from rmm_workflow.report.display import length_unit
from rmm_workflow.study.cell import CellSection


def draw_preview(
    folder: Path,
    cell: dict[str, Any],
    plane: Plane,
    sizes: list[int],
    aspect: float,
    dpi: int,
    font_size: float,
    drawing: Path | None = None,
) -> None:
    geometry = CellSection.model_validate(cell).build(plane, drawing)
    colours, square = phase_colours(geometry.tensors()), Window().shape().outline()
    outlines = [(colours[0], square)] + [
        (colours[c.phase], c.outline.intersection(square)) for c in geometry.copies(Window(), 0)
    ]
    unit = length_unit(geometry.edge)
    edge = geometry.edge / unit.size
    with styled(dpi, font_size):
        figure, (left, right) = panels(1, 2, 2.6, width_ratios=[1, 2.4])
        draw_lattice(left, outlines, 1, 1, (-edge / 2, -edge / 2), edge)
        label_plane(left, unit.symbol)
        left.set_title("the cell; voids are white")
        draw_specimens(
            right,
            outlines,
            {n: f"$n$ = {n}: {n} × {aspect * n:g} cells" for n in sizes[:6]},
            aspect,
            geometry.edge,
        )
        save(figure, folder / "preview", ["png"])
