"""Where a mesh errs, judged by how far its stresses are from continuous (Zienkiewicz and Zhu)."""

import numpy as np

from rmm.meshing.mesh import Mesh, unknowns
from rmm.resolved.elasticity import NODES, Elements
from rmm.tensors import Array

# Smaller elements also shrink their neighbours, which adds about this much.
_GRADING = 1.4


def error_shares(mesh: Mesh, u: Array) -> Array:
    """Each triangle's share of ∫ (ε − ε*)·C·(ε − ε*) dA, summed over the columns of `u`.

    At each node, ε* is the mean of the strains in the triangles of one phase that meet there.
    """
    elements = Elements(mesh, NODES)
    strains = elements.strains @ u[unknowns(mesh.triangles)][:, None]
    sites = np.unique(mesh.triangles * len(mesh.tensors) + mesh.phases[:, None], return_inverse=True)[1]
    sites, counts = sites.ravel(), np.bincount(sites.ravel())
    columns = strains.reshape(len(sites), -1).T
    jumps = np.transpose([each - (np.bincount(sites, each) / counts)[sites] for each in columns])
    jumps = jumps.reshape(strains.shape)
    densities = (jumps * (mesh.tensors[mesh.phases][:, None] @ jumps)).sum(axis=(2, 3))
    errors = (densities * elements.weights).sum(axis=1)
    return errors / max(errors.sum(), np.finfo(float).tiny)


def excesses(shares: Array, goal: float, room: float) -> Array:
    """How many times each triangle's error exceeds the level that brings their sum down to `goal`.

    Where the solution is smooth a triangle's error goes as h⁶, and that of all its pieces together as h⁴.
    The level stays high enough for the mesh to grow by no more than `room` times.
    """
    for level in shares.max() * 0.8 ** np.arange(150):
        pieces = np.maximum(np.cbrt(shares / level), 1)
        if (shares / pieces**2).sum() <= goal or _GRADING * pieces.mean() > room:
            break
    return shares / level
