"""A part's results as totals where it has a thickness, and else per thickness."""

from typing import Literal

import xarray as xr

from rmm_workflow.report.display import Unit, metric_unit

Kind = Literal["energy", "stiffness", "mass", "reaction", "reaction_moment"]
_PER_THICKNESS = [
    "energy",
    "energy_error",
    "stiffness",
    "stiffness_error",
    "mass",
    "reaction",
    "reaction_moment",
]
_SYMBOLS = {"energy": "J", "reaction": "N", "reaction_moment": "N·m"}


def has_totals(parts: xr.Dataset) -> bool:
    """Whether each of these parts that was solved has a thickness."""
    return "thickness" in parts and not (parts.thickness.isnull() & parts.energy.notnull()).any()


def with_totals(parts: xr.Dataset) -> xr.Dataset:
    if not has_totals(parts):
        return parts
    return parts.assign({name: parts[name] * parts.thickness for name in _PER_THICKNESS if name in parts})


def unit_for(parts: xr.Dataset, kind: Kind) -> Unit:
    """One that suits the values of `with_totals`."""
    largest, is_total = float(abs(parts[kind]).max()), has_totals(parts)
    if kind == "stiffness":
        return Unit("N/mm", 1e3) if is_total else Unit("N/mm per mm", 1e6)
    if kind == "mass":
        unit = Unit("kg", 1) if largest >= 1 else Unit("g", 1e-3) if largest >= 1e-4 else Unit("mg", 1e-6)
    else:
        unit = metric_unit(largest, _SYMBOLS[kind])
    return unit if is_total else Unit(f"{unit.symbol}/m", unit.size)


def is_known(parts: xr.Dataset, name: str) -> bool:
    """Results of earlier releases lack some variables."""
    return name in parts and bool(parts[name].notnull().any())
