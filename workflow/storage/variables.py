"""Labelled variables, and the meshes and errors inside datasets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from rmm.geometry.mesh import Mesh

TENSOR = ("i", "j")
_VOIGT = "Voigt index: 0 is 11, 1 is 22, 2 is 12 with engineering shear"
_COORDINATES = {
    "i": _VOIGT,
    "j": _VOIGT,
    "n": "cells over the specimen's height",
    "load": "load case",
    "choice": "choice of C_micro",
    "window": "window cut from the lattice",
    "mode": "boundary displacement mode of a cluster",
}


def variable(dims: str | Sequence[str], values: Any, long_name: str, units: str = "1") -> xr.Variable:
    return xr.Variable(dims, np.asarray(values), {"long_name": long_name, "units": units})


def labels(dims: str | Sequence[str], values: Any, long_name: str) -> xr.Variable:
    return variable(dims, np.asarray(values, dtype=str), long_name)


def dataset(variables: Mapping[str, Any], warnings: Sequence[str] = (), **coordinates: Any) -> xr.Dataset:
    """Coordinates with a well-known name may be given as plain values."""
    result = xr.Dataset(variables, attrs={"warnings": list(warnings)})
    if "i" in result.dims:
        coordinates |= {"i": range(3), "j": range(3)}
    return result.assign_coords(
        {
            name: values
            if isinstance(values, xr.Variable)
            else variable(name, list(values), _COORDINATES[name])
            for name, values in coordinates.items()
        }
    )


def with_error(
    name: str, dims: str | Sequence[str], fine: ArrayLike, coarse: ArrayLike, long_name: str, units: str = "1"
) -> dict[str, xr.Variable]:
    """A result, its value on the coarser mesh, and their difference as its discretisation error."""
    return {
        name: variable(dims, fine, long_name, units),
        f"{name}_coarse": variable(dims, coarse, f"{long_name}, on the coarser mesh", units),
        f"{name}_error": variable(
            dims, np.abs(np.subtract(fine, coarse)), f"discretisation error of {name}", units
        ),
    }


def both(data: xr.Dataset, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The values on the fine and the coarse mesh."""
    return data[name].values, data[f"{name}_coarse"].values


def accuracy_warnings(what: str, errors: ArrayLike, tolerance: float) -> list[str]:
    """One warning if any relative error is above the tolerance."""
    worst = np.nanmax(np.append(errors, 0))
    if worst <= tolerance:
        return []
    return [
        f"{what}: the estimated discretisation error is {worst:.2%}, above the tolerance of {100 * tolerance:g}%"
    ]


def stack(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """Datasets of one size each, along n."""
    return xr.concat(parts, "n", data_vars="minimal", coords="minimal", compat="override", join="exact")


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
            "mesh", [part.edge for part in parts], "edge of the meshed square, in cell edges"
        ),
        "square_angle": variable(
            "mesh", [part.angle for part in parts], "turn of the meshed square", "degree"
        ),
        "points": variable(
            ("node", "xy"), np.vstack([part.points for part in parts]), "position in cell edges"
        ),
        "triangles": variable(
            ("triangle", "corner"),
            np.vstack([part.triangles for part in parts]),
            "nodes within the mesh, in Gmsh's order",
        ),
        "phases": variable(
            "triangle", np.concatenate([part.phases for part in parts]), "phase; 0 is the matrix"
        ),
        "C_phase": variable(
            ("phase", *TENSOR), parts[0].tensors, "tensor of each phase, zero for a void", "Pa"
        ),
    }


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
    )


def unpack_pair(data: xr.Dataset, name: str = "cell") -> tuple[Mesh, Mesh]:
    return unpack_mesh(data, name), unpack_mesh(data, f"{name}_coarse")
