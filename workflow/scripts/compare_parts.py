"""parts.nc: the user's parts as continua, beside the resolved ones."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm.continuum.material import Material, classical_material
from rmm.errors import RmmError
from rmm.geometry.part import Part
from rmm.labels import Plane
from rmm.parts.solver import PartSolver
from rmm_workflow.storage.parts import (
    ANSWERS,
    answer_variables,
    field_variables,
    joined_fields,
    no_answers,
    part_solver,
)
from rmm_workflow.storage.variables import accuracy_warnings, dataset, labels, variable
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.part_warnings import outline_warning, part_label
from rmm_workflow.study.parts import build_parts

_MODELS = ["resolved", "classical", "micromorphic"]
_PADDING = {
    "reason": "",
    "deviation": "",
    "peak_is_singular": False,
    "peak_converges": False,
    "by_cell": False,
}
# A picture of more cells than this no longer shows the single cell.
_CLEAR_CELLS = 150


def compare_parts(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    material: xr.Dataset,
    resolved: list[xr.Dataset],
    parts: dict[str, Any],
    tolerance: float,
    cell: dict[str, Any],
    plane: Plane,
    drawing: Path | None = None,
) -> xr.Dataset:
    solver, stored = part_solver(mesh, macro, tolerance), iter(resolved)
    tables, drawn, field_scales = [], [], []
    for scaled in build_parts(parts, CellFamily(cell, plane, drawing)).values():
        own = {scale: next(stored) for scale in scaled}
        shown = _shown_scale(own)
        solved = {k: _models(solver, part, own[k], material, k == shown) for k, part in scaled.items()}
        tables.append(_along("scale", [_side_by_side(models) for models in solved.values()], list(scaled)))
        drawn.append(solved[shown])
        field_scales.append(shown)
    table = _along("part", tables, list(parts)).transpose("part", "model", "scale", ...)
    misfit = table.energy / table.energy.sel(model="resolved", drop=True) - 1
    variables = {str(name): values.variable for name, values in table.items()} | {
        "misfit": variable(("part", "model", "scale"), misfit, "energy over the resolved one, − 1"),
        "field_scale": variable("part", field_scales, "the scale whose fields are stored"),
    }
    for model, cases in zip(_MODELS, zip(*drawn, strict=True), strict=True):
        variables |= joined_fields(model, cases)
    failures = _by_case(table.reason.sel(model="resolved"), table.cells)
    return dataset(
        variables,
        failures + _by_case(table.deviation, table.cells) + _warnings(table, tolerance),
        part=labels("part", list(parts), "name of the part"),
        model=labels("model", _MODELS, "how the part is solved"),
        scale=variable("scale", table.scale, "enlargement of the part"),
        grip=variable("grip", table.grip, "number of the grip, from 1"),
        force=variable("force", table.force, "number of the force, from 1"),
        xy=labels("xy", ["x", "y"], "component"),
    ).assign_attrs(failures=json.dumps(failures))


def in_sweep(parts: xr.Dataset) -> xr.Dataset:
    names = ["energy", "energy_error", "misfit", "peak_stress", "peak_is_singular", "peak_converges"]
    return parts[names].rename({name: f"part_{name}" for name in names} | {"model": "part_model"})


def _shown_scale(resolved: Mapping[float, xr.Dataset]) -> float:
    solved = [scale for scale, own in resolved.items() if own.energy.notnull()] or list(resolved)
    return max((scale for scale in solved if resolved[scale].cells <= _CLEAR_CELLS), default=solved[0])


def _models(
    solver: PartSolver, part: Part, resolved: xr.Dataset, material: xr.Dataset, fields: bool
) -> list[xr.Dataset]:
    """One dataset for each model. A continuum would answer even for a part that its cells cannot carry."""
    warning = outline_warning(part, solver.width, solver.edge, solver.stagger)
    resolved = resolved.assign(deviation=labels((), warning, "how the cells differ from the outline"))
    if reason := resolved.reason.item():
        return [resolved, *(_unsolved(part, reason) for _ in _MODELS[1:])]
    return [resolved, *_continua(solver, part, material, fields)]


def _continua(solver: PartSolver, part: Part, material: xr.Dataset, fields: bool) -> list[xr.Dataset]:
    classical = _solved("classical", solver, part, classical_material(solver.C_macro), fields)
    if material.mu_c.isnull():
        return [classical, _unsolved(part, f"no material was identified: {material.status.item()}")]
    fitted = classical_material(solver.C_macro)
    if material.status == "ok":
        fitted = Material(
            solver.C_macro, material.C_micro.values, material.curvature.values, float(material.mu_c)
        )
    return [classical, _solved("micromorphic", solver, part, fitted, fields)]


def _solved(model: str, solver: PartSolver, part: Part, material: Material, fields: bool) -> xr.Dataset:
    try:
        solution = solver.continuum(part, material, fields)
    except RmmError as error:
        return _unsolved(part, str(error))
    return xr.Dataset(
        answer_variables(solution) | (field_variables(model, solution.fields) if solution.fields else {})
    )


def _unsolved(part: Part, reason: str) -> xr.Dataset:
    return xr.Dataset(no_answers(part, reason))


def _side_by_side(models: Sequence[xr.Dataset]) -> xr.Dataset:
    """The answers of the models, and what only the resolved one gives."""
    resolved = models[0].drop_dims(["resolved_element", "i"], errors="ignore")
    answers = [each[ANSWERS] for each in models]
    numbers = {name: 1 + np.arange(resolved.sizes[name]) for name in ("grip", "force")}
    return resolved.drop_vars(ANSWERS).merge(_along("model", answers, _MODELS)).assign_coords(numbers)


def _along(dim: str, members: Sequence[xr.Dataset], names: Sequence[Any]) -> xr.Dataset:
    return xr.concat(members, dim, data_vars="all", join="outer", fill_value=_PADDING).assign_coords(
        {dim: names}
    )


def _by_case(texts: xr.DataArray, cells: xr.DataArray) -> list[str]:
    """Those that are not empty, each led by its part and scale."""
    found = []
    for name in texts.part.values:
        scales = cells.sel(part=name).dropna("scale").scale.values.tolist()
        own = {scale: texts.sel(part=name, scale=scale).item() for scale in scales}
        found += [f"{part_label(name, scale, scales)}: {text}" for scale, text in own.items() if text]
    return found


def _warnings(table: xr.Dataset, tolerance: float) -> list[str]:
    warnings = []
    for name in table.part.values:
        own = table.sel(part=name)
        resolved, *continua = (own.energy_error / own.energy).values
        warnings += accuracy_warnings(f"parts.{name}, resolved", resolved, tolerance)
        warnings += accuracy_warnings(
            f"parts.{name} as a continuum", continua, tolerance, "fewer corners would allow a finer mesh"
        )
        reasons = np.unique(own.reason.isel(scale=own.energy.sel(model="resolved").notnull().values))
        warnings += [f"parts.{name} has no continuum: {reason}" for reason in reasons if reason]
    return warnings
