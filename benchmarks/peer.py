"""The resolved problems in NGSolve, with static condensation and its sparse Cholesky."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry
from netgen.meshing import MeshingParameters
from threadpoolctl import threadpool_limits

from rmm.tensors import Array

ng.ngsglobals.msg_level = 0


@contextmanager
def threaded(threads: int) -> Iterator[None]:
    """NGSolve brings its own threads; idle ones of BLAS would only compete with them."""
    ng.SetNumThreads(threads)
    with threadpool_limits(1), ng.TaskManager() if threads > 1 else nullcontext():
        yield


def mesh_beam(n: int, aspect: int, radius: float, order: int, per_radius: float) -> Any:
    """The resolved beam with circular inclusions, in cell edges."""
    geometry = SplineGeometry()
    geometry.AddRectangle((0, -n / 2), (aspect * n, n / 2), bcs=["bottom", "right", "top", "left"])
    return _mesh(geometry, [(x, y - n / 2) for x, y in np.ndindex(aspect * n, n)], radius, order, per_radius)


def mesh_bracket(k: int, radius: float, order: int, per_radius: float, at_corners: float) -> Any:
    """The standard bracket at scale k, with elements of the size `at_corners` there."""
    geometry, outline = SplineGeometry(), [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)]
    points = [geometry.AppendPoint(k * x, k * y, maxh=at_corners if x or y else 1) for x, y in outline]
    for i, name in enumerate(["free", "moved", "free", "free", "held", "free"]):
        geometry.Append(["line", points[i], points[(i + 1) % 6]], bc=name)
    return _mesh(
        geometry, [cell for cell in np.ndindex(4 * k, 4 * k) if min(cell) < k], radius, order, per_radius
    )


def beam_rigidity(mesh: Any, n: int, aspect: int, tensors: Array, order: int) -> float:
    """D under rotation."""
    space, length = ng.VectorH1(mesh, order=order, dirichletx="left|right"), aspect * n
    solution = ng.GridFunction(space)
    solution.components[0].Set(-ng.x * ng.y, definedon=mesh.Boundaries("left|right"))
    energy = _solve(solution, tensors, pinned=space.components[0].ndof)
    left = ng.Integrate(solution[1], mesh, definedon=mesh.Boundaries("left")) / n
    return -energy * length / (2 * (left - solution(mesh(length, 0, VOL_or_BND=ng.VOL))[1]))


def bracket_energy(mesh: Any, tensors: Array, order: int) -> float:
    solution = ng.GridFunction(ng.VectorH1(mesh, order=order, dirichlet="held|moved"))
    solution.Set(ng.CF((1e-3, -1e-3)), definedon=mesh.Boundaries("moved"))
    return _solve(solution, tensors) / 2


def _mesh(
    geometry: Any, cells: Sequence[tuple[float, ...]], radius: float, order: int, per_radius: float
) -> Any:
    for x, y in cells:
        geometry.AddCircle((x + 0.5, y + 0.5), radius, leftdomain=2, rightdomain=1)
    geometry.SetMaterial(1, "matrix")
    geometry.SetMaterial(2, "inclusion")
    sizes = MeshingParameters(maxh=1, curvaturesafety=per_radius, segmentsperedge=0.1, grading=0.9)
    mesh = ng.Mesh(geometry.GenerateMesh(sizes))
    mesh.Curve(order)
    return mesh


def _solve(solution: Any, tensors: Array, pinned: int | None = None) -> float:
    """Bring the prescribed values into equilibrium, and return twice the energy."""
    space = solution.space
    u, v = space.TnT()
    lam, mu = (
        space.mesh.MaterialCF({"matrix": tensors[0][i], "inclusion": tensors[1][i]}) for i in ((0, 1), (2, 2))
    )
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += (
        2 * mu * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + lam * ng.div(u) * ng.div(v)
    ) * ng.dx
    form.Assemble()
    free = space.FreeDofs(coupling=True)
    if pinned is not None:
        free.Clear(pinned)
    solution.vec.data -= (
        form.mat.Inverse(free, inverse="sparsecholesky") * (form.mat * solution.vec).Evaluate()
    )
    return ng.InnerProduct(solution.vec, (form.mat * solution.vec).Evaluate())
