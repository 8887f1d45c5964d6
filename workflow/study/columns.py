"""What the headings and the names of loads in a table of measurements mean, as laboratories spell them."""

import re
from collections.abc import Collection

from rmm.labels import ALL_LOADS
from rmm_workflow.study import units
from rmm_workflow.study.csv_file import Sheet
from rmm_workflow.study.fields import suggest

_ROLES = {
    "load": ["load", "load case", "test"],
    "size": ["n", "size", "specimen size", "cells"],
    "height": ["height", "specimen height"],
    "ratio": ["ratio", "stiffness ratio", "d/d macro"],
    "stiffness": ["stiffness"],
    "uncertainty": ["uncertainty", "standard deviation", "std", "sigma", "error"],
    "thickness": ["thickness"],
    "span": ["span", "support span", "span length", "support distance", "support spacing"],
}
_THREE_POINT = re.compile(r"(3|three)(points?|pt|p)(b|bend|bending|flex|flexure|flexural)?(test)?|tpb")
_NUMBER = re.compile(r"[-+−]?[.,]?\d")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


def role_of(heading: str) -> str | None:
    name = re.sub(r"[\s_-]+", " ", _parts(heading)[0]).casefold()
    return next((role for role, names in _ROLES.items() if name in names), None)


def unit_of(heading: str) -> str:
    return "" if says_no_unit(heading) else _parts(heading)[1]


def says_no_unit(heading: str) -> bool:
    return _parts(heading)[1] in ("-", "1", "cells")


def load_named(text: str, parts: Collection[str]) -> str:
    """One of the user's parts, a beam's load or a standard test, in that order."""
    name = units.plain(text).casefold()
    if own := [part for part in parts if part.casefold() == name]:
        return own[0]
    if _THREE_POINT.fullmatch(re.sub(r"[\W_]", "", name)):
        return "three_point"
    if (name := re.sub(r"[\s_-]+", "_", name)) in ALL_LOADS:
        return name
    from rmm.geometry.standard_parts import STANDARD_PARTS  # SciPy is slow to import

    if name not in STANDARD_PARTS:
        raise ValueError(f"unknown load {text!r}; {suggest(name, [*ALL_LOADS, *parts, *STANDARD_PARTS])}")
    return name


def without_comments(sheet: Sheet, warnings: list[str]) -> Sheet:
    """A row that starts with # is a comment, unless it holds numbers and the # is part of a label."""
    labelled, rows = role_of(sheet.header[0]) is None, {}
    for number, row in sheet.rows.items():
        if not row[0].startswith("#") or _SPREADSHEET_ERROR.fullmatch(row[0]):
            rows[number] = row
        elif any(
            role_of(name) and _NUMBER.match(cell) for name, cell in zip(sheet.header, row, strict=False)
        ):
            if labelled:
                rows[number] = row
                if not re.fullmatch(r"# ?\d+\w?", row[0]):
                    warnings.append(
                        f"row {number} is read, with the label {row[0]!r}; delete it to leave it out"
                    )
            else:
                warnings.append(f"row {number} starts with # and is left out")
    return Sheet(sheet.header, rows, sheet.delimiter)


def with_units_row(sheet: Sheet) -> Sheet:
    """A first row that holds nothing but units belongs to the header."""
    number, row = next(iter(sheet.rows.items()), (0, ["0"]))
    if any(_NUMBER.match(cell) or cell.casefold() in ALL_LOADS for cell in row):
        return sheet
    units_given = [cell.strip("[]()") for cell in row] + [""] * len(sheet.header)
    header = [
        f"{name} [{unit}]" if unit and not _parts(name)[1] else name
        for name, unit in zip(sheet.header, units_given, strict=False)
    ]
    return Sheet(header, {key: cells for key, cells in sheet.rows.items() if key != number}, sheet.delimiter)


def _parts(heading: str) -> tuple[str, str]:
    """The name, and what stands in its brackets."""
    match = re.fullmatch(r"(?s)(.*?)\s*(?:[\[(](.*)[\])])?", units.plain(heading))
    assert match
    return match[1], (match[2] or "").strip()
