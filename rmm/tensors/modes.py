"""Affine and quadratic displacement modes.

A mode has nine amplitudes (e₀, e_x, e_y) and the Voigt strain ε = e₀ + x·e_x + y·e_y.
"""

import numpy as np

from rmm.tensors import Array


def mode_displacements(points: Array) -> Array:
    """The nine unit modes at `points`, as columns of (u_x, u_y) pairs."""
    x, y = points.T
    o = np.zeros_like(x)
    u_x = [x, o, y / 2, x * x / 2, -y * y / 2, o, x * y, o, y * y / 2]
    u_y = [o, y, x / 2, o, x * y, x * x / 2, -x * x / 2, y * y / 2, o]
    return np.array([u_x, u_y]).transpose(2, 0, 1).reshape(-1, 9)


def cluster_modes(C: Array) -> dict[str, Array]:
    """Six affine and four quadratic modes, each in equilibrium in a homogeneous body of tensor C."""
    S, o = np.linalg.inv(C), np.zeros(3)
    strains = {
        "dilatation": ([1, 1, 0], o, o),
        "distortion": ([1, -1, 0], o, o),
        "shear": ([0, 0, 1], o, o),
        "stretch_x": ([1, 0, 0], o, o),
        "stretch_x_shear": ([1, 0, 1], o, o),
        "stretch_y_shear": ([0, 1, 1], o, o),
        "bending_x": (o, o, S[0]),
        "bending_y": (o, S[1], o),
        "flexure_x": (o, S[0], -S[2]),
        "flexure_y": (o, -S[2], S[1]),
    }
    modes = {name: np.array(parts, dtype=float).ravel() for name, parts in strains.items()}
    return {name: mode / np.linalg.norm(mode) for name, mode in modes.items()}


def homogeneous_energies(C: Array, edge: float, width: float | None = None) -> Array:
    """Twice the energy of a homogeneous `width` × `edge` about its centre, as a form of the amplitudes."""
    width = width or edge
    return width * edge * np.kron(np.diag([1, width**2 / 12, edge**2 / 12]), C)


def energy_ratios(
    energies: Array, C_macro: Array, edge: float, width: float | None = None
) -> dict[str, float]:
    """For each cluster mode, a rectangle's energy over that of the same rectangle made of C_macro."""
    reference = homogeneous_energies(C_macro, edge, width)
    return {name: float(a @ energies @ a / (a @ reference @ a)) for name, a in cluster_modes(C_macro).items()}
