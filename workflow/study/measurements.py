"""Measured stiffnesses from a CSV file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypedDict

from rmm.errors import InputError
from rmm.labels import LOADS
from rmm_workflow.study import units
from rmm_workflow.study.csv_file import Sheet, decimal_mark, read_sheet, with_decimal_point
from rmm_workflow.study.fields import suggest

_ROLES = {
    "load": ["load", "load case", "test"],
    "size": ["n", "size", "specimen size", "cells"],
    "height": ["height", "specimen height"],
    "ratio": ["ratio", "stiffness ratio", "d/d macro"],
    "stiffness": ["stiffness"],
    "uncertainty": ["uncertainty", "standard deviation", "std", "sigma", "error"],
    "thickness": ["thickness"],
}
_MOST_ROWS = 1000


class Measurement(TypedDict):
    """`value` is a ratio, or if `absolute` in SI per unit thickness. `uncertainty` is relative."""

    row: int
    load: str
    n: float
    value: float
    absolute: bool
    uncertainty: float | None


def read_measurements(path: Path, edge: float, warnings: list[str]) -> list[Measurement]:
    try:
        sheet = read_sheet(
            path,
            lambda row: len(roles := {_heading(cell)[0] for cell in row} - {None}) > 1 and "load" in roles,
        )
        if sheet is None:
            raise InputError(
                "has no header row with the columns load, n (or height) and ratio (or stiffness)"
            )
        sheet = _with_units_row(sheet)
        table = _Table(sheet)
        if not 0 < len(sheet.rows) <= _MOST_ROWS:
            raise InputError(f"must hold 1 to {_MOST_ROWS} measurements, not {len(sheet.rows)}")
        if ignored := [cell for cell in sheet.header if cell and _heading(cell)[0] is None]:
            warnings.append(f"{path.name}: these columns are not used: {', '.join(ignored)}")
        return [table.measurement(row, edge) for row in sheet.rows]
    except InputError as error:
        raise InputError(f"identification.measurements: {path.name}: {error}") from error


def _heading(cell: str) -> tuple[str | None, str]:
    """A column's role, and the unit in its brackets."""
    name, unit = re.fullmatch(r"(?s)(.*?)\s*(?:[\[(](.*)[\])])?", units.plain(cell)).groups("")  # type: ignore[union-attr]
    name = re.sub(r"[\s_-]+", " ", name).casefold()
    role = next((role for role, names in _ROLES.items() if name in names), None)
    return role, "" if unit.strip() in ("-", "1", "cells") else unit.strip()


def _with_units_row(sheet: Sheet) -> Sheet:
    """A first row that holds nothing but units belongs to the header."""
    number, row = next(iter(sheet.rows.items()), (0, ["0"]))
    if any(re.match(r"[-+]?[.,]?\d", cell) or cell.casefold() in LOADS for cell in row):
        return sheet
    units_given = [cell.strip("[]()") for cell in row] + [""] * len(sheet.header)
    header = [
        f"{name} [{unit}]" if unit and not _heading(name)[1] else name
        for name, unit in zip(sheet.header, units_given, strict=False)
    ]
    return Sheet(header, {key: cells for key, cells in sheet.rows.items() if key != number}, sheet.delimiter)


class _Table:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._columns = sheet, dict[str, int]()
        for index, cell in enumerate(sheet.header):
            if (role := _heading(cell)[0]) in self._columns:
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

    def measurement(self, row: int, edge: float) -> Measurement:
        if any(self._sheet.rows[row][len(self._sheet.header) :]):
            raise InputError(
                f"row {row} has more cells than the header: is a decimal comma splitting a number?"
            )
        with self._blaming(row, "load"):
            if (load := units.plain(self._text(row, "load")).casefold()) not in LOADS:
                raise ValueError(f"unknown load {load!r}; {suggest(load, LOADS)}")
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
        n, absolute = self._size(row, edge), dimension != units.NUMBER
        return Measurement(row=row, load=load, n=n, value=value, absolute=absolute, uncertainty=uncertainty)

    def _size(self, row: int, edge: float) -> float:
        role = self._filled(row, "size", "height")
        with self._blaming(row, role):
            if role == "height" or self._unit(row, role):
                n = round(self._length(row, role) / edge, 9)
            else:
                n = _positive(self._quantity(row, role, small=True), units.NUMBER)
            if not 0.5 <= n <= 1e4:
                raise ValueError(f"the specimen is {n:g} cells high, outside 0.5 to 10000: check the unit")
        return n

    def _stiffness(self, row: int, role: str, load: str) -> tuple[float, units.Dimension]:
        unit, bending = self._unit(row, role), load in ("rotation", "moment")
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
        if self._text(row, "uncertainty").casefold() in ("", "-", "–", "na", "n/a", "#n/a", "nan"):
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
        return (
            text
            if units.split(text, "a number")[1]
            else f"{text} {_heading(self._sheet.header[self._columns[role]])[1]}"
        )

    def _unit(self, row: int, role: str) -> str:
        return units.split(self._quantity(row, role, small=True), "a number")[1]

    def _filled(self, row: int, *roles: str) -> str:
        present = [role for role in roles if role in self._columns]
        return next((role for role in present if self._text(row, role)), present[0])

    def _text(self, row: int, role: str) -> str:
        cells, index = self._sheet.rows[row], self._columns.get(role)
        return cells[index].removeprefix("±").strip() if index is not None and index < len(cells) else ""

    @contextmanager
    def _blaming(self, row: int, role: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise InputError(
                f"row {row}, column {self._sheet.header[self._columns[role]]!r}: {error}"
            ) from error


def _positive(text: str, dimension: units.Dimension) -> float:
    if (value := units.quantity(text, dimension)) <= 0:
        raise ValueError(f"{text.strip()!r} must be positive")
    return value
