"""A sweep as one flat table, and in the units that its user typed."""

from itertools import compress, product
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm_workflow.report.digits import exact
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.report.sweep_results import swept_results
from rmm_workflow.storage.sweeps import swept_keys
from rmm_workflow.study.key_units import in_si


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

    @property
    def unit(self) -> str:
        return self.label.partition(" [")[2].removesuffix("]")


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
    found = {}
    for name, label, caption, columns in swept_results(sweep):
        at_points = {title: (_at_points(sweep, v), _at_points(sweep, e)) for title, (v, e) in columns.items()}
        if at_points:
            found[name] = SweptQuantity(label, caption, at_points)
    return found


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
