"""cache/specimen_<sizes>.nc: one resolved specimen under every load."""

import numpy as np
import xarray as xr

from rmm.geometry.mesh import Mesh
from rmm.resolved.lattice import Lattice, NoLoadPath
from rmm.resolved.specimens import Specimen
from rmm.tensors import Array
from rmm_workflow.storage.meshes import unpack_pair
from rmm_workflow.storage.variables import accuracy_warnings, both, dataset, labels, variable, with_error


def solve_specimen(
    mesh: xr.Dataset, macro: xr.Dataset, n: int, aspect: float, loads: list[str], tolerance: float
) -> xr.Dataset:
    bending = [load for load in loads if load in ("rotation", "moment")]
    (fine, coarse), (C_fine, C_coarse) = unpack_pair(mesh), both(macro, "C_macro")
    ratios, fitted, warnings = _solve(fine, C_fine, n, aspect, loads, bending)
    coarse_ratios = _solve(coarse, C_coarse, n, aspect, loads, [])[0]
    columns = round(aspect * n)
    return dataset(
        with_error("stiffness_ratio", ("load", "n"), ratios, coarse_ratios, "stiffness over that of C_macro")
        | {
            "fitted_ratio": variable(("bending_load", "n"), fitted, "D/D_macro by the fitted curvature"),
            "elements": variable("n", [n * columns * len(fine.triangles)], "triangles of the specimen"),
            "unknowns": variable("n", [2 * fine.tiled_nodes(columns, n)], "unknowns of the specimen"),
        },
        warnings
        + accuracy_warnings(f"the resolved specimen n = {n}", np.abs(coarse_ratios / ratios - 1), tolerance),
        load=loads,
        bending_load=labels("bending_load", bending, "load case"),
        n=[n],
    )


def _solve(
    mesh: Mesh, C_macro: Array, n: int, aspect: float, loads: list[str], bending: list[str]
) -> tuple[Array, Array, list[str]]:
    specimen = Specimen(Lattice(mesh), n, aspect)
    ratios, fitted, warnings = np.full((len(loads), 1), np.nan), np.full((len(bending), 1), np.nan), []
    try:
        # Shear goes first: it holds even a cut specimen, and its blocks are freed before the beam's are kept.
        for load in sorted(loads, key=lambda load: load != "shear"):
            ratios[loads.index(load)] = specimen.stiffness_ratio(load, C_macro)
        fitted[:, 0] = [specimen.fitted_ratio(load, C_macro) for load in bending]
    except NoLoadPath as error:
        warnings.append(f"{error}, so it has no bending stiffness")
    return ratios, fitted, warnings
