"""Measured stiffnesses from a CSV file."""

from collections.abc import Collection
from pathlib import Path
from typing import NotRequired, TypedDict

from rmm.errors import InputError
from rmm.geometry.loads import bending_stiffness
from rmm.labels import BEAM_LOADS
from rmm_workflow.study import units
from rmm_workflow.study.columns import VALUES
from rmm_workflow.study.headings import Column
from rmm_workflow.study.load_names import load_named, names_the_crosshead
from rmm_workflow.study.measured_shapes import ShapeReader, SpecimenShape, differ
from rmm_workflow.study.paper_sections import IdentificationSection, Role
from rmm_workflow.study.table import MeasuredTable, positive


class SecondValue(TypedDict):
    """A stiffness per thickness beside a ratio, which only C_macro can compare."""

    value: float
    sources: list[str]
    mend: str


class Measurement(TypedDict):
    """`value` is a ratio, or if `absolute` in SI per unit thickness. `uncertainty` is relative.

    `load` is a beam's load, a standard test or one of the user's parts; for the last two, `n` is the scale.
    `span` is a beam's own length or span, and `inner_span` that of four-point bending's rollers, in metres.
    """

    row: int
    load: str
    n: float
    value: float
    absolute: bool
    uncertainty: float | None
    span: float | None
    inner_span: NotRequired[float]
    second_value: NotRequired[SecondValue]


def read_measurements(
    path: Path,
    edge: float,
    warnings: list[str],
    parts: Collection[str] = (),
    study: IdentificationSection | None = None,
    slenderness: float = 12,
) -> list[Measurement]:
    """`parts` are the names of the user's own. `slenderness` is the study's beams' length over their height."""
    found: list[str] = []
    try:
        table = MeasuredTable(path, study or IdentificationSection(), parts, found)
        reader = _RowReader(table, ShapeReader(table, edge, slenderness, parts, found), parts, found)
        rows = [reader.measurement(row) for row in table.rows]
    except InputError as error:
        raise InputError(f"identification.measurements: {path.name}: {error}") from error
    warnings += [f"{path.name}: {text}" for text in dict.fromkeys(found)]
    return rows


def check_ratio(stated: float, implied: float, second: SecondValue) -> None:
    if differ(implied, stated):
        raise InputError(
            f"{second['sources'][0]} says {stated:.4g}, but {second['sources'][1]} gives the ratio {implied:.4g}. "
            f"To use the second, {second['mend']}"
        )


