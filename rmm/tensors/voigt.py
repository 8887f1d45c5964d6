"""Plane elasticity tensors as 3 × 3 matrices in Voigt order (11, 22, 12), with engineering shear."""

import numpy as np

from rmm.errors import InputError
from rmm.labels import Plane
from rmm.tensors import Array
from rmm.tensors.planes import in_plane_state

# Relative stiffness differences below this are round-off of the solves that produced the tensors.
SAME = 1e-7


def cubic(lam: float, mu: float, mu_star: float) -> Array:
    """The cubic tensor with Lamé constants `lam` and `mu`, and shear modulus `mu_star` on the axes."""
    return np.array([[lam + 2 * mu, lam, 0.0], [lam, lam + 2 * mu, 0.0], [0.0, 0.0, mu_star]])


def isotropic(E: float, nu: float, plane: Plane = "strain") -> Array:
    """The in-plane tensor of an isotropic solid."""
    check_plane(plane)
    if not (E > 0 and -1 < nu < 0.5):
        raise InputError(f"a stable solid needs E > 0 and -1 < nu < 0.5, not E = {E:g} and nu = {nu:g}")
    mu = E / (2 * (1 + nu))
    lam = 2 * mu * nu / (1 - 2 * nu if plane == "strain" else 1 - nu)
    return in_plane_state(cubic(lam, mu, mu), plane)


def check_plane(plane: str) -> None:
    if plane not in ("strain", "stress"):
        raise InputError(f"plane must be 'strain' or 'stress', not {plane!r}")


def check_tensor(C: Array, name: str) -> None:
    """Refuse what is not the tensor of a stable solid."""
    if C.shape != (3, 3) or not np.isfinite(C).all():
        raise InputError(f"{name} must be 3 × 3 finite numbers, in the order (11, 22, 12)")
    if np.abs(C - C.T).max() > 1e-6 * np.abs(C).max():
        raise InputError(f"{name} must be symmetric")
    if not (eigenvalues := np.linalg.eigvalsh(C))[0] > 1e-14 * eigenvalues[-1]:
        raise InputError(f"{name} must be positive definite, but has the eigenvalue {eigenvalues[0]:.3g}")


def bending_modulus(C: Array) -> float:
    """E′ = 1/S11, the modulus under uniaxial in-plane stress along x."""
    return float(1 / np.linalg.inv(C)[0, 0])


def shear_modulus(C: Array) -> float:
    """μ = (C11 + C22 − 2·C12)/4, which is the Lamé constant μ of a cubic tensor."""
    return float((C[0, 0] + C[1, 1] - 2 * C[0, 1]) / 4)


def relative_eigenvalues(C: Array, reference: Array) -> Array:
    """The stationary values of ε·C·ε / ε·reference·ε, ascending."""
    whiten = np.linalg.inv(np.linalg.cholesky(reference))
    return np.linalg.eigvalsh(whiten @ C @ whiten.T)


def relative_distance(C: Array, reference: Array) -> float:
    """The largest relative difference in energy over all strains."""
    return float(np.abs(relative_eigenvalues(C, reference) - 1).max())


def coincide(C: Array, reference: Array) -> bool:
    """Whether the tensors differ by no more than a good mesh can tell."""
    return relative_distance(C, reference) < 1e-4


def is_above(C: Array, reference: Array) -> bool:
    """Whether C stores more energy than `reference` under every strain."""
    return bool(relative_eigenvalues(C, reference)[0] > 1 + SAME)


def elastic_tensor(C_micro: Array, C_macro: Array) -> Array:
    """C_e = C_micro (C_micro − C_macro)⁻¹ C_macro."""
    if not is_above(C_micro, C_macro):
        raise InputError("C_micro must be stiffer than C_macro under every strain")
    C_e = C_micro @ np.linalg.solve(C_micro - C_macro, C_macro)
    return (C_e + C_e.T) / 2
