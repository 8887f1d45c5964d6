"""What holds and loads a part: on straight stretches of its boundary, or through rigid pins in its holes.

Forces and moments are per thickness. Moments and rotations count anticlockwise.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from rmm.errors import InputError
from rmm.geometry.footprint import Point
from rmm.geometry.quantities import checked_number, checked_pair, checked_point, freeze


class PartMap(NamedTuple):
    """What becomes of a point and of a vector, as functions of their x and y."""

    point: Callable[..., Point]
    vector: Callable[..., Any]

    def length(self, length: float) -> float:
        return length * abs(_determinant(self.point)) ** 0.5

    def turn(self, turn: float) -> float:
        """A moment or a rotation, which grows as the vectors do and changes its sign in a mirror."""
        determinant = _determinant(self.vector)
        return turn * float(np.sign(determinant)) * abs(determinant) ** 0.5

    def pressure(self, pressure: float) -> float:
        return pressure * abs(_determinant(self.vector)) ** 0.5


@dataclass(frozen=True)
class Grip:
    """Prescribes u, in m, on the straight stretch of boundary from `start` to `end`; None leaves a component free."""

    start: Point
    end: Point
    u: tuple[float | None, float | None]

    def __post_init__(self) -> None:
        freeze(self, start=checked_point(self.start), end=checked_point(self.end))
        freeze(self, u=checked_pair(self.u, "displacement", may_be_free=True))
        if self.u == (None, None):
            raise InputError("a grip must prescribe at least one component of u")

    def mapped(self, to: PartMap) -> Self:
        return replace(self, start=to.point(*self.start), end=to.point(*self.end), u=to.vector(*self.u))


@dataclass(frozen=True)
class Force:
    """A total force, in N/m, spread evenly over the solid of a straight stretch of boundary.

    A `pressure`, in Pa, adds an inward force of that times the stretch's whole length, voids included.
    A `moment`, in N·m/m, adds a traction that is linear along the stretch and has no resultant.
    """

    start: Point
    end: Point
    force: tuple[float, float] = (0.0, 0.0)
    pressure: float = 0.0
    moment: float = 0.0

    def __post_init__(self) -> None:
        freeze(self, start=checked_point(self.start), end=checked_point(self.end))
        freeze(self, force=checked_pair(self.force, "force"), moment=checked_number(self.moment, "moment"))
        freeze(self, pressure=checked_number(self.pressure, "pressure"))

    def mapped(self, to: PartMap) -> Self:
        loads = to.vector(*self.force), to.pressure(self.pressure), to.turn(self.moment)
        return type(self)(to.point(*self.start), to.point(*self.end), *loads)


@dataclass(frozen=True)
class HeldPin:
    """A rigid pin bonded to the hole of this index, with its centre's u in m and its `rotation` in rad.

    None leaves a component, or the rotation, free.
    """

    hole: int
    u: tuple[float | None, float | None] = (0.0, 0.0)
    rotation: float | None = 0.0

    def __post_init__(self) -> None:
        freeze(self, u=checked_pair(self.u, "displacement", may_be_free=True))
        if self.rotation is not None:
            freeze(self, rotation=checked_number(self.rotation, "rotation"))
        elif self.u == (None, None):
            raise InputError("a held pin must prescribe a component of u, or its rotation")

    def mapped(self, to: PartMap) -> Self:
        return replace(self, u=to.vector(*self.u), rotation=self.rotation and to.turn(self.rotation))


@dataclass(frozen=True)
class LoadedPin:
    """A rigid pin bonded to the hole of this index, with a `force` in N/m at its centre and a `moment` in N·m/m."""

    hole: int
    force: tuple[float, float] = (0.0, 0.0)
    moment: float = 0.0

    def __post_init__(self) -> None:
        freeze(self, force=checked_pair(self.force, "force"), moment=checked_number(self.moment, "moment"))

    def mapped(self, to: PartMap) -> Self:
        return replace(self, force=to.vector(*self.force), moment=to.turn(self.moment))


Pin = HeldPin | LoadedPin
Attachment = Grip | Force | Pin


def _determinant(affine: Callable[..., Any]) -> float:
    origin = np.array(affine(0.0, 0.0))
    (a, b), (c, d) = affine(1.0, 0.0) - origin, affine(0.0, 1.0) - origin
    return float(a * d - b * c)
