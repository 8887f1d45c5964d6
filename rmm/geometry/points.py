"""Which points are the same: up to round-off, up to a period, or through a chain of pairs."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rmm.tensors import Array, Indices

ON_EDGE = 1e-7


def wrapped(points: Array, width: float, stagger: bool) -> Array:
    """Points of a cell, with those on its top and right edge moved to their periodic images."""
    x, y = points.T
    top = y > 0.5 - ON_EDGE
    x = x + top * stagger * width / 2
    return np.column_stack([x - width * (x > width / 2 - ON_EDGE), y - top])


def label_points(points: Array) -> Indices:
    """Consecutive labels, equal for points that coincide up to the mesher's round-off."""
    labels = np.zeros(len(points), dtype=np.intp)
    for coordinate in points.T:
        order = np.argsort(coordinate)
        steps = np.empty_like(labels)
        steps[order] = np.cumsum(np.diff(coordinate[order], prepend=-np.inf) > 1e-9)
        labels = labels * (len(points) + 1) + steps
    return np.unique(labels, return_inverse=True)[1]


def components(first: Indices, second: Indices, count: int) -> Indices:
    """Consecutive labels for `count` things, equal for those that a chain of the given pairs joins."""
    graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def ranks(counts: Array) -> Array:
    """0, 1, … below each count, end to end."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
