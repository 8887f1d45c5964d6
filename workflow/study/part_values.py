"""The numbers in a part. Where their meaning depends on the cell or the thickness, they keep their unit as text."""

from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, ValidationInfo

from rmm.errors import InputError
from rmm_workflow.study import units

MOST_CORNERS = 5000
# In m/s².
_ACCELERATIONS = {"": 1.0, "m/s2": 1.0, "cm/s2": 1e-2, "mm/s2": 1e-3, "n/kg": 1.0, "g": 9.80665}


class PartUnits(NamedTuple):
    """The cell's size and the part's thickness, in metres."""

    width: float
    height: float
    thickness: float | None

    def point(self, point: tuple[float | str, float | str]) -> tuple[float, float]:
        """In cells."""
        return _in_cells(point[0], self.width), _in_cells(point[1], self.height)

    def length(self, length: float | str) -> float:
        """In cell heights."""
        return _in_cells(length, self.height)

    def per_thickness(self, load: float | str | None) -> float:
        if not isinstance(load, str):
            return load or 0.0
        if self.thickness is None:
            raise InputError(f"{load} is a total: give the part's `thickness`, or the load per thickness")
        return float(units.split(load, "")[0]) / self.thickness


def _in_cells(value: float | str, size: float) -> float:
    return round(units.quantity(value, units.LENGTH) / size, 9) if isinstance(value, str) else value


def _read_coordinate(value: object) -> float | str:
    """A count of cells as a number, or a length as text in metres."""
    unit = units.split(value, "a number of cells, or a length such as 19 mm")[1]
    if unit.casefold() in ("", "cell", "cells"):
        return float(units.split(value, "")[0])
    return f"{units.quantity(value, units.LENGTH)!r} m"


def _read_extent(value: object) -> float | str:
    extent = _read_coordinate(value)
    if not units.split(extent, "")[0] > 0:
        raise ValueError(f"expected a positive length, not {value!r}")
    return extent


def _is_free(value: object) -> bool:
    return value is None or units.plain(str(value)).casefold() == "free"


def _read_displacement(value: object, info: ValidationInfo) -> float | None:
    if _is_free(value):
        return None
    unit = units.split(value, "a displacement such as 1 mm, or `free`")[1]
    metres = units.quantity(value, units.LENGTH)
    if not unit and abs(metres) >= 0.1 and info.context is not None:
        info.context["warnings"].append(
            f"u: {value} has no unit and is read as {metres:g} m; did you mean {value} mm?"
        )
    return metres


def _read_rotation(value: object) -> float | str:
    """In degrees, or the word `free`."""
    if _is_free(value):
        return "free"
    if units.plain(str(value)).casefold() == "fixed":
        return 0.0
    units.split(value, "`fixed`, `free` or an angle such as 1 deg")
    return units.angle(value)


def _read_force(value: object) -> float | str:
    expected = "a force per thickness such as 1 N/mm, or with the part's `thickness` one such as 5 N"
    return _read_load(value, expected, units.SPRING, units.FORCE, "N")


def _read_moment(value: object) -> float | str:
    expected = "a moment per thickness such as 2 N·m/mm, or with the part's `thickness` one such as 2 N·m"
    return _read_load(value, expected, units.FORCE, units.MOMENT, "N·m")


def _read_load(
    value: object, expected: str, per_thickness: units.Dimension, total: units.Dimension, symbol: str
) -> float | str:
    """A load per thickness as a number, or a total as text in SI."""
    number, unit = units.split(value, expected)
    if not (number and unit):
        return units.quantity(number, units.NUMBER)
    if factor := units.unit_factor(unit, total):
        return f"{units.quantity(number * factor, units.NUMBER)!r} {symbol}"
    # A moment per thickness has the dimension of a force, but one written as a force is a slip.
    if (factor := units.unit_factor(unit, per_thickness)) and (per_thickness != units.FORCE or "/" in unit):
        return units.quantity(number * factor, units.NUMBER)
    raise ValueError(f"expected {expected}, but {value!r} has the unit {unit!r}")


def _read_acceleration(value: object) -> float:
    expected = "an acceleration such as -9.81 m/s2 or -1 g"
    number, unit = units.split(value, expected)
    if (factor := _ACCELERATIONS.get(unit.casefold().replace("^", "").replace(" ", ""))) is None:
        raise ValueError(f"expected {expected}, but {value!r} has the unit {unit!r}")
    return factor * units.quantity(number, units.NUMBER)


def _two(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"expected the two components [x, y], not {value!r}")
    return value


Two = BeforeValidator(_two)
Coordinate = Annotated[float | str, PlainValidator(_read_coordinate)]
Extent = Annotated[float | str, PlainValidator(_read_extent)]
Point = Annotated[tuple[Coordinate, Coordinate], Two]
Ring = Annotated[list[Point], Field(min_length=3, max_length=MOST_CORNERS)]
Displacement = Annotated[
    float | None,
    PlainValidator(_read_displacement),
    PlainSerializer(lambda metres: "free" if metres is None else f"{metres!r} m"),
]
Rotation = Annotated[float | str, PlainValidator(_read_rotation)]
ForceComponent = Annotated[float | str, PlainValidator(_read_force)]
Moment = Annotated[float | str, PlainValidator(_read_moment)]
Acceleration = Annotated[float, BeforeValidator(_read_acceleration)]
