"""window_meshes.nc: each window, refined to the tolerance, and its coarser twin."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.geometry.mesh import Mesh
from rmm.labels import Plane
from rmm.resolved.refinement import refine_window
from rmm_workflow.job import run
from rmm_workflow.study.cell import CellSection
from rmm_workflow.variables import dataset, pack_meshes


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
    meshes: dict[str, Mesh] = {}
    for name in windows:
        # β also carries the error of C_macro, so the window itself may take only half.
        pair = refine_window(geometry, name, tolerance / 2, size, refinements)
        meshes |= {name: pair.fine, f"{name}_coarse": pair.coarse}
    return dataset(pack_meshes(meshes), window=windows)


if __name__ == "__main__":
    run(globals()["snakemake"], mesh_windows)
