"""What a sweep shows of each stage."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm.labels import MODEL_NAMES
from rmm_workflow.report.display import Unit, length_unit, metric_unit, modulus_unit
from rmm_workflow.report.part_units import Kind, has_totals, is_known, unit_for, with_totals

#: Values and their errors.
Column = tuple[xr.DataArray, xr.DataArray]
#: The name of each figure, its axis label, its caption and its columns by title.
Shown = Iterator[tuple[str, str, str, dict[str, Column]]]
_KINDS: dict[Kind, str] = {"stiffness": "stiffness", "mass": "mass", "energy": "stored energy"}
_LAW_TERMS = [("tension", 1, "1/n"), ("shear", 1, "1/n"), ("bending", 2, "1/n²"), ("bending", 3, "1/n³")]


def swept_results(sweep: xr.Dataset) -> Shown:
    """Parts and gaps come first, as a sweep that has them is about them."""
    stages = {
        "part_energy": _parts,
        "gap": _bands,
        "waves_rms": _waves,
        "C_macro": _macro,
        "coefficient": _size_law,
        "stiffness_ratio": _beams,
        "L_c": _calibration,
        "material_rms": _material,
    }
    for name, shown in stages.items():
        if name in sweep:
            yield from shown(sweep)


def _column(data: xr.Dataset, name: str, size: float = 1, **labels: object) -> Column:
    errors = data.get(f"{name}_error", xr.zeros_like(data[name]))
    return data[name].sel(labels) / size, errors.sel(labels) / size


def _percentages(data: xr.Dataset, name: str, **labels: object) -> Column:
    values = 100 * data[name].sel(labels)
    return values, xr.full_like(values, 0.1)


def _known(columns: dict[str, Column]) -> dict[str, Column]:
    return {title: column for title, column in columns.items() if column[0].notnull().any()}


def _parts(sweep: xr.Dataset) -> Shown:
    names = {
        name: str(name).removeprefix("part_") for name in sweep.data_vars if str(name).startswith("part_")
    }
    parts = with_totals(sweep[list(names)].rename(names | {"part_model": "model"}))
    resolved, basis = parts.sel(model="resolved"), "" if has_totals(parts) else ", per thickness"
    cases = {
        f"{part}, scale {scale:g}": {"part": part, "scale": scale}
        for part, scale in product(parts.part.values, parts.scale.values)
    }

    def columns(name: str, unit: Unit) -> dict[str, Column]:
        return _known({title: _column(resolved, name, unit.size, **case) for title, case in cases.items()})

    for kind, words in _KINDS.items():
        if is_known(resolved, kind):
            unit, name = unit_for(resolved, kind), "parts" if kind == "energy" else f"part_{kind}"
            yield name, f"{kind} [{unit.symbol}]", f"The resolved parts' {words}{basis}.", columns(kind, unit)
    if is_known(resolved, "averaged_stress"):
        unit = modulus_unit(float(resolved.averaged_stress.max()))
        caption = "The highest von Mises stress, averaged over the solid within the averaging radius."
        yield "part_stress", f"stress [{unit.symbol}]", caption, columns("averaged_stress", unit)
    if is_known(parts, "misfit"):
        misfits = {
            f"{title}, {MODEL_NAMES[model]}": _percentages(parts, "misfit", model=model, **case)
            for model, (title, case) in product(parts.model.values[parts.model != "resolved"], cases.items())
        }
        yield (
            "part_misfit",
            "error [%]",
            "Each continuum's energy against the resolved part's.",
            _known(misfits),
        )


def _bands(sweep: xr.Dataset) -> Shown:
    if is_known(sweep, "gap"):
        unit = metric_unit(float(sweep.gap.max()), "Hz")
        edges = {
            f"above band {below}, {side} edge": _column(
                sweep, "gap", unit.size, bands_below=below, gap_edge=side
            )
            for below, side in product(sweep.bands_below.values, sweep.gap_edge.values)
        }
        yield "gaps", f"frequency [{unit.symbol}]", "The complete band gaps.", _known(edges)
    if is_known(sweep, "classical_wavelength"):
        unit = length_unit(float(sweep.classical_wavelength.max()))
        lengths = {
            f"within {100 * within:g} %": _column(sweep, "classical_wavelength", unit.size, within=within)
            for within in sweep.within.values
        }
        caption = "The shortest wavelength for which classical elasticity is this close."
        yield "classical_wavelength", f"wavelength [{unit.symbol}]", caption, lengths


def _waves(sweep: xr.Dataset) -> Shown:
    errors = {
        f"from {cells:g} cells": _percentages(sweep, "waves_rms", directions="unseen", wavelength=cells)
        for cells in sweep.wavelength.values
    }
    yield (
        "waves",
        "error [%]",
        "The rms error of the model's frequencies, in directions that no fit saw.",
        errors,
    )


def _macro(sweep: xr.Dataset) -> Shown:
    unit = modulus_unit(float(sweep.C_macro.max()))
    entries = {
        name: _column(sweep, "C_macro", unit.size, i=i, j=j) for name, (i, j) in list(ENTRIES.items())[:4]
    }
    yield "C_macro", f"C_macro [{unit.symbol}]", "The homogenized stiffness.", entries


def _size_law(sweep: xr.Dataset) -> Shown:
    x, y = (sweep.coefficient.sel(direction=direction) for direction in "xy")
    alike = np.allclose(x, y, rtol=0.02, atol=2e-3, equal_nan=True)
    for direction, words in ({"x": "x and y"} if alike else {"x": "x", "y": "y"}).items():
        terms = {
            f"{law}, {term}": _column(sweep, "coefficient", law=law, direction=direction, power=power)
            for law, power, term in _LAW_TERMS
        }
        caption = (
            f"The size law's coefficients for strips along {words}. That of 1/n in bending is three "
            "times that in tension, and that of shear belongs to the inverse ratio."
        )
        yield f"size_law_{direction}", "coefficient", caption, terms
    most = sweep.enough_cells.max(["law", "direction"], skipna=False)
    cells = {
        f"within {100 * own.within.item():g} %": (own, xr.ones_like(own))
        for own in most.transpose("within", ...)
    }
    caption = "How many cells across keep classical elasticity this close, under every law."
    yield "enough_cells", "cells", caption, cells


def _beams(sweep: xr.Dataset) -> Shown:
    ratios = {f"n = {n}": _column(sweep, "stiffness_ratio", load="rotation", n=n) for n in sweep.n.values[:6]}
    yield "size_effect", "D/D_macro", "The resolved beams' bending stiffness.", ratios


def _calibration(sweep: xr.Dataset) -> Shown:
    if (sweep.L_c > 0).any():
        unit, choices = length_unit(float(sweep.L_c.max())), sweep.choice.values
        lengths = {choice: _column(sweep, "L_c", unit.size, choice=choice) for choice in choices}
        yield "L_c", f"L_c [{unit.symbol}]", "The calibrated length of each choice.", lengths
        misfits = {choice: _percentages(sweep, "worst_misfit", choice=choice) for choice in choices}
        yield "misfit", "worst misfit [%]", "Each calibration's worst misfit in bending.", misfits


def _material(sweep: xr.Dataset) -> Shown:
    errors = {model: _percentages(sweep, "material_rms", model=model) for model in sweep.model.values}
    caption = "The rms error of each continuum's energy on the parts that the material's fit never saw."
    yield "material", "error [%]", caption, errors
