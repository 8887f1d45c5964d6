"""Condensation against a plain assembled solve, which uses scikit-fem's own forms and none of the blocks."""

import numpy as np
import pytest
import skfem
from numpy.testing import assert_allclose
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from skfem.helpers import sym_grad

import rmm
from references import PAPER_CELL, RESOLVED
from rmm.labels import LOADS
from rmm.linalg import check_residual, solve_dense
from rmm.modes import mode_displacements
from rmm.resolved.fields import resolved_fields

SOLID = rmm.isotropic(1, 0.3)
# Thin voids that cut a corner off the cell: a crumb wherever no neighbour holds it.
ELBOW = rmm.polygon([(0.2, 0.6), (0.2, 0.2), (0.6, 0.2), (0.6, 0.3), (0.3, 0.3), (0.3, 0.6)])
CELLS = {
    "paper": PAPER_CELL,
    "anisotropic": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.ellipse(0.7, 0.3, 30), 20 * SOLID, (0.3, 0.1))]),
    "voids on edges": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(0.5), None, (0.4, 0.45))]),
    "void along an edge": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.rectangle(0.3, 0.2), None, (0.35, 0.25))]),
    "crumbs": rmm.Cell(1, SOLID, [rmm.Inclusion(ELBOW, None)]),
}


class Assembled:
    def __init__(self, cell, n, length, without_crumbs):
        origins = np.indices((length, n)).reshape(2, -1).T + np.array([0.5, (1 - n) / 2])
        corners = (origins[:, None, None] + cell.points[cell.triangles]).reshape(-1, 2)
        _, first, nodes = np.unique(
            np.round(corners + 0.1234567, 7), axis=0, return_index=True, return_inverse=True
        )
        triangles, phases = nodes.reshape(-1, 6), np.tile(cell.phases, len(origins))
        if without_crumbs:
            sides = coo_array(
                (np.ones(3 * len(phases)), (np.repeat(np.arange(len(phases)), 3), triangles[:, 3:].ravel()))
            )
            bodies = connected_components(sides @ sides.T)[1]
            triangles, phases = (part[bodies == np.bincount(bodies).argmax()] for part in (triangles, phases))
        used, triangles = np.unique(triangles, return_inverse=True)
        mesh = skfem.MeshTri2(corners[first][used].T.copy(), triangles.reshape(-1, 6).T.copy())
        self.basis, self.n, self.length = (
            skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=4),
            n,
            length,
        )

        def strain(u):
            e = sym_grad(u)
            return np.array([e[0, 0], e[1, 1], 2 * e[0, 1]])

        form = skfem.BilinearForm(
            lambda u, v, _: np.einsum("itq,tij,jtq->tq", strain(v), cell.tensors[phases], strain(u))
        )
        self.K, (self.x, self.y) = form.assemble(self.basis), self.basis.doflocs
        self.along = np.arange(self.basis.N) % 2 == 0
        self.left, self.right = np.abs(self.x) < 1e-9, np.abs(self.x - length) < 1e-9

    def traction(self, x, component, power=0):
        facets = self.basis.mesh.facets_satisfying(lambda p: np.abs(p[0] - x) < 1e-9)
        straight = skfem.MeshTri1(
            self.basis.mesh.p[:, : self.basis.mesh.nvertices].copy(), self.basis.mesh.t, sort_t=False
        )
        edge = skfem.FacetBasis(straight, self.basis.elem, facets=facets)
        return skfem.LinearForm(lambda v, w: w.x[1] ** power * v[component]).assemble(edge)

    def solve(self, fixed, values, forces):
        return skfem.solve(
            *skfem.condense(self.K, forces + 0 * self.x, x=values + 0 * self.x, D=np.flatnonzero(fixed))
        )

    def clamped_energy(self, values):
        u = self.solve(self.left | self.right | (np.abs(self.y) > self.n / 2 - 1e-9), values, 0)
        return u @ self.K @ u

    def stiffnesses(self, load):
        """By the end deflection, and in bending also by the fitted curvature."""
        mean = self.traction(0, 1) / self.traction(0, 1).sum()
        if load == "cantilever":
            return [1 / (mean @ self.solve(self.right, 0, mean))]
        ends = np.flatnonzero(self.right & ~self.along)
        ends, fixed = ends[np.argsort(self.y[ends])], self.left & self.along
        fixed[ends[0]] = True
        if load == "rotation":
            u = self.solve(fixed | self.right & self.along, -self.x * self.y * self.along, 0)
            moment = u @ self.K @ u / self.length
        else:
            constant, linear = (self.traction(self.length, 0, power) for power in (0, 1))
            forces = constant * linear.sum() / constant.sum() - linear
            u, moment = self.solve(fixed, 0, forces), -forces @ self.y
        u[~self.along] -= np.interp(0, self.y[ends], u[ends])
        parabola = (np.asarray(self.basis.global_coordinates())[0] ** 2 - self.length**2) / 2
        curvature = np.sum(self.basis.interpolate(u)[1] * parabola * self.basis.dx) / np.sum(
            parabola**2 * self.basis.dx
        )
        return [-moment * self.length**2 / (2 * mean @ u), moment / curvature]


