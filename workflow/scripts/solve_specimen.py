"""cache/specimen_<sizes>.nc: one resolved specimen under every load."""

import numpy as np
import xarray as xr

from rmm.resolved.specimens import BENDING_LOADS, Specimen
from rmm_workflow.storage.lattices import lattice_pair
from rmm_workflow.storage.variables import accuracy_warnings, both, dataset, labels, variable, with_error


def solve_specimen(
    mesh: xr.Dataset, macro: xr.Dataset, n: int, aspect: float, loads: list[str], tolerance: float
) -> xr.Dataset:
    lattices = lattice_pair(mesh, tolerance)
    fine, coarse = (
        Specimen(lattice, n, aspect).ratios(loads, C_macro)
        for lattice, C_macro in zip(lattices, both(macro, "C_macro"), strict=True)
    )
    bending = [load for load in loads if load in BENDING_LOADS]
    ratios = np.array([[fine[load].value] for load in loads])
    coarse_ratios = np.array([[coarse[load].unchecked] for load in loads]) + 0 * ratios
    from_modes = ratios * [[fine[load].error] for load in loads]
    stiffness = with_error(
        "stiffness_ratio",
        ("load", "n"),
        ratios,
        coarse_ratios,
        "stiffness over that of C_macro",
        more=from_modes,
    )
    triangles, nodes = lattices[0].tiling.mesh_size(round(aspect * n) * lattices[0].tiling.count, n)
    reasons = dict.fromkeys(each.reason for each in fine.values() if each.reason)
    return dataset(
        stiffness
        | {
            "reason": labels(
                ("load", "n"), [[fine[load].reason] for load in loads], "why a ratio is NaN, or empty"
            ),
            "fitted_ratio": variable(
                ("bending_load", "n"),
                [[fine[load].fitted] for load in bending],
                "D/D_macro by the fitted curvature",
            ),
            "elements": variable("n", [triangles], "triangles of the specimen"),
            "unknowns": variable("n", [2 * nodes], "unknowns of the specimen"),
        },
        [
            f"no stiffness under {', '.join(load for load in loads if fine[load].reason == reason)}: {reason}"
            for reason in reasons
        ]
        + accuracy_warnings(
            f"the resolved specimen n = {n}", stiffness["stiffness_ratio_error"].values / ratios, tolerance
        ),
        load=loads,
        bending_load=labels("bending_load", bending, "load case"),
        n=[n],
    )
