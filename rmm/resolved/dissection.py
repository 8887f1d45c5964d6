"""A mesh's stiffness as seen from some of its nodes, by nested dissection.

A sparse factorisation would need a solve for each of those unknowns; this costs about as much as the factorisation.
"""

import numpy as np
from scipy.linalg import blas

from rmm.geometry.mesh import Mesh, unknowns
from rmm.linalg import half_solve, mirrored
from rmm.tensors import Array, Indices

_SMALLEST = 48


def condense_mesh(mesh: Mesh, matrices: Array, loads: Array, kept: Indices) -> tuple[Array, Array]:
    """The Schur complement on the `kept` nodes, ascending, and the equivalent loads there.

    `matrices` and `loads` belong to the triangles, and hold twelve rows each.
    """
    centres, cases = mesh.points[mesh.triangles[:, :3]].mean(axis=1), loads.shape[2]
    uses = np.bincount(mesh.triangles.ravel(), minlength=len(mesh.points))
    uses[kept] += 1

    def condense(triangles: Indices) -> tuple[Indices, Array]:
        nodes, local, counts = np.unique(mesh.triangles[triangles], return_inverse=True, return_counts=True)
        inner = counts == uses[nodes]
        rank, size = np.argsort(np.argsort(~inner, kind="stable")), 2 * len(nodes) + cases
        if len(triangles) <= _SMALLEST:
            rows = unknowns(rank[local.reshape(-1, 6)])
            columns = np.hstack([rows, np.tile(np.arange(size - cases, size), (len(rows), 1))])
            entries = np.concatenate([matrices[triangles], loads[triangles]], axis=2)
            front = np.bincount(
                (rows[:, :, None] + size * columns[:, None]).ravel(), entries.ravel(), size**2
            )
        else:
            axis = np.ptp(centres[triangles], axis=0).argmax()
            order = triangles[np.argsort(centres[triangles, axis])]
            halves = [condense(half) for half in np.split(order, [len(order) // 2])]
            front = np.zeros(size**2)
            for outer, matrix in halves:
                rows = np.append(unknowns(rank[np.searchsorted(nodes, outer)]), np.arange(size - cases, size))
                front[(size * rows[:, None] + rows).ravel()] += matrix.ravel("K")
        front, count = front.reshape(size, size).T, 2 * int(inner.sum())
        rest = front[count:, count:]
        if count:
            W = half_solve(front[:count, :count], front[:count, count:], "the cell's stiffness matrix")[1]
            rest = blas.dsyrk(-1.0, W, 1.0, rest, trans=True)
        return nodes[~inner], mirrored(rest)

    result = condense(np.arange(len(mesh.triangles)))[1]
    return result[:-cases, :-cases], result[:-cases, -cases:]
