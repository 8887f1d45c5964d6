"""Checks of the points and numbers from which a part is made."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rmm.errors import InputError
from rmm.geometry.footprint import Point, show

# In cells. Further out, round-off blurs which points are the same.
_FARTHEST = 1e7
# The least and the most of each, and its unit. Beyond these, energies and stored fields leave the range of
# floating-point numbers.
_LIMITS = {
    "displacement": (1e-18, 1e6, "m"),
    "rotation": (1e-18, 1e6, "rad"),
    "force": (1e-15, 1e15, "N/m"),
    "moment": (1e-21, 1e18, "N·m/m"),
    "pressure": (1e-15, 1e15, "Pa"),
    "gravity": (1e-15, 1e15, "m/s²"),
}


def checked_pair(values: Any, name: str | None = None, may_be_free: bool = False) -> Any:
    """Two finite numbers, within the limits of the quantity so named."""
    try:
        x, y = (None if value is None and may_be_free else float(value) for value in values)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected two numbers, not {values!r}") from error
    if not np.isfinite([x or 0, y or 0]).all():
        raise InputError(f"expected two finite numbers, not {values!r}")
    if name:
        # The larger component counts, as the other may be the round-off of a sine.
        checked_number(max(abs(x or 0), abs(y or 0)), name)
    return x, y


def checked_number(value: Any, name: str) -> float:
    least, most, unit = _LIMITS[name]
    number = _number(value, name)
    if number and not least <= abs(number) <= most:
        raise InputError(
            f"a {name} of {abs(number):g} {unit} is outside {least:g} to {most:g} {unit}; check its units"
        )
    return number


def checked_length(value: Any, name: str) -> float:
    if not 0 < (number := _number(value, name)) <= _FARTHEST:
        raise InputError(f"a {name} must be positive and finite, not {number:g}")
    return number


def checked_point(values: Any) -> Point:
    point: Point = checked_pair(values)
    if max(map(abs, point)) > _FARTHEST:
        raise InputError(
            f"the point {show(point)} lies more than {_FARTHEST:,.0f} cells from the origin; check its units"
        )
    return point


def checked_corners(ring: Sequence[Point]) -> tuple[Point, ...]:
    return tuple(map(checked_point, ring))


def freeze(record: object, **values: object) -> None:
    """Tuples in place of the lists that were given make a part hashable."""
    for name, value in values.items():
        object.__setattr__(record, name, value)


def _number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"a {name} must be a number, not {value!r}") from error
