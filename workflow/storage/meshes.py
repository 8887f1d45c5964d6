"""Meshes inside datasets."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from rmm.meshing.mesh import Mesh
from rmm_workflow.storage.variables import TENSOR, labels, variable


def pack_pairs(pairs: Mapping[str, tuple[Mesh, Mesh]]) -> dict[str, xr.Variable]:
    """Fine and coarse meshes of one cell, end to end, as `unpack_pair` reads them."""
    meshes: dict[str, Mesh] = {}
    for name, (fine, coarse) in pairs.items():
        meshes |= {name: fine, f"{name}_coarse": coarse}
    parts = list(meshes.values())
    return {
        "mesh": labels("mesh", list(meshes), "name of the mesh"),
        "node_count": variable("mesh", [len(part.points) for part in parts], "nodes of the mesh"),
        "triangle_count": variable("mesh", [len(part.triangles) for part in parts], "triangles of the mesh"),
        "square_edge": variable(
            "mesh", [part.edge for part in parts], "height of the meshed rectangle, in cell heights"
        ),
        "frame_width": variable(
            "mesh", [part.width for part in parts], "width of the meshed rectangle, in cell heights"
        ),
        "stagger": variable((), parts[0].stagger, "whether every second row is shifted by half a width"),
        "square_angle": variable(
            "mesh", [part.angle for part in parts], "turn of the meshed rectangle", "degree"
        ),
        "points": variable(
            ("node", "xy"), np.vstack([part.points for part in parts]), "position in cell heights"
        ),
        "triangles": variable(
            ("triangle", "corner"),
            np.vstack([part.triangles for part in parts]),
            "nodes within the mesh: the corners, then the middles of the sides",
        ),
        "phases": variable(
            "triangle", np.concatenate([part.phases for part in parts]), "phase; 0 is the matrix"
        ),
        "C_phase": variable(
            ("phase", *TENSOR), parts[0].tensors, "tensor of each phase, zero for a void", "Pa"
        ),
    } | _densities(parts[0])


def _densities(mesh: Mesh) -> dict[str, xr.Variable]:
    """Nothing for a cell that was given none."""
    if not (mesh.densities > 0).any():
        return {}
    meaning = "density of each phase: zero for a void, NaN if not given"
    return {"density_phase": variable("phase", mesh.densities, meaning, "kg/m3")}


def unpack_mesh(data: xr.Dataset, name: str) -> Mesh:
    index = list(data.mesh.values).index(name)
    nodes, triangles = (
        slice(int(counts[:index].sum()), int(counts[: index + 1].sum()))
        for counts in (data.node_count.values, data.triangle_count.values)
    )
    return Mesh(
        data.points.values[nodes],
        data.triangles.values[triangles],
        data.phases.values[triangles],
        data.C_phase.values,
        float(data.square_edge[index]),
        float(data.square_angle[index]),
        # Files of the first release hold squares only.
        float(data.get("frame_width", data.square_edge)[index]),
        bool(data.get("stagger", False)),
        np.asarray(data.get("density_phase", ())),
    )


def unpack_pair(data: xr.Dataset, name: str = "cell") -> tuple[Mesh, Mesh]:
    return unpack_mesh(data, name), unpack_mesh(data, f"{name}_coarse")
