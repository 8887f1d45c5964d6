"""Which parts of a cell with voids hold together. Contact at a single point carries no load."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rmm.errors import InputError
from rmm.geometry.mesh import ON_EDGE, Mesh
from rmm.tensors import Indices, Mask


def cell_parts(mesh: Mesh) -> Indices:
    """For each triangle, the number of its connected part within one cell."""
    # Triangles share a side exactly if they share its middle node.
    count = len(mesh.triangles)
    labels = _components(
        np.repeat(np.arange(count), 3), count + mesh.triangles[:, 3:].ravel(), count + len(mesh.points)
    )
    return np.unique(labels[:count], return_inverse=True)[1]


def refuse_loose_parts(mesh: Mesh) -> None:
    # On a torus of 2 × 2 cells, strips and islands both show as separate bodies.
    if mesh.has_voids and _bodies(mesh, cell_parts(mesh), 2, 2, wrap=True).max() > 0:
        raise InputError(
            "the cell falls apart: its voids leave islands or strips that are joined at points or not at all"
        )


def loaded_parts(mesh: Mesh, parts: Indices, columns: int, rows: int) -> Mask:
    """Which parts (column, row, part) of a specimen belong to the body that joins its two ends.

    The rest are crumbs that the specimen's edges cut loose. All are false where no body joins the ends.
    """
    if not mesh.has_voids:
        return np.ones((columns, rows, 1), dtype=bool)
    bodies = _bodies(mesh, parts, columns, rows, wrap=False)
    left = bodies[0][:, parts[mesh.sides_on(0, -1)[0]]]
    right = bodies[-1][:, parts[mesh.sides_on(0, 1)[0]]]
    spanning = np.intersect1d(left, right)
    if not spanning.size:
        return np.zeros(bodies.shape, dtype=bool)
    return bodies == spanning[np.bincount(bodies.ravel())[spanning].argmax()]


def _bodies(mesh: Mesh, parts: Indices, columns: int, rows: int, wrap: bool) -> Indices:
    ids = np.arange(columns * rows * (parts.max() + 1)).reshape(columns, rows, -1)
    first, second = [], []
    for axis in (0, 1):
        (low, low_nodes), (high, high_nodes) = mesh.sides_on(axis, -1), mesh.sides_on(axis, 1)
        along = mesh.points[:, 1 - axis]
        i, j = np.nonzero(np.abs(along[high_nodes[:, 1], None] - along[low_nodes[:, 1]]) < ON_EDGE)
        own, next_one = np.unique([parts[high[i]], parts[low[j]]], axis=1)
        line = np.moveaxis(ids, axis, 0)
        cells, neighbours = (line, np.roll(line, -1, axis=0)) if wrap else (line[:-1], line[1:])
        first.append(cells[..., own].ravel())
        second.append(neighbours[..., next_one].ravel())
    return _components(np.concatenate(first), np.concatenate(second), ids.size).reshape(ids.shape)


def _components(first: Indices, second: Indices, count: int) -> Indices:
    graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1]
