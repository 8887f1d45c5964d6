"""What a heading in a table of measurements says: a name, a unit, and perhaps what the column holds."""

import re
from dataclasses import dataclass
from functools import cached_property

from rmm_workflow.study import units
from rmm_workflow.study.paper_sections import Role

_NAMES: dict[Role, list[str]] = {
    "load": ["load", "load case", "test"],
    "n": ["n", "size", "specimen size", "cells"],
    "height": ["height", "specimen height", "beam height", "sample height", "höhe", "h"],
    "thickness": ["thickness"],
    "length": ["length", "specimen length", "beam length"],
    "span": [
        *("span", "support span", "span length", "support distance", "support spacing", "outer span"),
        *("lower span", "free length"),
    ],
    "inner_span": ["inner span", "load span", "loading span", "upper span"],
    "ratio": ["ratio", "stiffness ratio", "d/d macro"],
    "stiffness": ["stiffness"],
    "flexural_modulus": ["flexural modulus", "flexure modulus", "flex modulus", "bending modulus"],
    "uncertainty": ["uncertainty", "standard deviation", "std", "sigma", "error"],
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names}
# Words that suggest a role, and are too vague to settle it. The first that fits counts.
_HINTS: dict[Role, str] = {
    "flexural_modulus": r"modul|^e ?(f|b|mod|flex)?$|^elastic$",
    "stiffness": r"slope|stiffness|steifigkeit|steigung|gradient|^k$",
    "inner_span": r"(inner|load|loading|upper) (span|support)|^l ?i$",
    "span": r"span\b|support|stützweite|auflager|^l ?[sv]$",
    "length": r"length|länge|\barm\b|^l ?0?$",
    "thickness": r"width|breadth|breite|^[bw] ?0?$",
    "height": r"height|höhe|depth|thickness|dicke|^[hadt] ?0?$",
}
_BRACKET = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_DIMENSIONS = (units.LENGTH, units.MODULUS, units.SPRING, units.RIGIDITY, units.MOMENT, units.NUMBER)
_FORCE = (1, 0)


@dataclass(frozen=True)
class Column:
    """`below` is its cell in a row of units."""

    index: int
    heading: str
    below: str = ""

    @property
    def name(self) -> str:
        return self._name_and_unit[0]

    @property
    def unit(self) -> str:
        return "" if self.says_no_unit else self._stated_unit

    @property
    def says_no_unit(self) -> bool:
        return self._stated_unit in ("-", "1", "cells")

    @property
    def has_two_units(self) -> bool:
        own = self._name_and_unit[1]
        return is_unit(own) and is_unit(self.below) and _factors(own) != _factors(self.below)

    @property
    def role(self) -> Role | None:
        """A testing machine's "Load" is a force."""
        role = _ROLES.get(self.name)
        return None if role == "load" and units.unit_factor(self.unit, _FORCE) else role

    @property
    def vagueness(self) -> int:
        """Of two columns with one role, the less vague one counts: `height` before `h`."""
        return list(_ROLES).index(self.name)

    @property
    def hint(self) -> Role | None:
        return next((role for role, words in _HINTS.items() if re.search(words, self.name)), None)

    def answers_to(self, text: str, exactly: bool) -> bool:
        """To its heading, with or without the unit below it, and unless `exactly` also to its bare name."""
        spellings = [self.heading, f"{self.heading} [{self.below}]", f"{self.heading} ({self.below})"]
        if not exactly:
            spellings += [self.name, re.sub(r"[\[(][^\[(]*$", "", self.heading)]
        return _simple(text) in map(_simple, spellings)

    @property
    def _stated_unit(self) -> str:
        own = self._name_and_unit[1]
        return own if is_unit(own) else self.below or own

    @cached_property
    def _name_and_unit(self) -> tuple[str, str]:
        """The unit stands in brackets, or at the end as in `height / mm`, `height in mm` and `height_mm`."""
        text = units.plain(self.heading)
        if brackets := ["".join(groups).strip() for groups in _BRACKET.findall(text)]:
            return _simple(_BRACKET.sub(" ", text)), next(filter(is_unit, brackets), brackets[-1])
        for gap in re.finditer(r" in |[\s_,/]+", text[:100]):
            if is_unit(text[gap.end() :]):
                return _simple(text[: gap.start()]), text[gap.end() :]
        return _simple(text), ""


def is_unit(text: str) -> bool:
    """Of a quantity that a measurement can have."""
    return 0 < len(text) < 20 and any(_factors(text))


def _factors(unit: str) -> list[object]:
    return [units.unit_factor(unit, dimension) for dimension in _DIMENSIONS]


def _simple(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", units.plain(text)).casefold().strip(" :")
