"""How people read results: units for lengths and moduli, and the terminal."""

import sys
from typing import NamedTuple

import numpy as np


class Unit(NamedTuple):
    symbol: str
    size: float


def length_unit(metres: float) -> Unit:
    return _prefixed(metres, {-9: "nm", -6: "µm", -3: "mm", 0: "m"})


def modulus_unit(pascals: float) -> Unit:
    return _prefixed(pascals, {0: "Pa", 3: "kPa", 6: "MPa", 9: "GPa"})


def shown(value: float, unit: Unit, digits: int = 4) -> str:
    return f"{value / unit.size:.{digits}g} {unit.symbol}"


def _prefixed(value: float, symbols: dict[int, str]) -> Unit:
    power = max(
        (power for power in symbols if np.log10(max(abs(value), 1e-300)) >= power - 1e-9),
        default=min(symbols),
    )
    return Unit(symbols[power], 10.0**power)


def say(text: str) -> None:
    """Print, even to a terminal that has no Greek letters."""
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
