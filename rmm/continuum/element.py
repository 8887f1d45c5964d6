"""The Lagrange–Nédélec pair of any order p on the unit square, in hierarchical functions.

With the orthonormal Legendre polynomials l_k, let N_0 = 1 − t, N_1 = t and N_k = ∫ l_(k−1). One component of
u is spanned by N_i(x)·N_j(y), and one row of Q by (l_i(x)·N_j(y), 0) and (0, N_i(x)·l_j(y)), up to N_p and
l_(p−1). That is Q_p with the first-kind Nédélec space that holds its gradients; order 2 is Q2NQ2.

Each function is even or odd along its edge, so reversing an edge changes signs and swaps no unknowns.
"""

from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial import legendre

from rmm.errors import InputError
from rmm.tensors import Array

ORDERS = range(2, 9)
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]
#: The corners at which each side starts and ends, in scikit-fem's order of facets.
SIDES = np.array([[0, 1], [1, 2], [3, 2], [0, 3]])


class Element:
    """One component of u and its row of Q: corners first, then each side's u and Q, then the inner ones.

    A `classical` one has no Q, so that P = ∇u.
    """

    def __init__(self, order: int, classical: bool) -> None:
        self.order, self.classical = order, classical
        bubbles, degrees = range(2, order + 1), range(0 if classical else order)
        functions = [("u", *corner) for corner in CORNERS]
        for along, end in (("x", 0), ("y", 1), ("x", 1), ("y", 0)):
            side = [*product("u", bubbles), *product(along, degrees)]
            functions += [(kind, k, end) if along == "x" else (kind, end, k) for kind, k in side]
        self.outer = len(functions)
        functions += [*product("u", bubbles, bubbles), *product("x", degrees, bubbles)]
        functions += product("y", bubbles, degrees)
        self.size = len(functions)
        self._kinds, self._i, self._j = map(np.array, zip(*functions, strict=True))
        #: Which functions belong to u.
        self.lagrange = self._kinds == "u"
        #: The signs that a side's functions take when it is reversed.
        self.reversal = (-1.0) ** np.array([*bubbles, *(degree + 1 for degree in degrees)])

        abscissae, weights = legendre.leggauss(order + 1)
        #: Gauss's rule on a side, and on the square.
        self.side_points, self.side_weights = (abscissae + 1) / 2, weights / 2
        self.points, self.weights = square_grid(self.side_points), np.outer(weights, weights).ravel() / 4
        self.values, self.derivatives = self.tabulate(self.points)
        #: Chebyshev points, and the matrix that takes values there to the unknowns of u.
        self.nodes = square_grid((1 - np.cos(np.linspace(0, np.pi, order + 1))) / 2)
        self.interpolation = np.linalg.inv(self.tabulate(self.nodes)[0][self.lagrange])

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """u as (function, point), and (∂u/∂x, ∂u/∂y, Q_x, Q_y, curl Q) as (function, 5, point)."""
        (Nx, dNx, lx), (Ny, dNy, ly) = (
            [table[index] for table in polynomials(self.order, t)]
            for t, index in zip(points, (self._i, self._j), strict=True)
        )
        u, x, y = (self._kinds[:, None] == kind for kind in "uxy")
        curl = y * dNx * ly - x * lx * dNy
        return u * Nx * Ny, np.stack([u * dNx * Ny, u * Nx * dNy, x * lx * Ny, y * Nx * ly, curl], axis=1)


@cache
def element_of(order: int, classical: bool = False) -> Element:
    if order not in ORDERS:
        raise InputError(f"the order must be a whole number from {ORDERS[0]} to {ORDERS[-1]}, not {order!r}")
    return Element(int(order), classical)


def polynomials(order: int, t: Array) -> tuple[Array, Array, Array]:
    """N_k, its derivative and l_k, each as (k, point) for k up to the order."""
    P, norms = legendre.legvander(2 * t - 1, order).T, np.sqrt(2 * np.arange(order + 1) + 1)[:, None]
    values = np.vstack([1 - t, t, (P[2:] - P[:-2]) / (2 * norms[1:-1])])
    return values, np.vstack([-P[0], (norms * P)[:-1]]), norms * P


def square_grid(t: Array) -> Array:
    """All pairs of these coordinates, as (2, point)."""
    return np.array([np.repeat(t, len(t)), np.tile(t, len(t))])
