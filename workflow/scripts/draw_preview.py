"""preview.png: the pattern, the specimens and the parts, from the study file alone."""

import logging
from pathlib import Path
from typing import Any

from rmm.labels import Plane
from rmm_workflow.figures.preview import preview
from rmm_workflow.figures.style import save, styled
from rmm_workflow.report.display import short_lines
from rmm_workflow.study.cell import CellSection
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.parts import build_parts


def draw_preview(
    folder: Path,
    cell: dict[str, Any],
    plane: Plane,
    parts: dict[str, Any],
    sizes: list[int],
    aspect: float,
    dpi: int,
    font_size: float,
    drawing: Path | None = None,
) -> None:
    built, doubts = CellSection.model_validate(cell).build_with_doubts(plane, drawing)
    for doubt in doubts:
        logging.getLogger("rmm").warning(short_lines([f"Warning: {doubt}"]))
    with styled(dpi, font_size):
        figure = preview(built, sizes, aspect, build_parts(parts, CellFamily(cell, plane, drawing)), doubts)
        save(figure, folder / "preview", ["png"])
