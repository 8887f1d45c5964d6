"""mesh.nc: the cell, refined to the tolerance, and its coarser twin."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.geometry.tiles import Tiling
from rmm.labels import Plane
from rmm.resolved.refinement import MeshPair, refine_cell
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
    geometry, doubts = CellSection.model_validate(cell).build_with_doubts(plane, drawing)
    pair = refine_cell(geometry, tolerance, size, refinements)
    return dataset(
        pack_pairs({"cell": (pair.fine, pair.coarse)})
        | {
            "edge": variable((), geometry.edge, "height l of the cell", "m"),
            "width": variable((), geometry.edge * geometry.aspect, "width of the cell", "m"),
            "edge_unknowns": variable(
                (), Tiling(pair.fine).edge_unknowns, "unknowns along one side of the cell"
            ),
        },
        doubts
        + [
            f"{text}. {_remedy(pair, refinements)}"
            for text in accuracy_warnings("the cell's mesh", pair.error, tolerance)
        ],
    )


def _remedy(pair: MeshPair, refinements: int) -> str:
    assert pair.worst is not None
    x, y = (round(coordinate, 3) + 0.0 for coordinate in pair.worst)
    setting = (
        f"Refinement stopped at {len(pair.fine.points)} nodes: lower mesh.size to go further, or raise tolerance"
        if pair.is_full
        else f"Raise mesh.refinements above {refinements}, or lower mesh.size"
    )
    return (
        f"{setting}. The error is largest near ({x:g}, {y:g})·l from the cell's centre; "
        "if shapes meet in a point there, give the contact a width"
    )