@pytest.mark.parametrize(("n", "aspect"), [(1, 1), (1, 7), (3, 2)])
@pytest.mark.parametrize("name", CELLS)
def test_condensed_solve_equals_the_assembled_one(name, n, aspect):
    mesh = rmm.mesh_cell(CELLS[name], 0.4)
    lattice, free, whole = (
        rmm.Lattice(mesh),
        *(Assembled(mesh, n, n * aspect, crumbs) for crumbs in (True, False)),
    )
    specimen, rigidity = rmm.Specimen(lattice, n, aspect), rmm.bending_modulus(SOLID) * n**3 / 12
    for load in ("rotation", "moment"):
        assert_allclose(
            [specimen.stiffness(load), specimen.fitted_ratio(load, SOLID) * rigidity],
            free.stiffnesses(load),
            rtol=1e-7,
        )
    assert_allclose(specimen.stiffness("cantilever"), free.stiffnesses("cantilever"), rtol=1e-7)
    assert_allclose(
        specimen.stiffness("shear"), whole.clamped_energy(whole.y * whole.along) / n**2, rtol=1e-7
    )
    mode = np.random.default_rng(0).normal(size=9)
    boundary = mode_displacements(np.column_stack([whole.x - whole.length / 2, whole.y])[::2]) @ mode
    assert_allclose(
        mode @ lattice.clamped_energies(n * aspect, n) @ mode, whole.clamped_energy(boundary), rtol=1e-7
    )


def test_count_of_unknowns_equals_the_assembled_mesh():
    mesh = rmm.mesh_cell(PAPER_CELL, 0.4)
    assert 2 * mesh.tiled_nodes(3, 2) == Assembled(mesh, 2, 3, False).basis.N


@pytest.mark.parametrize("n", [1, 7, 20])
def test_one_material_bends_exactly(n):
    # Pure bending is quadratic. The faces' anticlastic lift makes the left edge's mean miss the mid-line's.
    specimen = rmm.Specimen(rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, SOLID), 0.5)), n)
    exact = 1 / (1 - SOLID[0, 1] / SOLID[1, 1] / (12 * 12**2))
    assert_allclose(
        [specimen.stiffness_ratio(load, SOLID) for load in LOADS[:3]], [exact, exact, 1], rtol=1e-9
    )


def test_both_estimates_of_the_rigidity_match_the_reference():
    mesh = rmm.mesh_cell(PAPER_CELL)
    specimen, C = rmm.Specimen(rmm.Lattice(mesh), 2), rmm.homogenize(mesh)
    estimates = [specimen.stiffness_ratio("rotation", C), specimen.fitted_ratio("rotation", C)]
    assert_allclose(estimates, RESOLVED["stiffness_ratio"]["rotation"][1], rtol=2e-3)


def test_fields_of_one_material_are_those_of_pure_bending():
    fields = resolved_fields(
        rmm.Specimen(rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, SOLID), 0.5)), 2, 3), "rotation"
    )
    x, y = np.moveaxis(fields.points, -1, 0)
    assert_allclose(fields.displacement[..., 0], -x * y, atol=1e-10)
    assert_allclose(fields.stress, -rmm.bending_modulus(SOLID) * y[..., None] * [1, 0, 0], atol=1e-9)


def test_specimen_cut_in_two_is_refused():
    slot = rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.rectangle(1.3, 0.1, 60), None)])
    lattice = rmm.Lattice(rmm.mesh_cell(slot, 0.4))
    with pytest.raises(rmm.RmmError, match="n = 1 in two"):
        rmm.Specimen(lattice, 1).stiffness("rotation")
    assert rmm.Specimen(lattice, 2).stiffness("rotation") > 0


def test_poor_solves_fail_with_their_cause():
    with pytest.raises(rmm.RmmError, match="the beam is singular"):
        solve_dense(np.array([[1.0, -1], [-1, 1]]), np.ones(2), "the beam")
    for residual in (1e-6, np.nan):
        with pytest.raises(rmm.RmmError, match="the beam left a relative residual"):
            check_residual(np.array([residual]), 1.0, "the beam")
