"""Which rows of a table of measurements are specimens, among units, comments, statistics and other tables."""

import re
from collections.abc import Collection, Iterable, Sequence

from rmm.errors import InputError
from rmm_workflow.study import units
from rmm_workflow.study.columns import ColumnRoles
from rmm_workflow.study.csv_file import Rows, Sheet
from rmm_workflow.study.headings import Column, is_unit
from rmm_workflow.study.load_names import names_a_load

_NUMBER = re.compile(r"[-+−±]?\s*[.,]?\d")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
# Lines that machines put between the headings and the first specimen.
_SUBHEADING = re.compile(r"(?i)(parameters?|pass[/ -]fail|print|(size )?units?|einheit(en)?):?")
_STATISTIC = re.compile(
    r"(mean|average|avg|median|minimum|maximum|(rel\w*\.? )?(standard|std?)\.? ?dev\w*|total|variance"
    r"|coef\w*\.? of var\w*|mittelwert|standardabw\w*|variationskoef\w*|moyenne|[ée]cart.type|promedio"
    r"|x̄|x̅|平均値?|標準偏差|标准差)(?![^\W\d_])"
)
_MEAN = re.compile(r"(mean|average|avg|mittelwert|moyenne|promedio|平均)[^+±]*(?<!sd)")
# These may as well be a specimen's label, unless they stand next to another statistic.
_SHORT_STATISTIC = re.compile(
    r"(min|max|range|sum|std|count|s\.?d|c\.?o?v|rsd|media|[+-]?\d ?sigma|[xsnvνσ]|n ?= ?\d+)\.?( ?[\[(]?%[\])]?)?"
)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.match(cell))


def cell_of(row: Sequence[str], column: Column) -> str:
    return row[column.index] if column.index < len(row) else ""


def split_units(sheet: Sheet) -> tuple[list[Column], Rows]:
    """The columns with the units that stand below their headings, and the remaining rows."""
    rows, below = dict(sheet.rows), list[str]()
    for number, row in sheet.rows.items():
        if holds_units(row) and not below:
            below = rows.pop(number)
        elif _SUBHEADING.fullmatch(row[0]):
            del rows[number]
        elif not row[0].startswith("#"):
            break
    below = [_bare(cell) for cell in below] + [""] * len(sheet.header)
    return [Column(index, heading, below[index]) for index, heading in enumerate(sheet.header)], rows


def specimen_rows(
    header: list[str], rows: Rows, columns: ColumnRoles, parts: Collection[str], warnings: list[str]
) -> Rows:
    rows = _without_comments(rows, columns, warnings)
    loaded = {
        number
        for number, row in rows.items()
        if "load" in columns.used and names_a_load(cell_of(row, columns.used["load"]), parts)
    }
    rows = _of_this_table(header, rows, columns, loaded, warnings)
    rows = _without_statistics(rows, columns, loaded, warnings)
    is_numbered = not header[0] and next(iter(rows.values()), [""])[0].isdigit()
    for number, row in rows.items():
        if is_numbered and not row[0].isdigit():
            warnings.append(_read_with_label(number, row[0]))
        warnings += [_read_with_label(number, cell) for cell in row if _STATISTIC.fullmatch(cell.casefold())]
    return rows


def _without_comments(rows: Rows, columns: ColumnRoles, warnings: list[str]) -> Rows:
    """A row that starts with # is a comment, unless it holds numbers and the # is part of a label."""
    kept = {}
    for number, row in rows.items():
        if not row[0].startswith("#") or _SPREADSHEET_ERROR.fullmatch(row[0]):
            kept[number] = row
        elif _holds_numbers(row, columns):
            if not _has_labels(columns):
                warnings.append(f"row {number} starts with # and is left out")
                continue
            kept[number] = row
            if not re.fullmatch(r"# ?\d+\w?", row[0]):
                warnings.append(_read_with_label(number, row[0]))
    return kept


