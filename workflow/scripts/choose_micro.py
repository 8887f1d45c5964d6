"""cache/choices.nc: the windows, the Löwner bound, and the four choices of C_micro."""

import xarray as xr

from rmm.identification.micro import elastic_part, micro_choices
from rmm.labels import CHOICES
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.variables import (
    TENSOR,
    accuracy_warnings,
    both,
    dataset,
    labels,
    variable,
    with_error,
)


def choose_micro(
    meshes: xr.Dataset,
    macro: xr.Dataset,
    beta: float | None,
    loewner_windows: list[str],
    beta_windows: list[str],
    tolerance: float,
) -> xr.Dataset:
    names = [str(name) for name in meshes.window.values]
    windows = {
        name: (unpack_mesh(meshes, name), meshes.mode_energy.sel(window=name).values) for name in names
    }
    found = micro_choices(
        windows, both(macro, "C_macro"), macro.C_matrix.values, loewner_windows, beta_windows, beta
    )
    statuses, C_e = zip(*(elastic_part(C, macro.C_macro.values) for C in found.C_micro[0]), strict=True)

    def pair(name: str, dims: tuple[str, ...], meaning: str, units: str = "1") -> dict[str, xr.Variable]:
        fine, coarse = getattr(found, name)
        return with_error(name, dims, fine, coarse, meaning, units)

    return dataset(
        pair("C_window", ("window", *TENSOR), "tensor under affine boundary displacements", "Pa")
        | pair("beta_window", ("window",), "energy in bending over that of C_macro")
        | pair("C_loewner", TENSOR, "the windows' upper bound of least determinant", "Pa")
        | pair("alpha_max", (), "largest α with α·C_loewner ≤ C_matrix")
        | pair("beta", (), "factor of the beta choice")
        | pair("C_micro", ("choice", *TENSOR), "micro tensor", "Pa")
        | {
            "C_e": variable(("choice", *TENSOR), C_e, "elastic tensor that pairs with C_micro", "Pa"),
            "status": labels("choice", statuses, "ok, or why the choice has no finite C_e"),
            "loewner_symmetry": labels((), found.symmetry.name, "symmetry class of C_loewner"),
        },
        accuracy_warnings(
            "the windows", found.error, tolerance, "raise mesh.refinements, or lower mesh.size"
        ),
        window=names,
        choice=CHOICES,
    )


def in_sweep(choices: xr.Dataset) -> xr.Dataset:
    return choices[["C_loewner", "alpha_max", "beta", "beta_window", "C_micro"]]
