"""The shape functions of a quadratic triangle and of its sides."""

import numpy as np
import skfem

from rmm.tensors import Array

#: What an even traction puts on the start, the middle and the end of a straight side: Simpson's rule.
SIDE_SHARES = np.array([1, 4, 1]) / 6


def triangle_shapes(points: Array) -> Array:
    """By (point, node), at points of the reference triangle given by (x or y, point)."""
    return np.column_stack([skfem.ElementTriP2().lbasis(points, node)[0] for node in range(6)])


def side_shapes(t: Array) -> Array:
    """Of the start, the middle and the end along a new second axis, at the shares t of the side."""
    return np.stack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)], axis=1)
