"""A part: an outline filled with cells, and the grips and forces on its boundary.

Coordinates count cells, x in widths and y in heights, from the lower left corner of an unshifted cell.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from rmm.errors import InputError
from rmm.geometry.footprint import Footprint, Piece, Point, show
from rmm.geometry.supports import check_supports

# In cells. Further out, round-off blurs which points are the same.
_FARTHEST = 1e7
# In m and N/m. Beyond these, energies and stored fields leave the range of floating-point numbers.
_DISPLACEMENTS, _FORCES = (1e-18, 1e6), (1e-15, 1e15)


@dataclass(frozen=True)
class Grip:
    """Prescribes u, in m, on the straight stretch of boundary from `start` to `end`; None leaves a component free."""

    start: Point
    end: Point
    u: tuple[float | None, float | None]

    def __post_init__(self) -> None:
        _freeze(self, start=_point(self.start), end=_point(self.end), u=_pair(self.u, may_be_free=True))
        if self.u == (None, None):
            raise InputError("a grip must prescribe at least one component of u")
        _check_size(self.u, _DISPLACEMENTS, "displacement", "m")


@dataclass(frozen=True)
class Force:
    """A total force per thickness, in N/m, spread evenly over the solid of a straight stretch of boundary."""

    start: Point
    end: Point
    force: tuple[float, float]

    def __post_init__(self) -> None:
        _freeze(self, start=_point(self.start), end=_point(self.end), force=_pair(self.force))
        _check_size(self.force, _FORCES, "force", "N/m")


@dataclass(frozen=True)
class Part:
    """The cells whose centres lie strictly inside `outline` and outside the `holes`."""

    outline: Sequence[Point]
    grips: Sequence[Grip]
    forces: Sequence[Force] = ()
    holes: Sequence[Sequence[Point]] = ()

    def __post_init__(self) -> None:
        outline, *holes = (tuple(map(_point, ring)) for ring in (self.outline, *self.holes))
        _freeze(self, outline=outline, holes=tuple(holes), grips=tuple(self.grips), forces=tuple(self.forces))

    def scaled(self, k: float) -> "Part":
        """The part k times as large, of the same cells and under the same displacements and forces."""
        if not 0 < k < np.inf:
            raise InputError(f"a part's scale must be positive, not {k}")
        return self.mapped(lambda x, y: (k * x, k * y), lambda x, y: (x, y))

    def turned(self) -> "Part":
        """The part and its loads turned by 90° anticlockwise, with its former top on x = 0."""
        top = max(y for _, y in self.outline)
        return self.mapped(lambda x, y: (top - y, x), lambda x, y: (None if y is None else -y, x))

    def footprint(self, stagger: bool = False) -> Footprint:
        return _footprint(self.outline, self.holes, stagger)

    def stretches(self, stagger: bool = False) -> list[list[Piece]]:
        """For each grip and then each force, the pieces of the tiles' boundary on which it acts.

        A piece runs along +x or +y, and may end within a tile's edge. Raises InputError unless the part
        is in one piece, held and loaded.
        """
        footprint, found = self.footprint(stagger), []
        kinds: dict[str, Sequence[Grip | Force]] = {"grip": self.grips, "force": self.forces}
        for kind, members in kinds.items():
            for number, member in enumerate(members, 1):
                try:
                    found.append(footprint.pieces(member.start, member.end))
                except InputError as error:
                    raise InputError(f"{kind} {number} {error}") from error
        has_force = any(any(each.force) for each in self.forces)
        check_supports([grip.u for grip in self.grips], found[: len(self.grips)], has_force)
        return found

    def mapped(self, point: Callable[..., Point], vector: Callable[..., Any]) -> "Part":
        """The part with each point and each vector replaced by these functions of its x and y."""
        outline, *holes = ([point(*corner) for corner in ring] for ring in (self.outline, *self.holes))
        grips = [Grip(point(*each.start), point(*each.end), vector(*each.u)) for each in self.grips]
        forces = [Force(point(*each.start), point(*each.end), vector(*each.force)) for each in self.forces]
        return replace(self, outline=outline, grips=grips, forces=forces, holes=holes)


_footprint = lru_cache(maxsize=16)(Footprint)


def _pair(values: Any, may_be_free: bool = False) -> Any:
    try:
        x, y = (None if value is None and may_be_free else float(value) for value in values)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected two numbers, not {values!r}") from error
    if not np.isfinite([x or 0, y or 0]).all():
        raise InputError(f"expected two finite numbers, not {values!r}")
    return x, y


def _point(values: Any) -> Point:
    point: Point = _pair(values)
    if max(map(abs, point)) > _FARTHEST:
        raise InputError(
            f"the point {show(point)} lies more than {_FARTHEST:,.0f} cells from the origin; check its units"
        )
    return point


def _check_size(vector: Sequence[float | None], limits: tuple[float, float], name: str, unit: str) -> None:
    """The larger component counts, as the other may be the round-off of a sine."""
    size, (least, most) = max(abs(value or 0) for value in vector), limits
    if size and not least <= size <= most:
        raise InputError(
            f"a {name} of {size:g} {unit} is outside {least:g} to {most:g} {unit}; check its units"
        )


def _freeze(record: object, **values: object) -> None:
    """Tuples in place of the lists that were given make a part hashable."""
    for name, value in values.items():
        object.__setattr__(record, name, value)
