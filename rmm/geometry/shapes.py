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


@dataclass(frozen=True)
class Ellipse:
    """`width` and `height` are the full axes."""

    width: float
    height: float
    angle: float = 0.0

    def scaled(self, factor: float) -> "Ellipse":
        return Ellipse(self.width * factor, self.height * factor, self.angle)

    def samples(self, count: int) -> tuple[Array, Array]:
        """Points on the outline, and the radius of curvature at each."""
        t = np.linspace(0, 2 * np.pi, count, endpoint=False)
        a, b = self.width / 2, self.height / 2
        points = np.column_stack([a * np.cos(t), b * np.sin(t)]) @ rotation(self.angle).T
        return points, np.hypot(a * np.sin(t), b * np.cos(t)) ** 3 / (a * b)

    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.samples(256)[0])


@dataclass(frozen=True, eq=False)
class Region:
    """An outer loop and its holes. A loop alternates vertices with a point halfway along each side.

    A side is the circular arc through its three points, or a line where they are collinear.
    """

    loops: tuple[Array, ...]

    def scaled(self, factor: float) -> "Region":
        return Region(tuple(loop * factor for loop in self.loops))

    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.loops[0], self.loops[1:])


Shape = Ellipse | Region


def ellipse(width: float, height: float, angle: float = 0.0) -> Shape:
    _require_positive(width, height)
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
    _require_positive(width, height)
    return polygon(np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [width / 2, height / 2], angle)


def cross(width: float, height: float, thickness: float, angle: float = 0.0) -> Shape:
    """Two bars of one `thickness` that span `width` and `height`."""
    _require_positive(width, height, thickness)
    if thickness >= min(width, height):
        raise InputError("a cross's thickness must be less than its width and its height")
    w, h, t = width / 2, height / 2, thickness / 2
    half = np.array([[w, -t], [w, t], [t, t], [t, h], [-t, h], [-t, t]])
    return polygon(np.vstack([half, -half]), angle)


def _require_positive(*lengths: float) -> None:
    if not all(0 < length < np.inf for length in lengths):
        raise InputError(f"a shape's dimensions must be positive, not {lengths}")
