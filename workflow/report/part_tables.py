"""The user's parts as tables."""

from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from rmm_workflow.report.display import Unit, length_unit, metric_unit, modulus_unit
from rmm_workflow.report.formats import Table, estimate, in_percent
from rmm_workflow.report.part_units import has_totals, is_known, unit_for
from rmm_workflow.report.parts import each_part, peak_doubt, peak_estimate


def part_tables(parts: xr.Dataset) -> dict[str, Table]:
    tables = {}
    for stem, part in each_part(parts).items():
        solved = [
            own
            for scale, model in product(part.scale.values, part.model.values)
            if (own := part.sel(scale=scale, model=model)).energy.notnull()
        ]
        if solved:
            tables[f"part_{stem}_energy"] = _energies(part, solved)
            tables[f"part_{stem}_loads"] = _loads(part, solved)
        if is_known(part, "peak_stress"):
            tables[f"part_{stem}_stress"] = _peaks(part)
        if is_known(part, "averaged_stress"):
            tables[f"part_{stem}_averaged"] = _averages(part)
    return tables


def _energies(part: xr.Dataset, solved: list[xr.Dataset]) -> Table:
    units = {kind: unit_for(part, kind) for kind in ("energy", "stiffness") if is_known(part, kind)}
    rows = []
    for own in solved:
        row: dict[str, Any] = {"scale": own.scale, "cells": own.cells.round(1), "model": own.model}
        row |= {f"{kind} [{unit.symbol}]": estimate(own, kind, unit.size) for kind, unit in units.items()}
        row["mesh error [%]"] = in_percent(own.energy_error / own.energy)
        row["against resolved [%]"] = in_percent(own.misfit.where(own.model != "resolved"), 1e-3)
        if is_known(part, "mass"):
            unit = unit_for(part, "mass")
            row[f"mass [{unit.symbol}]"] = (own.mass.where(own.model == "resolved") / unit.size, 0)
        rows.append(row)
    what = "The stored energy" + (" and the stiffness" if "stiffness" in units else "")
    return Table.of(f"{what}{_basis(part)}. The percentages are those of the energy.", rows)


def _loads(part: xr.Dataset, solved: list[xr.Dataset]) -> Table:
    """The energy's relative error stands for that of these values, against the largest of their kind."""
    rows = [{"scale": own.scale, "model": own.model} for own in solved]
    for name, dim, symbols in (
        ("reaction", "grip", ["R_x", "R_y"]),
        ("reaction_moment", "grip", ["M"]),
        ("displacement", "force", ["u_x", "u_y"]),
        ("rotation", "force", ["turn"]),
    ):
        if not is_known(part, name):
            continue
        unit = _load_unit(part, name)
        for row, own in zip(rows, solved, strict=True):
            error = max(float(own.energy_error / own.energy), 1e-4) * float(abs(own[name]).max())
            for number, values in enumerate(own[name].dropna(dim, how="all").values, 1):
                for symbol, value in zip(symbols, np.atleast_1d(values), strict=True):
                    row[f"{dim} {number}: {symbol} [{unit.symbol}]"] = (value / unit.size, error / unit.size)
    return Table.of(f"Each grip's reaction{_basis(part)}, and the mean displacement under each force.", rows)


def _load_unit(part: xr.Dataset, name: Any) -> Unit:
    largest = float(abs(part[name]).max())
    if name == "displacement":
        return length_unit(largest)
    return metric_unit(largest, "rad") if name == "rotation" else unit_for(part, name)


def _peaks(part: xr.Dataset) -> Table:
    unit = modulus_unit(float(part.peak_stress.max()))
    rows = [
        {"scale": scale, f"von Mises stress [{unit.symbol}]": tuple(np.divide(peak_estimate(own), unit.size))}
        | _place(part.peak_position, scale)
        | {"converges": f"no: {doubt}" if (doubt := peak_doubt(own)) else "yes"}
        for scale in part.scale.values
        if (own := part.sel(scale=scale)).peak_stress.notnull()
    ]
    return Table.of("The resolved part's peak stress, and where it is.", rows)


def _averages(part: xr.Dataset) -> Table:
    unit = modulus_unit(float(part.averaged_stress.max()))
    length = length_unit(float(part.averaging_radius.max()))
    rows = [
        {"scale": scale, f"von Mises stress [{unit.symbol}]": estimate(own, "averaged_stress", unit.size)}
        | _place(part.averaged_position, scale)
        | {f"radius [{length.symbol}]": (own.averaging_radius / length.size, 0)}
        | {"mesh error [%]": in_percent(own.averaged_stress_error / own.averaged_stress)}
        for scale in part.scale.values
        if (own := part.sel(scale=scale)).averaged_stress.notnull()
    ]
    return Table.of("The highest mean of the stress over the solid within a radius, and where it is.", rows)


def _place(positions: xr.DataArray, scale: float) -> dict[str, Any]:
    unit = length_unit(float(abs(positions).max()))
    pairs = zip("xy", positions.sel(scale=scale), strict=True)
    return {f"{axis} [{unit.symbol}]": (x / unit.size, 1e-3) for axis, x in pairs}


def _basis(part: xr.Dataset) -> str:
    return "" if has_totals(part) else ", per thickness"
