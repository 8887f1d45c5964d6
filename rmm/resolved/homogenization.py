"""Effective tensors: periodic, by mixing rules, and under prescribed boundary displacements."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rmm.linalg import extension, factor_sparse
from rmm.meshing.mesh import Mesh, periodic_unknowns
from rmm.resolved.elasticity import Elements
from rmm.tensors import Array, Mask
from rmm.tensors.modes import mode_displacements


@dataclass(frozen=True, eq=False)
class CellSolution:
    """Displacements `u`, a column for each mode of `rmm.tensors.modes`, and twice the energy as a form of the modes."""

    u: Array
    energies: Array


def homogenize(mesh: Mesh) -> Array:
    """C_macro: ε·C_macro·ε = min over periodic w of the mean of (ε + ε(w))·C·(ε + ε(w))."""
    elements = Elements(mesh)
    return periodic_solution(elements, elements.stiffness()).energies / mesh.area


def periodic_solution(elements: Elements, K: sparse.csr_array) -> CellSolution:
    """u = ε·x + w for the three unit strains, where ∫ ε(v)·C·ε(w) dA = −∫ ε(v)·C·ε dA for all periodic v.

    K is the elements' stiffness matrix.
    """
    mesh = elements.mesh
    periodic = periodic_unknowns(mesh.points, mesh.width, mesh.stagger)
    loads = np.column_stack([elements.strain_load(strain) for strain in np.eye(3)])
    solve = factor_sparse(periodic.T @ K @ periodic, "the periodic cell problem")
    w = periodic @ solve(periodic.T @ loads)
    return _solution(K, mode_displacements(mesh.points)[:, :3] + w)


def clamped_solution(mesh: Mesh, K: sparse.csr_array, held: Mask) -> CellSolution:
    """With the `held` nodes on each of the nine modes."""
    extend = extension(K, np.repeat(held, 2), "a window's stiffness matrix")
    return _solution(K, extend(mode_displacements(mesh.points[held])))


def phase_fractions(mesh: Mesh) -> Array:
    """The share of the frame that each solid phase fills."""
    return np.bincount(mesh.phases, mesh.areas(), len(mesh.tensors)) / mesh.area


def relative_density(mesh: Mesh) -> float:
    """The share of the cell that is solid."""
    return float(phase_fractions(mesh).sum())


def mean_density(mesh: Mesh) -> float:
    """The cell's mass over its volume, voids included."""
    return float(mesh.triangle_densities() @ mesh.areas() / mesh.area)


def matrix_tensor(mesh: Mesh) -> Array:
    """C_matrix. Where the matrix is void, the solid that fills most of the cell stands in for it."""
    if mesh.tensors[0].any():
        return mesh.tensors[0]
    materials, material = np.unique(mesh.tensors, axis=0, return_inverse=True)
    return materials[np.bincount(material, phase_fractions(mesh)).argmax()]


def voigt_reuss_bounds(mesh: Mesh) -> tuple[Array, Array]:
    """The mean stiffness and the inverse of the mean compliance; with voids the second is zero."""
    fractions = phase_fractions(mesh)
    voigt = np.tensordot(fractions, mesh.tensors, 1)
    if mesh.has_voids:
        return voigt, np.zeros((3, 3))
    present = fractions > 0
    return voigt, np.linalg.inv(np.tensordot(fractions[present], np.linalg.inv(mesh.tensors[present]), 1))


def _solution(K: sparse.csr_array, u: Array) -> CellSolution:
    energies = u.T @ (K @ u)
    return CellSolution(u, (energies + energies.T) / 2)
