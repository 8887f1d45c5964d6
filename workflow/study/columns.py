"""Which column of a table of measurements holds what: by the study's word, or else by its heading."""

import json
import math
from collections.abc import Mapping, Sequence

from rmm.errors import InputError
from rmm.labels import BEAM_LOADS
from rmm_workflow.study.fields import suggest
from rmm_workflow.study.headings import Column
from rmm_workflow.study.paper_sections import IdentificationSection, Role

SIZES: tuple[Role, ...] = ("n", "height")
VALUES: tuple[Role, ...] = ("ratio", "stiffness", "flexural_modulus")
_COMPARABLE: tuple[Role, ...] = ("height", "length", "span", "inner_span")
_NEEDED = {SIZES: "n or height", VALUES: "ratio or stiffness or flexural_modulus"}


def header_merit(cells: list[str], study: IdentificationSection) -> float:
    """Infinite for a row with all the headings that a table needs; else how many of its cells look like one."""
    columns = [Column(index, cell) for index, cell in enumerate(cells) if any(map(str.isalpha, cell))]
    if len(columns) < 2:
        return 0
    mapped = {role for role, heading in study.columns.items() if _answering(columns, heading)}
    roles = {*mapped, *study.dimensions, *(column.role for column in columns)}
    if all(roles.intersection(group) for group in _NEEDED):
        return math.inf
    return len(mapped) + sum(bool(column.role or column.hint) for column in columns)


class ColumnRoles:
    """`used` holds the columns by their role, and `unused` those that the study neither uses nor ignores.

    `repeats` are the unused ones that name a length again, and must agree with it.
    """

    def __init__(self, columns: Sequence[Column], study: IdentificationSection) -> None:
        self._study = study
        self.used = {role: _named(columns, f"columns.{role}", name) for role, name in study.columns.items()}
        ignored = [
            each for name in study.ignored_columns for each in _all_named(columns, "ignored_columns", name)
        ]
        claimed = [*self.used.values(), *dict.fromkeys(ignored)]
        if twice := [column for column in claimed if claimed.count(column) > 1]:
            raise InputError(f"the study gives the column {twice[0].heading!r} two meanings: remove one")
        self.unused, self.repeats = list[Column](), dict[Column, Role]()
        for column in columns:
            if column not in claimed:
                self._place(column)
        for role in self.used.keys() & study.dimensions.keys():
            raise InputError(
                f"the column {self.used[role].heading!r} and identification.dimensions both give the {role}. "
                f"Remove it from `dimensions`, or {self.ignoring(self.used[role])}"
            )

    def has(self, role: Role) -> bool:
        return role in self.used or role in self._study.dimensions

    def could_head(self, row: list[str]) -> bool:
        return header_merit(row, self._study) == math.inf

    def check_complete(self) -> None:
        lacking = [words for group, words in _NEEDED.items() if not any(map(self.has, group))]
        has_load = self.has("load") or self._study.load
        if has_load and not lacking:
            return
        needs = " and ".join(f"a column {words}" for words in ([] if has_load else ["load"]) + lacking)
        columns = sorted([*self.used.values(), *self.unused], key=lambda column: column.index)
        fault = (
            f"the header needs {needs}; it has {', '.join(each.heading for each in columns if each.heading)}"
        )
        raise InputError(f"{fault}. {self._completing(bool(has_load))}")

    def mapping(self, changes: Mapping[Role, Column]) -> str:
        """The study's key with these changes, to be pasted."""
        headings = self._study.columns | {role: column.heading for role, column in changes.items()}
        pairs = ", ".join(f"{role}: {_quoted(heading)}" for role, heading in headings.items())
        return f"`columns: {{{pairs}}}`"

    def ignoring(self, column: Column) -> str:
        """How to leave a column out, as the end of a sentence."""
        for role, used in self.used.items():
            if used == column and role in self._study.columns:
                return f"remove `{role}` from `identification.columns` and {self._listing(column)} beside it"
        return f"{self._listing(column)} under `identification`"

    def preferring(self, role: Role, second: Column) -> str:
        """How to keep the role's column, and not a second one, as a sentence."""
        first = self.used[role]
        if second.answers_to(first.heading, exactly=True):
            return "To use the first, rename the second"
        return f"To use the first, set {self.mapping({role: first})} under `identification`"

    def hinted(self, *roles: Role) -> list[Column]:
        return [column for column in self.unused if column.hint in roles]

    def _listing(self, column: Column) -> str:
        headings = ", ".join(map(_quoted, [*self._study.ignored_columns, column.heading]))
        return f"set `ignored_columns: [{headings}]`"

    def _place(self, column: Column) -> None:
        role = column.role
        if role is None or role in self._study.columns:
            self.unused.append(column)
        elif role not in self.used:
            self.used[role] = column
        elif role in _COMPARABLE:
            self.used[role], repeat = sorted([self.used[role], column], key=lambda each: each.vagueness)
            self.repeats[repeat] = role
            self.unused.append(repeat)
        else:
            raise InputError(
                f"the columns {self.used[role].heading!r} and {column.heading!r} mean the same. "
                + self.preferring(role, column)
            )

    def _completing(self, has_load: bool) -> str:
        guesses = self._guesses()
        if not all(any(self.has(role) or role in guesses for role in group) for group in _NEEDED):
            return (
                "One table must hold them all, with a row for each specimen. Add what it lacks, or name its "
                "heading under `identification`, as in `columns: {height: Depth, stiffness: Slope}`"
            )
        load = "four_point" if self.has("inner_span") or "inner_span" in guesses else "three_point"
        keys = ([] if has_load else [f"`load: {load}`"]) + ([self.mapping(guesses)] if guesses else [])
        return (
            f"If that is what they mean, set {' and '.join(keys)} under `identification`. The height is "
            "measured in the cell's plane, across the beam, and the thickness out of that plane"
            + ("" if has_load else f". The loads of beams are {', '.join(BEAM_LOADS)}")
        )

    def _guesses(self) -> dict[Role, Column]:
        guesses: dict[Role, Column] = {}
        for column in self.unused:
            if column.hint and not self.has(column.hint):
                guesses.setdefault(column.hint, column)
        # The standards for flexure call a beam's height its thickness, and its thickness its width.
        lacks_size = not any(self.has(role) or role in guesses for role in SIZES)
        if lacks_size and "thickness" in self.used and (widths := self.hinted("thickness")):
            return {"height": self.used["thickness"], "thickness": widths[0], **guesses}
        return guesses


def _answering(columns: Sequence[Column], heading: str) -> list[Column]:
    exact = [column for column in columns if column.answers_to(heading, exactly=True)]
    return exact or [column for column in columns if column.answers_to(heading, exactly=False)]


def _all_named(columns: Sequence[Column], key: str, heading: str) -> list[Column]:
    if not (found := _answering(columns, heading)):
        headings = [column.heading for column in columns if column.heading]
        raise InputError(
            f"identification.{key}: there is no column {heading!r}; {suggest(heading, headings)}"
        )
    return found


def _named(columns: Sequence[Column], key: str, heading: str) -> Column:
    first, *others = _all_named(columns, key, heading)
    if others:
        raise InputError(
            f"identification.{key}: {heading!r} fits both {first.heading!r} and {others[0].heading!r}: "
            "give the whole heading, or rename one"
        )
    return first


def _quoted(heading: str) -> str:
    return json.dumps(heading, ensure_ascii=False)
