"""The Q2NQ2 space in the unknowns (u, Q), with Q = P − ∇u."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
import skfem

from rmm.continuum.material import CURL, SKEW, SYM_P, SYM_Q
from rmm.continuum.nedelec import ElementQuadN2
from rmm.tensors import Array, Indices

Field = Callable[[Array, Array], Iterable[Array | float]]
#: So many of an element's 42 unknowns belong to it alone. They come last.
INNER = 10
_INNER_LAST = np.argsort([*[*[0] * 8, 1] * 2, *[*[0] * 8, *[1] * 4] * 2], kind="stable")


class Space:
    """Unknowns are numbered u_x, u_y, then the two rows of Q. Fields are functions of (x, y)."""

    def __init__(self, mesh: skfem.MeshQuad, at: Array | None = None) -> None:
        self.mesh = mesh
        quadrature = None if at is None else (at.T, np.ones(len(at)))
        self.lagrange = skfem.Basis(mesh, skfem.ElementQuad2(), intorder=5, quadrature=quadrature)
        self.nedelec = self.lagrange.with_element(ElementQuadN2())
        bases = [self.lagrange] * 2 + [self.nedelec] * 2
        *self._starts, self.size = np.cumsum([0] + [basis.N for basis in bases])
        self.locations: Array = np.hstack([basis.doflocs for basis in bases]).T
        self.element_unknowns: Indices = np.vstack(
            [basis.element_dofs + start for basis, start in zip(bases, self._starts, strict=True)]
        ).T[:, _INNER_LAST]

    @cached_property
    def element_strains(self) -> Array:
        """B: the generalised strains (element, strain and point, unknown), times the root of each weight."""
        roots = np.sqrt(self.lagrange.dx)[..., None]
        gradients = np.stack([f.grad for (f,) in self.lagrange.basis], -1) * roots
        values = np.stack([np.asarray(f) for (f,) in self.nedelec.basis], -1) * roots
        curls = np.stack([f.curl for (f,) in self.nedelec.basis], -1) * roots
        B = np.zeros((len(roots), 9, roots.shape[1], 42))
        for row, other in ((0, 1), (1, 0)):
            u, Q = slice(9 * row, 9 * row + 9), slice(18 + 12 * row, 30 + 12 * row)
            for strain, column in ((row, row), (2, other)):
                B[:, SYM_Q.start + strain, :, Q] = B[:, SYM_P.start + strain, :, Q] = values[column]
                B[:, SYM_P.start + strain, :, u] = gradients[column]
            B[:, SKEW, :, Q] = (other - row) * values[other]
            B[:, CURL.start + row, :, Q] = curls
        return np.take(B.reshape(len(roots), -1, 42), _INNER_LAST, axis=2)

    def strains(self, unknowns: Array) -> Array:
        """B·u as (case, strain, point), for unknowns (case, unknown)."""
        local = self.element_strains @ unknowns.T[self.element_unknowns]
        return (
            local.reshape(len(local), 9, -1, len(unknowns))
            .transpose(3, 1, 0, 2)
            .reshape(len(unknowns), 9, -1)
        )

    def internal_forces(self, stresses: Array) -> Array:
        """Bᵀ·s, for stresses shaped like `strains`."""
        B, cases = self.element_strains, len(stresses)
        local = stresses.reshape(cases, 9, len(B), -1).transpose(2, 0, 1, 3).reshape(len(B), cases, -1) @ B
        return np.array(
            [np.bincount(self.element_unknowns.ravel(), local[:, k].ravel(), self.size) for k in range(cases)]
        )

    def facets(self, edge: str) -> Indices:
        """The facets on the `left`, `right`, `bottom` or `top` of a rectangular mesh."""
        axis, end = {"left": (0, np.min), "right": (0, np.max), "bottom": (1, np.min), "top": (1, np.max)}[
            edge
        ]
        boundary = self.mesh.boundary_facets()
        across = self.mesh.p[axis, self.mesh.facets[:, boundary]]
        return boundary[(np.abs(across - end(across)) <= 1e-12 * np.ptp(across)).all(axis=0)]

    def displacement_unknowns(self, facets: Indices, component: int) -> Indices:
        return self._starts[component] + np.unique(self._facet_nodes(facets))

    def coupling_unknowns(self, facets: Indices, row: int) -> Indices:
        """The unknowns of Q·τ, whose vanishing is consistent coupling: (constant or odd, facet)."""
        return self._starts[2 + row] + self.nedelec.facet_dofs[:, facets]

    def penalty_springs(self, facets: Indices, row: int, penalty: float) -> Array:
        """The matrix of penalty·∫ (Q·τ)² ds, which is diagonal in this basis."""
        springs = np.zeros(self.size)
        springs[self.coupling_unknowns(facets, row)] = penalty * np.outer(
            [1, 1 / 3], 1 / self._lengths(facets)
        )
        return springs

    def interpolate(self, displacement: Field) -> Array:
        """The unknowns with this displacement at the nodes and Q = 0."""
        values = np.zeros(self.size)
        values[: self._starts[2]] = _evaluate(displacement, self.lagrange.doflocs).ravel()
        return values

    def traction(self, facets: Indices, traction: Field) -> Array:
        """∫ t·v ds by Simpson's rule, which is exact for a linear traction."""
        nodes, forces = self._facet_nodes(facets), np.zeros(self.size)
        weights = np.outer([1 / 6, 1 / 6, 4 / 6], self._lengths(facets))
        for component, values in enumerate(_evaluate(traction, self.lagrange.doflocs[:, nodes])):
            np.add.at(forces, self._starts[component] + nodes, weights * values)
        return forces

    def body_force(self, force: Field) -> Array:
        """∫ f·v dA."""
        forces, values = np.zeros(self.size), _evaluate(force, np.asarray(self.lagrange.global_coordinates()))
        form = skfem.LinearForm(lambda v, w: w.f * v)
        forces[: self._starts[2]] = np.concatenate([form.assemble(self.lagrange, f=f) for f in values])
        return forces

    def constant_skew(self) -> Array:
        """The edge unknowns of Q = [[0, 1], [−1, 0]]."""
        dx, dy = self.mesh.p[:, self.mesh.facets[1]] - self.mesh.p[:, self.mesh.facets[0]]
        values, facets = np.zeros(self.size), np.arange(len(dx))
        values[self.coupling_unknowns(facets, 0)[0]], values[self.coupling_unknowns(facets, 1)[0]] = dy, -dx
        return values

    def fields(self, solution: Array) -> tuple[Array, Array, Array]:
        """The position, displacement and generalised strains at each (element, point)."""
        u = [np.asarray(self.lagrange.interpolate(part)) for part in np.split(solution, self._starts[1:])[:2]]
        strains = self.strains(solution[None]).reshape(9, *self.lagrange.dx.shape) / np.sqrt(self.lagrange.dx)
        position = np.asarray(self.lagrange.global_coordinates())
        return np.moveaxis(position, 0, -1), np.stack(u, axis=-1), np.moveaxis(strains, 0, -1)

    def _facet_nodes(self, facets: Indices) -> Indices:
        return np.vstack([self.mesh.facets[:, facets], self.lagrange.facet_dofs[:, facets]])

    def _lengths(self, facets: Indices) -> Array:
        return np.linalg.norm(np.diff(self.mesh.p[:, self.mesh.facets[:, facets]], axis=1)[:, 0], axis=0)


def _evaluate(field: Field, points: Array) -> Array:
    first, second = field(*points)
    return np.array(np.broadcast_arrays(first, second, points[0])[:2], dtype=float)
