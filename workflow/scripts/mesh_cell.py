"""mesh.nc: the cell, refined to the tolerance, and its coarser twin."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.labels import Plane
from rmm.meshing.generators import MeshGenerator, usable_generator
from rmm.meshing.tiles import Tiling
from rmm.resolved.refinement import MESH_SHARE, MeshPair, refine_cell
from rmm_workflow.storage.meshes import pack_pairs
from rmm_workflow.storage.variables import TENSOR, accuracy_warnings, dataset, variable
from rmm_workflow.study.cell import CellSection


def mesh_cell(
    cell: dict[str, Any],
    plane: Plane,
    tolerance: float,
    size: float,
    refinements: int,
    drawing: Path | None = None,
    mesh_generator: MeshGenerator = "auto",
) -> xr.Dataset:
    geometry, doubts = CellSection.model_validate(cell).build_with_doubts(plane, drawing)
    pair = refine_cell(geometry, MESH_SHARE * tolerance, size, refinements, mesh_generator)
    tiling = Tiling(pair.fine)
    return dataset(
        pack_pairs({"cell": (pair.fine, pair.coarse)})
        | {
            "C_periodic": variable(("mesh", *TENSOR), pair.C_macro, "C_macro as found on the mesh", "Pa"),
            "edge": variable((), geometry.edge, "height l of the cell", "m"),
            "width": variable((), geometry.edge * geometry.aspect, "width of the cell", "m"),
            "edge_unknowns": variable((), tiling.edge_unknowns, "unknowns along one side of the cell"),
            "edge_pieces": variable(
                (), tiling.edge_pieces, "separate pieces of solid along one side of the cell"
            ),
            "cell_triangles": variable((), len(pair.fine.triangles), "triangles of the cell's fine mesh"),
        },
        doubts + accuracy_warnings("the cell's mesh", pair.error, tolerance, _remedy(pair, refinements)),
    ).assign_attrs(generator=usable_generator(mesh_generator))


def _remedy(pair: MeshPair, refinements: int) -> str:
    if pair.worst is None:
        return ""
    x, y = (round(coordinate, 3) + 0.0 for coordinate in pair.worst)
    setting = (
        f"refinement stops at {len(pair.fine.points)} nodes, so raise tolerance, or lower mesh.size"
        if pair.is_full
        else f"raise mesh.refinements above {refinements}"
    )
    return f"{setting}. It is largest near ({x:g}, {y:g})·l from the centre: widen any point contact there"
