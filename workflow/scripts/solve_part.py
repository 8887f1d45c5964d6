"""cache/part_<name>_<scale>.nc: one of the user's parts, resolved, or the reason why it cannot be."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.errors import RmmError
from rmm.labels import Plane
from rmm.memory import TooLarge
from rmm.meshing.generators import MeshGenerator
from rmm_workflow.storage.part_fields import CLOSEUP, field_variables
from rmm_workflow.storage.parts import part_solver, solved_part, unsolved_part
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.parts import PartSection


def solve_part(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    part: dict[str, Any],
    scale: float,
    plane: Plane,
    tolerance: float,
    cell: dict[str, Any],
    drawing: Path | None = None,
    mesh_generator: MeshGenerator = "auto",
) -> xr.Dataset:
    cells, section = CellFamily(cell, plane, drawing), PartSection.model_validate(part)
    solver = part_solver(mesh, macro, tolerance, cells.cell, mesh_generator)
    built = section.build(cells, scale)
    try:
        pair = solver.resolved(built, fields=True, plane=plane, radius=section.radius(solver.edge))
    except RmmError as error:
        # A larger machine does not make this job due.
        again = " Then run with `--forcerun solve_part`." if isinstance(error, TooLarge) else ""
        return unsolved_part(built, solver.stagger, f"{error}{again}")
    shown = pair.fine.fields if built.is_plain else pair.clearest_fields
    assert shown
    fields = field_variables("resolved", shown) | field_variables(CLOSEUP, pair.fine.closeup)
    return solved_part(solver, built, pair, shown.by_cell).assign(fields)
