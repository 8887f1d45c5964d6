"""NQ2, the second-order Nédélec element of the first kind on quadrilaterals."""

from typing import Any

import numpy as np
from skfem.element import ElementHcurl
from skfem.refdom import RefQuad

from rmm.tensors import Array

# Per function: the direction it points in, and its factor across that direction (1 − s, s or a bubble).
_EDGES = [(0, 0), (1, 1), (0, 1), (1, 0)]
_FUNCTIONS = [*_EDGES, (0, 2), (1, 2)]


class ElementQuadN2(ElementHcurl):
    """Q₁,₂ × Q₂,₁ in twelve functions: along each edge and inside, a constant and a linear one.

    The linear function is odd about the edge's middle, so reversing the edge leaves it unchanged and only
    the constant one changes sign. Two unknowns an edge then need no swapping on any numbering.
    """

    facet_dofs = 2
    interior_dofs = 4
    maxdeg = 3
    dofnames = ["u^t", "u^t_odd", "u^x", "u^x_odd", "u^y", "u^y_odd"]  # noqa: RUF012
    doflocs = np.repeat([[0.5, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 0.5], [0.5, 0.5], [0.5, 0.5]], 2, axis=0)
    refdom = RefQuad

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        direction, kind = _FUNCTIONS[i // 2]
        t, s = X[direction], X[1 - direction]
        along = 2 * t - 1 if i % 2 else np.ones_like(t)
        across, slope = [(1 - s, -1.0), (s, 1.0), (4 * s * (1 - s), 4 - 8 * s)][kind]
        value = np.zeros_like(X)
        value[direction] = along * across
        return value, (2 * direction - 1) * along * slope

    def orient(self, mapping: Any, i: int, tind: Any = None) -> Array:
        corners = mapping.mesh.t if tind is None else mapping.mesh.t[:, tind]
        if i % 2 or i >= 8:
            return np.ones(corners.shape[1])
        start, end = [(0, 1), (1, 2), (3, 2), (0, 3)][i // 2]
        return np.where(corners[start] < corners[end], 1.0, -1.0)
