"""Measured stiffnesses from a CSV file."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypedDict

from rmm.errors import InputError
from rmm.labels import ALL_LOADS
from rmm_workflow.study import units
from rmm_workflow.study.columns import (
    load_named,
    role_of,
    says_no_unit,
    unit_of,
    with_units_row,
    without_comments,
)
from rmm_workflow.study.csv_file import Sheet, decimal_mark, read_sheet, with_decimal_point

_MOST_ROWS = 1000
_BLANK = ("", "-", "–", "na", "n/a", "#n/a", "nan")


class Measurement(TypedDict):
    """`value` is a ratio, or if `absolute` in SI per unit thickness. `uncertainty` is relative.

    `load` is a beam's load, a standard test or one of the user's parts; for the last two, `n` is the scale.
    `span` is a three-point test's own, in metres.
    """

    row: int
    load: str
    n: float
    value: float
    absolute: bool
    uncertainty: float | None
    span: float | None


def read_measurements(
    path: Path, edge: float, warnings: list[str], parts: Collection[str] = ()
) -> list[Measurement]:
    """`parts` are the names of the user's own."""
    found: list[str] = []
    try:
        sheet = read_sheet(
            path, lambda row: len(roles := set(map(role_of, row)) - {None}) > 1 and "load" in roles
        )
        if sheet is None:
            raise InputError(
                "has no header row with the columns load, n (or height) and ratio (or stiffness)"
            )
        sheet = with_units_row(without_comments(sheet, found))
        table = _Table(sheet, edge, parts, found)
        if not 0 < len(sheet.rows) <= _MOST_ROWS:
            raise InputError(f"must hold 1 to {_MOST_ROWS} measurements, not {len(sheet.rows)}")
        if ignored := [cell for cell in sheet.header if cell and role_of(cell) is None]:
            found.append(f"these columns are not used: {', '.join(ignored)}")
        rows = [table.measurement(row) for row in sheet.rows]
    except InputError as error:
        raise InputError(f"identification.measurements: {path.name}: {error}") from error
    warnings += [f"{path.name}: {text}" for text in dict.fromkeys(found)]
    return rows


