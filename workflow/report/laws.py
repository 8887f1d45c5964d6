"""The size law in words, tables and JSON."""

from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from rmm.labels import listed
from rmm.resolved.cuts import CUT_TOLERANCE
from rmm_workflow.report.digits import exact, number
from rmm_workflow.report.formats import Table, estimate
from rmm_workflow.report.formulas import law_text, section_terms

#: A strip within this share of C_macro shows no size effect, as in `SizeLaw.small_specimens`.
NOISE = 1e-3
_OPPOSITE = {"stiffer": "softer", "softer": "stiffer"}


def directions(law: xr.Dataset, name: str = "strip_ratio", tolerance: float = NOISE) -> dict[str, str]:
    """The directions worth showing, with their words: x stands for both if nothing tells them apart."""
    x, y = (law.sel(direction=direction) for direction in "xy")
    error = max(tolerance, float((law.strip_ratio_error / law.strip_ratio).fillna(0).max()))
    both_hold = law.curve_n >= law.holds_from.max("direction")
    alike = (
        np.allclose(x[name], y[name], rtol=error, atol=0, equal_nan=True)
        and np.allclose(
            x.curve.where(both_hold), y.curve.where(both_hold), rtol=error, atol=0, equal_nan=True
        )
        and np.allclose(x.turns_at, y.turns_at, rtol=0.05, atol=0, equal_nan=True)
        and (x.small_specimens == y.small_specimens).all()
    )
    return {"x": "x and y"} if alike else {direction: direction for direction in "xy"}


def along(law: xr.Dataset, direction: str) -> str:
    """The words that name a direction, with a leading space; none if both are alike."""
    return f" along {direction}" if len(directions(law)) > 1 else ""


def effect_of(ratio: Any) -> str:
    """`stiffer` or `softer` than homogenization predicts, or `none`."""
    return "stiffer" if ratio > 1 + NOISE else "softer" if ratio < 1 - NOISE else "none"


def has_no_effect(law: xr.Dataset) -> bool:
    """Whether every strip is known to be as stiff as homogenization predicts."""
    return bool(((law.small_specimens == "none") & law.holds_from.notnull()).all())


def has_unlike_faces(law: xr.Dataset) -> bool:
    """Whether any formula shows the coupling of tension and bending."""
    return any("(" in law_text(law, name, direction) for name, direction in product(law.law.values, "xy"))


def has_cuts(law: xr.Dataset) -> bool:
    return law.sizes.get("cut", 0) > 1


def bending_law(law: xr.Dataset) -> list[str]:
    """The formula along x, with the sizes for which it holds. That of unlike faces needs a line of its own."""
    first = float(law.holds_from.sel(law="bending", direction="x"))
    sizes = f", from n = {first:g} on" if first > 1 else ""
    lead, formula = f"The size law in bending{along(law, 'x')}{sizes}:", law_text(law, "bending", "x")
    return [lead, f"  {formula}"] if "(" in formula else [f"{lead} {formula}"]


def trend(law: xr.Dataset) -> str:
    """Whether small specimens are stiffer or softer under one law and direction, and where that turns."""
    if (effect := law.small_specimens.item()) not in _OPPOSITE:
        carried = law.strip_ratio.notnull().any() or law.holds_from.notnull()
        return "no size effect" if carried else "no strip carries it"
    return f"{effect}, then {turned}" if (turned := turn(law)) else effect


def turn(law: xr.Dataset) -> str:
    """Where the size effect of one law and direction reverses, and where it comes back. Empty if it never does."""
    effect, first = law.small_specimens.item(), float(law.turns_at)
    if effect not in _OPPOSITE or not np.isfinite(first):
        return ""
    sizes = np.append(law.n, law.curve_n)
    ratios = np.append(law.strip_ratio, law.curve.where(law.curve_n >= law.holds_from))
    back = [n for n, ratio in zip(sizes, ratios, strict=True) if n > first and effect_of(ratio) == effect]
    again = f" and {effect} again at n = {min(back):.1f}" if back else ""
    return f"{_OPPOSITE[effect]} beyond n = {first:.1f}{again}"


