"""A table of measurements as cells with a role and a unit, whichever machine or person wrote it."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from rmm.errors import InputError
from rmm_workflow.study import units
from rmm_workflow.study.columns import ColumnRoles, header_merit
from rmm_workflow.study.csv_file import Rows, decimal_mark, read_sheet, with_decimal_point
from rmm_workflow.study.headings import Column
from rmm_workflow.study.load_names import names_a_load
from rmm_workflow.study.paper_sections import IdentificationSection, Role
from rmm_workflow.study.table_blocks import side_by_side
from rmm_workflow.study.table_rows import cell_of, specimen_rows, split_units

_MOST_ROWS = 1000
_BLANK = re.compile(r"(?i)[-–—]*|n/?a|#n/a|nan")


class MeasuredTable:
    """`rows` are those of the specimens. What it leaves out is named in `warnings`."""

    def __init__(
        self, path: Path, study: IdentificationSection, parts: Collection[str], warnings: list[str]
    ) -> None:
        sheet = read_sheet(path, lambda cells: header_merit(cells, study), side_by_side)
        if sheet is None:
            raise InputError(
                "has no header row with the columns load, n (or height) and ratio (or stiffness). It needs a row "
                "for each specimen; name other headings as in `columns: {height: Depth, stiffness: Slope}`"
            )
        headings, rows = split_units(sheet)
        self.study, self.columns = study, ColumnRoles(headings, study)
        self._release_labels(rows, parts)
        self.columns.check_complete()
        self.rows = specimen_rows(sheet.header, rows, self.columns, parts, warnings)
        self._check_shape(len(sheet.header))
        numeric = [column for role, column in self.columns.used.items() if role != "load"]
        self._mark = decimal_mark(
            [self.text(row, each) for row in self.rows for each in numeric], sheet.delimiter
        )
        warnings += self._unused_columns() + self._unused_titles(sheet.above)

    def text(self, row: int, column: Column) -> str:
        return cell_of(self.rows[row], column).removeprefix("±").strip()

    def gives(self, row: int, role: Role) -> bool:
        column = self.columns.used.get(role)
        return (
            role in self.study.dimensions if column is None else not _BLANK.fullmatch(self.text(row, column))
        )

    def source(self, role: Role) -> str:
        column = self.columns.used.get(role)
        return f"column {column.heading!r}" if column else f"identification.dimensions.{role}"

    def quantity(self, row: int, column: Column, small: bool = False) -> str:
        """The cell with a decimal point, and with the header's unit unless it has its own."""
        if _BLANK.fullmatch(text := self.text(row, column)):
            raise ValueError(f"expected a number, not {text!r}: fill it in, or delete the row")
        text = with_decimal_point(text, self._mark, small)
        return text if units.split(text, "a number")[1] else f"{text} {column.unit}"

    def unit(self, row: int, column: Column) -> str:
        return units.split(self.quantity(row, column, small=True), "a number")[1]

    def length(self, row: int, role: Role) -> float:
        if role in self.study.dimensions:
            return self.study.dimensions[role]
        with self.blaming(row, role) as column:
            return self.length_in(row, column)

    def length_in(self, row: int, column: Column) -> float:
        if not self.unit(row, column):
            raise ValueError(
                f"a length needs its unit, in the cell or in the header as in `{column.name} [mm]`"
            )
        return positive(self.quantity(row, column), units.LENGTH)

    @contextmanager
    def blaming(self, row: int, role: Role) -> Iterator[Column]:
        """Yields the role's column, and leads any fault with its place."""
        try:
            yield self.columns.used[role]
        except ValueError as error:
            raise InputError(f"row {row}, {self.source(role)}: {error}") from error

    def _release_labels(self, rows: Rows, parts: Collection[str]) -> None:
        """Beside a load in the study, a column "Test" that names no load holds labels."""
        column = self.columns.used.get("load")
        if (
            column
            and self.study.load
            and not any(names_a_load(cell_of(row, column), parts) for row in rows.values())
        ):
            self.columns.unused.append(self.columns.used.pop("load"))

    def _check_shape(self, width: int) -> None:
        if not 0 < len(self.rows) <= _MOST_ROWS:
            raise InputError(f"must hold 1 to {_MOST_ROWS} measurements, not {len(self.rows)}")
        for number, row in self.rows.items():
            if any(row[width:]):
                raise InputError(
                    f"row {number} has more cells than the header: is a decimal comma splitting a number?"
                )
        for column in self.columns.used.values():
            if column.has_two_units:
                raise InputError(
                    f"the column {column.heading!r} has the unit {column.below} below it: remove the wrong one"
                )

    def _unused_columns(self) -> list[str]:
        # A first column without a heading numbers the specimens.
        names = [
            column.heading or f"number {column.index + 1}, which has no heading"
            for column in self.columns.unused
            if column.heading or (column.index and any(self.text(row, column) for row in self.rows))
        ]
        return [f"these columns are not used: {', '.join(names)}"] if names else []

    def _unused_titles(self, above: Rows) -> list[str]:
        """Machines print a fixture's span above the table."""
        found = []
        for number, row in above.items():
            text = ", ".join(filter(None, row))
            role = Column(0, text).hint
            if (
                role in ("span", "inner_span", "length")
                and not self.columns.has(role)
                and re.search(r"\d", text)
            ):
                found.append(
                    f"row {number} ({text[:60]}) stands above the table and is not read; if it gives the {role}, "
                    "put that into `identification.dimensions`"
                )
        return found


def positive(text: str, dimension: units.Dimension) -> float:
    if (value := units.quantity(text, dimension)) <= 0:
        raise ValueError(f"{text.strip()!r} must be positive")
    return value
