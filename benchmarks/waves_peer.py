"""The bands of the paper's cell in NGSolve, at an edge of 1 m.

With u = v·exp(i·k·x) and v periodic, the stiffness is a polynomial in k, whose terms are assembled once.
"""

from itertools import product
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry
from netgen.meshing import MeshingParameters

from rmm.tensors import Array


def mesh_cell(radius: float, order: int, size: float) -> Any:
    geometry = SplineGeometry()
    a, b, c, d = (geometry.AppendPoint(*corner) for corner in [(0, 0), (1, 0), (1, 1), (0, 1)])
    bottom, right = geometry.Append(["line", a, b]), geometry.Append(["line", b, c])
    geometry.Append(["line", d, c], leftdomain=0, rightdomain=1, copy=bottom)
    geometry.Append(["line", a, d], leftdomain=0, rightdomain=1, copy=right)
    geometry.AddCircle((0.5, 0.5), radius, leftdomain=2, rightdomain=1)
    mesh = ng.Mesh(
        geometry.GenerateMesh(
            MeshingParameters(maxh=size, curvaturesafety=0.5, segmentsperedge=0.1, grading=0.9)
        )
    )
    mesh.Curve(order)
    return mesh


def frequencies(
    mesh: Any, order: int, tensors: Array, densities: Array, wave_vectors: Array, count: int, spare: int
) -> Array:
    """Its Arnoldi solver does not restart, and needs `spare` vectors to find the `count` lowest."""
    space = ng.Compress(ng.Periodic(ng.VectorH1(mesh, order=order, complex=True)))
    u, v = space.TnT()
    lam, mu, rho = (
        ng.CF(list(own)) for own in (np.array(tensors)[:, 0, 1], np.array(tensors)[:, 2, 2], densities)
    )

    def assembled(form: Any) -> Any:
        return ng.BilinearForm(form * ng.dx).Assemble().mat

    def terms(w: Any, sign: int) -> list[Any]:
        """The strain's factors of 1, k_x and k_y."""
        return [
            ng.Sym(ng.Grad(w)),
            *(sign * 1j * ng.Sym(ng.OuterProduct(w, ng.CF(axis))) for axis in ((1, 0), (0, 1))),
        ]

    matrices = [
        assembled(2 * mu * ng.Trace(e * f) + lam * ng.Trace(e) * ng.Trace(f))
        for e, f in product(terms(u, 1), terms(v, -1))
    ]
    stiffness = np.array([matrix.AsVector().FV().NumPy() for matrix in matrices])
    M = assembled(rho * (u[0] * v[0] + u[1] * v[1]))
    K, waves = M.CreateMatrix(), ng.GridFunction(space, multidim=count + spare)
    shift, found = -0.1 * tensors[1][2, 2] / densities[0], []
    for k in wave_vectors:
        K.AsVector().FV().NumPy()[:] = np.outer([1, *k], [1, *k]).ravel() @ stiffness
        squares = ng.ArnoldiSolver(K, M, space.FreeDofs(), list(waves.vecs), shift, inverse="umfpack")
        found.append(np.sort(np.abs(squares))[:count])
    return np.sqrt(found) / (2 * np.pi)
