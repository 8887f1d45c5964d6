"""The names of loads in a table of measurements, as laboratories spell them."""

import re
from collections.abc import Collection

from rmm.labels import BEAM_LOADS
from rmm_workflow.study import units
from rmm_workflow.study.fields import suggest

_POINT_BENDING = r"(points?|pt|p)(b|bend|bending|flex|flexure|flexural)?(test)?"
_SPELLINGS = {
    "three_point": f"(3|three){_POINT_BENDING}|tpb",
    "four_point": f"(4|four){_POINT_BENDING}(crosshead)?",
    "four_point_mid_span": f"(4|four){_POINT_BENDING}midspan",
}


def load_named(text: str, parts: Collection[str]) -> str:
    """One of the user's parts, a beam's load or a standard test, in that order."""
    name = units.plain(text).casefold()
    if own := [part for part in parts if part.casefold() == name]:
        return own[0]
    for load, spelling in _SPELLINGS.items():
        if re.fullmatch(spelling, _letters(name)):
            return load
    if (name := re.sub(r"[\s_-]+", "_", name)) in BEAM_LOADS:
        return name
    from rmm.geometry.standard_parts import STANDARD_PARTS  # SciPy is slow to import

    if name not in STANDARD_PARTS:
        raise ValueError(f"unknown load {text!r}; {suggest(name, [*BEAM_LOADS, *parts, *STANDARD_PARTS])}")
    return name


def names_a_load(text: str, parts: Collection[str]) -> bool:
    try:
        return bool(text and load_named(text, parts))
    except ValueError:
        return False


def names_the_crosshead(text: str) -> bool:
    return _letters(text).endswith("crosshead")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())
