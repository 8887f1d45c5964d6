"""The same problems in NGSolve, with static condensation and its sparse Cholesky."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry
from netgen.meshing import MeshingParameters
from ngsolve.meshes import MakeStructured2DMesh
from threadpoolctl import threadpool_limits

import rmm
from rmm.tensors import Array

ng.ngsglobals.msg_level = 0


@contextmanager
def threaded(threads: int) -> Iterator[None]:
    """NGSolve brings its own threads; idle ones of BLAS would only compete with them."""
    ng.SetNumThreads(threads)
    with threadpool_limits(1), ng.TaskManager() if threads > 1 else nullcontext():
        yield


def mesh_beam(n: int, aspect: int, radius: float, order: int, per_radius: float) -> tuple[Any, float]:
    """The resolved beam with circular inclusions, in cell edges, and the seconds that meshing took."""
    started, geometry = time.perf_counter(), SplineGeometry()
    geometry.AddRectangle((0, -n / 2), (aspect * n, n / 2), bcs=["bottom", "right", "top", "left"])
    for x, y in np.ndindex(aspect * n, n):
        geometry.AddCircle((x + 0.5, y + 0.5 - n / 2), radius, leftdomain=2, rightdomain=1)
    geometry.SetMaterial(1, "matrix")
    geometry.SetMaterial(2, "inclusion")
    mesh = ng.Mesh(
        geometry.GenerateMesh(
            MeshingParameters(maxh=1, curvaturesafety=per_radius, segmentsperedge=0.1, grading=0.9)
        )
    )
    mesh.Curve(order)
    return mesh, time.perf_counter() - started


def beam_rigidity(mesh: Any, n: int, aspect: int, tensors: Array, order: int) -> float:
    """D under rotation."""
    length = aspect * n
    space = ng.VectorH1(mesh, order=order, dirichletx="left|right")
    u, v = space.TnT()
    lam, mu = (
        mesh.MaterialCF({"matrix": tensors[0][i], "inclusion": tensors[1][i]}) for i in ((0, 1), (2, 2))
    )
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += (
        2 * mu * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + lam * ng.div(u) * ng.div(v)
    ) * ng.dx
    form.Assemble()
    free, solution = space.FreeDofs(coupling=True), ng.GridFunction(space)
    free.Clear(space.components[0].ndof)
    solution.components[0].Set(-ng.x * ng.y, definedon=mesh.Boundaries("left|right"))
    solution.vec.data -= (
        form.mat.Inverse(free, inverse="sparsecholesky") * (form.mat * solution.vec).Evaluate()
    )
    energy = ng.InnerProduct(solution.vec, (form.mat * solution.vec).Evaluate())
    left = ng.Integrate(solution[1], mesh, definedon=mesh.Boundaries("left")) / n
    return -energy * length / (2 * (left - solution(mesh(length, 0, VOL_or_BND=ng.VOL))[1]))


def continuum_sweep(
    load: str, materials: Sequence[rmm.Material], aspect: int, order: int, grid: tuple[int, int, float]
) -> Array:
    """Stiffness ratios of cubic materials in `shear`, or under `rotation` with the left end coupled.

    The eight parts of the matrix and the factorisation's ordering are computed once.
    """
    columns, rows, ratio = grid
    xs, ys = aspect * _graded(columns, ratio), _graded(rows, ratio) - 0.5
    mesh = MakeStructured2DMesh(
        nx=columns, ny=rows, mapping=lambda s, t: (xs[round(s * columns)], ys[round(t * rows)])
    )
    everywhere = "left|right|top|bottom"
    held = {"dirichlet": everywhere} if load == "shear" else {"dirichletx": "left|right"}
    rows_of_Q = ng.HCurl(
        mesh, order=order - 1, type1=True, dirichlet=everywhere if load == "shear" else "left"
    )
    space = ng.FESpace([ng.VectorH1(mesh, order=order, **held), rows_of_Q, rows_of_Q])
    trial, test = _strains(*space.TrialFunction()), _strains(*space.TestFunction())
    forms = [
        ng.BilinearForm(ng.InnerProduct(a, b) * ng.dx, symmetric=True).Assemble()
        for a, b in zip(trial, test, strict=True)
    ]
    parts = np.array([form.mat.AsVector().FV().NumPy() for form in forms])
    matrix, inverse = forms[0].mat.CreateMatrix(), None
    prescribed, free = ng.GridFunction(space), space.FreeDofs()
    prescribed.components[0].Set(ng.CF((ng.y, 0) if load == "shear" else (-ng.x * ng.y, 0)))
    free.Clear(space.components[0].ndof // 2)
    v = space.TestFunction()[0]
    deflection = ng.LinearForm(v[1] * ng.ds("left"))
    deflection += (-v[1])(aspect, 0)
    deflection = deflection.Assemble().vec
    residual, step, ratios = deflection.CreateVector(), deflection.CreateVector(), []
    for material in materials:
        D = material.moduli
        weights = [
            w
            for C in (D[:3, :3], D[3:6, 3:6])
            for w in ((C[0, 0] + C[0, 1]) / 2, (C[0, 0] - C[0, 1]) / 2, C[2, 2])
        ]
        np.dot([*weights, material.mu_c, material.curvature], parts, out=matrix.AsVector().FV().NumPy())
        if inverse is None:
            inverse = matrix.Inverse(free, inverse="sparsecholesky")
        else:
            inverse.Update()
        residual.data = -1.0 * matrix * prescribed.vec
        step.data = inverse * residual
        energy = -ng.InnerProduct(residual, prescribed.vec) - ng.InnerProduct(residual, step)
        if load == "shear":
            ratios.append(energy / (material.C_macro[2, 2] * aspect))
        else:
            rigidity = -energy * aspect / (2 * ng.InnerProduct(deflection, step))
            ratios.append(12 * rigidity / rmm.bending_modulus(material.C_macro))
    return np.array(ratios)


def _strains(u: Any, first: Any, second: Any) -> list[Any]:
    """The three cubic modes of sym Q and of sym P, skew Q, and Curl Q."""
    Q = ng.CF((first[0], first[1], second[0], second[1]), dims=(2, 2))
    modes = [
        mode
        for T in (Q, ng.Grad(u) + Q)
        for mode in (T[0, 0] + T[1, 1], T[0, 0] - T[1, 1], T[0, 1] + T[1, 0])
    ]
    return [*modes, Q[0, 1] - Q[1, 0], ng.CF((ng.curl(first), ng.curl(second)))]


def _graded(count: int, ratio: float) -> Array:
    sizes = ratio ** np.minimum(np.arange(count), np.arange(count)[::-1])
    return np.cumsum([0, *sizes]) / sizes.sum()