class _Table:
    def __init__(self, sheet: Sheet, edge: float, parts: Collection[str], warnings: list[str]) -> None:
        self._edge, self._parts, self._warnings = edge, parts, warnings
        self._sheet, self._columns = sheet, dict[str, int]()
        for index, cell in enumerate(sheet.header):
            if (role := role_of(cell)) in self._columns:
                raise InputError(
                    f"the columns {sheet.header[self._columns[role]]!r} and {cell!r} mean the same"
                )
            if role:
                self._columns[role] = index
        for pair, names in (
            (("size", "height"), "n or height"),
            (("ratio", "stiffness"), "ratio or stiffness"),
        ):
            if not self._columns.keys() & pair:
                raise InputError(f"the header needs a column {names}; it has {', '.join(sheet.header)}")
        numbers = [self._text(row, role) for row in sheet.rows for role in self._columns if role != "load"]
        self._mark = decimal_mark(numbers, sheet.delimiter)

    def measurement(self, row: int) -> Measurement:
        if any(self._sheet.rows[row][len(self._sheet.header) :]):
            raise InputError(
                f"row {row} has more cells than the header: is a decimal comma splitting a number?"
            )
        with self._blaming(row, "load"):
            load = load_named(self._text(row, "load"), self._parts)
        role = self._filled(row, "ratio", "stiffness")
        with self._blaming(row, role):
            value, dimension = self._stiffness(row, role, load)
        with self._blaming(row, "uncertainty"):
            uncertainty = self._uncertainty(row, role, value, dimension)
        if dimension in (units.RIGIDITY, units.SPRING):
            if not self._text(row, "thickness"):
                raise InputError(
                    f"row {row}, column 'thickness': a whole specimen's stiffness needs its thickness"
                )
            with self._blaming(row, "thickness"):
                value /= self._length(row, "thickness")
        n, absolute = self._size(row, load), dimension != units.NUMBER
        span = self._span(row, load, n)
        return Measurement(
            row=row, load=load, n=n, value=value, absolute=absolute, uncertainty=uncertainty, span=span
        )

    def _size(self, row: int, load: str) -> float:
        role = self._filled(row, "size", "height")
        with self._blaming(row, role):
            if role == "size" and not self._unit(row, role):
                n = _positive(self._quantity(row, role, small=True), units.NUMBER)
            elif load in self._parts:
                raise ValueError(f"the part {load} has no height: give its scale as n")
            else:
                n = round(self._length(row, role) / self._edge, 9)
            if load in self._parts:
                return n
            if not 0.5 <= n <= 1e4:
                raise ValueError(f"the specimen is {n:g} cells high, outside 0.5 to 10000: check the unit")
            if load not in ALL_LOADS and abs(n / round(n + 1e-9) - 1) > 0.02:
                raise ValueError(f"{load} is made of whole cells, but n is {n:g}")
        return n if load in ALL_LOADS else float(round(n))

    def _span(self, row: int, load: str, n: float) -> float | None:
        if self._text(row, "span").casefold() in _BLANK:
            return None
        if load != "three_point":
            self._warnings.append(f"the span of {load} is not used; only three_point has its own")
            return None
        with self._blaming(row, "span"):
            span = self._length(row, "span")
            if not 1 <= (aspect := round(span / (n * self._edge), 9)) <= 200:
                raise ValueError(
                    f"the span is {aspect:.3g} times the height, outside 1 to 200: check the unit"
                )
        return span

    def _stiffness(self, row: int, role: str, load: str) -> tuple[float, units.Dimension]:
        unit, bending = self._unit(row, role), load in ("rotation", "moment") and load not in self._parts
        if role == "stiffness" and not unit and not says_no_unit(self._heading(role)):
            if any(self._text(row, each).casefold() not in _BLANK for each in ("thickness", "span")):
                raise ValueError(
                    "a specimen's stiffness needs its unit, as in `stiffness [N/mm]`; "
                    "if it is a ratio, call the column `ratio`"
                )
            self._warnings.append(
                "a stiffness without a unit is read as a ratio; if it is one, call the column `ratio`"
            )
        if unit in ("", "%"):
            if not 0.01 <= (ratio := _positive(self._quantity(row, role, small=True), units.NUMBER)) <= 500:
                raise ValueError(
                    f"{ratio:g} is no plausible stiffness ratio; an absolute stiffness needs its unit"
                )
            return ratio, units.NUMBER
        for dimension in (units.RIGIDITY, units.MOMENT) if bending else (units.SPRING, units.MODULUS):
            if units.unit_factor(unit, dimension):
                return _positive(self._quantity(row, role), dimension), dimension
        fitting = "N·m², or N·m per thickness" if bending else "N/m, or Pa per thickness"
        raise ValueError(f"the unit {unit!r} does not fit {load}, whose stiffness is in {fitting}")

    def _uncertainty(self, row: int, role: str, value: float, dimension: units.Dimension) -> float | None:
        if self._text(row, "uncertainty").casefold() in _BLANK:
            return None
        unit = self._unit(row, "uncertainty")
        text = self._quantity(row, "uncertainty", small=unit == "%" or dimension == units.NUMBER)
        if unit == "%":
            relative = _positive(text, units.NUMBER)
        else:
            relative = _positive(text if unit else f"{text} {self._unit(row, role)}", dimension) / value
        if relative >= 1:
            raise ValueError("the uncertainty is as large as the value; write % if it is relative")
        return relative

    def _length(self, row: int, role: str) -> float:
        if not self._unit(row, role):
            raise ValueError("a length needs its unit, in the cell or in the header as in `height [mm]`")
        return _positive(self._quantity(row, role), units.LENGTH)

    def _quantity(self, row: int, role: str, small: bool = False) -> str:
        """The cell with a decimal point, and with the header's unit unless it has its own."""
        text = with_decimal_point(self._text(row, role), self._mark, small)
        return text if units.split(text, "a number")[1] else f"{text} {unit_of(self._heading(role))}"

    def _unit(self, row: int, role: str) -> str:
        return units.split(self._quantity(row, role, small=True), "a number")[1]

    def _filled(self, row: int, *roles: str) -> str:
        present = [role for role in roles if role in self._columns]
        return next((role for role in present if self._text(row, role)), present[0])

    def _heading(self, role: str) -> str:
        return self._sheet.header[self._columns[role]]

    def _text(self, row: int, role: str) -> str:
        cells, index = self._sheet.rows[row], self._columns.get(role)
        return cells[index].removeprefix("±").strip() if index is not None and index < len(cells) else ""

    @contextmanager
    def _blaming(self, row: int, role: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise InputError(f"row {row}, column {self._heading(role)!r}: {error}") from error


def _positive(text: str, dimension: units.Dimension) -> float:
    if (value := units.quantity(text, dimension)) <= 0:
        raise ValueError(f"{text.strip()!r} must be positive")
    return value
