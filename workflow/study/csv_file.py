"""Tables as spreadsheets save them: any delimiter, decimal mark and common encoding."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rmm.errors import InputError

Rows = dict[int, list[str]]
_MOST_TITLES = 2000
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DIGITS = re.compile(r"[-+−]?(?:[\d.,]|(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}))+")
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Sheet:
    """The rows below and above the header that are not empty, by their number in a spreadsheet."""

    header: list[str]
    rows: Rows
    above: Rows
    delimiter: str


def read_sheet(
    path: Path, merit: Callable[[list[str]], float], arranged: Callable[[Rows], Rows]
) -> Sheet | None:
    """The table under the first row of the highest `merit` as a header, with any delimiter. Zero is no header."""
    best, highest = None, 0.0
    try:
        text = _decode(path.read_bytes())
        for delimiter in ";\t,|":
            reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
            cells = ([cell.strip().removeprefix("'") for cell in row] for row in reader)
            rows = arranged({number: row for number, row in enumerate(cells, start=1) if any(row)})
            for number, header in islice(rows.items(), _MOST_TITLES):
                if (own := merit(header)) > highest:
                    below = {i: row for i, row in rows.items() if i > number}
                    above = {i: row for i, row in rows.items() if i < number}
                    best, highest = Sheet(header, below, above, delimiter), own
            if highest == math.inf:
                break
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    except (csv.Error, UnicodeError) as error:
        raise InputError(f"is not a readable CSV file ({error})") from error
    return best


def decimal_mark(cells: list[str], delimiter: str) -> str | None:
    """The mark that the unambiguous numbers use, or else the one that a comma or semicolon as delimiter implies."""
    marks = {mark for cell in cells if (mark := _own_mark(_leading_number(cell)))}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    used = {mark for cell in cells for mark in ".," if mark in _leading_number(cell)}
    if used == {"."} and delimiter == ",":
        return "."
    return "," if used == {","} and delimiter == ";" else None


def with_decimal_point(cell: str, mark: str | None, small: bool) -> str:
    """The cell with a decimal point and no grouping. A `small` quantity is never in the thousands."""
    number = _leading_number(cell)
    own = _own_mark(number)
    if _EITHER.fullmatch(number):
        own = number[-4] if small else mark
        if own is None:
            raise ValueError(
                f"{cell!r} may be a decimal or in the thousands: add a digit, or drop the separator"
            )
    whole, _, fraction = number.rpartition(own) if own and own in number else (number, "", "")
    if not re.fullmatch(r"[-+−]?(\d*|\d{1,3}(\D\d{3})+)", whole):
        raise ValueError(f"{cell!r} is not a number")
    digits = re.sub(r"(?<=\d)\D", "", whole) + ("." if fraction else "") + fraction
    return digits + cell[len(number) :]


def _leading_number(cell: str) -> str:
    return match[0] if (match := _DIGITS.match(cell)) else ""


def _own_mark(number: str) -> str | None:
    marks = re.findall(r"[.,]", number)
    if not marks or _EITHER.fullmatch(number):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _decode(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook: save the sheet as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        # Only µ, ² and · matter beyond ASCII. Under another code page they make an unknown unit, not a wrong one.
        text = data.decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").rstrip("\x1a")
