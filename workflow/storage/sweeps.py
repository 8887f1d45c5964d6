"""A sweep's swept keys, and its single points, which are JSON because NetCDF takes longer than solving one."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm_workflow.storage.files import ResultError, damaged, write_whole


def swept_keys(sweep: xr.Dataset) -> list[str]:
    """The first release joined them with spaces."""
    return json.loads(sweep.swept) if sweep.swept.startswith("[") else sweep.swept.split()


def save_point(point: xr.Dataset, path: Path) -> None:
    variables = {
        name: [each.dims, each.shape, each.dtype.kind, each.values.ravel().tolist(), each.attrs]
        for name, each in point.variables.items()
    }
    write_whole(path, json.dumps({"variables": variables, "attributes": point.attrs}))


def load_point(path: Path) -> xr.Dataset:
    kinds = {"f": float, "i": int, "u": int, "b": bool}
    try:
        content = json.loads(path.read_bytes())
        variables: dict[str, Any] = {
            name: (dims, np.array(values, kinds.get(kind, str)).reshape(shape), attributes)
            for name, (dims, shape, kind, values, attributes) in content["variables"].items()
        }
        return xr.Dataset(variables, attrs=content["attributes"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ResultError(damaged(path)) from error
