"""The size law as a formula that, as printed, gives the stored values."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np
import xarray as xr

from rmm.labels import LAWS
from rmm.resolved.law_terms import Terms
from rmm.tensors import Array
from rmm_workflow.report.digits import exact, number

LAW_RATIOS = {"tension": "A/A_macro", "bending": "D/D_macro", "shear": "T/T_macro"}
_POWERS = ["", "/n", "/n²", "/n³"]
_NEGLIGIBLE = 1e-4
# Wherever the law holds, a formula gives its stored ratio within the first share plus the law's own error,
# and always within the second.
_ROUNDING, _MOST_ROUNDING = 1e-3, 3e-3
# Terms can cancel, as in a beam of one thin wall, and then need more digits than each one's error supports.
_MOST_EXTRA_DIGITS = 8


class Formula(NamedTuple):
    """The right-hand side, and the ratios that it gives at some sizes."""

    text: str
    ratios: Array


def law_text(law: xr.Dataset, name: str, direction: str) -> str:
    """The shortest formula that gives the stored law. That of shear is for the inverse ratio."""
    own = law.sel(law=name, direction=direction)
    if own.coefficient.isnull().any():
        return "not reached"
    left = "T_macro/T" if name == "shear" else LAW_RATIOS[name]
    sizes = np.append(own.n, own.curve_n)
    ratios = np.append(own.law_ratio, own.curve)
    holding = (sizes >= float(own.holds_from)) & np.isfinite(ratios)
    error = (own.law_ratio_error / own.law_ratio).where(own.n >= own.holds_from).fillna(0).max()
    rounding = min(_ROUNDING + float(error), _MOST_ROUNDING)
    for formula in _formulas(own, section_terms(law, direction), sizes[holding]):
        if np.allclose(formula.ratios, ratios[holding], rtol=rounding, atol=0):
            return f"{left} = {formula.text}"
    # The exact expression needs the terms of both tension and bending, and one of them is not reached.
    return f"{left} = {_series(own, 0, sizes).text} + …"


def section_terms(law: xr.Dataset, direction: str) -> Terms:
    """NaN for those that belong to a law that is not reached."""
    return Terms.of_series(law.coefficient.sel(law=list(LAWS), direction=direction).values)


def _formulas(own: xr.Dataset, terms: Terms, sizes: Array) -> Iterator[Formula]:
    """The plain series before the exact expression, and each with ever more digits."""
    for extra in range(_MOST_EXTRA_DIGITS):
        yield _series(own, extra, sizes)
    if own.law != "shear" and np.isfinite([terms.b, terms.c]).all():
        for decimals in range(3, 3 + _MOST_EXTRA_DIGITS):
            rounded = Terms(*np.round(astuple(terms), decimals))
            yield _coupled(own.law.item(), rounded, sizes)


def _series(own: xr.Dataset, extra_digits: int, sizes: Array) -> Formula:
    """Terms below their error go."""
    errors = np.fmax(own.coefficient_error.values, _NEGLIGIBLE) / 10**extra_digits
    texts = ["1"] + [
        number(value, error, 3 + extra_digits) if abs(value) > error else "0"
        for value, error in zip(own.coefficient.values[1:], errors[1:], strict=True)
    ]
    total = np.polynomial.polynomial.polyval(1 / sizes, [_value(text) for text in texts])
    with np.errstate(divide="ignore"):
        return Formula(_polynomial(texts), 1 / total if own.law == "shear" else total)


def _coupled(name: str, terms: Terms, sizes: Array) -> Formula:
    """A − B²/D in tension and D − B²/A in bending, each entry over its power of n."""
    A, B, D = (
        _polynomial([exact(coefficient, 14) for coefficient in coefficients])
        for coefficients in ([1, terms.t], [0, terms.p, terms.q], [1, 3 * terms.t, terms.b, terms.c])
    )
    own, other = (A, D) if name == "tension" else (D, A)
    divisor = "" if other == "1" else f"/({other})"
    return Formula(f"{own} − ({B})²{divisor}", terms.ratios(sizes)[LAWS.index(name)])


def _polynomial(coefficients: Sequence[str]) -> str:
    """In 1/n, without the terms that are zero."""
    terms = [text + power for text, power in zip(coefficients, _POWERS, strict=False) if _value(text)]
    return " + ".join(terms).replace("+ −", "− ") or "0"


def _value(text: str) -> float:
    return float(text.replace("−", "-"))
