"""A sweep as one flat table."""

from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from rmm.identification.quantities import ENTRIES
from rmm_workflow.storage.sweeps import swept_keys


def sweep_table(sweep: xr.Dataset) -> pd.DataFrame:
    """A row for each point, led by the swept values; a column for each label of each variable."""
    keys, columns = swept_keys(sweep), {}
    for name in [*keys, "failure", "warning", *sweep.data_vars]:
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


def sweep_summary(sweep: xr.Dataset, table: pd.DataFrame) -> str:
    keys = table.columns[: len(swept_keys(sweep))]
    lines = [
        f"The sweep solved {(table.failure == '').sum()} of {len(table)} points: see sweep.csv, sweep.nc and sweep/."
    ]
    for _, row in table.iterrows():
        point = ", ".join(f"{key} = {row[key]}" for key in keys)
        lines += [
            f"  {kind} at {point}: {text}"
            for kind, text in (("Failed", row.failure), ("Warning", row.warning))
            if text
        ]
    return "\n".join(lines)
