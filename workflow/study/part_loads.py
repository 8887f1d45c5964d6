"""A part's `grips` and `forces`, as a study writes them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from rmm_workflow.study import units
from rmm_workflow.study.fields import Count, Section
from rmm_workflow.study.part_values import (
    Displacement,
    ForceComponent,
    Moment,
    PartUnits,
    Point,
    Rotation,
    Two,
)

if TYPE_CHECKING:
    from rmm.geometry.attachments import Force, Grip, HeldPin, LoadedPin

_TOTALS = {"force": "N", "moment": "N·m"}


def _read_pressure(value: object) -> float:
    unit = units.split(value, "a pressure such as 0.1 MPa")[1]
    if unit and units.unit_factor(unit, units.MODULUS) is None:
        raise ValueError(f"expected a pressure such as 0.1 MPa, but {value!r} has the unit {unit!r}")
    return units.quantity(value, units.MODULUS)


class Place(Section):
    start: Point | None = Field(
        None, alias="from", description="One end of a straight stretch of the boundary."
    )
    end: Point | None = Field(None, alias="to", description="Its other end.")
    hole: Count | None = Field(
        None, ge=0, description="In place of both: a rigid pin bonded to this hole, counted from 0."
    )

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        ends = (self.start is not None) + (self.end is not None)
        if ends != (2 if self.hole is None else 0):
            raise ValueError("give either both `from` and `to`, or the `hole` of a pin")
        return self

    def _ends(self, given_in: PartUnits) -> tuple[tuple[float, float], tuple[float, float]]:
        assert self.start and self.end
        return given_in.point(self.start), given_in.point(self.end)


class GripSection(Place):
    u: Annotated[tuple[Displacement, Displacement], Two] | None = Field(
        None, description="The displacement `[u_x, u_y]`; either may be `free`. A pin's is by default zero."
    )
    rotation: Rotation | None = Field(None, description="A pin's: `fixed` by default, `free`, or an angle.")

    @model_validator(mode="after")
    def _fits_its_place(self) -> Self:
        if self.hole is None and self.u is None:
            raise ValueError("give the displacement `u`, such as [0, 0]")
        if self.hole is None and self.rotation is not None:
            raise ValueError("`rotation` belongs to a pin, which is given by its `hole`")
        return self

    def build(self, given_in: PartUnits) -> "Grip | HeldPin":
        from rmm.geometry.attachments import Grip, HeldPin  # SciPy is slow to import

        u = self.u or (0.0, 0.0)
        if self.hole is None:
            return Grip(*self._ends(given_in), u)
        return HeldPin(
            self.hole, u, None if isinstance(self.rotation, str) else math.radians(self.rotation or 0)
        )


class ForceSection(Place):
    force: Annotated[tuple[ForceComponent, ForceComponent], Two] | None = Field(
        None,
        description="The whole force, spread evenly over the solid: `[0, -1 N/mm]`, or `[0, -5 N]` with a `thickness`.",
    )
    pressure: Annotated[float, BeforeValidator(_read_pressure)] | None = Field(
        None, description="Pushes inwards on the stretch's whole length, voids included."
    )
    moment: Moment | None = Field(
        None, description="Anticlockwise: `2 N·m/mm`, or `2 N·m` with a `thickness`."
    )

    @model_validator(mode="after")
    def _fits_its_place(self) -> Self:
        if self.force is None and self.pressure is None and self.moment is None:
            raise ValueError("give a `force`, a `pressure` or a `moment`")
        if self.hole is not None and self.pressure is not None:
            raise ValueError("a `pressure` acts on a straight stretch; a pin takes a `force` and a `moment`")
        return self

    def build(self, given_in: PartUnits) -> "Force | LoadedPin":
        from rmm.geometry.attachments import Force, LoadedPin  # SciPy is slow to import

        x, y = map(given_in.per_thickness, self.force or (0.0, 0.0))
        moment = given_in.per_thickness(self.moment)
        if self.hole is None:
            return Force(*self._ends(given_in), (x, y), self.pressure or 0.0, moment)
        return LoadedPin(self.hole, (x, y), moment)


def warn_of_bare_loads(forces: object, info: ValidationInfo) -> object:
    """Beside a thickness, a load without a unit may be meant as a total."""
    if info.context is not None and info.data.get("thickness"):
        for key, value in _bare_loads(forces):
            unit = _TOTALS[key]
            info.context["warnings"].append(
                f"{key}: {value} has no unit and is read as {float(value):g} {unit}/m; did you mean {value} {unit}?"
            )
    return forces


def _bare_loads(given: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(given, list):
        for each in given:
            yield from _bare_loads(each, key)
    elif isinstance(given, dict):
        for name, each in given.items():
            yield from _bare_loads(each, str(name).casefold())
    elif key in _TOTALS:
        with suppress(ValueError):
            if float(str(given)):
                yield key, str(given)
