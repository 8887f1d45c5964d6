"""export/*.inp: the parts that ask for it, as input for Abaqus and CalculiX."""

import logging
from itertools import product
from pathlib import Path
from typing import Any

import xarray as xr

from rmm.errors import RmmError
from rmm.labels import Plane
from rmm.parts.decks import DeckModel, abaqus_deck
from rmm_workflow.report.display import file_stems, short_lines
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.parts import part_solver
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.part_warnings import outline_warning, part_label
from rmm_workflow.study.parts import build_parts


def export_decks(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    folder: Path,
    parts: dict[str, Any],
    plane: Plane,
    tolerance: float,
    cell: dict[str, Any],
    drawing: Path | None = None,
) -> None:
    """In place of a deck that cannot be written stands a text file with the reason."""
    solver = part_solver(mesh, macro, tolerance)
    models: dict[str, DeckModel] = {"resolved": "resolved", "classical": "classical"}
    built = build_parts(parts, CellFamily(cell, plane, drawing))
    for stem, (name, scales) in zip(file_stems(parts), built.items(), strict=True):
        if not parts[name].get("export"):
            continue
        for scale, model in product(scales, models):
            scaled, file = scales[scale], f"{stem}_{scale:.15g}_{model}"
            warning = outline_warning(scaled, solver.width, solver.edge, solver.stagger)
            title = f"Part {name} at scale {scale:g}, {model}" + (f": {warning}" if warning else "")
            try:
                suffix, text = "inp", abaqus_deck(solver, scaled, models[model], title, plane)
            except RmmError as error:
                suffix, text = (
                    "txt",
                    f"{part_label(name, scale, list(scales))} has no {model} deck: {error}\n",
                )
                logging.getLogger("rmm").warning(short_lines([f"Warning: {text}"]))
            write_whole(folder / "export" / f"{file}.{suffix}", text)
