"""Plane elasticity on quadratic triangles."""

import numpy as np
import skfem
from scipy import sparse

from rmm.geometry.mesh import Mesh, unknowns
from rmm.tensors import Array, Indices


class Elements:
    """A mesh's shape functions at its quadrature points, or at given points of the reference triangle."""

    def __init__(self, mesh: Mesh, at: Array | None = None) -> None:
        self.mesh = mesh
        curved = skfem.MeshTri2(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.triangles.T))
        quadrature = None if at is None else (at.T, np.ones(len(at)))
        basis = skfem.Basis(
            curved, skfem.ElementTriP2(), intorder=4, quadrature=quadrature, disable_doflocs=True
        )
        self.weights: Array = basis.dx
        self.values: Array = np.stack([np.asarray(phi) for (phi,) in basis.basis], axis=-1)
        d_dx, d_dy = np.stack([phi.grad for (phi,) in basis.basis], axis=-1)
        # Axes: triangle, point, Voigt component, unknown.
        self.strains = np.zeros((*self.weights.shape, 3, 12))
        self.strains[..., 0, 0::2] = self.strains[..., 2, 1::2] = d_dx
        self.strains[..., 1, 1::2] = self.strains[..., 2, 0::2] = d_dy
        self.stresses: Array = mesh.tensors[mesh.phases][:, None] @ self.strains

    def matrices(self) -> Array:
        """∫ ε(v)·C·ε(u) dA over each triangle."""
        weighted = (self.strains * self.weights[..., None, None]).reshape(len(self.weights), -1, 12)
        return weighted.transpose(0, 2, 1) @ self.stresses.reshape(weighted.shape)

    def stiffness(self) -> sparse.csr_array:
        return assemble(self.matrices(), unknowns(self.mesh.triangles), 2 * len(self.mesh.points))


def assemble(matrices: Array, indices: Indices, size: int) -> sparse.csr_array:
    """The sum of element matrices, each on its row of `indices`."""
    rows, columns = np.broadcast_arrays(indices[:, :, None], indices[:, None, :])
    return sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
