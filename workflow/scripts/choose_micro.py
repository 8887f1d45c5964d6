"""cache/choices.nc: the windows, the Löwner bound, and the four choices of C_micro."""

import numpy as np
import xarray as xr

from rmm.labels import CHOICES
from rmm.loewner import loewner_bound
from rmm.modes import energy_ratios
from rmm.resolved.homogenization import window_energies
from rmm.symmetry import symmetrised
from rmm.tensors import Array, coincide, elastic_tensor, is_above, relative_distance, relative_eigenvalues
from rmm_workflow.storage.meshes import unpack_pair
from rmm_workflow.storage.variables import (
    TENSOR,
    accuracy_warnings,
    both,
    dataset,
    labels,
    variable,
    with_error,
)

_COSSERAT_FACTOR = 1000


def choose_micro(
    meshes: xr.Dataset,
    macro: xr.Dataset,
    beta: float | None,
    loewner_windows: list[str],
    beta_windows: list[str],
    tolerance: float,
) -> xr.Dataset:
    """Arrays here lead with an axis for the fine and the coarse mesh."""
    names, C_macro, C_matrix = list(meshes.window.values), both(macro, "C_macro"), macro.C_matrix.values
    tensors, betas = np.zeros((2, len(names), 3, 3)), np.zeros((2, len(names)))
    for index, name in enumerate(names):
        for level, mesh in enumerate(unpack_pair(meshes, name)):
            energies = window_energies(mesh)
            tensors[level, index] = energies[:3, :3] / mesh.edge**2
            betas[level, index] = energy_ratios(energies, C_macro[level], mesh.edge)["bending_x"]

    symmetry, *loewner = symmetrised(*map(loewner_bound, tensors[:, np.isin(names, loewner_windows)]))
    alpha = [relative_eigenvalues(C_matrix, bound)[0] for bound in loewner]
    factor = [beta, beta] if beta else betas[:, np.isin(names, beta_windows)].max(axis=1)
    choices = [
        [alpha[k] * loewner[k], C_matrix, factor[k] * C_macro[k], _COSSERAT_FACTOR * C_macro[k]]
        for k in (0, 1)
    ]
    statuses, C_e = zip(*(_elastic_part(C, C_macro[0]) for C in choices[0]), strict=True)
    errors = [*map(relative_distance, tensors[1], tensors[0]), *np.abs(betas[1] / betas[0] - 1)]
    return dataset(
        with_error(
            "C_window",
            ("window", *TENSOR),
            tensors[0],
            tensors[1],
            "tensor under affine boundary displacements",
            "Pa",
        )
        | with_error("beta_window", "window", betas[0], betas[1], "energy in bending over that of C_macro")
        | with_error(
            "C_loewner", TENSOR, loewner[0], loewner[1], "the windows' upper bound of least determinant", "Pa"
        )
        | with_error("alpha_max", (), alpha[0], alpha[1], "largest α with α·C_loewner ≤ C_matrix")
        | with_error("beta", (), factor[0], factor[1], "factor of the beta choice")
        | with_error("C_micro", ("choice", *TENSOR), choices[0], choices[1], "micro tensor", "Pa")
        | {
            "C_e": variable(("choice", *TENSOR), C_e, "elastic tensor that pairs with C_micro", "Pa"),
            "status": labels("choice", statuses, "ok, or why the choice has no finite C_e"),
            "loewner_symmetry": labels((), symmetry.name, "symmetry class of C_loewner"),
        },
        accuracy_warnings("the windows", errors, tolerance),
        window=names,
        choice=CHOICES,
    )


def in_sweep(choices: xr.Dataset) -> xr.Dataset:
    return choices[["C_loewner", "alpha_max", "beta", "beta_window", "C_micro"]]


def _elastic_part(C_micro: Array, C_macro: Array) -> tuple[str, Array]:
    if coincide(C_micro, C_macro):
        return "C_micro equals C_macro", np.diag(np.full(3, np.inf))
    if not is_above(C_micro, C_macro):
        return "C_micro is not above C_macro", np.full((3, 3), np.nan)
    return "ok", elastic_tensor(C_micro, C_macro)
