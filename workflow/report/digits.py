"""Numbers with the digits that their errors support."""

import math
from typing import Any

import numpy as np

_MOST_DIGITS = 4


def number(value: Any, error: Any = 0.0, digits: int = _MOST_DIGITS) -> str:
    """The last digit is the one that the error first touches, and there are at most `digits`.

    A value below its error reads as zero. An error that is zero or unknown sets no limit.
    """
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    value, error = float(value), float(error)
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    leading = _power(float(f"{value:.{digits - 1}e}")) if value else 0
    last = leading - digits + 1
    if 0 < error < math.inf:
        last = max(last, _power(error))
    if not (rounded := round(value, -last)):
        return f"{0:.{-last}f}" if error and -_MOST_DIGITS <= last < 0 else "0"
    leading = _power(rounded)
    text = f"{rounded:.{max(-last, 0)}f}" if -5 < leading < 7 else f"{rounded:.{max(leading - last, 0)}e}"
    return text.replace("-", "−")


def exact(value: float, digits: int = 6) -> str:
    """A value that the user gave, without trailing zeros."""
    return np.format_float_positional(value + 0.0, digits, fractional=False, trim="-").replace("-", "−")


def percent(share: Any, signed: bool = False) -> str:
    """Two digits, and no more than one decimal: the meshes are seldom better."""
    if 100 * abs(share := float(share)) < 0.05:
        return "under 0.1 %"
    return f"{'+' if signed and share > 0 else ''}{number(100 * share, 0.1, 2 if abs(share) < 1 else 3)} %"


def _power(value: float) -> int:
    return math.floor(math.log10(abs(value)) + 1e-9)
