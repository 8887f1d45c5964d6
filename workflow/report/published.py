"""The values printed in Sarhil, Scheunemann, Schröder and Neff, arXiv 2210.17117, for comparison alone."""

import numpy as np

from rmm.labels import LOEWNER_WINDOWS
from rmm.tensors import Array
from rmm.tensors.voigt import isotropic, shear_modulus
from rmm_workflow.report.formats import Table, in_percent
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.results import Results

# λ, μ and μ* in GPa, from sections 4.1 and 4.2; the windows are Table 2.
_TENSORS = {"C_macro": (17.61, 15.13, 9.98), "C_loewner": (20.15, 15.83, 14.61), "C_voigt": (36.77, 18.44)}
_WINDOWS = [(18.26, 15.34, 14.61), (20.15, 15.83, 14.44), (19.25, 15.54, 13.19), (19.56, 15.66, 12.68)]
_ALPHA_MAX = 1.66
# The paper does not number the clusters of its Figure 10; this is our reading.
_CLUSTERS = {1: 1.64, 2: 1.16, 3: 1.07, 5: 1.03}


def is_published_cell(results: Results) -> bool:
    cell, tensors = results.settings["cell"], results.mesh.C_phase.values
    if [inclusion["shape"] for inclusion in cell.get("inclusions", [])] != ["circle"]:
        return False
    if (
        (mesh := unpack_mesh(results.mesh, "cell")).stagger
        or mesh.width != 1
        or any(cell.get("offset") or [])
    ):
        return False
    inclusion = cell["inclusions"][0]
    return bool(
        np.allclose(
            np.divide([inclusion["diameter"], *inclusion["position"]], results.edge),
            [12 / 19, 0, 0],
            rtol=1e-4,
        )
        and np.allclose(tensors, [isotropic(70e9, 0.333), isotropic(3.5e9, 0.333)], rtol=3e-3)
    )


def comparison(results: Results) -> Table:
    micro = results.micro
    tensors = [
        (name, (micro if name in micro else results.macro)[name].values, printed)
        for name, printed in _TENSORS.items()
    ]
    tensors += [
        (f"window {name}", micro.C_window.sel(window=name).values, printed)
        for name, printed in zip(LOEWNER_WINDOWS, _WINDOWS, strict=True)
        if name in micro.window
    ]
    rows = [
        (f"{name}: {constant} [GPa]", ours / 1e9, theirs)
        for name, C, printed in tensors
        for constant, ours, theirs in zip(("λ", "μ", "μ*"), _constants(C), printed, strict=False)
    ]
    rows.append(("α_max", float(micro.alpha_max), _ALPHA_MAX))
    rows += [
        (f"β of {n} × {n} cells", float(micro.beta_cluster.sel(n=n)), beta)
        for n, beta in _CLUSTERS.items()
        if n in micro.n
    ]
    error = float(results.macro.relative_error)
    return Table.of(
        "Our values against the published ones.",
        [
            {
                "quantity": name,
                "ours": (ours, error * ours),
                "published": theirs,
                "difference [%]": in_percent(ours / theirs - 1),
            }
            for name, ours, theirs in rows
        ],
    )


def _constants(C: Array) -> tuple[float, float, float]:
    return C[0, 1], shear_modulus(C), C[2, 2]
