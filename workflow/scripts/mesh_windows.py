"""window_meshes.nc: each window, refined to the tolerance, and its coarser twin."""

from pathlib import Path
from typing import Any

import xarray as xr

from rmm.errors import InputError
from rmm.labels import Plane
from rmm.meshing.generators import MeshGenerator
from rmm.resolved.refinement import MESH_SHARE, refine_windows
from rmm_workflow.storage.meshes import pack_pairs
from rmm_workflow.storage.variables import dataset, variable
from rmm_workflow.study.cell import CellSection


def mesh_windows(
    cell: dict[str, Any],
    plane: Plane,
    windows: list[str],
    tolerance: float,
    size: float,
    refinements: int,
    drawing: Path | None = None,
    mesh_generator: MeshGenerator = "auto",
) -> xr.Dataset:
    geometry = CellSection.model_validate(cell).build(plane, drawing)
    # A coarse mesh stiffens the window and C_macro alike, so in β their errors partly cancel.
    pairs = refine_windows(geometry, windows, MESH_SHARE * tolerance, size, refinements, mesh_generator)
    if not pairs:
        raise InputError("micro: the turned windows exist only for square cells; list another too")
    energies = variable(
        ("window", "level", "amplitude", "other_amplitude"),
        [pair.clamped for pair in pairs.values()],
        "twice the energy over l² as a form of the boundary's nine modes, on the fine and the coarse mesh",
        "Pa",
    )
    return dataset(
        pack_pairs({name: (pair.fine, pair.coarse) for name, pair in pairs.items()})
        | {"mode_energy": energies},
        window=list(pairs),
    )
