"""A beam's fields as labelled variables, resolved or as a continuum."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from rmm.tensors import Array
from rmm_workflow.storage.variables import variable


def field_variables(fields: Sequence[Any], scales: Array, unit_length: float) -> dict[str, xr.Variable]:
    """One set of fields for each load, in SI; `unit_length` is the solve's unit in metres."""
    nodes = ("load", "element", "node")
    displacement = [
        each.displacement * scale * unit_length for each, scale in zip(fields, scales, strict=True)
    ]
    stress = [each.stress * scale for each, scale in zip(fields, scales, strict=True)]
    return {
        "points": variable((*nodes[1:], "xy"), fields[0].points * unit_length, "position", "m"),
        "displacement": variable(
            (*nodes, "xy"), np.array(displacement, dtype=np.float32), "displacement", "m"
        ),
        "stress": variable(
            (*nodes, "component"), np.array(stress, dtype=np.float32), "stress 11, 22 and 12", "Pa"
        ),
    }