def _of_this_table(
    header: list[str], rows: Rows, columns: ColumnRoles, loaded: set[int], warnings: list[str]
) -> Rows:
    """Other headings after a title or an empty row begin another table, which lasts until ours come again."""
    kept, foreign, previous = {}, list[int](), min(rows, default=0) - 1
    is_ours = True
    for number, row in rows.items():
        is_text = number not in loaded and not _holds_numbers(row, columns) and not _is_statistic(row[0])
        is_title = is_text and sum(map(bool, row)) == 1
        has_gap = previous < number - 1
        if _headings(row, columns) == _headings(header, columns):
            is_ours = True
        elif is_text and columns.could_head(row):
            raise InputError(
                f"row {number} begins a second table of measurements with other headings: give all one header"
            )
        elif is_ours and holds_units(row):
            _check_same_units(number, row, columns)
        elif is_ours and is_text and has_gap and not is_title:
            is_ours = False
            foreign.append(number)
        elif is_title or not is_ours:
            foreign.append(number)
        else:
            kept[number] = row
        if not is_title:
            previous = number
    if foreign:
        warnings.append(f"left out as titles or other tables: {_listed(foreign, rows)}")
    return kept


def _without_statistics(rows: Rows, columns: ColumnRoles, loaded: set[int], warnings: list[str]) -> Rows:
    found = [_label(row, columns, number in loaded) for number, row in rows.items()]
    padded = ["", *found, ""]
    labels = {
        number: label
        for number, label, before, after in zip(rows, found, padded, padded[2:], strict=False)
        if _is_statistic(label) or (label and {before, after} - {"", label})
    }
    if len(labels) == len(rows):
        # Where there are no single specimens, their means stand for them.
        labels = {number: label for number, label in labels.items() if not _MEAN.fullmatch(label)}
    if labels:
        named = ", ".join(f"{number} ({label})" for number, label in labels.items())
        warnings.append(f"these rows are statistics and are left out: {named}")
    return {number: row for number, row in rows.items() if number not in labels}


def _label(row: list[str], columns: ColumnRoles, has_load: bool) -> str:
    """The name of a statistic in the row. Beside a load or after a value, "mean of 3" is a remark."""
    numeric = [column for role, column in columns.used.items() if role != "load"]
    first_value = min((each.index for each in numeric if is_number(cell_of(row, each))), default=1)
    for index, cell in enumerate(row[:first_value] if has_load else row):
        text = units.plain(cell).casefold().rstrip(":")
        is_statistic = _STATISTIC.fullmatch if has_load or index >= first_value else _STATISTIC.match
        if is_statistic(text) or _SHORT_STATISTIC.fullmatch(text):
            return text
    return ""


def _check_same_units(number: int, row: list[str], columns: ColumnRoles) -> None:
    for column in columns.used.values():
        if is_unit(unit := _bare(cell_of(row, column))) and units.plain(unit) != units.plain(column.unit):
            raise InputError(
                f"row {number} changes the unit of {column.heading!r} to {unit}: use one unit in a column, "
                "or write it in each cell"
            )


def holds_units(row: list[str]) -> bool:
    cells = [_bare(cell) for cell in row]
    if (row[0].startswith("#") and len(row) == 1) or any(is_number(cell) and cell != "1" for cell in cells):
        return False
    return any(map(is_unit, cells)) or all(cell in ("", "-", "cells") for cell in cells)


def _holds_numbers(row: list[str], columns: ColumnRoles) -> bool:
    return any(is_number(cell_of(row, column)) for column in columns.used.values())


def _bare(cell: str) -> str:
    return cell.strip("[]() ")


def _headings(row: list[str], columns: ColumnRoles) -> dict[int, str]:
    """Without that of the labels, which changes above the statistics."""
    start = int(_has_labels(columns))
    return {index: cell for index, cell in enumerate(row[start:]) if cell}


def _has_labels(columns: ColumnRoles) -> bool:
    return all(column.index for column in columns.used.values())


def _is_statistic(cell: str) -> bool:
    return bool(_STATISTIC.match(cell.casefold()))


def _read_with_label(number: int, label: str) -> str:
    return f"row {number} is read, with the label {label!r}; delete it to leave it out"


def _listed(numbers: Iterable[int], rows: Rows) -> str:
    first, *others = numbers
    text = f"row {first} ({', '.join(filter(None, rows[first]))[:60]})"
    return f"{text} and {len(others)} more up to row {others[-1]}" if others else text
