"""A mesh's stiffness as seen from some of its nodes, by nested dissection.

A sparse factorisation would need a solve for each of those unknowns; this costs about as much as the factorisation.
"""

import numpy as np
from scipy.linalg import blas

from rmm.linalg import half_solve, mirrored
from rmm.meshing.mesh import Mesh, unknowns
from rmm.tensors import Array, Indices

_SMALLEST = 48


def condense_mesh(mesh: Mesh, matrices: Array, loads: Array, kept: Indices) -> tuple[Array, Array]:
    """The Schur complement on the `kept` nodes, ascending, and the equivalent loads there.

    `matrices` and `loads` belong to the triangles, and hold twelve rows each.
    """
    centres, cases = mesh.points[mesh.triangles[:, :3]].mean(axis=1), loads.shape[2]
    uses = np.bincount(mesh.triangles.ravel(), minlength=len(mesh.points))
    uses[kept] += 1

    def condense(triangles: Indices) -> tuple[Indices, Indices, Array]:
        """The outer nodes, how many of these triangles use each, and their matrix with the loads."""
        if len(triangles) > _SMALLEST:
            order = triangles[np.argsort(centres[triangles, np.ptp(centres[triangles], axis=0).argmax()])]
            halves = [condense(half) for half in np.split(order, [len(order) // 2])]
            nodes, local = np.unique(np.concatenate([half[0] for half in halves]), return_inverse=True)
            counts = np.bincount(local, np.concatenate([half[1] for half in halves]))
        else:
            nodes, local = np.unique(mesh.triangles[triangles], return_inverse=True)
            counts = np.bincount(local.ravel())
        inner, size = counts == uses[nodes], 2 * len(nodes) + cases
        places, last = np.argsort(~inner, kind="stable").argsort()[local], np.arange(size - cases, size)
        if len(triangles) > _SMALLEST:
            front = np.zeros(size**2)
            for own, half in zip(np.split(places, [len(halves[0][0])]), halves, strict=True):
                rows = np.append(unknowns(own), last)
                front[(size * rows[:, None] + rows).ravel()] += half[2].ravel("K")
        else:
            rows = unknowns(places.reshape(-1, 6))
            columns = np.hstack([rows, np.tile(last, (len(rows), 1))])
            entries = np.concatenate([matrices[triangles], loads[triangles]], axis=2)
            front = np.bincount(
                (rows[:, :, None] + size * columns[:, None]).ravel(), entries.ravel(), size**2
            )
        front, count = front.reshape(size, size).T, 2 * int(inner.sum())
        rest = front[count:, count:]
        if count:
            W = half_solve(front[:count, :count], front[:count, count:], "the cell's stiffness matrix")[1]
            rest = blas.dsyrk(-1.0, W, 1.0, rest, trans=True)
        return nodes[~inner], counts[~inner], mirrored(rest)

    result = condense(np.arange(len(mesh.triangles)))[2]
    return result[:-cases, :-cases], result[:-cases, -cases:]
