"""Labelled variables and their errors."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

TENSOR = ("i", "j")
_VOIGT = "Voigt index: 0 is 11, 1 is 22, 2 is 12 with engineering shear"
_COORDINATES = {
    "i": _VOIGT,
    "j": _VOIGT,
    "n": "cells over the specimen's height",
    "load": "load case",
    "choice": "choice of C_micro",
    "window": "window cut from the lattice",
    "mode": "boundary displacement mode of a cluster",
}


def variable(dims: str | Sequence[str], values: Any, long_name: str, units: str = "1") -> xr.Variable:
    return xr.Variable(dims, np.asarray(values), {"long_name": long_name, "units": units})


def labels(dims: str | Sequence[str], values: Any, long_name: str) -> xr.Variable:
    return variable(dims, np.asarray(values, dtype=str), long_name)


def dataset(variables: Mapping[str, Any], warnings: Sequence[str] = (), **coordinates: Any) -> xr.Dataset:
    """Coordinates with a well-known name may be given as plain values."""
    result = xr.Dataset(variables, attrs={"warnings": list(warnings)})
    if "i" in result.dims:
        coordinates |= {"i": range(3), "j": range(3)}
    return result.assign_coords(
        {
            name: values
            if isinstance(values, xr.Variable)
            else variable(name, list(values), _COORDINATES[name])
            for name, values in coordinates.items()
        }
    )


def with_error(
    name: str,
    dims: str | Sequence[str],
    fine: ArrayLike,
    coarse: ArrayLike,
    long_name: str,
    units: str = "1",
    more: ArrayLike = 0,
) -> dict[str, xr.Variable]:
    """A result, its value on the coarser mesh, and their difference plus `more` as its discretisation error."""
    return {
        name: variable(dims, fine, long_name, units),
        f"{name}_coarse": variable(dims, coarse, f"{long_name}, on the coarser mesh", units),
        f"{name}_error": variable(
            dims,
            np.abs(np.subtract(fine, coarse)) + np.asarray(more),
            f"discretisation error of {name}",
            units,
        ),
    }


def both(data: xr.Dataset, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The values on the fine and the coarse mesh."""
    return data[name].values, data[f"{name}_coarse"].values


def accuracy_warnings(
    what: str, errors: ArrayLike, tolerance: float, remedy: str = "lower mesh.size"
) -> list[str]:
    """One warning if any relative error is above the tolerance, with as many digits as show the difference."""
    worst = np.nanmax(np.append(errors, 0))
    if worst <= tolerance:
        return []
    texts = [f"{100 * worst:.{digits}g}" for digits in range(3, 17)]
    shown = next((text for text in texts if float(text) > 100 * tolerance * (1 + 1e-14)), texts[-1])
    return [
        f"{what}: the estimated discretisation error is {shown}%, above the tolerance of {100 * tolerance:g}%; "
        f"{remedy}"
    ]


def stack(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """Datasets of different sizes, along ascending n."""
    joined = xr.concat(parts, "n", data_vars="minimal", coords="minimal", compat="override", join="exact")
    return joined.sortby("n")


def worst_misfit(data: xr.Dataset) -> xr.Variable:
    worst = abs(data.misfit).max("n")
    return variable(list(map(str, worst.dims)), worst.values, "largest misfit over the sizes")
