"""resolved.nc: the resolved specimens of every size."""

import xarray as xr

from rmm_workflow.storage.store import warnings_of
from rmm_workflow.storage.variables import stack


def gather_resolved(specimens: list[xr.Dataset]) -> xr.Dataset:
    return stack(specimens).assign_attrs(warnings=warnings_of(*specimens))


def in_sweep(resolved: xr.Dataset) -> xr.Dataset:
    return resolved[["stiffness_ratio", "stiffness_ratio_error"]]
