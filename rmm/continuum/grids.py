"""Rectangular meshes of unit height, graded towards the boundary layers."""

import numpy as np
import skfem

from rmm.tensors import Array

EDGE_LAYER = 0.02


def graded_rectangle(length: float, level: float, layer: float = EDGE_LAYER) -> skfem.MeshQuad:
    """[0, length] × [−1/2, 1/2], resolving a `layer` of that thickness on the top and bottom.

    Each level has about half as many elements again, in each direction, as the one before.
    """
    growth = 4 ** (1.5**-level)
    x = _graded(length, EDGE_LAYER * 2.0**-level, growth, max(2.0, length / 6) * 1.5**-level)
    y = _graded(1.0, layer * 2.0**-level, growth, 0.5 * 1.5**-level)
    return skfem.MeshQuad.init_tensor(x, y - 0.5)


def _graded(length: float, first: float, growth: float, largest: float) -> Array:
    sizes = [first]
    while sum(sizes) + min(sizes[-1] * growth, largest) / 2 < length / 2:
        sizes.append(min(sizes[-1] * growth, largest))
    half = np.cumsum([0, *sizes]) * length / 2 / sum(sizes)
    return np.concatenate([half, length - half[-2::-1]])
