"""Lines and circles fitted by least squares to points that scatter about them."""

from dataclasses import dataclass

import numpy as np

from rmm.drawings.arcs import Points
from rmm.tensors import Array

# In squared pixels: how much nearer the points must be to a circle than to a line, in all and by each point.
_CIRCLE_COST, _CIRCLE_GAIN = 0.3, 1.3


@dataclass(frozen=True)
class Curve:
    """Where a·|z|² + b·z + c = 0, with z counted from `origin` and the left side scaled to be a distance."""

    origin: complex
    a: float
    b: complex
    c: float

    def distance(self, points: Points | complex) -> Array:
        z = np.asarray(points) - self.origin
        value = self.a * np.abs(z) ** 2 + (self.b.conjugate() * z).real + self.c
        return 2 * value / (np.abs(2 * self.a * z + self.b) + np.sqrt(abs(self.b) ** 2 - 4 * self.a * self.c))

    def normal(self, point: complex) -> complex:
        return complex(np.exp(1j * np.angle(2 * self.a * (point - self.origin) + self.b)))


def fit_curve(points: Points) -> Curve:
    """The best line, unless Taubin's circle is clearly better."""
    origin = complex(points.mean())
    z = points - origin
    line = Curve(origin, 0.0, 1j * np.exp(0.5j * np.angle((z * z).sum())), 0.0)
    if (misfit := np.sum((line.b.conjugate() * z).real ** 2)) < _CIRCLE_COST:
        return line
    squares = np.abs(z) ** 2
    radius = np.sqrt(squares.mean())
    columns = np.array([(squares - radius**2) / (2 * radius), z.real, z.imag])
    misfits, vectors = np.linalg.eigh(columns @ columns.T)
    if misfit < _CIRCLE_GAIN * misfits[0] + _CIRCLE_COST:
        return line
    a, x, y = vectors[:, 0]
    return Curve(origin, a / (2 * radius), complex(x, y), -a * radius / 2)


def best_break(points: Points) -> int:
    """How many of the points go to the first of two curves, so that the two fit best."""
    return int(np.argmin(_misfits(points)[:-1] + _misfits(points[::-1])[-2::-1])) + 1


def _misfits(points: Points) -> Array:
    """The sum of squared distances from the fitted curve, for the first point, the first two, and so on."""
    z, counts = points - points[0], np.arange(1, len(points) + 1)[:, None]
    terms = np.column_stack([np.abs(z) ** 2, z.real, z.imag])
    means = np.cumsum(terms, axis=0) / counts
    scatter = (
        np.cumsum(terms[:, :, None] * terms[:, None], axis=0) - (counts * means)[:, :, None] * means[:, None]
    )
    radius = np.sqrt(np.maximum(means[:, 0] - means[:, 1] ** 2 - means[:, 2] ** 2, 1e-9))
    centring = np.tile(np.eye(3), (len(z), 1, 1))
    centring[:, 0] = np.column_stack([np.full(len(z), 0.5), -means[:, 1:]]) / radius[:, None]
    circle = np.linalg.eigvalsh(centring @ scatter @ centring.transpose(0, 2, 1))[:, 0]
    xx, xy, yy = scatter[:, 1, 1], scatter[:, 1, 2], scatter[:, 2, 2]
    return np.minimum((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy), _CIRCLE_GAIN * circle + _CIRCLE_COST)


def meeting(curves: list[Curve], near: complex, reach: float) -> complex | None:
    """Where the curves cross, if they do so at a clear angle within `reach` of `near`."""
    point = near
    for _ in range(2):
        normals = np.array([curve.normal(point) for curve in curves])
        gaps = np.array([curve.distance(point) for curve in curves])
        # The normal equations of Σ (gap + n·step)², in complex form.
        total, skew, pull = len(curves), (normals**2).sum(), (gaps * normals).sum()
        if abs(skew) > 0.98 * total:
            return None
        point -= 2 * (total * pull - skew * pull.conjugate()) / (total**2 - abs(skew) ** 2)
    return point if abs(point - near) <= reach else None


def between(curves: list[Curve], near: complex) -> complex:
    """`near`, moved onto curves that run side by side. Lines count more, as they cannot bend to make up for it."""
    steps = [-curve.distance(near) * curve.normal(near) for curve in curves]
    return complex(near + np.average(steps, weights=[1 if curve.a else 10 for curve in curves]))
