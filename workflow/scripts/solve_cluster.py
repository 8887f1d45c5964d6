"""cache/cluster_<sizes>.nc: n × n cells under affine and quadratic boundary displacements."""

import numpy as np
import xarray as xr

from rmm.modes import energy_ratios
from rmm.resolved.lattice import Lattice
from rmm_workflow.storage.meshes import unpack_pair
from rmm_workflow.storage.variables import accuracy_warnings, both, dataset, with_error


def solve_cluster(mesh: xr.Dataset, macro: xr.Dataset, n: int, tolerance: float) -> xr.Dataset:
    by_mode = [
        energy_ratios(Lattice(cell).clamped_energies(n, n), C_macro, n)
        for cell, C_macro in zip(unpack_pair(mesh), both(macro, "C_macro"), strict=True)
    ]
    fine, coarse = (np.array([[ratio] for ratio in ratios.values()]) for ratios in by_mode)
    beta, beta_coarse = ([ratios["bending_x"]] for ratios in by_mode)
    return dataset(
        with_error("cluster_ratio", ("mode", "n"), fine, coarse, "energy of n × n cells over that of C_macro")
        | with_error("beta_cluster", "n", beta, beta_coarse, "β of n × n cells"),
        accuracy_warnings(f"β of the cluster n = {n}", abs(beta_coarse[0] / beta[0] - 1), tolerance),
        mode=by_mode[0],
        n=[n],
    )
