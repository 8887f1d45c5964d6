"""cache/part_<name>_<scale>.nc: one of the user's parts, resolved, or the reason why it cannot be."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.errors import RmmError
from rmm.labels import Plane
from rmm.memory import TooLarge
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
) -> xr.Dataset:
    solver = part_solver(mesh, macro, tolerance)
    shape = PartSection.model_validate(part).build(CellFamily(cell, plane, drawing), scale)
    try:
        return solved_part(shape, solver.stagger, solver.resolved(shape, fields=True, plane=plane))
    except RmmError as error:
        # A larger machine does not make this job due.
        again = " Then run with `--forcerun solve_part`." if isinstance(error, TooLarge) else ""
        return unsolved_part(shape, solver.stagger, f"{error}{again}")
