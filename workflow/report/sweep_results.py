"""What a sweep shows of the user's parts."""

from collections.abc import Iterator
from itertools import product

import xarray as xr

from rmm.labels import MODEL_NAMES
from rmm_workflow.report.display import Unit, modulus_unit
from rmm_workflow.report.part_units import Kind, has_totals, is_known, unit_for, with_totals

#: By title, the values and their errors.
Columns = dict[str, tuple[xr.DataArray, xr.DataArray]]
_KINDS: dict[Kind, str] = {"stiffness": "stiffness", "mass": "mass", "energy": "stored energy"}


def part_quantities(sweep: xr.Dataset) -> Iterator[tuple[str, str, str, Columns]]:
    """The name of each figure, its axis label, its caption and its columns."""
    names = {
        name: str(name).removeprefix("part_") for name in sweep.data_vars if str(name).startswith("part_")
    }
    parts = with_totals(sweep[list(names)].rename(names | {"part_model": "model"}))
    resolved, basis = parts.sel(model="resolved"), "" if has_totals(parts) else ", per thickness"
    cases = {
        f"{part}, scale {scale:g}": {"part": part, "scale": scale}
        for part, scale in product(parts.part.values, parts.scale.values)
    }

    def columns(data: xr.Dataset, name: str, unit: Unit, suffix: str = "") -> Columns:
        values, errors = data[name] / unit.size, data.get(f"{name}_error", 0 * data[name]) / unit.size
        return {
            title + suffix: (values.sel(case), errors.sel(case))
            for title, case in cases.items()
            if values.sel(case).notnull().any()
        }

    for kind, words in _KINDS.items():
        if is_known(resolved, kind):
            unit, name = unit_for(resolved, kind), "parts" if kind == "energy" else f"part_{kind}"
            caption = f"The resolved parts' {words}{basis}."
            yield name, f"{kind} [{unit.symbol}]", caption, columns(resolved, kind, unit)
    if is_known(resolved, "averaged_stress"):
        unit = modulus_unit(float(resolved.averaged_stress.max()))
        caption = "The highest von Mises stress, averaged over the solid within the averaging radius."
        yield "part_stress", f"stress [{unit.symbol}]", caption, columns(resolved, "averaged_stress", unit)
    if is_known(parts, "misfit"):
        parts["misfit_error"] = 1e-3 + 0 * parts.misfit
        misfits: Columns = {}
        for model in parts.model.values[parts.model != "resolved"]:
            misfits |= columns(parts.sel(model=model), "misfit", Unit("%", 0.01), f", {MODEL_NAMES[model]}")
        yield "part_misfit", "error [%]", "Each continuum's energy against the resolved part's.", misfits
