"""The equivalent stress of von Mises, from a plane stress tensor."""

import numpy as np

from rmm.labels import Plane
from rmm.tensors import Array
from rmm.tensors.engineering import isotropic_constants
from rmm.tensors.voigt import check_plane


def von_mises_factors(tensors: Array, plane: Plane) -> Array:
    """For each tensor the matrix F with σ_vM = |F·σ|.

    In plane strain σ33 = ν·(σ11 + σ22). A plane tensor that is not isotropic does not tell σ33, which counts as zero.
    """
    check_plane(plane)
    solids = [isotropic_constants(C, plane) if plane == "strain" and C.any() else None for C in tensors]
    nu = np.array([constants[1] if constants else 0.0 for constants in solids])
    factors = np.tile(np.sqrt(3) * np.array([[0, 0, 0], [0.5, -0.5, 0], [0, 0, 1]]), (len(tensors), 1, 1))
    factors[:, 0, :2] = 0.5 - nu[:, None]
    return factors


def depends_on_plane(tensors: Array) -> bool:
    return not np.array_equal(von_mises_factors(tensors, "strain"), von_mises_factors(tensors, "stress"))


def in_plane_von_mises(stress: Array) -> Array:
    """A plane continuum does not tell σ33, which counts as zero."""
    return np.linalg.norm(stress @ von_mises_factors(np.eye(3)[None], "stress")[0].T, axis=-1)
