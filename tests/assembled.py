"""A plain assembled solve, which uses scikit-fem's own forms and none of the tiles, blocks or modes."""

import numpy as np
import skfem
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from skfem.helpers import sym_grad

import rmm

SOLID = rmm.isotropic(1, 0.3)
# Thin voids that cut a corner off the cell: a crumb wherever no neighbour holds it.
ELBOW = rmm.polygon([(0.2, 0.6), (0.2, 0.2), (0.6, 0.2), (0.6, 0.3), (0.3, 0.3), (0.3, 0.6)])
CELLS = {
    "soft circle": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(0.63), SOLID / 20)]),
    "anisotropic": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.ellipse(0.7, 0.3, 30), 20 * SOLID, (0.3, 0.1))]),
    "voids on edges": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(0.5), None, (0.4, 0.45))]),
    "void along an edge": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.rectangle(0.3, 0.2), None, (0.35, 0.25))]),
    "crumbs": rmm.Cell(1, SOLID, [rmm.Inclusion(ELBOW, None)]),
    "rectangular": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(0.5), None, (0.1, 0.1))], width=1.5),
    "staggered": rmm.Cell(
        1, SOLID, [rmm.Inclusion(rmm.circle(0.5), None, (0.15, 0.35))], width=1.2, stagger=True
    ),
}


def strain(u):
    e = sym_grad(u)
    return np.array([e[0, 0], e[1, 1], 2 * e[0, 1]])


class Assembled:
    """The pattern between (0, 0) and `columns` × `rows` cells, where `inside(x, y)` holds, in cell heights."""

    def __init__(self, cell, columns, rows, without_crumbs=True, inside=lambda x, y: True):
        i, j = np.indices((columns + 1, rows)).reshape(2, -1)
        origins = np.column_stack([(i + 0.5 - cell.stagger * (j % 2) / 2) * cell.width, j + 0.5])
        corners = (origins[:, None, None] + cell.points[cell.triangles]).reshape(-1, 6, 2)
        self.length, self.n, (x, y) = columns * cell.width, rows, corners.mean(axis=1).T
        chosen = (x > 0) & (x < self.length) & inside(x, y)
        corners, phases = corners[chosen].reshape(-1, 2), np.tile(cell.phases, len(origins))[chosen]
        _, first, nodes = np.unique(
            np.round(corners + 0.12345678, 7), axis=0, return_index=True, return_inverse=True
        )
        triangles = nodes.reshape(-1, 6)
        if without_crumbs:
            sides = coo_array(
                (np.ones(3 * len(phases)), (np.repeat(np.arange(len(phases)), 3), triangles[:, 3:].ravel()))
            )
            bodies = connected_components(sides @ sides.T)[1]
            triangles, phases = (part[bodies == np.bincount(bodies).argmax()] for part in (triangles, phases))
        used, triangles = np.unique(triangles, return_inverse=True)
        mesh = skfem.MeshTri2(corners[first][used].T.copy(), triangles.reshape(-1, 6).T.copy())
        self.basis, self.tensors = (
            skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=4),
            cell.tensors[phases],
        )
        form = skfem.BilinearForm(
            lambda u, v, _: np.einsum("itq,tij,jtq->tq", strain(v), self.tensors, strain(u))
        )
        self.K, (self.x, self.y) = form.assemble(self.basis), self.basis.doflocs
        self.along = np.arange(self.basis.N) % 2 == 0
        self.left, self.right = self.on((0, 0), (0, rows)), self.on((self.length, 0), (self.length, rows))

    def on(self, start, end, points=None):
        """Which unknowns, or points, lie on a stretch along an axis."""
        points = self.basis.doflocs if points is None else points
        return ((np.subtract(start, 1e-8) < points.T) & (np.add(end, 1e-8) > points.T)).all(axis=1)

    def traction(self, start, end, component, power=0):
        mesh = self.basis.mesh
        straight = skfem.MeshTri1(mesh.p[:, : mesh.nvertices].copy(), mesh.t, sort_t=False)
        facets = straight.facets_satisfying(lambda p: self.on(start, end, p), boundaries_only=True)
        edge = skfem.FacetBasis(straight, self.basis.elem, facets=facets)
        return skfem.LinearForm(lambda v, w: w.x[1] ** power * v[component]).assemble(edge)

    def solve(self, fixed, values, forces):
        return skfem.solve(
            *skfem.condense(self.K, forces + 0 * self.x, x=values + 0 * self.x, D=np.flatnonzero(fixed))
        )

    def energy(self, fixed, values):
        """Twice that under prescribed displacements."""
        u = self.solve(fixed, values, 0)
        return u @ self.K @ u

    def clamped_energy(self, values):
        return self.energy(self.left | self.right | (np.abs(self.y - self.n / 2) > self.n / 2 - 1e-9), values)

    def stiffnesses(self, load):
        """By the end deflection, and in bending also by the fitted curvature."""
        mean, y = self.traction((0, 0), (0, self.n), 1), self.y - self.n / 2
        mean /= mean.sum()
        if load == "cantilever":
            return [1 / (mean @ self.solve(self.right, 0, mean))]
        ends = np.flatnonzero(self.right & ~self.along)
        ends, fixed = ends[np.argsort(y[ends])], self.left & self.along
        fixed[ends[0]] = True
        if load == "rotation":
            turned, pulled = (
                self.solve(fixed | self.right & self.along, self.x * self.along * each, 0) for each in (-y, 1)
            )
            # No axial force: no work on the pulled state.
            u = turned - pulled * (turned @ self.K @ pulled) / (pulled @ self.K @ pulled)
            moment = u @ self.K @ u / self.length
        else:
            constant, linear = (
                self.traction((self.length, 0), (self.length, self.n), 0, power) for power in (0, 1)
            )
            forces = constant * linear.sum() / constant.sum() - linear
            u, moment = self.solve(fixed, 0, forces), -forces @ y
        u[~self.along] -= np.interp(0, y[ends], u[ends])
        parabola = (np.asarray(self.basis.global_coordinates())[0] ** 2 - self.length**2) / 2
        curvature = np.sum(self.basis.interpolate(u)[1] * parabola * self.basis.dx) / np.sum(
            parabola**2 * self.basis.dx
        )
        return [-moment * self.length**2 / (2 * mean @ u), moment / curvature]
