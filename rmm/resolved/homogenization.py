"""Effective tensors: periodic, by mixing rules, and under prescribed boundary displacements."""

import numpy as np
from scipy import sparse

from rmm.geometry.mesh import Mesh, unknowns
from rmm.linalg import extend, solve_sparse
from rmm.modes import mode_displacements
from rmm.resolved.elasticity import Elements, label_points
from rmm.tensors import Array


def homogenize(mesh: Mesh) -> Array:
    """C_macro: ε·C_macro·ε = min over periodic w of the mean of (ε + ε(w))·C·(ε + ε(w))."""
    K = Elements(mesh).stiffness()
    masters = unknowns(label_points(mesh.wrapped_points()))
    # Without its first node's columns, T also removes the translations.
    T = sparse.csr_array((np.ones(len(masters)), (np.arange(len(masters)), masters)))[:, 2:]
    u = mode_displacements(mesh.points)[:, :3]
    u += T @ solve_sparse(T.T @ K @ T, -T.T @ (K @ u), "the periodic cell problem")
    return _energies(K, u) / mesh.area


def phase_fractions(mesh: Mesh) -> Array:
    """The share of the frame that each solid phase fills."""
    return np.bincount(mesh.phases, Elements(mesh).weights.sum(axis=1), len(mesh.tensors)) / mesh.area


def voigt_reuss_bounds(mesh: Mesh) -> tuple[Array, Array]:
    """The mean stiffness and the inverse of the mean compliance; with voids the second is zero."""
    fractions = phase_fractions(mesh)
    voigt = np.tensordot(fractions, mesh.tensors, 1)
    if mesh.has_voids:
        return voigt, np.zeros((3, 3))
    return voigt, np.linalg.inv(np.tensordot(fractions, np.linalg.inv(mesh.tensors), 1))


def window_energies(mesh: Mesh) -> Array:
    """Twice the energy with the boundary on a mode of `rmm.modes`, as a 9 × 9 form of its amplitudes."""
    K, frame = Elements(mesh).stiffness(), mesh.on_frame()
    u = extend(K, np.repeat(frame, 2), mode_displacements(mesh.points[frame]), "a window's stiffness matrix")
    return _energies(K, u)


def _energies(K: sparse.csr_array, u: Array) -> Array:
    energies = u.T @ (K @ u)
    return (energies + energies.T) / 2
