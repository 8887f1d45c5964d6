"""parts.nc: the user's parts as continua, beside the resolved ones."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm.errors import RmmError
from rmm.geometry.part import Part
from rmm.labels import Plane
from rmm.meshing.generators import MeshGenerator
from rmm.parts.solver import ONLY_PLAIN, PartSolver
from rmm_workflow.storage.materials import model_status, stored_materials
from rmm_workflow.storage.part_fields import CLOSEUP, field_variables, joined_fields, without_fields
from rmm_workflow.storage.parts import ANSWERS, FLAGS, answers, no_answers, part_solver
from rmm_workflow.storage.variables import accuracy_warnings, dataset, labels, variable
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.part_warnings import outline_warning, part_label
from rmm_workflow.study.parts import build_parts

_PADDING = {"reason": "", "deviation": ""} | dict.fromkeys(FLAGS, False)
# A picture of more cells than this no longer shows the single cell.
_CLEAR_CELLS = 150
_IN_SWEEP = [
    "energy",
    "energy_error",
    "misfit",
    "stiffness",
    "stiffness_error",
    "mass",
    "thickness",
    "averaged_stress",
    "averaged_stress_error",
    "peak_stress",
    "peak_is_singular",
    "peak_converges",
]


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
    mesh_generator: MeshGenerator = "auto",
) -> xr.Dataset:
    cells, stored = CellFamily(cell, plane, drawing), iter(resolved)
    models = _Models(part_solver(mesh, macro, tolerance, cells.cell, mesh_generator), material, macro)
    tables, drawn, field_scales, thicknesses = [], [], [], []
    for scaled in build_parts(parts, cells).values():
        own = {scale: next(stored) for scale in scaled}
        shown = _shown_scale(own)
        solved = {k: models.solve(part, own[k], fields=k == shown) for k, part in scaled.items()}
        tables.append(_along("scale", {k: _side_by_side(each) for k, each in solved.items()}))
        drawn.append(solved[shown])
        field_scales.append(shown)
        thicknesses.append(scaled[shown].thickness or np.nan)
    table = _along("part", dict(zip(parts, tables, strict=True))).transpose("part", "model", "scale", ...)
    misfit = table.energy / table.energy.sel(model="resolved", drop=True) - 1
    variables = {str(name): values.variable for name, values in table.items()} | {
        "misfit": variable(("part", "model", "scale"), misfit, "energy over the resolved one, − 1"),
        "field_scale": variable("part", field_scales, "the scale whose fields are stored"),
        "thickness": variable("part", thicknesses, "out of the plane; NaN if the study gives none", "m"),
    }
    for model in table.model.values:
        variables |= joined_fields(model, [each[model] for each in drawn])
    variables |= joined_fields(CLOSEUP, [each["resolved"] for each in drawn])
    failures = _by_case(table.reason.sel(model="resolved"), table.cells)
    return dataset(
        variables,
        failures + _by_case(table.deviation, table.cells) + _warnings(table, tolerance),
        part=labels("part", list(parts), "name of the part"),
        model=labels("model", table.model, "how the part is solved"),
        scale=variable("scale", table.scale, "enlargement of the part"),
        grip=variable("grip", table.grip, "number of the grip, from 1"),
        force=variable("force", table.force, "number of the force, from 1"),
        xy=labels("xy", ["x", "y"], "component"),
    ).assign_attrs(failures=json.dumps(failures))


def in_sweep(parts: xr.Dataset) -> xr.Dataset:
    return parts[_IN_SWEEP].rename({name: f"part_{name}" for name in _IN_SWEEP} | {"model": "part_model"})


class _Models:
    """The continua of material.nc."""

    def __init__(self, solver: PartSolver, material: xr.Dataset, macro: xr.Dataset) -> None:
        self._solver, self._stored, self._materials = solver, material, stored_materials(material, macro)

    def solve(self, part: Part, resolved: xr.Dataset, fields: bool) -> dict[str, xr.Dataset]:
        """By model. A continuum would answer even for a part that its cells cannot carry."""
        solver = self._solver
        warning = outline_warning(part, solver.width, solver.edge, solver.stagger)
        resolved = resolved.assign(deviation=labels((), warning, "how the cells differ from the outline"))
        reason = resolved.reason.item()
        found = {"resolved": resolved}
        # Where P adds nothing, two models have one material.
        solve = cache(lambda material: solver.continuum(part, material, fields))
        for model, material in self._materials.items():
            if obstacle := reason or self._why_unknown(model):
                found[model] = no_answers(part, obstacle)
                continue
            try:
                solution = solve(material)
            except RmmError as error:
                found[model] = no_answers(part, str(error))
            else:
                found[model] = answers(solver, part, solution).assign(field_variables(model, solution.fields))
        return found

    def _why_unknown(self, model: str) -> str:
        is_known = self._materials[model] is not None
        return "" if is_known else f"no material was identified: {model_status(self._stored, model)}"


def _shown_scale(resolved: Mapping[float, xr.Dataset]) -> float:
    solved = [scale for scale, own in resolved.items() if own.energy.notnull()] or list(resolved)
    return max((scale for scale in solved if resolved[scale].cells <= _CLEAR_CELLS), default=solved[0])


def _side_by_side(models: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """The answers of the models, and what only the resolved one gives."""
    resolved = without_fields(models["resolved"])
    by_model = _along("model", {model: each[ANSWERS] for model, each in models.items()})
    numbers = {name: 1 + np.arange(resolved.sizes[name]) for name in ("grip", "force")}
    return resolved.drop_vars(ANSWERS).merge(by_model).assign_coords(numbers)


def _along(dim: str, members: Mapping[Any, xr.Dataset]) -> xr.Dataset:
    joined = xr.concat(list(members.values()), dim, data_vars="all", join="outer", fill_value=_PADDING)
    return joined.assign_coords({dim: list(members)})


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
        is_expected = own.energy.sel(model="resolved").notnull() & ~own.reason.str.startswith(ONLY_PLAIN)
        reasons = np.unique(own.reason.where(is_expected, ""))
        warnings += [f"parts.{name} has no continuum: {reason}" for reason in reasons if reason]
    return warnings
