"""The user's parts in words and as tables."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from rmm_workflow.report.digits import exact, percent
from rmm_workflow.report.display import (
    Unit,
    file_stems,
    length_unit,
    listed,
    metric_unit,
    modulus_unit,
    shown,
)
from rmm_workflow.report.formats import Table, estimate, in_percent

_NAMES = {"classical": "classical elasticity", "micromorphic": "the relaxed micromorphic material"}


def each_part(parts: xr.Dataset) -> dict[str, xr.Dataset]:
    """By the stem of its files, and with its own scales alone."""
    scalars = parts.drop_dims([dim for dim in parts.dims if str(dim).endswith("_element")])
    return {
        stem: scalars.isel(part=index, scale=parts.cells[index].values > 0)
        for index, stem in enumerate(file_stems(parts.part.values))
    }


def _shown_scale(part: xr.Dataset) -> xr.Dataset:
    return part.isel(scale=(part.scale == part.field_scale).values.argmax())


def _peak(own: xr.Dataset) -> tuple[float, float]:
    """A peak without an error gets two digits at most."""
    return float(own.peak_stress), float(own.peak_stress_error.fillna(own.peak_stress / 10))


def _peak_doubt(own: xr.Dataset) -> str:
    """Why the peak is not converged; empty if it is."""
    if own.peak_is_singular:
        return "a singular point"
    if "peak_converges" not in own:
        return "these results hold no check of it"
    if own.peak_converges:
        return ""
    if own.peak_stress_error.isnull():
        return "the coarser mesh peaks on a singular point"
    return f"the two meshes differ by {percent(own.peak_stress_error / own.peak_stress)}"


def part_warnings(part: xr.Dataset) -> Iterator[str]:
    """Where the cells differ from the outline."""
    if "deviation" in part:
        for scale, text in zip(part.scale.values, part.deviation.values, strict=True):
            if text:
                yield f"At scale {exact(scale)} {text}"


def part_errors(part: xr.Dataset) -> str:
    """Each continuum's error at the scale that is drawn, or nothing if there is none."""
    misfit = _shown_scale(part).misfit
    errors = [
        f"{name} by {percent(misfit.sel(model=model), signed=True)}"
        for model, name in _NAMES.items()
        if misfit.sel(model=model).notnull()
    ]
    return listed(errors).replace(" by ", " misses the energy by ", 1) if errors else ""


def part_findings(part: xr.Dataset) -> Iterator[str]:
    first = _shown_scale(part)
    if (resolved := first.sel(model="resolved")).energy.notnull():
        energy = shown(resolved.energy, metric_unit(float(resolved.energy), "J/m"), resolved.energy_error)
        errors = part_errors(part)
        yield (
            f"At scale {exact(float(first.scale))} its {float(first.cells):,.10g} cells store {energy}"
            f"{'; ' + errors if errors else ''}."
        )
    if first.peak_stress.notnull():
        where = ", ".join(
            shown(x, length_unit(float(abs(first.peak_position).max())), digits=3)
            for x in first.peak_position
        )
        peak, error = _peak(first)
        stress = shown(peak, modulus_unit(peak), error, 3)
        if first.peak_is_singular:
            yield (
                f"The von Mises stress peaks on a singular point at ({where}), so it has no converged value: "
                f"the {stress} belong to this mesh alone."
            )
        else:
            doubt = f", but is not shown to converge: {why}" if (why := _peak_doubt(first)) else ""
            yield f"The von Mises stress peaks at {stress}, at ({where}){doubt}."
    yield from _missing_results(part)


def _missing_results(part: xr.Dataset) -> Iterator[str]:
    scales: dict[tuple[str, str], list[str]] = {}
    for scale in part.scale.values:
        reasons = dict(zip(part.model.values, part.reason.sel(scale=scale).values, strict=True))
        if len(set(reasons.values())) == 1:
            missing = {"result": reasons["resolved"]}
        else:
            missing = {f"{model} result": reason for model, reason in reasons.items()}
        for what, reason in missing.items():
            if reason:
                scales.setdefault((what, reason), []).append(exact(scale))
    for (what, reason), own in scales.items():
        yield f"No {what} at scale {listed(own)}: {reason.rstrip('.')}."


def part_tables(parts: xr.Dataset) -> dict[str, Table]:
    tables = {}
    for stem, part in each_part(parts).items():
        solved = [
            own
            for scale, model in product(part.scale.values, part.model.values)
            if (own := part.sel(scale=scale, model=model)).energy.notnull()
        ]
        if solved:
            tables[f"part_{stem}_energy"] = _energies(solved, metric_unit(float(part.energy.max()), "J/m"))
            tables[f"part_{stem}_loads"] = _loads(part, solved)
        if part.peak_stress.notnull().any():
            tables[f"part_{stem}_stress"] = _peaks(part)
    return tables


def _energies(solved: list[xr.Dataset], unit: Unit) -> Table:
    rows = [
        {
            "scale": own.scale,
            "cells": own.cells,
            "model": own.model,
            f"energy [{unit.symbol}]": estimate(own, "energy", unit.size),
            "mesh error [%]": in_percent(own.energy_error / own.energy),
            "against resolved [%]": in_percent(own.misfit.where(own.model != "resolved"), 1e-3),
        }
        for own in solved
    ]
    return Table.of("The stored energy, per thickness.", rows)


def _loads(part: xr.Dataset, solved: list[xr.Dataset]) -> Table:
    """The energy's relative error stands for that of these values, against the largest of their kind."""
    rows = [{"scale": own.scale, "model": own.model} for own in solved]
    for name, dim, letter in (("reaction", "grip", "R"), ("displacement", "force", "u")):
        if not part[name].notnull().any():
            continue
        largest = float(abs(part[name]).max())
        unit = metric_unit(largest, "N/m") if name == "reaction" else length_unit(largest)
        for row, own in zip(rows, solved, strict=True):
            error = max(float(own.energy_error / own.energy), 1e-4) * float(abs(own[name]).max())
            for number, vector in enumerate(own[name].dropna(dim, how="all").values, 1):
                for axis, value in zip("xy", vector, strict=True):
                    row[f"{dim} {number}: {letter}_{axis} [{unit.symbol}]"] = (
                        value / unit.size,
                        error / unit.size,
                    )
    return Table.of("Each grip's reaction per thickness, and the mean displacement under each force.", rows)


def _peaks(part: xr.Dataset) -> Table:
    unit, length = (
        modulus_unit(float(part.peak_stress.max())),
        length_unit(float(abs(part.peak_position).max())),
    )
    rows = [
        {"scale": scale, f"von Mises stress [{unit.symbol}]": tuple(np.divide(_peak(own), unit.size))}
        | {
            f"{axis} [{length.symbol}]": (x / length.size, 0)
            for axis, x in zip("xy", own.peak_position, strict=True)
        }
        | {"converges": f"no: {doubt}" if (doubt := _peak_doubt(own)) else "yes"}
        for scale in part.scale.values
        if (own := part.sel(scale=scale)).peak_stress.notnull()
    ]
    return Table.of("The resolved part's peak stress, and where it is.", rows)
