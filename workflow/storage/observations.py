"""The data that an identification fits, from simulations and measurements."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from rmm.errors import InputError
from rmm.identification.model import Observation
from rmm.loads import macro_stiffness
from rmm_workflow.storage.variables import both
from rmm_workflow.study.measurements import Measurement


def simulated(data: xr.Dataset, name: str, dim: str, uncertainty: float | None) -> list[Observation]:
    """Every finite entry of the variable `name(dim, n)`."""
    fine, coarse = both(data, name)
    return [
        Observation(str(data[dim].values[i]), int(data.n[j]), fine[i, j], uncertainty, coarse[i, j])
        for i, j in np.argwhere(np.isfinite(fine))
    ]


def measured(
    rows: Sequence[Measurement], macro: xr.Dataset, aspect: float, uncertainty: float | None
) -> list[Observation]:
    observations = []
    for row in rows:
        height, ratio = row["n"] * float(macro.edge), row["value"]
        if row["absolute"]:
            ratio /= macro_stiffness(row["load"], macro.C_macro.values, height, aspect * height)
            if not 0.05 <= ratio <= 500:
                raise InputError(
                    f"identification.measurements: row {row['row']}, column 'stiffness': the value is {ratio:.3g} "
                    "times that of the homogenized cell; check its unit, the thickness and the height"
                )
        observations.append(Observation(row["load"], row["n"], ratio, row["uncertainty"] or uncertainty))
    return observations
