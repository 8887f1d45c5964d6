"""The Lagrange–Nédélec space in the unknowns (u, Q), with Q = P − ∇u."""

from collections.abc import Callable, Iterable
from copy import copy
from typing import Self

import numpy as np
import skfem

from rmm.continuum.element import SIDES, element_of, polynomials
from rmm.continuum.strains import ElementStrains, jacobians, positions, strain_maps
from rmm.tensors import Array, Indices

Field = Callable[[Array, Array], Iterable[Array | float]]


class Space:
    """Unknowns are numbered u_x with the first row of Q, then u_y with the second.

    Only those of u on the vertices are values; `interpolate` gives the others. Fields are functions of (x, y).
    """

    def __init__(
        self, mesh: skfem.MeshQuad, order: int = 2, classical: bool = False, groups: Indices | None = None
    ) -> None:
        self.mesh, self.element = mesh, element_of(order, classical)
        self.order, count = self.element.order, mesh.t.shape[1]
        self.corners: Array = mesh.p.T[mesh.t.T]
        self.element_strains = ElementStrains(self.element, self.corners, groups)
        #: D (element, strain): an element's moduli act as D·moduli·D.
        self.scales = np.ones((count, 9))

        sizes = [mesh.p.shape[1], mesh.facets.shape[1] * len(self.element.reversal)]
        self._half = sum(sizes) + count * (self.element.size - self.element.outer)
        self.size = 2 * self._half
        _, on_facets, inner = np.split(np.arange(self._half), np.cumsum(sizes))
        self._on_facets = on_facets.reshape(mesh.facets.shape[1], -1)
        row = np.hstack([mesh.t.T, self._on_facets[mesh.t2f.T].reshape(count, -1), inner.reshape(count, -1)])
        #: (element, row, function).
        self.element_unknowns: Indices = np.stack([row, row + self._half], axis=1)
        #: −1 where an element's function is minus the mesh's, whose sides run from the lower vertex number.
        self.signs = np.ones(self.element_unknowns.shape)
        backwards = (mesh.t[SIDES[:, 0]] > mesh.t[SIDES[:, 1]]).T[..., None]
        on_sides = np.where(backwards, self.element.reversal, 1).reshape(count, 1, -1)
        self.signs[..., 4 : self.element.outer] = on_sides

    def scaled(self, scales: Array) -> Self:
        """The space whose `strains` carry these scales, which must be equal within each of its groups."""
        changed = copy(self)
        changed.scales, changed.element_strains = self.scales * scales, self.element_strains.scaled(scales)
        return changed

    @property
    def weights(self) -> Array:
        """The quadrature weight of each (element, point)."""
        return self.element_strains.areas * self.element.weights

    def local(self, unknowns: Array) -> Array:
        """Unknowns (case, unknown) as each element sees them: (case, element, row, function)."""
        return unknowns.take(self.element_unknowns, axis=-1) * self.signs

    def assemble(self, forces: Array) -> Array:
        """The sum of the elements' forces: the transpose of `local`."""
        places, signs = self.element_unknowns.ravel(), self.signs.ravel()
        return np.array([np.bincount(places, case.ravel() * signs, self.size) for case in forces])

    def strains(self, unknowns: Array) -> Array:
        """B·u as (case, strain, point), times the root of each weight, for unknowns (case, unknown)."""
        return self.element_strains.apply(self.local(unknowns))

    def internal_forces(self, stresses: Array) -> Array:
        """Bᵀ·s, for stresses shaped like `strains`."""
        return self.assemble(self.element_strains.transposed(stresses))

    def facets(self, edge: str) -> Indices:
        """The facets on the `left`, `right`, `bottom` or `top` of a rectangular mesh."""
        axis, end = {"left": (0, min), "right": (0, max), "bottom": (1, min), "top": (1, max)}[edge]
        across = self.mesh.p[axis]
        low, high = across.min(), across.max()
        on_edge = np.abs(across - end(low, high)) <= 1e-12 * (high - low)
        return np.flatnonzero(on_edge[self.mesh.facets].all(axis=0))

    def vertex_unknowns(self, vertices: Indices, component: int) -> Indices:
        return component * self._half + vertices

    def displacement_unknowns(self, facets: Indices, component: int) -> Indices:
        return component * self._half + np.unique(self._facet_functions(facets))

    def coupling_unknowns(self, facets: Indices, row: int) -> Indices:
        """The unknowns of Q·τ, whose vanishing is consistent coupling: (degree, facet)."""
        return row * self._half + self._on_facets[facets, self.order - 1 :].T

    def penalty_springs(self, facets: Indices, row: int, penalty: float) -> Array:
        """The matrix of penalty·∫ (Q·τ)² ds, which is diagonal in this basis."""
        springs = np.zeros(self.size)
        springs[self.coupling_unknowns(facets, row)] = penalty / np.hypot(*self._tangents(facets))
        return springs

    def interpolate(self, displacement: Field) -> Array:
        """The unknowns with this displacement, exact up to the order's degree, and Q = 0."""
        element, values = self.element, np.zeros(self.size)
        at_nodes = _evaluate(displacement, positions(self.corners, element.nodes).transpose(2, 0, 1))
        values[self.element_unknowns[..., element.lagrange]] = (
            at_nodes.swapaxes(0, 1) @ element.interpolation * self.signs[..., element.lagrange]
        )
        return values

    def traction(self, facets: Indices, traction: Field) -> Array:
        """∫ t·v ds."""
        t, tangents = self.element.side_points, self._tangents(facets)
        points = self.mesh.p[:, self.mesh.facets[0, facets], None] + tangents[..., None] * t
        weighted = _evaluate(traction, points) * np.outer(np.hypot(*tangents), self.element.side_weights)
        unknowns = self._facet_functions(facets).ravel()
        parts = weighted @ polynomials(self.order, t)[0].T
        return np.concatenate([np.bincount(unknowns, part.ravel(), self._half) for part in parts])

    def constant_skew(self) -> Array:
        """The edge unknowns of Q = [[0, 1], [−1, 0]]."""
        values, facets = np.zeros(self.size), np.arange(len(self._on_facets))
        dx, dy = self._tangents(facets)
        values[self.coupling_unknowns(facets, 0)[:1]] = dy
        values[self.coupling_unknowns(facets, 1)[:1]] = -dx
        return values

    def fields(self, solution: Array, at: Array | None = None) -> tuple[Array, Array, Array]:
        """The position, displacement and generalised strains at each (element, point).

        `at` holds points (2, point) of the unit square; by default they are the quadrature's.
        """
        at = self.element.points if at is None else at
        local, (values, derivatives) = self.local(solution), self.element.tabulate(at)
        reference = np.tensordot(local, derivatives, 1).reshape(len(local), 10, -1).swapaxes(1, 2)
        strains = strain_maps(jacobians(self.corners, at))[0] @ reference[..., None]
        return positions(self.corners, at), (local @ values).swapaxes(1, 2), strains[..., 0]

    def _facet_functions(self, facets: Indices) -> Indices:
        """The unknowns of N_0 to N_p for u_x, as (facet, degree)."""
        return np.hstack([self.mesh.facets[:, facets].T, self._on_facets[facets, : self.order - 1]])

    def _tangents(self, facets: Indices) -> Array:
        start, end = self.mesh.facets[:, facets]
        return self.mesh.p[:, end] - self.mesh.p[:, start]


def _evaluate(field: Field, points: Array) -> Array:
    values = np.empty(points.shape)
    values[0], values[1] = field(*points)
    return values
