"""The `parts` section of a study."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, ValidationInfo

from rmm.errors import InputError
from rmm_workflow.study import units
from rmm_workflow.study.fields import Ascending, Number, OneOrMany, Section
from rmm_workflow.study.part_warnings import outline_warning, part_label

if TYPE_CHECKING:
    from rmm.geometry.part import Part

_MOST_CELLS = 1_000_000


def _read_coordinate(value: object) -> float | str:
    """A count of cells as a number, or a length as text in metres."""
    unit = units.split(value, "a number of cells, or a length such as 19 mm")[1]
    if unit.casefold() in ("", "cell", "cells"):
        return float(units.split(value, "")[0])
    return f"{units.quantity(value, units.LENGTH)!r} m"


def _read_displacement(value: object, info: ValidationInfo) -> float | None:
    if value is None or units.plain(str(value)).casefold() == "free":
        return None
    unit = units.split(value, "a displacement such as 1 mm, or `free`")[1]
    metres = units.quantity(value, units.LENGTH)
    if not unit and abs(metres) >= 0.1 and info.context is not None:
        info.context["warnings"].append(
            f"u: {value} has no unit and is read as {metres:g} m; did you mean {value} mm?"
        )
    return metres


def _read_force(value: object) -> float:
    number, unit = units.split(value, "a force per thickness such as 1 N/mm")
    if number and unit and units.unit_factor(unit, units.SPRING) is None:
        raise ValueError(
            f"expected a force per thickness such as 1 N/mm, but {value!r} has the unit {unit!r}"
        )
    return units.quantity(value, units.SPRING) if number else 0.0


def _two(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"expected the two components [x, y], not {value!r}")
    return value


def _rings(value: Any) -> Any:
    """One hole may be given without the list around it."""
    is_point = isinstance(value, list) and value and isinstance(value[0], list) and value[0]
    return [value] if is_point and not isinstance(value[0][0], list | tuple) else value


def _named(parts: object) -> object:
    if not isinstance(parts, dict):
        raise ValueError("expected a name for each part, as in `parts: {bracket: {outline: ...}}`")
    named = {units.plain(str(name)): part for name, part in parts.items()}
    for name in named:
        if not (0 < len(name) <= 60 and name.isprintable()):
            raise ValueError(f"{name!r} cannot name a part: use 1 to 60 characters on one line")
    if len({name.casefold() for name in named}) < len(parts):
        raise ValueError("two parts have names that differ in letter case or spaces only")
    return named


Coordinate = Annotated[float | str, PlainValidator(_read_coordinate)]
Point = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_two)]
Ring = Annotated[list[Point], Field(min_length=3, max_length=2000)]
Displacement = Annotated[
    float | None,
    PlainValidator(_read_displacement),
    PlainSerializer(lambda metres: "free" if metres is None else f"{metres!r} m"),
]
PerThickness = Annotated[float, BeforeValidator(_read_force)]


class Stretch(Section):
    start: Point = Field(alias="from", description="One end of a straight stretch of the boundary.")
    end: Point = Field(alias="to", description="Its other end.")


class GripSection(Stretch):
    u: Annotated[tuple[Displacement, Displacement], BeforeValidator(_two)] = Field(
        description="The displacement `[u_x, u_y]`; either may be `free`."
    )


class ForceSection(Stretch):
    force: Annotated[tuple[PerThickness, PerThickness], BeforeValidator(_two)] = Field(
        description="The total force per thickness, such as `[0, -1 N/mm]`, spread evenly over the solid."
    )


class PartSection(Section):
    outline: Ring = Field(
        description="The corners `[[x, y], …]`. Bare numbers count cells; a length takes its unit."
    )
    holes: Annotated[list[Ring], BeforeValidator(_rings)] = Field(
        [], max_length=500, description="Outlines to leave out."
    )
    scales: Annotated[list[Annotated[Number, Field(gt=0)]], OneOrMany, Ascending] = Field(
        [1.0],
        min_length=1,
        max_length=20,
        description="Each enlarges the part, but not the cell, the displacements or the forces.",
    )
    grips: Annotated[list[GripSection], OneOrMany] = Field(
        [], max_length=100, description="Where displacements are prescribed."
    )
    forces: Annotated[list[ForceSection], OneOrMany] = Field(
        [], max_length=100, description="Where forces act."
    )
    export: bool | None = Field(
        None, description="`true` writes decks for Abaqus and CalculiX; see docs/export.md."
    )

    def build(self, width: float, height: float) -> "Part":
        """The part at scale 1, for a cell of this size in metres."""
        from rmm.geometry.part import Force, Grip, Part  # SciPy is slow to import

        def in_cells(point: tuple[float | str, float | str]) -> tuple[float, float]:
            x, y = (
                round(units.quantity(value, units.LENGTH) / size, 9) if isinstance(value, str) else value
                for value, size in zip(point, (width, height), strict=True)
            )
            return x, y

        outline, *holes = ([in_cells(corner) for corner in ring] for ring in (self.outline, *self.holes))
        grips = [Grip(in_cells(each.start), in_cells(each.end), each.u) for each in self.grips]
        forces = [Force(in_cells(each.start), in_cells(each.end), each.force) for each in self.forces]
        return Part(outline, grips, forces, holes)


Parts = Annotated[dict[str, PartSection], BeforeValidator(_named), Field(max_length=50)]


def build_parts(
    settings: Mapping[str, Any], width: float, height: float
) -> dict[str, tuple["Part", list[float]]]:
    """Each part at scale 1 and its scales, from sections or their dumps, for a cell of this size in metres."""
    sections = {name: PartSection.model_validate(each) for name, each in settings.items()}
    return {name: (each.build(width, height), each.scales) for name, each in sections.items()}


def check_parts(sections: Mapping[str, PartSection], width: float, height: float, stagger: bool) -> list[str]:
    """Raises for any fault that shows without the cell's mesh, and returns warnings."""
    warnings = []
    for name, section in sections.items():
        where = f"parts.{name}"
        try:
            part = section.build(width, height)
            for scale in section.scales:
                where = part_label(name, scale, section.scales)
                footprint = (scaled := part.scaled(scale)).footprint(stagger)
                if footprint.cells > _MOST_CELLS:
                    raise InputError(
                        f"its {footprint.cells:,.0f} cells are above the limit of {_MOST_CELLS:,}"
                    )
                scaled.stretches(stagger)
                if warning := outline_warning(scaled, width, height, stagger):
                    warnings.append(f"{where}: {warning}")
        except InputError as error:
            raise InputError(f"{where}: {error}") from error
    return warnings
