"""The loads for which fields are stored, at one nominal strain for resolved beam and continuum alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from rmm.tensors import Array, bending_modulus
from rmm_workflow.storage.variables import variable

FIELD_LOADS = ("rotation", "cantilever")
#: The largest strain of a beam of C_macro under these loads.
NOMINAL_STRAIN = 1e-3


def amplitudes(C_macro: Array, height: float, aspect: float) -> Array:
    """The curvature and the force for a beam of this height, in the units of the solve."""
    return NOMINAL_STRAIN * np.array([2 / height, bending_modulus(C_macro) * height / (6 * aspect)])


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
