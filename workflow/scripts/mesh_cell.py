"""mesh.nc: the cell, refined to the tolerance, and its coarser twin."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.geometry.tiles import Tiling
from rmm.labels import Plane
from rmm.resolved.refinement import refine_cell
from rmm_workflow.storage.meshes import pack_pairs
from rmm_workflow.storage.variables import accuracy_warnings, dataset, variable
from rmm_workflow.study.cell import CellSection


def mesh_cell(
    cell: dict[str, Any],
    plane: Plane,
    tolerance: float,
    size: float,
    refinements: int,
    drawing: Path | None = None,
) -> xr.Dataset:
    geometry = CellSection.model_validate(cell).build(plane, drawing)
    pair = refine_cell(geometry, tolerance, size, refinements)
    return dataset(
        pack_pairs({"cell": (pair.fine, pair.coarse)})
        | {
            "edge": variable((), geometry.edge, "edge l of the cell", "m"),
            "edge_unknowns": variable(
                (), Tiling(pair.fine).edge_unknowns, "unknowns along one side of the cell"
            ),
        },
        accuracy_warnings("the cell's mesh cannot be refined further", pair.error, tolerance),
    )
