"""What holds and loads a specimen: polynomial displacements and tractions, with amplitudes still open."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rmm.tensors import Array

#: A stretch along the tiles' sides or one point of them, as ((x0, x1), (y0, y1)), counted in tiles.
Piece = tuple[tuple[float, float], tuple[float, float]]


@dataclass(frozen=True)
class Action:
    """One component of a displacement if `prescribed`, else of a traction on the solid.

    Its amplitudes are the coefficients of the `monomials` up to `degree`, in cell heights from the specimen's
    lower left corner. A traction without pieces acts on the whole area, and serves only to measure.
    """

    pieces: tuple[Piece, ...]
    component: int
    prescribed: bool
    degree: int = 0

    @property
    def size(self) -> int:
        return (self.degree + 1) * (self.degree + 2) // 2


class Amplitudes:
    """The amplitudes of several actions, end to end."""

    def __init__(self, actions: Sequence[Action]) -> None:
        sizes = [action.size for action in actions]
        ends = np.cumsum([0, *sizes]).tolist()
        self.size, self.of = ends[-1], [slice(a, b) for a, b in pairwise(ends)]
        self._shifts: dict[tuple[float, float], Array] = {}
        owner = np.repeat(np.arange(len(sizes)), np.array(sizes, dtype=int))
        powers = np.arange(self.size) - np.take(ends, owner)
        self._entries, self._same = 6 * powers[:, None] + powers, owner[:, None] == owner

    def shift(self, dx: float, dy: float) -> Array:
        """The map from amplitudes about the origin to those about (dx, dy)."""
        if (dx, dy) not in self._shifts:
            self._shifts[dx, dy] = shift_polynomial(dx, dy).take(self._entries) * self._same
        return self._shifts[dx, dy]


def monomials(points: Array) -> Array:
    """1, x, y, x², xy and y² on a new last axis."""
    x, y = points[..., 0], points[..., 1]
    return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)


def shift_polynomial(x: float, y: float) -> Array:
    """The map from a quadratic's coefficients about the origin to those about (x, y)."""
    shift = np.eye(6)
    shift[0, 1:] = x, y, x * x, x * y, y * y
    shift[1, 3:5] = 2 * x, y
    shift[2, 4:] = x, 2 * y
    return shift


def side_of(columns: int, rows: int, side: int) -> Piece:
    """The left, right, bottom or top of a rectangle of tiles."""
    x, y = side % 2 * columns, side % 2 * rows
    return ((x, x), (0, rows)) if side < 2 else ((0, columns), (y, y))


def clamp(pieces: Sequence[Piece], degree: int = 0) -> list[Action]:
    return [Action(tuple(pieces), component, True, degree) for component in (0, 1)]


def rigid_motions(points: Array) -> Array:
    """Two translations and the turn about the origin, as columns of (u_x, u_y) pairs."""
    motions = np.zeros((len(points), 2, 3))
    motions[:, 0, 0] = motions[:, 1, 1] = 1
    motions[:, 0, 2], motions[:, 1, 2] = -points[:, 1], points[:, 0]
    return motions.reshape(-1, 3)
