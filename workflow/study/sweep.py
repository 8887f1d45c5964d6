"""A sweep's points, each a study of its own."""

import copy
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import ValidationError

from rmm.errors import InputError
from rmm_workflow.study import units
from rmm_workflow.study.fields import UnknownKey, explain, led_by
from rmm_workflow.study.key_paths import locate
from rmm_workflow.study.key_units import in_si, unit_of
from rmm_workflow.study.model import MOST_POINTS, Study, Sweep
from rmm_workflow.study.sources import steps

_NOT_SWEPT = ("name", "sweep", "figures", "coupling")


@dataclass(frozen=True)
class Point:
    """`values` are in SI where they are numbers. A point with an impossible value has a `fault` and no study.

    `warnings` are those that a study of its own would give on reading.
    """

    values: dict[str, float | str]
    study: Study | None
    fault: str = ""
    warnings: Sequence[str] = ()

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {value}" for key, value in self.values.items())


def sweep_points(study: Study, warnings: list[str]) -> list[Point]:
    """`warnings` hold the slips in the study's own values, and gain those in the swept ones."""
    if study.sweep is None:
        return []
    grid, cases = study.sweep.grid, study.sweep.cases
    typed = typed_units(study.sweep)
    if (count := len(cases) or math.prod(map(len, grid.values()))) > MOST_POINTS:
        raise InputError(f"sweep: {count} points are above the limit of {MOST_POINTS}")
    for key, values in grid.items():
        if len({_coordinate(key, value, typed) for value in values}) < len(values):
            raise InputError(f"sweep.grid.{key}: a value is listed twice")
    cases = cases or [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    base = study.model_copy(update={"sweep": None}).dump()
    keys = list(dict.fromkeys(key for case in cases for key in case))
    if not keys:
        raise InputError("sweep.cases: no case changes anything")
    # The base's values have lost their units by now, so each must count as a slip only if it was typed so.
    seeming: list[str] = []
    Study.model_validate(base, context={"warnings": seeming})
    as_typed = dict.fromkeys(map(_slip, seeming), "") | {_slip(text): text for text in warnings}
    points = [_point(base, keys, case, typed, as_typed) for case in cases]
    warnings += [f"sweep: {text}" for point in points for text in point.warnings if text not in warnings]
    return points


def typed_units(sweep: Sweep) -> dict[str, str]:
    """For each key, the first unit that was written with one of its values."""
    found: dict[str, str] = {}
    given = [(key, value) for key, values in sweep.grid.items() for value in values]
    for key, value in given + [pair for case in sweep.cases for pair in case.items()]:
        with suppress(ValueError):
            if unit := units.split(value, "")[1]:
                in_si(value, unit_of(key, unit))
                found.setdefault(_name(key), unit)
    return found


def _point(
    base: dict[str, Any],
    keys: list[str],
    case: dict[str, Any],
    typed: dict[str, str],
    as_typed: dict[str, str],
) -> Point:
    content, values = copy.deepcopy(base), dict[str, float | str]()
    for key, value in case.items():
        holder, last = _locate(content, key)
        holder[last] = copy.deepcopy(value)
    for key in keys:
        # Another case's key may not exist here, as a modulus does not in a void.
        values[name := _name(key)] = "none"
        with suppress(InputError, KeyError):
            holder, last = _locate(content, key)
            values[name] = _coordinate(key, holder[last], typed)
    found: list[str] = []
    try:
        study = Study.model_validate(content, context={"warnings": found})
    except ValidationError as error:
        if isinstance(error.errors()[0].get("ctx", {}).get("error"), UnknownKey):
            raise InputError(f"sweep: {explain(error)}") from error
        return Point(values, None, explain(error))
    swept = tuple(f"{steps(key)[-1]}: {value} ".casefold() for key, value in case.items())
    slips = [text if text.casefold().startswith(swept) else as_typed.get(_slip(text), text) for text in found]
    return Point(values, study, warnings=list(filter(None, slips)))


def _slip(warning: str) -> str:
    """The key and how its value was read, whatever the spelling of that value."""
    return re.sub(r": \S+ has no unit|; did you mean.*", "", warning)


def _name(key: str) -> str:
    """NetCDF allows no slash in a name."""
    return ".".join(steps(key)).replace("/", "_")


def _locate(content: dict[str, Any], key: str) -> tuple[Any, Any]:
    path = steps(key)
    if not path or path[0].casefold() in _NOT_SWEPT or path[0].isdigit():
        raise InputError(f"sweep: {key!r} cannot be swept")
    with led_by("sweep: "):
        return locate(content, key)


def _coordinate(key: str, value: Any, typed: dict[str, str]) -> float | str:
    """Text where it is no number in the key's unit, as a count of cells among lengths is not."""
    with suppress(ValueError):
        own = unit_of(key, units.split(value, "")[1])
        if own == unit_of(key, typed.get(_name(key), "")):
            return in_si(value, own)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "")
