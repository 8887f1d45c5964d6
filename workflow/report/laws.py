"""The size law in words, tables and JSON."""

from typing import Any

import numpy as np
import xarray as xr

from rmm_workflow.report.digits import number
from rmm_workflow.report.display import listed
from rmm_workflow.report.formats import Table, estimate

LAW_RATIOS = {"tension": "A/A_macro", "bending": "D/D_macro", "shear": "T/T_macro"}
_POWERS = {1: "n", 2: "n²", 3: "n³"}
_NEGLIGIBLE = 1e-4


def directions(law: xr.Dataset, name: str = "strip_ratio", tolerance: float = 1e-3) -> dict[str, str]:
    """The directions worth showing, with their words: x stands for both if the variable does not tell them apart."""
    x, y = (law[name].sel(direction=direction) for direction in "xy")
    error = float((law.strip_ratio_error / law.strip_ratio).fillna(0).max())
    alike = np.allclose(x, y, rtol=max(error, tolerance), atol=0, equal_nan=True)
    return {"x": "x and y"} if alike else {direction: direction for direction in "xy"}


def has_no_effect(law: xr.Dataset) -> bool:
    """Whether every strip is known to be as stiff as homogenization predicts."""
    return bool(((law.small_specimens == "none") & law.holds_from.notnull()).all())


def has_cuts(law: xr.Dataset) -> bool:
    return law.sizes.get("cut", 0) > 1


def law_text(law: xr.Dataset) -> str:
    """The formula of one law and direction. That of shear is for the inverse ratio. Terms below their error go."""
    left = "T_macro/T" if law.law == "shear" else LAW_RATIOS[law.law.item()]
    if law.coefficient.isnull().any():
        return "not reached"
    values, errors = estimate(law, "coefficient")
    terms = [
        f" {'−' if value < 0 else '+'} {number(abs(value), error, 3)}/{_POWERS[power]}"
        for power, value, error in zip(law.power.values, values, np.fmax(errors, _NEGLIGIBLE), strict=True)
        if power and abs(value) > error
    ]
    return f"{left} = 1{''.join(terms)}"


def trend(law: xr.Dataset) -> str:
    """Whether small specimens are stiffer or softer under one law and direction, and where that turns."""
    if (effect := law.small_specimens.item()) not in ("stiffer", "softer"):
        return "no size effect" if law.strip_ratio.notnull().any() else "no strip carries it"
    if not np.isfinite(turn := float(law.turns_at)):
        return effect
    return f"{effect}, and {'softer' if effect == 'stiffer' else 'stiffer'} beyond n = {turn:.1f}"


def cut_finding(law: xr.Dataset) -> str:
    """Empty unless another cut reverses the size effect in bending."""
    reversing = [direction for direction in law.direction.values if law.cut_reverses.sel(direction=direction)]
    if not (has_cuts(law) and reversing):
        return ""
    finding = (
        f"Another cut through the same pattern reverses the size effect in bending along {listed(reversing)}"
    )
    if (ratios := law.cut_ratio.sel(law="bending", direction=reversing[0]).dropna("n", how="all")).size:
        low, high = (number(value, digits=3) for value in ratios.isel(n=0).quantile([0, 1]))
        finding += f": at n = {int(ratios.n[0])}, D/D_macro runs from {low} to {high} over the cuts"
    return f"{finding}. The size law and any L_c belong to this cut, not to the material alone."


def law_tables(law: xr.Dataset) -> dict[str, Table]:
    cases = [
        ({"load": name, "along": words}, law.sel(law=name, direction=direction))
        for direction, words in directions(law).items()
        for name in law.law.values
    ]
    answers = [
        strip
        | {
            "law": law_text(own),
            "holds from n": own.holds_from,
            "small specimens": trend(own),
        }
        | {f"cells for {100 * w:g} %": own.enough_cells.sel(within=w) for w in law.within.values}
        for strip, own in cases
    ]
    ratios = [
        strip | {"from": source} | {f"n = {n}": estimate(own.sel(n=n), name) for n in law.n.values}
        for strip, own in cases
        for source, name in (("solve", "strip_ratio"), ("law", "law_ratio"))
    ]
    return {
        "size_law": Table.of(
            "The laws, and how many cells across keep classical elasticity within 5 % and 1 %.", answers
        ),
        "strips": Table.of("Stiffness ratios of the solved strips, and of the law.", ratios),
    }


def law_parameters(law: xr.Dataset) -> dict[str, Any]:
    def answers(own: xr.Dataset) -> dict[str, Any]:
        return {
            "formula": law_text(own),
            "coefficients": own.coefficient,
            "coefficient_errors": own.coefficient_error,
            "holds_from": own.holds_from,
            "small_specimens": own.small_specimens,
            "turns_at": own.turns_at,
            "enough_cells": {f"{100 * w:g} %": own.enough_cells.sel(within=w) for w in law.within.values},
            "ratio": {str(n): own.law_ratio.sel(n=n) for n in law.n.values},
        }

    return {
        "meaning": "the stiffness ratio of a strip n cells across is Σ coefficient·n^−power; "
        "for shear that is the inverse ratio",
        "powers": law.power,
        **{
            name: {direction: answers(law.sel(law=name, direction=direction)) for direction in "xy"}
            for name in law.law.values
        },
        "another_cut_reverses_bending": {d: bool(law.cut_reverses.sel(direction=d)) for d in "xy"}
        if has_cuts(law)
        else None,
    }
