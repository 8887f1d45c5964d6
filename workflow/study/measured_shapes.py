"""A measured specimen's size and spans, from all the columns that speak of them."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from rmm.errors import InputError
from rmm.labels import BEAM_LOADS, FOUR_POINT
from rmm_workflow.study import units
from rmm_workflow.study.headings import Column
from rmm_workflow.study.paper_sections import Role
from rmm_workflow.study.table import MeasuredTable, positive

#: Two statements of one quantity contradict each other beyond this share.
AGREEMENT = 0.05
_SAME_LENGTH = 0.01
_FEWEST_CELLS, _MOST_CELLS = 0.5, 10_000
# Moment over curvature hardly depends on the beam's length.
_PURE_BENDING = ("rotation", "moment")
_SUPPORTED = ("three_point", *FOUR_POINT)
_LENGTHS: tuple[Role, ...] = ("span", "length")


@dataclass(frozen=True)
class SpecimenShape:
    """In metres. `length` is a beam's, or its span, and unless `is_own` that of the study's beams."""

    n: float
    height: float
    length: float
    is_own: bool = False
    inner_span: float = 0


def differ(first: float, second: float, share: float = AGREEMENT) -> bool:
    return abs(first / second - 1) > share


class ShapeReader:
    """`edge` is the cell's height, and `slenderness` the length of the study's beams over their height."""

    def __init__(
        self,
        table: MeasuredTable,
        edge: float,
        slenderness: float,
        parts: Collection[str],
        warnings: list[str],
    ) -> None:
        self._table, self._columns, self._warnings = table, table.columns, warnings
        self._edge, self._slenderness, self._parts = edge, slenderness, parts

    def shape(self, row: int, load: str) -> SpecimenShape:
        self._check_repeats(row)
        n = self._size(row, load)
        height, is_beam = n * self._edge, load in BEAM_LOADS and load not in self._parts
        used = (*_LENGTHS, *(["inner_span"] if load in FOUR_POINT else [])) if is_beam else ()
        for each in (*_LENGTHS, "inner_span"):
            if self._table.gives(row, each) and each not in used:
                self._check_unneeded(row, load, each)
        if not is_beam:
            return SpecimenShape(n, height, self._slenderness * height)
        role = self._length_role(row, load, height)
        if load in FOUR_POINT:
            return self._four_point(row, n, role)
        if role is None:
            self._check_no_other_length(row, load, height)
            return SpecimenShape(n, height, self._slenderness * height)
        return SpecimenShape(n, height, self._length(row, role, height), is_own=True)

    def thickness(self, row: int) -> float:
        table, widths = self._table, self._columns.hinted("thickness")
        if not table.gives(row, "thickness"):
            raise InputError(
                f"row {row}, column 'thickness': a whole specimen's stiffness needs its thickness, out of the "
                f"cell's plane: {self._giving_thickness()}"
            )
        thickness, column = table.length(row, "thickness"), self._columns.used.get("thickness")
        if column and widths and "thickness" not in table.study.columns:
            if not self._columns.has("height") and self._thickness_may_be_height:
                raise InputError(
                    f"row {row}: beside {widths[0].heading!r}, the column {column.heading!r} may be the beam's "
                    f"height. If it is, set {self._columns.mapping({'height': column, 'thickness': widths[0]})} "
                    f"under `identification`, and otherwise {self._columns.mapping({'thickness': column})}"
                )
            self._warnings.append(
                f"{column.heading!r} is read as the size out of the cell's plane; if that is {widths[0].heading!r}, "
                f"set {self._columns.mapping({'thickness': widths[0]})} under `identification`"
            )
        return thickness

    @cached_property
    def _thickness_may_be_height(self) -> bool:
        """Whether it repeats the height in most rows, and taking the width in its place would matter."""
        thickness, width = self._columns.used["thickness"], self._columns.hinted("thickness")[0]
        given = {row: own for row in self._table.rows if (own := self._length_if_any(row, thickness))}
        like_height = [row for row in given if not differ(given[row], self._cells(row, "n", "") * self._edge)]
        like_width = [
            row for row in given if not differ(self._length_if_any(row, width) or 0, given[row], _SAME_LENGTH)
        ]
        return len(like_height) > len(given) / 2 and len(like_width) < len(given)

    def _length_if_any(self, row: int, column: Column) -> float | None:
        try:
            return self._table.length_in(row, column)
        except ValueError:
            return None

    def _is_inside_cell(self, row: int, column: Column) -> bool:
        """`h` is also a common name for a wall's thickness or length."""
        length = self._length_if_any(row, column)
        return column.name == "h" and length is not None and length < _FEWEST_CELLS * self._edge

    def _check_repeats(self, row: int) -> None:
        for repeat, role in self._columns.repeats.items():
            first, second = (self._length_if_any(row, each) for each in (self._columns.used[role], repeat))
            if first and second and differ(second, first) and not self._is_inside_cell(row, repeat):
                raise InputError(
                    f"row {row}: {self._table.source(role)} says {1e3 * first:g} mm, but column "
                    f"{repeat.heading!r} says {1e3 * second:g} mm. {self._columns.preferring(role, repeat)}"
                )

    def _giving_thickness(self) -> str:
        if self._columns.has("thickness"):
            return "fill it in"
        if widths := self._columns.hinted("thickness"):
            return f"set {self._columns.mapping({'thickness': widths[0]})} under `identification`"
        return "add that column, or give it under `identification` as in `dimensions: {thickness: 10 mm}`"

    def _size(self, row: int, load: str) -> float:
        table = self._table
        role: Role = "n" if table.gives(row, "n") or not self._columns.has("height") else "height"
        n = self._cells(row, role, load)
        if load in self._parts:
            if role == "n" and table.gives(row, "height"):
                self._warnings.append(f"the height of the part {load} is not used; n is its scale")
            return n
        column = self._columns.used.get("height")
        if role == "n" and column and self._is_inside_cell(row, column):
            self._warnings.append(f"{table.source('height')} is too small for a height, and is not used")
        elif role == "n" and self._adds(row, "height", n * self._edge):
            self._check_height(row, n, self._cells(row, "height", load))
        place = f"row {row}, {table.source(role)}"
        if not _FEWEST_CELLS <= n <= _MOST_CELLS:
            raise InputError(
                f"{place}: the specimen is {n:g} cells high, outside {_FEWEST_CELLS} to {_MOST_CELLS}: check the unit"
            )
        if load in BEAM_LOADS:
            return n
        if differ(n, round(n + 1e-9), 0.02):
            raise InputError(f"{place}: {load} is made of whole cells, but n is {n:g}")
        return float(round(n))

    def _cells(self, row: int, role: Role, load: str) -> float:
        table = self._table
        if role == "n":
            with table.blaming(row, role) as column:
                if not table.unit(row, column):
                    return positive(table.quantity(row, column, small=True), units.NUMBER)
        if load in self._parts:
            raise InputError(
                f"row {row}, {table.source(role)}: the part {load} has no height: give its scale as n"
            )
        return round(table.length(row, role) / self._edge, 9)

    def _adds(self, row: int, role: Role, known: float) -> bool:
        """Whether the row gives this length, other than as a bare number that repeats the `known` one."""
        table = self._table
        if not table.gives(row, role) or role not in self._columns.used:
            return table.gives(row, role)
        with table.blaming(row, role) as column:
            if table.unit(row, column):
                return True
            number = positive(table.quantity(row, column), units.NUMBER)
        return all(differ(number * unit, known, _SAME_LENGTH) for unit in (1, 1e-2, 1e-3, 1e-6, self._edge))

    def _check_height(self, row: int, n: float, by_height: float) -> None:
        first, second = self._table.source("n"), self._table.source("height")
        if differ(by_height, n):
            raise InputError(
                f"row {row}: {first} says {n:g} cells, but {second} says {by_height:.4g} cells of "
                f"{1e3 * self._edge:g} mm. If the first counts something else, such as repeats, "
                + self._columns.ignoring(self._columns.used["n"])
            )
        if differ(by_height, n, _SAME_LENGTH):
            self._warnings.append(
                f"{first} is used, and {second} differs from it by over {_SAME_LENGTH:.0%}. To use the height, "
                + self._columns.ignoring(self._columns.used["n"])
            )

    def _length_role(self, row: int, load: str, height: float) -> Role | None:
        """A beam may overhang its supports; any other has one length."""
        table = self._table
        given: list[Role] = ["span"] if table.gives(row, "span") else []
        known = table.length(row, "span") if given else self._slenderness * height
        if self._adds(row, "length", known):
            given.append("length")
        if len(given) == 2:
            span, length = (table.length(row, role) for role in _LENGTHS)
            overhangs = length > span and load in _SUPPORTED
            if overhangs:
                self._warnings.append(
                    f"{load} is solved at its span, without the overhang of {table.source('length')}"
                )
            elif differ(span, length, _SAME_LENGTH):
                column = self._columns.used.get("length")
                raise InputError(
                    f"row {row}: {table.source('span')} says {1e3 * span:g} mm, but {table.source('length')} says "
                    f"{1e3 * length:g} mm. If the first is the loaded length, "
                    + (self._columns.ignoring(column) if column else "remove the second")
                )
        elif given == ["length"] and load in _SUPPORTED:
            self._warnings.append(
                f"{table.source('length')} is read as the span of {load}; if the beam overhangs, give its span too"
            )
        return given[0] if given else None

    def _length(self, row: int, role: Role, height: float) -> float:
        length = self._table.length(row, role)
        if not 1 <= (aspect := round(length / height, 9)) <= 200:
            raise InputError(
                f"row {row}, {self._table.source(role)}: the {role} is {aspect:.3g} times the height, "
                "outside 1 to 200: check the unit"
            )
        return length

    def _four_point(self, row: int, n: float, role: Role | None) -> SpecimenShape:
        table, height = self._table, n * self._edge
        if role is None or not table.gives(row, "inner_span"):
            raise InputError(
                f"row {row}: four-point bending needs the `span` of its supports and the `inner_span` of its loading "
                "rollers. Add what lacks as a column, or name its heading in `identification.columns`, or give "
                "it under `identification` as in `dimensions: {inner_span: 40 mm}`"
            )
        span, inner_span = self._length(row, role, height), table.length(row, "inner_span")
        if not 0.02 <= (share := inner_span / span) <= 0.95:
            raise InputError(
                f"row {row}: {table.source('inner_span')} must be 2 to 95 % of {table.source(role)}, not "
                f"{100 * share:.3g} %: check their units, and that they are not exchanged"
            )
        return SpecimenShape(n, height, span, True, inner_span)

    def _check_unneeded(self, row: int, load: str, role: Role) -> None:
        column = self._columns.used.get(role)
        if load == "three_point" and column and self._table.text(row, column).strip("0.,"):
            raise InputError(
                f"row {row}: the load is three_point, but column {column.heading!r} gives an inner span. Name the "
                f"load four_point, or {self._columns.ignoring(column)}"
            )
        self._warnings.append(f"the {role} of {load} is not used")

    def _check_no_other_length(self, row: int, load: str, height: float) -> None:
        """Before a beam gets the study's length, no unused column may hold another."""
        for column in [] if load in _PURE_BENDING else self._columns.hinted(*_LENGTHS):
            aspect = (self._length_if_any(row, column) or 0) / height
            if 2 <= aspect <= 200 and differ(aspect, self._slenderness, _SAME_LENGTH):
                raise InputError(
                    f"row {row}: the study's beams are {self._slenderness:.4g} times as long as high, but column "
                    f"{column.heading!r} suggests {aspect:.4g}. If it holds the loaded length, set "
                    f"{self._columns.mapping({'span': column})} under `identification`. Otherwise "
                    + self._columns.ignoring(column)
                )
        if self._table.study.load or any(map(self._columns.has, _LENGTHS)):
            self._warnings.append(
                f"{load} without a span or length is taken as {self._slenderness:.4g} times as long as high"
            )
