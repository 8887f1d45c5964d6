"""One part's fields from parts.nc, which holds those of all parts end to end."""

import xarray as xr


def part_fields(parts: xr.Dataset, model: str, index: int) -> xr.Dataset:
    """With the names that resolved_fields.nc uses, and no element if this model did not solve the part."""
    names = ["points", "displacement", "stress", "von_mises"]
    own = parts[[f"{model}_{name}" for name in names]]
    own = own.isel({f"{model}_element": parts[f"{model}_part"].values == index})
    return own.rename({f"{model}_{name}": name for name in [*names, "element", "node"]})


def has_fields(parts: xr.Dataset, index: int) -> bool:
    return any(index in parts[f"{model}_part"].values for model in parts.model.values)
