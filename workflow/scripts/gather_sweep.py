"""sweep.nc: every point's results, with the swept values as coordinates."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm_workflow.jobs.points import LOST
from rmm_workflow.storage.store import warnings_of
from rmm_workflow.storage.sweeps import load_point
from rmm_workflow.storage.variables import labels, variable
from rmm_workflow.study.key_units import unit_of


def gather_sweep(
    folder: Path, points: list[dict[str, Any]], shape: list[int], typed_units: dict[str, str]
) -> xr.Dataset:
    """A grid gets a dimension for each key, and a list of cases the dimension `case`."""
    results = [_stored(folder / point["file"]) if point["file"] else None for point in points]
    failures = [
        point["fault"] if result is None else str(result["failure"].values) if "failure" in result else ""
        for point, result in zip(points, results, strict=True)
    ]
    good = {
        index: result for index, result in enumerate(results) if result is not None and not failures[index]
    }
    sweep = _side_by_side(good, len(points)) if good else xr.Dataset()
    sweep["failure"] = labels("case", failures, "why the point failed, or empty")
    warnings = [_warnings(point, result) for point, result in zip(points, results, strict=True)]
    sweep["warning"] = labels("case", warnings, "the point's warnings")

    keys = [key for key, _ in points[0]["values"]]
    columns = {key: _column([dict(point["values"])[key] for point in points]) for key in keys}
    if shape:
        sweep = sweep.map(lambda values: _on_grid(values, keys, shape))
        for axis, key in enumerate(keys):
            columns[key] = np.moveaxis(columns[key].reshape(shape), axis, 0).reshape(shape[axis], -1)[:, 0]
    coordinates = {
        key: variable(
            key if shape else "case", column, f"swept value of {key}", unit_of(key, typed_units.get(key, ""))
        )
        for key, column in columns.items()
    }
    for key, unit in typed_units.items():
        coordinates[key].attrs["user_unit"] = unit
    return sweep.assign_coords(coordinates).drop_attrs(deep=False).assign_attrs(swept=json.dumps(keys))


def _stored(path: Path) -> xr.Dataset:
    if not path.exists() and (note := path.with_suffix(LOST)).exists():
        return xr.Dataset(
            {"failure": f"not finished, and tried again in the next run: {note.read_text('utf-8')}"}
        )
    return load_point(path)


def _warnings(point: dict[str, Any], result: xr.Dataset | None) -> str:
    """Those on reading the point's study, and then those of its stages."""
    stages = [] if result is None else warnings_of(result)
    return "; ".join(dict.fromkeys([*point["warnings"], *stages]))


def _side_by_side(results: dict[int, xr.Dataset], count: int) -> xr.Dataset:
    first = next(iter(results.values()))
    blanks = {name: "" for name, values in first.items() if values.dtype.kind in "UO"}
    indexed = [result.expand_dims(case=[index]) for index, result in results.items()]
    joined = xr.concat(indexed, "case", join="outer", fill_value=blanks)
    return joined.reindex(case=range(count), fill_value=blanks).drop_vars("case")


def _column(values: list[float | str]) -> np.ndarray:
    return np.array(values, dtype=str if any(isinstance(value, str) for value in values) else float)


def _on_grid(values: xr.DataArray, keys: list[str], shape: list[int]) -> xr.DataArray:
    rest = values.dims[1:]
    coordinates = {dim: values[dim] for dim in rest}
    return xr.DataArray(
        values.values.reshape(*shape, *values.shape[1:]), coordinates, (*keys, *rest), attrs=values.attrs
    )
