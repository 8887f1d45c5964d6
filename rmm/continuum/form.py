"""The continuum's energy as a scikit-fem form over our element.

This is the statement to read. Studies run the kernels of strains.py, which are many times faster and are tested
against it.
"""

from typing import Any

import numpy as np
import skfem
from scipy import sparse
from skfem.helpers import curl, ddot, grad, transpose
from skfem.refdom import RefQuad

from rmm.continuum.element import SIDES, element_of
from rmm.continuum.material import Material
from rmm.tensors import Array, Indices
from rmm.tensors.voigt import elastic_tensor

_VOIGT = np.array([[0, 2], [2, 1]])


def energy_form(material: Material) -> skfem.BilinearForm:
    """Twice the energy, in the unknowns u and Q = P − ∇u, row by row."""
    C_e, C_micro = elastic_tensor(material.C_micro, material.C_macro), material.C_micro
    mu_c, (g1, g2) = material.mu_c, material.curvatures

    @skfem.BilinearForm
    def energy(u1: Any, Q1: Any, u2: Any, Q2: Any, v1: Any, R1: Any, v2: Any, R2: Any, _: Any) -> Array:
        Q, R = np.array([Q1, Q2]), np.array([R1, R2])
        P, S = np.array([grad(u1), grad(u2)]) + Q, np.array([grad(v1), grad(v2)]) + R
        return (
            ddot(_stress(C_e, _sym(Q)), _sym(R))
            + ddot(_stress(C_micro, _sym(P)), _sym(S))
            + 2 * mu_c * ddot(_skew(Q), _skew(R))
            + g1 * curl(Q1) * curl(R1)
            + g2 * curl(Q2) * curl(R2)
        )

    return energy


def assemble_form(mesh: skfem.MeshQuad, order: int, material: Material) -> sparse.csr_array:
    """The stiffness matrix, with the unknowns in the order of `Space`."""
    u, Q = Displacement(order), DistortionRow(order)
    basis = skfem.Basis(mesh, u * Q * u * Q, intorder=2 * order)
    u1, Q1, u2, Q2 = basis.split_indices()
    rows = np.concatenate([np.union1d(u1, Q1), np.union1d(u2, Q2)])
    return sparse.csr_array(energy_form(material).assemble(basis))[rows][:, rows]


def _sym(A: Array) -> Array:
    return (A + transpose(A)) / 2


def _skew(A: Array) -> Array:
    return (A - transpose(A)) / 2


def _stress(C: Array, strain: Array) -> Array:
    return np.einsum("ijkl,kl...->ij...", C[_VOIGT][..., _VOIGT], strain)


class _OurFunctions(skfem.Element):
    """The functions of our element that belong to u, or those that belong to Q."""

    refdom = RefQuad

    def __init__(self, order: int, of_displacement: bool) -> None:
        self._element = element = element_of(order)
        self._functions = np.flatnonzero(element.lagrange == of_displacement)
        self.nodal_dofs = int(of_displacement)
        self.facet_dofs = order - self.nodal_dofs
        self.interior_dofs = int((self._functions >= element.outer).sum())
        self.maxdeg = 2 * order
        self.dofnames = ["u"] * (self.nodal_dofs + self.facet_dofs + self.interior_dofs)
        # Hierarchical functions belong to no point.
        self.doflocs = np.full((len(self._functions), 2), np.nan)

    def reference(self, X: Array, i: int) -> tuple[Array, Array]:
        values, derivatives = self._element.tabulate(X)
        return values[self._functions[i]], derivatives[self._functions[i]]

    def orient(self, mapping: skfem.Mapping, i: int, tind: Indices | None = None) -> Array:
        """A side runs from its lower vertex number; against that, its odd functions change their sign."""
        corners = mapping.mesh.t if tind is None else mapping.mesh.t[:, tind]
        side, place = divmod(self._functions[i] - 4, len(self._element.reversal))
        if not 0 <= side < 4:
            return np.ones(corners.shape[1])
        start, end = corners[SIDES[side]]
        return np.where(start > end, self._element.reversal[place], 1)


class Displacement(_OurFunctions):
    def __init__(self, order: int) -> None:
        super().__init__(order, of_displacement=True)

    def gbasis(
        self, mapping: skfem.Mapping, X: Array, i: int, tind: Indices | None = None
    ) -> tuple[skfem.DiscreteField]:
        (value, derivatives), sign = self.reference(X, i), self.orient(mapping, i, tind)[:, None]
        gradient = np.einsum("ijeq,iq->jeq", mapping.invDF(X, tind), derivatives[:2])
        return (skfem.DiscreteField(value=sign * value, grad=sign * gradient),)


class DistortionRow(_OurFunctions):
    def __init__(self, order: int) -> None:
        super().__init__(order, of_displacement=False)

    def gbasis(
        self, mapping: skfem.Mapping, X: Array, i: int, tind: Indices | None = None
    ) -> tuple[skfem.DiscreteField]:
        (_, derivatives), sign = self.reference(X, i), self.orient(mapping, i, tind)[:, None]
        row = np.einsum("ijeq,iq->jeq", mapping.invDF(X, tind), derivatives[2:4])
        return (skfem.DiscreteField(value=sign * row, curl=sign * derivatives[4] / mapping.detDF(X, tind)),)
