"""A sweep as one flat table, and in the units that its user typed."""

from itertools import compress, product
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm_workflow.report.digits import exact
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.report.sweep_parts import part_quantities
from rmm_workflow.storage.sweeps import swept_keys
from rmm_workflow.study.key_units import in_si

_LAW_TERMS = [("tension", 1, "1/n"), ("shear", 1, "1/n"), ("bending", 2, "1/n²"), ("bending", 3, "1/n³")]


class Key(NamedTuple):
    """A swept key, with its value at each point in `unit`."""

    name: str
    unit: str
    values: pd.Series

    @property
    def label(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    @property
    def is_number(self) -> bool:
        return self.values.dtype.kind == "f"

    def text(self, point: int) -> str:
        value = self.values[point]
        return f"{exact(value)} {self.unit}".strip() if self.is_number else str(value)


class SweptQuantity(NamedTuple):
    """Results that share a figure: each column's title, and its values and errors at the points."""

    label: str
    caption: str
    columns: dict[str, tuple[np.ndarray, np.ndarray]]


def sweep_table(sweep: xr.Dataset) -> pd.DataFrame:
    """A row for each point, led by the swept values; a column for each label of each variable. All is SI."""
    columns = {}
    for name in dict.fromkeys([*swept_keys(sweep), "failure", "warning", *sweep.data_vars]):
        values = sweep[name].broadcast_like(sweep.failure).transpose(*sweep.failure.dims, ...)
        unit = "" if sweep[name].units == "1" else f" [{sweep[name].units}]"
        labelled = [dim for dim in values.dims if dim not in (*sweep.failure.dims, "i", "j")]
        for labels in product(*(sweep[dim].values for dim in labelled)):
            part = np.asarray(values.sel(dict(zip(labelled, labels, strict=True))))
            entries = (
                {entry: part[..., i, j] for entry, (i, j) in ENTRIES.items()}
                if "i" in values.dims
                else {"": part}
            )
            for entry, column in entries.items():
                columns[" ".join(map(str, [name, *labels, entry])).strip() + unit] = column.ravel()
    return pd.DataFrame(columns)


def keys_of(sweep: xr.Dataset) -> list[Key]:
    keys = []
    for name in swept_keys(sweep):
        values = pd.Series(_at_points(sweep, sweep[name]))
        if values.dtype.kind == "f":
            unit = _user_unit(sweep[name])
            keys.append(Key(name, unit.symbol, values / unit.size))
        else:
            keys.append(Key(name, "", values))
    return keys


def leading_keys(keys: list[Key]) -> list[Key]:
    """Those that vary, without those that only follow the first, as two corners of one side do."""
    first, *others = [key for key in keys if key.values.nunique() > 1] or keys[:1]
    moves_alone = [key.values.groupby(first.values).nunique().max() > 1 for key in others]
    return [first, *compress(others, moves_alone)]


def quantities_of(sweep: xr.Dataset) -> dict[str, SweptQuantity]:
    """The main results that this sweep holds, by the name of their figure."""

    def column(name: str, size: float = 1, **labels: object) -> tuple[np.ndarray, np.ndarray]:
        errors = sweep.get(f"{name}_error", xr.zeros_like(sweep[name]))
        return _at_points(sweep, sweep[name].sel(labels)) / size, _at_points(sweep, errors.sel(labels)) / size

    def percentages(name: str, **labels: object) -> tuple[np.ndarray, np.ndarray]:
        values = 100 * _at_points(sweep, sweep[name].sel(labels))
        return values, np.full_like(values, 0.1)

    found = {}
    for name, label, caption, columns in part_quantities(sweep) if "part_energy" in sweep else ():
        at_points = {title: (_at_points(sweep, v), _at_points(sweep, e)) for title, (v, e) in columns.items()}
        found[name] = SweptQuantity(label, caption, at_points)
    if "C_macro" in sweep:
        unit = modulus_unit(float(sweep.C_macro.max()))
        entries = {name: column("C_macro", unit.size, i=i, j=j) for name, (i, j) in list(ENTRIES.items())[:4]}
        found["C_macro"] = SweptQuantity(f"C_macro [{unit.symbol}]", "The homogenized stiffness.", entries)
    if "coefficient" in sweep:
        x, y = (sweep.coefficient.sel(direction=direction) for direction in "xy")
        alike = np.allclose(x, y, rtol=0.02, atol=2e-3, equal_nan=True)
        for direction, words in ({"x": "x and y"} if alike else {"x": "x", "y": "y"}).items():
            terms = {
                f"{law}, {term}": column("coefficient", law=law, direction=direction, power=power)
                for law, power, term in _LAW_TERMS
            }
            caption = (
                f"The size law's coefficients for strips along {words}. That of 1/n in bending is three "
                "times that in tension, and that of shear belongs to the inverse ratio."
            )
            found[f"size_law_{direction}"] = SweptQuantity("coefficient", caption, terms)
    if "enough_cells" in sweep:
        most = sweep.enough_cells.max(["law", "direction"], skipna=False)
        cells = {f"within {100 * w:g} %": _at_points(sweep, most.sel(within=w)) for w in sweep.within.values}
        caption = "How many cells across keep classical elasticity this close, under every law."
        found["enough_cells"] = SweptQuantity(
            "cells", caption, {k: (v, np.ones_like(v)) for k, v in cells.items()}
        )
    if "stiffness_ratio" in sweep:
        ratios = {f"n = {n}": column("stiffness_ratio", load="rotation", n=n) for n in sweep.n.values[:6]}
        found["size_effect"] = SweptQuantity("D/D_macro", "The resolved beams' bending stiffness.", ratios)
    if "L_c" in sweep and (sweep.L_c > 0).any():
        unit, choices = length_unit(float(sweep.L_c.max())), sweep.choice.values
        lengths = {choice: column("L_c", unit.size, choice=choice) for choice in choices}
        found["L_c"] = SweptQuantity(f"L_c [{unit.symbol}]", "The calibrated length of each choice.", lengths)
        misfits = {choice: percentages("worst_misfit", choice=choice) for choice in choices}
        found["misfit"] = SweptQuantity(
            "worst misfit [%]", "Each calibration's worst misfit in bending.", misfits
        )
    if "material_rms" in sweep:
        errors = {model: percentages("material_rms", model=model) for model in sweep.model.values}
        caption = "The rms error of each continuum's energy on the parts that the material's fit never saw."
        found["material"] = SweptQuantity("error [%]", caption, errors)
    return {name: quantity for name, quantity in found.items() if quantity.columns}


def _at_points(sweep: xr.Dataset, values: xr.DataArray) -> np.ndarray:
    return values.broadcast_like(sweep.failure).transpose(*sweep.failure.dims).values.ravel()


def _user_unit(values: xr.DataArray) -> Unit:
    """Where the user typed none, one that suits the values."""
    symbol, largest = values.attrs.get("user_unit", ""), float(abs(values).max())
    if symbol := symbol or {"degree": "deg"}.get(values.units):
        return Unit(symbol, in_si(f"1 {symbol}", values.units))
    if choose := {"m": length_unit, "Pa": modulus_unit}.get(values.units):
        return choose(largest)
    return Unit("" if values.units == "1" else values.units, 1)
