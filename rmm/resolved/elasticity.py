"""Plane elasticity on quadratic triangles."""

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from rmm.meshing.mesh import Mesh, unknowns
from rmm.tensors import Array, Indices

_QUADRATURE = get_quadrature(skfem.ElementTriP2(), 4)


class Elements:
    """A mesh's shape functions at its quadrature points, or at given points of the reference triangle."""

    def __init__(self, mesh: Mesh, at: Array | None = None) -> None:
        self.mesh = mesh
        # scikit-fem's own basis would take longer to set up than these small meshes take to solve.
        points, weights = _QUADRATURE if at is None else (at.T, np.ones(len(at)))
        values, slopes = zip(*(skfem.ElementTriP2().lbasis(points, node) for node in range(6)), strict=True)
        d_dr, d_ds = np.transpose(slopes, (1, 2, 0))
        x, y = mesh.points.T[:, mesh.triangles]
        x_r, x_s, y_r, y_s = ((part @ slope.T)[..., None] for part in (x, y) for slope in (d_dr, d_ds))
        jacobian = x_r * y_s - x_s * y_r
        d_dx, d_dy = (y_s * d_dr - y_r * d_ds) / jacobian, (x_r * d_ds - x_s * d_dr) / jacobian
        self.weights: Array = np.abs(jacobian[..., 0]) * weights
        self.values: Array = np.broadcast_to(np.transpose(values), d_dx.shape)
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
