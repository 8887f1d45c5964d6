"""micro.nc: the choices of C_micro together with the clusters."""

import xarray as xr

from rmm_workflow.storage.store import warnings_of
from rmm_workflow.storage.variables import stack


def gather_micro(choices: xr.Dataset, clusters: list[xr.Dataset]) -> xr.Dataset:
    return choices.merge(stack(clusters)).assign_attrs(warnings=warnings_of(choices, *clusters))
