"""Inclusion shapes about their own origin. Angles are in degrees, anticlockwise."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rmm.errors import InputError
from rmm.tensors import Array


def rotation(angle: float) -> Array:
    """The matrix that turns column vectors by `angle`."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return np.array([[c, -s], [s, c]])


def as_complex(points: Array) -> Array:
    """Pairs (x, y) as x + iy."""
    return points[..., 0] + 1j * points[..., 1]


def as_pairs(points: Array) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


@dataclass(frozen=True)
class Ellipse:
    """`width` and `height` are the full axes."""

    width: float
    height: float
    angle: float = 0.0

    def scaled(self, factor: float) -> "Ellipse":
        return Ellipse(self.width * factor, self.height * factor, self.angle)

    def outline(self, error: float | None = None) -> shapely.Polygon:
        """An inscribed polygon within `error` of the curve."""
        radius = max(self.width, self.height) / 2
        count = 4 * max(_chords(radius, np.pi / 2, error), 4)
        t = np.linspace(0, 2 * np.pi, count, endpoint=False)
        points = np.column_stack([self.width * np.cos(t), self.height * np.sin(t)]) / 2
        return shapely.polygons(points @ rotation(self.angle).T)


@dataclass(frozen=True, eq=False)
class Region:
    """An outer loop and its holes. A loop alternates vertices with a point halfway along each side.

    A side is the circular arc through its three points, or a line where they are collinear.
    """

    loops: tuple[Array, ...]

    def scaled(self, factor: float) -> "Region":
        return Region(tuple(loop * factor for loop in self.loops))

    def outline(self, error: float | None = None) -> shapely.Polygon:
        """A polygon within `error` of the arcs."""
        outer, *holes = (_traced(loop, error) for loop in self.loops)
        return shapely.Polygon(outer, holes)


Shape = Ellipse | Region


def ellipse(width: float, height: float, angle: float = 0.0) -> Shape:
    require_positive(width, height)
    return Ellipse(width, height, angle)


def circle(diameter: float) -> Shape:
    return ellipse(diameter, diameter)


def polygon(vertices: ArrayLike, angle: float = 0.0) -> Shape:
    points = np.asarray(vertices, dtype=float)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError("a polygon's vertices must be pairs (x, y)")
    points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)] @ rotation(angle).T
    if len(points) < 3 or not shapely.Polygon(points).is_valid:
        raise InputError("a polygon needs three or more vertices, an area, and sides that do not cross")
    middles = (points + np.roll(points, -1, axis=0)) / 2
    return Region((np.stack([points, middles], axis=1).reshape(-1, 2),))


def rectangle(width: float, height: float, angle: float = 0.0) -> Shape:
    require_positive(width, height)
    return polygon(np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [width / 2, height / 2], angle)


def cross(width: float, height: float, thickness: float, angle: float = 0.0) -> Shape:
    """Two bars of one `thickness` that span `width` and `height`."""
    require_positive(width, height, thickness)
    if thickness >= min(width, height):
        raise InputError("a cross's thickness must be less than its width and its height")
    w, h, t = width / 2, height / 2, thickness / 2
    half = np.array([[w, -t], [w, t], [t, t], [t, h], [-t, h], [-t, t]])
    return polygon(np.vstack([half, -half]), angle)


def strut(start: ArrayLike, end: ArrayLike, thickness: float, angle: float = 0.0) -> Shape:
    """All within half the `thickness` of the line between two points. Round ends make every joint whole."""
    require_positive(thickness)
    ends = np.asarray([start, end], dtype=float)
    if ends.shape != (2, 2) or not 0 < np.linalg.norm(ends[1] - ends[0]) < np.inf:
        raise InputError("a strut must join two different points (x, y)")
    a, b = as_complex(ends) * np.exp(1j * np.radians(angle))
    cap = np.array([-1j, 1, 1j]) * (b - a) / abs(b - a) * thickness / 2
    middle = (a + b) / 2
    return Region((as_pairs(np.array([*(b + cap), middle + cap[2], *(a - cap), middle + cap[0]])),))


def _chords(radius: float, angle: float, error: float | None) -> int:
    """How many chords follow an arc to within `error`; by default, closely enough for a picture."""
    return int(np.ceil(abs(angle) * np.sqrt(radius / (8 * error) if error else 2000)))


def _traced(loop: Array, error: float | None) -> Array:
    starts, middles = as_complex(loop[::2]), as_complex(loop[1::2])
    ends = np.roll(starts, -1)
    # An arc turns by twice the angle between its two chords.
    turns = 2 * np.angle((ends - middles) * (middles - starts).conj())
    sides = list(starts[:, None])
    for i in np.flatnonzero(np.abs(turns) > 1e-7):
        chord, turn = ends[i] - starts[i], turns[i]
        count = _chords(abs(chord / (2 * np.sin(turn / 2))), turn, error)
        sides[i] = starts[i] + chord * np.expm1(1j * turn * np.arange(count) / count) / np.expm1(1j * turn)
    points = np.concatenate(sides)
    return as_pairs(points) if len(points) > 2 else loop


def require_positive(*lengths: float) -> None:
    if not all(0 < length < np.inf for length in lengths):
        raise InputError(f"a shape's dimensions must be positive, not {lengths}")
