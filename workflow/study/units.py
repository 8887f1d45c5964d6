"""Numbers with units of force, length and density, as people type them.

A table serves here in place of a units library, whose start-up would slow every Snakemake call by half,
and which would read `mpa` or `MM` as something else or not at all.
"""

import math
import re
import unicodedata
from decimal import Decimal

#: Powers of newton and metre.
Dimension = tuple[int, int]
NUMBER, LENGTH, MODULUS, RIGIDITY, MOMENT, SPRING = (0, 0), (0, 1), (1, -2), (1, 2), (1, 1), (1, -1)
FORCE = (1, 0)
# Kilograms take the newton's place in a density, whose units have a table of their own.
DENSITY = (1, -3)
_EXAMPLES = {
    NUMBER: "a plain number such as 0.3",
    LENGTH: "a length such as 19 mm",
    FORCE: "a force such as 5 N",
    MODULUS: "a modulus such as 70 GPa",
    RIGIDITY: "a rigidity such as 2.5 N·m²",
    MOMENT: "a rigidity per thickness such as 250 N·m",
    SPRING: "a stiffness such as 40 N/mm",
    DENSITY: "a density such as 1200 kg/m3",
}
_LENGTHS = {
    "nm": "1e-9",
    "μm": "1e-6",
    "um": "1e-6",
    "micron": "1e-6",
    "mm": "1e-3",
    "cm": "1e-2",
    "dm": "0.1",
    "m": "1",
    "km": "1e3",
    "in": "0.0254",
}
_FORCES = {
    "nN": "1e-9",
    "μN": "1e-6",
    "uN": "1e-6",
    "mN": "1e-3",
    "N": "1",
    "kN": "1e3",
    "MN": "1e6",
    "GN": "1e9",
    "daN": "10",
    "kgf": "9.80665",
    "lbf": "4.4482216152605",
}
_MODULI = {
    "Pa": "1",
    "kPa": "1e3",
    "MPa": "1e6",
    "GPa": "1e9",
    "TPa": "1e12",
    "bar": "1e5",
    "psi": "6894.757293168",
    "ksi": "6894757.293168",
    "Msi": "6894757293.168",
}
_MASSES = {"mg": "1e-6", "g": "1e-3", "kg": "1", "Mg": "1e3", "t": "1e3", "tonne": "1e3", "lb": "0.45359237"}
_VOLUMES = {"l": "1e-3", "ml": "1e-6", "cc": "1e-6"}
_Units = dict[str, tuple[Decimal, Dimension]]


def _units(*tables: tuple[dict[str, str], Dimension]) -> _Units:
    return {
        symbol: (Decimal(factor), dimension)
        for table, dimension in tables
        for symbol, factor in table.items()
    }


_UNITS = _units((_LENGTHS, LENGTH), (_FORCES, FORCE), (_MODULI, MODULUS), ({"%": "0.01"}, NUMBER))
_DENSITY_UNITS = _units((_LENGTHS | {"ft": "0.3048"}, LENGTH), (_MASSES, (1, 0)), (_VOLUMES, (0, 3)))
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(.*)")
_FACTOR = re.compile(r"\s*([/*·⋅.]?)\s*([^\W\d_]+|%)(?:(?:\^|\*\*)?(-?\d))?\s*")


def plain(text: str) -> str:
    """Text with typographic spaces, minus signs and superscripts as their plain forms."""
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u200b", "").strip()


def split(value: object, expected: str) -> tuple[Decimal, str]:
    """The number and what follows it."""
    # Normalising would turn 10⁹ into 109.
    raised = re.search(r"\d\s*[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]", str(value))
    match = _QUANTITY.fullmatch(plain(str(value)))
    if raised or not match:
        raise ValueError(f"expected {expected}, not {value!r}")
    if re.match(r",\d", match[2]):
        raise ValueError(f"{value!r} has a comma: write a decimal point, and no thousands separator")
    return Decimal(match[1]), match[2]


def quantity(value: object, dimension: Dimension) -> float:
    """The value in SI; a bare number is SI already. Decimal arithmetic makes `19 mm` equal `0.019` exactly."""
    number, unit = split(value, _EXAMPLES[dimension])
    factor = unit_factor(unit, dimension) if unit else 1
    if factor is None:
        raise ValueError(f"expected {_EXAMPLES[dimension]}, but {value!r} has the unit {unit!r}")
    if not math.isfinite(result := float(number * factor)):
        raise ValueError(f"{value!r} is too large")
    return result


def angle(value: object) -> float:
    """The value in degrees; a bare number is in degrees already."""
    number, unit = split(value, "an angle such as 30 deg")
    if unit.casefold() in ("", "°", "o", "deg", "degree", "degrees"):
        return float(number)
    if unit.casefold() in ("rad", "radian", "radians"):
        return math.degrees(number)
    raise ValueError(f"an angle is in deg or rad, not {unit!r}")


def unit_factor(unit: str, dimension: Dimension) -> Decimal | None:
    """The SI value of a unit such as `N/mm2`, or None unless it has exactly one reading of this dimension."""
    text = plain(unit)
    # Torques are often written without a sign between force and length.
    for spelling in (text, re.sub(r"(?i)^([kmμu]?N)(?=[mcμun]?m)", r"\1·", text)):
        if _FACTOR.sub("", spelling):
            continue
        readings = [(Decimal(1), 0, 0)]
        for operator, symbol, exponent in _FACTOR.findall(spelling):
            power = int(exponent or 1) * (-1 if operator == "/" else 1)
            readings = [
                (factor * scale**power, newtons + n * power, metres + m * power)
                for factor, newtons, metres in readings
                for scale, (n, m) in _meanings(symbol, _DENSITY_UNITS if dimension == DENSITY else _UNITS)
            ]
        found = {factor for factor, *powers in readings if tuple(powers) == dimension}
        if len(found) == 1:
            return found.pop()
    return None


def _meanings(symbol: str, table: _Units) -> list[tuple[Decimal, Dimension]]:
    if symbol in table:
        return [table[symbol]]
    # Millipascal or a slip for MPa: nine orders of magnitude are too many to guess.
    if symbol == "mPa":
        return []
    return [meaning for known, meaning in table.items() if known.casefold() == symbol.casefold()]
