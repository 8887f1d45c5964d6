"""Q2NQ2 and the pairs of higher order against manufactured solutions."""

import numpy as np
import pytest
import skfem
import sympy
from numpy.testing import assert_allclose

import rmm
from rmm.continuum.form import assemble_form
from rmm.continuum.problem import Problem
from rmm.continuum.space import Space

C_MACRO = np.array([[3, 1, 0.3], [1, 2, -0.2], [0.3, -0.2, 1]])
MATERIAL = rmm.Material(C_MACRO, C_MACRO + np.diag([2, 3, 1]), curvature=(0.3, 0.5), mu_c=0.7)
X, Y = sympy.symbols("x y")


def square(refinements, distorted):
    """A distorted mesh also has its vertices, its elements and each element's first corner shuffled."""
    mesh, rng = skfem.MeshQuad.init_tensor(*[np.linspace(0, 1, 4)] * 2), np.random.default_rng(1)
    if not distorted:
        return mesh.refined(refinements)
    points = mesh.p.copy()
    points[:, mesh.interior_nodes()] += rng.uniform(-0.1, 0.1, (2, 4))
    mesh = skfem.MeshQuad(points, mesh.t).refined(refinements)
    order = rng.permutation(mesh.nvertices)
    corners = [np.roll(element, rng.integers(4)) for element in rng.permutation(np.argsort(order)[mesh.t].T)]
    return skfem.MeshQuad(mesh.p[:, order].copy(), np.transpose(corners).copy())


def strains_of(u, Q):
    P = u.jacobian([X, Y]) + Q
    symmetric = [entry for T in (Q, P) for entry in (T[0, 0], T[1, 1], T[0, 1] + T[1, 0])]
    return sympy.Matrix([*symmetric, Q[0, 1] - Q[1, 0], *(Q[i, 1].diff(X) - Q[i, 0].diff(Y) for i in (0, 1))])


def sampled(expressions, points):
    return np.array(
        [
            sympy.lambdify((X, Y), each)(*np.moveaxis(points, -1, 0)) + 0 * points[..., 0]
            for each in expressions
        ]
    )


def errors(mesh, u, Q, hold_Q, order=2):
    """The L² errors of u, the strains and the curl, where the loads are those that the exact fields need."""
    space, exact = Space(mesh, order), strains_of(u, Q)
    points, weights = space.fields(np.zeros(space.size))[0], space.weights
    strains = sampled(exact, points)
    forces = space.internal_forces((MATERIAL.moduli @ (strains * np.sqrt(weights)).reshape(9, -1))[None])
    fixed, boundary = np.zeros(space.size, dtype=bool), mesh.boundary_facets()
    for k in (0, 1):
        fixed[space.displacement_unknowns(boundary, k)] = True
        fixed[space.coupling_unknowns(boundary, k)] = hold_Q
    prescribed = space.interpolate(sympy.lambdify((X, Y), list(u)))[None] * fixed
    _, displacement, found = space.fields(
        Problem(space, fixed, prescribed, forces).solve(MATERIAL.moduli).unknowns[0]
    )
    difference = np.moveaxis(found, -1, 0) - strains
    parts = np.moveaxis(displacement, -1, 0) - sampled(u, points), difference[:7], difference[7:]
    return np.sqrt([np.sum(part**2 * weights) for part in parts])


@pytest.mark.parametrize(("order", "distorted"), [(2, False), (2, True), (3, True)])
def test_kernels_give_the_matrix_of_the_form(order, distorted):
    mesh = square(0, distorted)
    space, expected = Space(mesh, order), assemble_form(mesh, order, MATERIAL).toarray()
    applied = space.internal_forces(MATERIAL.moduli @ space.strains(np.eye(space.size)))
    assert_allclose(applied, expected, atol=1e-11)

    B, summed = space.element_strains, np.zeros_like(expected)
    for matrix, unknowns, signs in zip(
        B.matrices(MATERIAL.moduli)[B.kinds], space.element_unknowns, space.signs, strict=True
    ):
        summed[np.ix_(*[unknowns.ravel()] * 2)] += matrix.reshape(signs.size, -1) * np.outer(signs, signs)
    assert_allclose(summed, expected, atol=1e-11)


def test_patch_of_quadratic_displacement_and_linear_distortion_is_exact():
    u = sympy.Matrix([X**2 - 2 * X * Y + Y, 3 * Y**2 + X * Y - X])
    Q = sympy.Matrix([[1 + Y, 2 * X - Y], [X + 3 * Y, 2 - X]])
    assert errors(square(1, distorted=True), u, Q, hold_Q=False).max() < 1e-10


@pytest.mark.parametrize("order", [3, 4, 5])
def test_patch_of_the_elements_own_degree_is_exact(order):
    u = sympy.Matrix([(X - 2 * Y) ** order + Y, (X + Y) ** order - X * Y])
    Q = sympy.Matrix([[1 + Y, 2 * X - Y], [X + 3 * Y, 2 - X]]).applyfunc(lambda entry: entry ** (order - 1))
    assert errors(square(0, distorted=True), u, Q, False, order).max() < 1e-9


@pytest.mark.parametrize("order", [2, 3, 4, 5])
@pytest.mark.parametrize("distorted", [False, True])
def test_errors_fall_at_the_theoretical_rates(distorted, order):
    u = sympy.Matrix([sympy.sin(2 * X) * sympy.exp(Y), sympy.cos(X + 2 * Y)])
    # Q·τ vanishes on the boundary, which is consistent coupling.
    along_x, along_y = sympy.sin(sympy.pi * Y), sympy.sin(sympy.pi * X)
    Q = sympy.Matrix(
        [[along_x * sympy.exp(X), along_y * sympy.cos(Y)], [along_x * X**3, along_y * sympy.sin(2 * Y)]]
    )
    coarse, fine = (
        errors(square(k, distorted), u, Q, True, order) for k in ((2, 3) if order == 2 else (1, 2))
    )
    assert_allclose(np.log2(coarse / fine), [order + 1, order, order], atol=0.15)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_traction_stretches_a_bar_exactly(order):
    # With L_c → 0 and ν = 0, a traction of 2 gives σ = 2.
    space, C = Space(square(0, distorted=True), order), rmm.isotropic(1, 0)
    fixed = np.zeros(space.size, dtype=bool)
    fixed[np.concatenate([space.displacement_unknowns(space.facets("left"), k) for k in (0, 1)])] = True
    forces = space.traction(space.facets("right"), lambda x, y: (2, 0))
    solution = Problem(space, fixed, 0 * forces[None], forces[None]).solve(
        rmm.Material(C, 2 * C, 0, 1).moduli
    )
    points, u, _ = space.fields(solution.unknowns[0])
    assert_allclose(u[..., 0], 2 * points[..., 0], atol=1e-9)


@pytest.mark.parametrize("order", [2, 3])
def test_patch_is_exact_on_a_graded_frame(order):
    lines = np.array([0, 0.5, 0.9, 0.99, 1, 1.01, 1.1, 1.5, 2, 2.1, 3])
    grid = skfem.MeshQuad.init_tensor(lines, lines)
    frame = grid.remove_elements(grid.elements_satisfying(lambda x: np.abs(x - 1.5).max(axis=0) < 0.5))
    u, Q = sympy.Matrix([X**2 - Y, X * Y]), sympy.Matrix([[Y, X], [1 - X, X + Y]])
    assert errors(frame, u, Q, False, order).max() < 1e-8
