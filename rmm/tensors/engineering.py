"""Engineering constants, and the tensors of anisotropic solids. Angles are in degrees, anticlockwise."""

import numpy as np
from numpy.typing import ArrayLike

from rmm.errors import InputError
from rmm.labels import Plane
from rmm.tensors import Array
from rmm.tensors.planes import in_plane_state
from rmm.tensors.voigt import SAME, check_plane, check_tensor, cubic, relative_distance


def orthotropic(
    E1: float,
    E2: float,
    nu12: float,
    G12: float,
    plane: Plane = "strain",
    angle: float = 0.0,
    *,
    E3: float | None = None,
    nu13: float | None = None,
    nu23: float | None = None,
) -> Array:
    """The in-plane tensor of a solid whose axis 1 lies at `angle` from x. Under σ_i alone, ν_ij = −ε_j/ε_i.

    Plane strain holds the thickness fixed, so it needs E3, nu13 and nu23 too.
    """
    check_plane(plane)
    if not all(0 < modulus < np.inf for modulus in (E1, E2, G12, 1 if E3 is None else E3)):
        raise InputError("a stable solid needs positive moduli")
    if not nu12**2 < E1 / E2:
        raise InputError(f"a stable solid needs |nu12| < √(E1/E2) = {np.sqrt(E1 / E2):.3g}, not {nu12:g}")
    S = np.array([[1 / E1, -nu12 / E1, 0], [-nu12 / E1, 1 / E2, 0], [0, 0, 1 / G12]])
    if plane == "strain":
        if E3 is None or nu13 is None or nu23 is None:
            missing = [
                name for name, value in {"E3": E3, "nu13": nu13, "nu23": nu23}.items() if value is None
            ]
            raise InputError(
                f"in plane strain an orthotropic solid also needs {', '.join(missing)}; "
                "for a thin sheet choose plane stress"
            )
        through = np.array([nu13 / E1, nu23 / E2, 0])
        S -= E3 * np.outer(through, through)
        if not np.linalg.eigvalsh(S)[0] > 0:
            raise InputError(
                "the constants are not positive definite: nu13 and nu23 are too large for this E3"
            )
    return in_plane_state(anisotropic(np.linalg.inv(S), angle), plane)


def anisotropic(C: ArrayLike, angle: float = 0.0) -> Array:
    """The in-plane tensor C, checked, with its axes turned by `angle` from x and y."""
    tensor = np.asarray(C, dtype=float)
    check_tensor(tensor, "C")
    stresses = _turned_stresses(angle)
    turned = stresses @ tensor @ stresses.T
    return (turned + turned.T) / 2


def young_modulus(C: Array, angles: ArrayLike) -> Array:
    """The modulus under uniaxial in-plane stress at each angle from x."""
    stresses = _turned_stresses(angles)[..., 0]
    return 1 / np.einsum("...i,ij,...j", stresses, np.linalg.inv(C), stresses)


def engineering_constants(C: Array) -> dict[str, float]:
    """E1, E2, nu12, nu21 and G12 of the in-plane compliance; in plane strain, with the thickness held fixed."""
    S = np.linalg.inv(C).tolist()
    return {
        "E1": 1 / S[0][0],
        "E2": 1 / S[1][1],
        "nu12": -S[0][1] / S[0][0],
        "nu21": -S[0][1] / S[1][1],
        "G12": 1 / S[2][2],
    }


def young_and_poisson(lam: float, mu: float) -> tuple[float, float]:
    """Of the solid with these Lamé constants."""
    nu = lam / (2 * (lam + mu))
    return 2 * mu * (1 + nu), nu


def isotropic_constants(C: Array, plane: Plane) -> tuple[float, float, float, float] | None:
    """The E, ν, λ and μ of the solid that has this tensor, or None if no isotropic one has."""
    lam, mu = float(C[0, 1]), float(C[2, 2])
    nu = lam / (2 * (lam + mu) if plane == "strain" else lam + 2 * mu)
    if relative_distance(cubic(lam, mu, mu), C) > SAME or not -1 < nu < 0.5:
        return None
    return 2 * mu * (1 + nu), nu, 2 * mu * nu / (1 - 2 * nu), mu


def _turned_stresses(angles: ArrayLike) -> Array:
    """As columns, the unit stresses along the turned axes."""
    c, s = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    rows = [[c * c, s * s, -2 * c * s], [s * s, c * c, 2 * c * s], [c * s, -c * s, c * c - s * s]]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))