class _RowReader:
    def __init__(
        self, table: MeasuredTable, shapes: ShapeReader, parts: Collection[str], warnings: list[str]
    ) -> None:
        self._table, self._shapes, self._parts, self._warnings = table, shapes, parts, warnings

    def measurement(self, row: int) -> Measurement:
        table, load = self._table, self._load(row)
        present = [role for role in VALUES if table.columns.has(role)]
        role, *others = [role for role in present if table.gives(row, role)] or present
        value, dimension = self._stated(row, role, load)
        uncertainty = self._uncertainty(row, role, value, dimension)
        shape = self._shapes.shape(row, load)
        found = Measurement(
            row=row,
            load=load,
            n=shape.n,
            value=self._per_thickness(row, role, load, shape),
            absolute=dimension != units.NUMBER,
            uncertainty=uncertainty,
            # A modulus became a stiffness at this length, which must therefore stay with it.
            span=shape.length if shape.is_own or role == "flexural_modulus" else None,
        )
        if shape.inner_span:
            found["inner_span"] = shape.inner_span
        for other in others:
            self._compare(found, role, other, shape)
        return found

    def _load(self, row: int) -> str:
        table, of_study = self._table, self._table.study.load
        try:
            text, load = of_study or "", load_named(of_study, self._parts) if of_study else ""
        except ValueError as error:
            raise InputError(f"identification.load: {error}") from error
        if table.gives(row, "load") or not load:
            with table.blaming(row, "load") as column:
                text = table.text(row, column)
                if not text or (text.isdigit() and text not in self._parts):
                    raise ValueError(
                        f"{text!r} is no load. Name it in each row, or for all as in `load: three_point` "
                        "under `identification`"
                    )
                own = load_named(text, self._parts)
                if load and own != load:
                    raise ValueError(f"says {own}, but identification.load says {load}: remove that key")
                load = own
        if load == "four_point" and load not in self._parts and not names_the_crosshead(text):
            self._warnings.append(
                "the deflection of four_point is read as the travel of the loading rollers. Name the load "
                "four_point_crosshead to confirm that, or four_point_mid_span if it was measured there"
            )
        return load

    def _stated(self, row: int, role: Role, load: str) -> tuple[float, units.Dimension]:
        with self._table.blaming(row, role) as column:
            if role == "flexural_modulus":
                return self._modulus(row, column, load), units.MODULUS
            if role == "stiffness" and not self._table.unit(row, column) and not column.says_no_unit:
                self._doubt_ratio(row)
            return self._stiffness(row, column, load)

    def _modulus(self, row: int, column: Column, load: str) -> float:
        if load not in BEAM_LOADS or load == "shear" or load in self._parts:
            raise ValueError(f"{load} is no bent beam, and has no flexural modulus: give its stiffness alone")
        if not self._table.unit(row, column):
            raise ValueError("a modulus needs its unit, as in `flexural modulus [MPa]`")
        return positive(self._table.quantity(row, column), units.MODULUS)

    def _doubt_ratio(self, row: int) -> None:
        if self._table.gives(row, "thickness") or self._table.gives(row, "span"):
            raise ValueError(
                "a specimen's stiffness needs its unit, as in `stiffness [N/mm]`; "
                "if it is a ratio, call the column `ratio`"
            )
        self._warnings.append(
            "a stiffness without a unit is read as a ratio; if it is one, call the column `ratio`"
        )

    def _stiffness(self, row: int, column: Column, load: str) -> tuple[float, units.Dimension]:
        table = self._table
        unit, bending = table.unit(row, column), load in ("rotation", "moment") and load not in self._parts
        if unit in ("", "%"):
            if not 0.01 <= (ratio := positive(table.quantity(row, column, small=True), units.NUMBER)) <= 500:
                raise ValueError(
                    f"{ratio:g} is no plausible stiffness ratio; an absolute stiffness needs its unit"
                )
            return ratio, units.NUMBER
        for dimension in (units.RIGIDITY, units.MOMENT) if bending else (units.SPRING, units.MODULUS):
            if units.unit_factor(unit, dimension):
                return positive(table.quantity(row, column), dimension), dimension
        fitting = "N·m², or N·m per thickness" if bending else "N/m, or Pa per thickness"
        raise ValueError(f"the unit {unit!r} does not fit {load}, whose stiffness is in {fitting}")

    def _per_thickness(self, row: int, role: Role, load: str, shape: SpecimenShape) -> float:
        value, dimension = self._stated(row, role, load)
        if role == "flexural_modulus":
            return bending_stiffness(load, value, shape.height, shape.length, shape.inner_span)
        if dimension in (units.RIGIDITY, units.SPRING):
            return value / self._shapes.thickness(row)
        return value

    def _compare(self, found: Measurement, role: Role, other: Role, shape: SpecimenShape) -> None:
        """`found` holds the value of `role`, and the row has another in the column of `other`."""
        table, row, load = self._table, found["row"], found["load"]
        sources = [table.source(role), table.source(other)]
        try:
            value = self._per_thickness(row, other, load, shape)
        except InputError:
            self._warnings.append(f"{sources[0]} is used; {sources[1]} lacks what it takes to check it")
            return
        is_absolute = self._stated(row, other, load)[1] != units.NUMBER
        if is_absolute and not found["absolute"] and "second_value" not in found:
            mend = table.columns.ignoring(table.columns.used[role])
            found["second_value"] = SecondValue(value=value, sources=sources, mend=mend)
            return
        first = found["value"]
        if is_absolute and (second := found.get("second_value")):
            first, sources[0] = second["value"], second["sources"][1]
        if differ(value, first):
            raise InputError(
                f"row {row}: {sources[1]} makes the specimen {value / first:.3g} times as stiff as {sources[0]} "
                "does. Check the load and the spans, and which column is the height and which the thickness. "
                f"To leave out the former, {table.columns.ignoring(table.columns.used[other])}"
            )

    def _uncertainty(self, row: int, role: Role, value: float, dimension: units.Dimension) -> float | None:
        table = self._table
        if not table.gives(row, "uncertainty"):
            return None
        with table.blaming(row, "uncertainty") as column:
            unit = table.unit(row, column)
            text = table.quantity(row, column, small=unit == "%" or dimension == units.NUMBER)
            if unit == "%":
                relative = positive(text, units.NUMBER)
            else:
                of_value = table.unit(row, table.columns.used[role])
                relative = positive(text if unit else f"{text} {of_value}", dimension) / value
            if relative >= 1:
                raise ValueError("the uncertainty is as large as the value; write % if it is relative")
        return relative
