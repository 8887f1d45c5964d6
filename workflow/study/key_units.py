"""The SI unit of a swept key."""

from rmm_workflow.study import units
from rmm_workflow.study.sources import steps

_DIMENSIONS = {
    "Pa": units.MODULUS,
    "m": units.LENGTH,
    "N": units.FORCE,
    "N/m": units.SPRING,
    "N m": units.MOMENT,
    "kg/m3": units.DENSITY,
    "1": units.NUMBER,
}
_CELL_UNITS = (
    dict.fromkeys(["e", "lambda", "mu", "e1", "e2", "e3", "g12", "c"], "Pa")
    | dict.fromkeys(["edge", "diameter", "width", "height", "thickness", "position", "vertices"], "m")
    | dict.fromkeys(["side", "offset", "from", "to", "upright", "hinge", "pitch", "fillet"], "m")
    | {"angle": "degree", "density": "kg/m3"}
)
# First the unit of a bare number, and then those that a typed unit may stand for.
_PART_UNITS = {
    "u": ["m"],
    "thickness": ["m"],
    "force": ["N/m", "N"],
    "moment": ["N", "N m"],
    "pressure": ["Pa"],
    "rotation": ["degree"],
    "values": ["1", "m", "Pa", "kg/m3"],
}
_IN_CELLS = ["1", "m"]


def unit_of(key: str, typed: str = "") -> str:
    """In a part the `typed` unit matters: it tells a length from a count of cells, and a total from a share."""
    choices = _choices([step.casefold() for step in steps(key) if not step.isdigit()] or [""])
    fitting = (each for each in choices[1:] if typed and units.unit_factor(typed, _DIMENSIONS[each]))
    return next(fitting, choices[0])


def in_si(value: object, unit: str) -> float:
    return units.angle(value) if unit == "degree" else units.quantity(value, _DIMENSIONS[unit])


def _choices(words: list[str]) -> list[str]:
    # The word after `parts` is the user's name for one.
    if words[0] != "parts" or {"cell", "material"} & set(words[2:]):
        return [_CELL_UNITS.get(words[-1], "1")]
    return _IN_CELLS if words[-2:] == ["skin", "thickness"] else _PART_UNITS.get(words[-1], _IN_CELLS)