def cut_finding(law: xr.Dataset) -> str:
    """Empty unless another cut reverses the size effect in bending."""
    reversing = [direction for direction in law.direction.values if law.cut_reverses.sel(direction=direction)]
    if not (has_cuts(law) and reversing):
        return ""
    return (
        f"Another cut through the same pattern reverses the size effect in bending along {listed(reversing)}."
        f"{_range_over_cuts(law, reversing[0])} The size law and any L_c belong to this cut, not to the material alone."
    )


def cut_summary(law: xr.Dataset) -> str:
    """What the other cuts show, whether or not one reverses the size effect."""
    if finding := cut_finding(law):
        return finding
    if (law.small_specimens.sel(law="bending") == "none").all():
        return f"This cut has no size effect in bending for another to reverse.{_range_over_cuts(law, 'x')}"
    return (
        f"No other cut that was tried reverses the size effect in bending by more than {exact(100 * CUT_TOLERANCE)} %."
        f"{_range_over_cuts(law, 'x')}"
    )


def _range_over_cuts(law: xr.Dataset, direction: str) -> str:
    ratios = law.cut_ratio.sel(law="bending", direction=direction).dropna("n", how="all")
    if not ratios.size:
        return ""
    smallest = ratios.isel(n=0)
    low, high = (number(value, digits=3) for value in (smallest.min(), smallest.max()))
    return f" At n = {int(smallest.n)}, D/D_macro along {direction} runs from {low} to {high} over the cuts."


def law_tables(law: xr.Dataset) -> dict[str, Table]:
    answers, ratios, shown = [], [], directions(law)
    # A row for both directions gives the sizes that serve both.
    sizes = law[["holds_from", "enough_cells"]]
    for (direction, words), name in product(shown.items(), law.law.values):
        strip, own = {"load": name, "along": words}, law.sel(law=name, direction=direction)
        needed = sizes.sel(law=name, direction=[direction] if len(shown) > 1 else ["x", "y"]).max("direction")
        answers.append(
            strip
            | {
                "law": law_text(law, name, direction),
                "holds from n": needed.holds_from,
                "small specimens": trend(own),
            }
            | {f"cells for {100 * w:g} %": needed.enough_cells.sel(within=w) for w in law.within.values}
        )
        ratios += [
            strip | {"from": source} | {f"n = {n}": estimate(own.sel(n=n), variable) for n in law.n.values}
            for source, variable in (("solve", "strip_ratio"), ("law", "law_ratio"))
        ]
    return {
        "size_law": Table.of(
            "The laws, and how many cells across keep classical elasticity within 5 % and 1 %.", answers
        ),
        "strips": Table.of(
            "Stiffness ratios of the solved strips, and of the law, also before it holds.", ratios
        ),
    }


def law_parameters(law: xr.Dataset) -> dict[str, Any]:
    def answers(name: str, direction: str) -> dict[str, Any]:
        own = law.sel(law=name, direction=direction)
        return {
            "formula": law_text(law, name, direction),
            "coefficients": own.coefficient,
            "coefficient_errors": own.coefficient_error,
            "holds_from": own.holds_from,
            "small_specimens": own.small_specimens,
            "turns_at": own.turns_at,
            "enough_cells": {f"{100 * w:g} %": own.enough_cells.sel(within=w) for w in law.within.values},
            "ratio": {str(n): own.law_ratio.sel(n=n) for n in law.n.values},
        }

    return {
        "meaning": "`formula` gives the stiffness ratio of a strip n cells across, from n = holds_from on; for shear, "
        "the inverse ratio. Σ coefficient·n^−power is the start of its series, and all of it only where p = q = 0. "
        "With the `terms`, A = n + t, B = p·n + q and D = n³ + 3t·n² + b·n + c, the ratios are (A − B²/D)/n "
        "in tension, (D − B²/A)/n³ in bending and n/(n − s) in shear",
        "powers": law.power,
        "terms": {direction: asdict(section_terms(law, direction)) for direction in "xy"},
        **{name: {direction: answers(name, direction) for direction in "xy"} for name in law.law.values},
        "another_cut_reverses_bending": {d: bool(law.cut_reverses.sel(direction=d)) for d in "xy"}
        if has_cuts(law)
        else None,
    }
