"""macro.nc: C_macro, its symmetry and its bounds."""

import xarray as xr

from rmm.resolved.homogenization import (
    matrix_tensor,
    phase_fractions,
    relative_density,
    voigt_reuss_bounds,
)
from rmm.tensors import Array
from rmm.tensors.engineering import engineering_constants
from rmm.tensors.symmetry import symmetrised
from rmm.tensors.voigt import bending_modulus, relative_distance, shear_modulus
from rmm_workflow.storage.meshes import unpack_mesh
from rmm_workflow.storage.variables import TENSOR, accuracy_warnings, dataset, labels, variable, with_error

_CONSTANTS = {
    "E1": ("in-plane Young's modulus along x", "Pa"),
    "E2": ("in-plane Young's modulus along y", "Pa"),
    "nu12": ("in-plane Poisson's ratio under stress along x", "1"),
    "nu21": ("in-plane Poisson's ratio under stress along y", "1"),
    "G12": ("shear modulus on the axes", "Pa"),
}


def homogenize_cell(mesh: xr.Dataset, tolerance: float) -> xr.Dataset:
    fine = unpack_mesh(mesh, "cell")
    C_fine, C_coarse = mesh.C_periodic.values
    symmetry, C_macro, C_macro_coarse = symmetrised(C_fine, C_coarse)
    error = relative_distance(C_coarse, C_fine)
    voigt, reuss = voigt_reuss_bounds(fine)
    return dataset(
        with_error("C_macro", TENSOR, C_macro, C_macro_coarse, "periodically homogenized tensor", "Pa")
        | {
            "relative_error": variable(
                (), error, "discretisation error of C_macro's energy under the worst strain"
            ),
            "bending_modulus": variable((), bending_modulus(C_macro), "E′ of C_macro", "Pa"),
            "mu_macro": variable((), shear_modulus(C_macro), "(C11 + C22 − 2·C12)/4 of C_macro", "Pa"),
            "symmetry": labels((), symmetry.name, "symmetry class of C_macro"),
            "symmetry_angle": variable((), symmetry.angle, "turn of the symmetry axes", "degree"),
            "C_voigt": variable(TENSOR, voigt, "Voigt bound", "Pa"),
            "C_reuss": variable(TENSOR, reuss, "Reuss bound", "Pa"),
            "C_matrix": variable(
                TENSOR,
                matrix_tensor(fine),
                "tensor of the matrix, or of the main solid if that is void",
                "Pa",
            ),
            "phase_fraction": variable("phase", phase_fractions(fine), "area fraction of each solid phase"),
            "relative_density": variable((), relative_density(fine), "share of the cell that is solid"),
        }
        | {name: mesh[name].variable for name in ("edge", "width", "stagger")}
        | _constants(C_macro, C_macro_coarse),
        accuracy_warnings("C_macro", error, tolerance),
    )


def in_sweep(macro: xr.Dataset) -> xr.Dataset:
    return macro[["C_macro", "C_macro_error", "bending_modulus", "symmetry", "relative_density", *_CONSTANTS]]


def _constants(fine: Array, coarse: Array) -> dict[str, xr.Variable]:
    values = engineering_constants(fine), engineering_constants(coarse)
    return {
        key: found
        for name, (meaning, units) in _CONSTANTS.items()
        for key, found in with_error(name, (), values[0][name], values[1][name], meaning, units).items()
    }
