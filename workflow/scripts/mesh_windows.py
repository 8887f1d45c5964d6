"""window_meshes.nc: each window, refined to the tolerance, and its coarser twin."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.errors import InputError
from rmm.labels import Plane
from rmm.resolved.refinement import refine_windows
from rmm_workflow.storage.meshes import pack_pairs
from rmm_workflow.storage.variables import dataset
from rmm_workflow.study.cell import CellSection


def mesh_windows(
    cell: dict[str, Any],
    plane: Plane,
    windows: list[str],
    tolerance: float,
    size: float,
    refinements: int,
    drawing: Path | None = None,
) -> xr.Dataset:
    geometry = CellSection.model_validate(cell).build(plane, drawing)
    # β also carries the error of C_macro, so the window itself may take only half.
    pairs = refine_windows(geometry, windows, tolerance / 2, size, refinements)
    if not pairs:
        raise InputError("micro: the turned windows exist only for square cells; list another too")
    return dataset(
        pack_pairs({name: (pair.fine, pair.coarse) for name, pair in pairs.items()}), window=list(pairs)
    )
