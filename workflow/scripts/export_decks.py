"""export/*.inp: the parts that ask for it, as input for Abaqus and CalculiX."""

import logging
from itertools import product
from pathlib import Path
from typing import Any

import xarray as xr

from rmm.continuum.zones import ZonedMaterial
from rmm.errors import InputError, RmmError
from rmm.labels import Plane
from rmm.meshing.generators import MeshGenerator
from rmm.parts.decks import DeckModel, abaqus_deck
from rmm.parts.solver import NotDefined
from rmm_workflow.report.display import file_stems, short_lines
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.materials import model_status, stored_materials
from rmm_workflow.storage.parts import part_solver
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.part_warnings import outline_warning, part_label
from rmm_workflow.study.parts import build_parts

_MODELS = "resolved", "classical", "zoned_classical"


def export_decks(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    material: xr.Dataset,
    folder: Path,
    parts: dict[str, Any],
    plane: Plane,
    tolerance: float,
    cell: dict[str, Any],
    drawing: Path | None = None,
    mesh_generator: MeshGenerator = "auto",
) -> None:
    """In place of a deck that cannot be written stands a text file with the reason."""
    cells = CellFamily(cell, plane, drawing)
    solver = part_solver(mesh, macro, tolerance, cells.cell, mesh_generator)
    stems = dict(zip(parts, file_stems(parts), strict=True))
    wanted = {name: part for name, part in parts.items() if part.get("export")}
    for name, scales in build_parts(wanted, cells).items():
        for (scale, part), model in product(scales.items(), _MODELS):
            warning = outline_warning(part, *cells.frame)
            title = f"Part {name} at scale {scale:g}, {model}" + (f": {warning}" if warning else "")
            stem = f"{stems[name]}_{scale:.15g}_{model}"
            try:
                deck = abaqus_deck(solver, part, _deck_model(model, material, macro), title, plane)
            except RmmError as error:
                reason = f"{part_label(name, scale, list(scales))} has no {model} deck: {error}\n"
                write_whole(folder / "export" / f"{stem}.txt", reason)
                if not isinstance(error, NotDefined):
                    logging.getLogger("rmm").warning(short_lines([f"Warning: {reason}"]))
            else:
                write_whole(folder / "export" / f"{stem}.inp", deck)


def _deck_model(model: str, material: xr.Dataset, macro: xr.Dataset) -> DeckModel:
    if model == "resolved":
        return "resolved"
    if (found := stored_materials(material, macro)[model]) is None:
        raise InputError(f"no material was identified: {model_status(material, model)}")
    return found if isinstance(found, ZonedMaterial) else "classical"
