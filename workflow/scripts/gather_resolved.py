"""resolved.nc: the resolved specimens of every size."""

import xarray as xr

from rmm_workflow.jobs.job import run
from rmm_workflow.storage.store import warnings_of
from rmm_workflow.storage.variables import stack


def gather_resolved(specimens: list[xr.Dataset]) -> xr.Dataset:
    return stack(specimens).assign_attrs(warnings=warnings_of(*specimens))


if __name__ == "__main__":
    run(globals()["snakemake"], gather_resolved)
