"""How people read results: units for lengths and moduli, and the terminal."""

import re
import sys
from collections.abc import Iterable
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np

from rmm_workflow.report.digits import number


class Unit(NamedTuple):
    symbol: str
    size: float


def length_unit(metres: float) -> Unit:
    return _prefixed(metres, {-9: "nm", -6: "µm", -3: "mm", 0: "m"})


def modulus_unit(pascals: float) -> Unit:
    return _prefixed(pascals, {0: "Pa", 3: "kPa", 6: "MPa", 9: "GPa"})


def metric_unit(value: float, symbol: str) -> Unit:
    """For forces and energies, such as N/m and J/m."""
    prefixes = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
    return _prefixed(value or 1, {power: prefix + symbol for power, prefix in prefixes.items()})


def shown(value: Any, unit: Unit, error: Any = 0.0, digits: int = 4) -> str:
    return f"{number(float(value) / unit.size, float(error) / unit.size, digits)} {unit.symbol}"


def file_stems(names: Iterable[str]) -> list[str]:
    """Users' names as parts of file names that differ, also where letter case does not count."""
    stems = [re.sub(r"[^\w-]+", "_", name)[:40] for name in names]
    clash = len({stem.casefold() for stem in stems}) < len(stems)
    return [f"{k}_{stem}" for k, stem in enumerate(stems, 1)] if clash else stems


def _prefixed(value: float, symbols: dict[int, str]) -> Unit:
    power = max(
        (power for power in symbols if np.log10(max(abs(value), 1e-300)) >= power - 1e-9),
        default=min(symbols),
    )
    return Unit(symbols[power], 10.0**power)


def short_lines(lines: Iterable[str]) -> str:
    """Wrapped for a terminal, but never between a number and its percent sign."""
    wrapped = (fill(line.replace(" %", "\0%"), 100, subsequent_indent="  ") for line in lines)
    return "\n".join(wrapped).replace("\0", " ")


def say(text: str) -> None:
    """Print, even to a terminal that has no Greek letters."""
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
