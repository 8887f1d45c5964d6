"""The parts' fields in parts.nc, which holds those of all parts end to end.

A set of fields is named by its model, or `closeup` for the resolved part's most loaded cells.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from rmm.tensors import Array
from rmm.tensors.von_mises import in_plane_von_mises
from rmm_workflow.storage.variables import variable

if TYPE_CHECKING:
    from rmm.continuum.fields import ContinuumFields
    from rmm.resolved.part_fields import PartFields

CLOSEUP = "closeup"
_RESOLVED = ("resolved", CLOSEUP)


def field_variables(name: str, fields: "PartFields | ContinuumFields | None") -> dict[str, xr.Variable]:
    if fields is None:
        return {}
    von_mises = fields.von_mises if hasattr(fields, "von_mises") else in_plane_von_mises(fields.stress)
    return _variables(name, fields.points, fields.displacement, fields.stress, von_mises)


def joined_fields(name: str, parts: Sequence[xr.Dataset]) -> dict[str, xr.Variable]:
    """A part that was not solved has no elements."""
    element, nodes = f"{name}_element", 6 if name in _RESOLVED else 9
    nothing = _variables(name, *(np.empty((0, nodes, *rest)) for rest in ([2], [2], [3], [])))
    counts = [part.sizes.get(element, 0) for part in parts]
    owners = variable(
        element, np.repeat(range(len(parts)), counts), "position of the element's part in `part`"
    )
    return {f"{name}_part": owners} | {
        key: xr.Variable.concat([part.variables.get(key, empty) for part in parts], element)
        for key, empty in nothing.items()
    }


def without_fields(parts: xr.Dataset) -> xr.Dataset:
    return parts.drop_dims([dim for dim in parts.dims if str(dim).endswith("_element")])


def part_fields(parts: xr.Dataset, name: str, index: int) -> xr.Dataset:
    """With the names that resolved_fields.nc uses, and no element if this model did not solve the part."""
    keys = ["points", "displacement", "stress", "von_mises"]
    own = parts[[f"{name}_{key}" for key in keys]]
    own = own.isel({f"{name}_element": parts[f"{name}_part"].values == index})
    return own.rename({f"{name}_{key}": key for key in [*keys, "element", "node"]})


def has_fields(parts: xr.Dataset, index: int, names: Sequence[str] = ()) -> bool:
    """Of these names, or by default of any model."""
    return any(index in np.asarray(parts.get(f"{name}_part", ())) for name in names or parts.model.values)


def _variables(
    name: str, points: Array, displacement: Array, stress: Array, von_mises: Array
) -> dict[str, xr.Variable]:
    nodes = (f"{name}_element", f"{name}_node")
    meaning = "von Mises stress" + ("" if name in _RESOLVED else " of the in-plane components")
    return {
        f"{name}_points": variable((*nodes, "xy"), points, "position", "m"),
        f"{name}_displacement": variable((*nodes, "xy"), np.float32(displacement), "displacement", "m"),
        f"{name}_stress": variable((*nodes, "i"), np.float32(stress), "stress", "Pa"),
        f"{name}_von_mises": variable(nodes, np.float32(von_mises), meaning, "Pa"),
    }
