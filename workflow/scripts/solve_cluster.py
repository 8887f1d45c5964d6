"""cache/cluster_<sizes>.nc: n × n cells under affine and quadratic boundary displacements."""

import xarray as xr

from rmm.resolved.specimens import cluster_ratios
from rmm.tensors.modes import cluster_modes
from rmm_workflow.storage.lattices import lattice_pair
from rmm_workflow.storage.variables import accuracy_warnings, both, dataset, with_error


def solve_cluster(mesh: xr.Dataset, macro: xr.Dataset, n: int, tolerance: float) -> xr.Dataset:
    fine, coarse = (
        cluster_ratios(lattice, n, C_macro)
        for lattice, C_macro in zip(lattice_pair(mesh, tolerance), both(macro, "C_macro"), strict=True)
    )
    modes = list(cluster_modes(macro.C_macro.values))
    ratios, coarse_ratios, more = (
        v[:, None] for v in (fine.result, coarse.result, fine.result * fine.errors)
    )
    row = modes.index("bending_x")
    beta = with_error(
        "beta_cluster", "n", ratios[row], coarse_ratios[row], "β of n × n cells", more=more[row]
    )
    what = "energy of n × n cells over that of C_macro"
    return dataset(
        with_error("cluster_ratio", ("mode", "n"), ratios, coarse_ratios, what, more=more) | beta,
        accuracy_warnings(
            f"β of the cluster n = {n}", beta["beta_cluster_error"].values / ratios[row], tolerance
        ),
        mode=modes,
        n=[n],
    )
