"""Plane elasticity on quadratic triangles, as scikit-fem forms.

Each form is written for one component: v is the test function's v_i, and u the displacement's u_k. That assembles
twice as fast as a vector element, half of whose entries are zeros. Arrays end in the axes (triangle, point).
"""

from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem import DiscreteField
from skfem.helpers import dot, grad, mul

from rmm.meshing.mesh import Mesh, unknowns
from rmm.tensors import Array, Indices

#: The six nodes of the reference triangle.
NODES: Array = skfem.ElementTriP2.doflocs
_X, _Y = 0, 1
# The Voigt component of each (i, j).
_VOIGT = np.array([[0, 2], [2, 1]])


@skfem.BilinearForm
def _stiffness(u: DiscreteField, v: DiscreteField, w: Any) -> Array:
    """∫ ∂_j v_i · C_ijkl · ∂_l u_k dA"""
    return dot(grad(v), mul(w.C_ik, grad(u)))


@skfem.BilinearForm
def _mass(u: DiscreteField, v: DiscreteField, w: Any) -> Array:
    """∫ ρ · v_i · u_i dA"""
    return w.rho * v * u


@skfem.LinearForm
def _stress_load(v: DiscreteField, w: Any) -> Array:
    """−∫ σ_ij · ∂_j v_i dA"""
    return -dot(w.sigma_i, grad(v))


@skfem.LinearForm
def _body_load(v: DiscreteField, w: Any) -> Array:
    """∫ f_i · v_i dA"""
    return w.f_i * v


class Elements:
    """A mesh's shape functions at its quadrature points, or at given points of the reference triangle.

    A triangle's twelve unknowns are (u_x, u_y) at each of its nodes in turn.
    """

    def __init__(self, mesh: Mesh, at: Array | None = None) -> None:
        self.mesh = mesh
        curved = skfem.MeshTri2(mesh.points.T.copy(), mesh.triangles.T.copy())
        quadrature = None if at is None else (at.T, np.ones(len(at)))
        self._basis = skfem.Basis(
            curved, skfem.ElementTriP2(), intorder=4, quadrature=quadrature, disable_doflocs=True
        )
        #: By (triangle, point).
        self.weights: Array = self._basis.dx

    def positions(self) -> Array:
        """By (triangle, point, x or y)."""
        return np.stack(self._basis.global_coordinates(), axis=-1)

    def matrices(self) -> Array:
        """∫ ε(v)·C·ε(u) dA, by (triangle, unknown, unknown)."""
        # By (triangle, node of v, i, node of u, k).
        blocks = np.empty((len(self.weights), 6, 2, 6, 2))
        for i, k in ((_X, _X), (_X, _Y), (_Y, _Y)):
            C_ik = self._at_points(self.mesh.tensors[:, _VOIGT[i, :, None], _VOIGT[k]])
            by_u_and_v = _stiffness.elemental(self._basis, C_ik=C_ik).tolocal()
            blocks[:, :, k, :, i] = by_u_and_v
            blocks[:, :, i, :, k] = by_u_and_v.swapaxes(1, 2)
        return blocks.reshape(-1, 12, 12)

    def stiffness(self) -> sparse.csr_array:
        return assembled(self.matrices(), unknowns(self.mesh.triangles), 2 * len(self.mesh.points))

    def mass(self) -> sparse.csr_array:
        """∫ ρ·v·u dA"""
        rho = np.broadcast_to(self.mesh.triangle_densities()[:, None], self.weights.shape)
        local = _mass.elemental(self._basis, rho=rho).tolocal()
        by_nodes = assembled(local, self.mesh.triangles, len(self.mesh.points))
        return sparse.kron(by_nodes, sparse.eye_array(2), format="csr")

    def strain_load(self, strain: Array) -> Array:
        """−∫ ε(v)·C·ε dA for a uniform Voigt strain, by the mesh's unknowns."""
        # By (phase, i, j).
        stress = (self.mesh.tensors @ strain)[:, _VOIGT]
        loads = np.empty((len(self.mesh.points), 2))
        for i in (_X, _Y):
            local = _stress_load.elemental(self._basis, sigma_i=self._at_points(stress[:, i])).tolocal()
            loads[:, i] = np.bincount(self.mesh.triangles.ravel(), local.ravel(), len(loads))
        return loads.ravel()

    def body_load(self, force: Array) -> Array:
        """For one component of a force per area, given by (triangle, point): its load by (triangle, node)."""
        return _body_load.elemental(self._basis, f_i=force).tolocal()

    @cached_property
    def strains(self) -> Array:
        """By (triangle, point, Voigt component, unknown)."""
        d_dx, d_dy = np.stack([grad(shape) for (shape,) in self._basis.basis], axis=-1)
        strains = np.zeros((*self.weights.shape, 3, 12))
        strains[..., 0, _X::2] = strains[..., 2, _Y::2] = d_dx
        strains[..., 1, _Y::2] = strains[..., 2, _X::2] = d_dy
        return strains

    def stresses(self) -> Array:
        """By the same axes as `strains`."""
        return self.mesh.tensors[self.mesh.phases][:, None] @ self.strains

    def _at_points(self, by_phase: Array) -> Array:
        """From (phase, …) to (…, triangle, point)."""
        by_triangle = np.moveaxis(by_phase, 0, -1)[..., self.mesh.phases]
        return np.repeat(by_triangle[..., None], self.weights.shape[1], axis=-1)


def assembled(matrices: Array, indices: Indices, size: int) -> sparse.csr_array:
    rows, columns = np.broadcast_arrays(indices[:, :, None], indices[:, None, :])
    return sparse.csr_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
