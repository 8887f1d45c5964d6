"""cache/part_<name>_<scale>.nc: one of the user's parts, resolved."""

from typing import Any

import xarray as xr

from rmm.errors import InputError, SolveError
from rmm.labels import Plane
from rmm_workflow.storage.parts import answer_variables, field_variables, part_solver
from rmm_workflow.storage.variables import dataset, variable
from rmm_workflow.study.parts import PartSection


def solve_part(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    part_name: str,
    part: dict[str, Any],
    scale: float,
    plane: Plane,
    tolerance: float,
) -> xr.Dataset:
    solver = part_solver(mesh, macro, tolerance)
    shape = PartSection.model_validate(part).build(solver.width, solver.edge).scaled(scale)
    try:
        pair = solver.resolved(shape, fields=True, plane=plane)
    except (InputError, SolveError) as error:
        raise type(error)(f"parts.{part_name} at scale {scale:g}: {error}") from error
    fine, fields = pair.fine, pair.fine.fields
    assert fields is not None
    return dataset(
        answer_variables(pair)
        | field_variables("resolved", fields)
        | {
            "cells": variable((), shape.footprint(solver.stagger).cells, "cells of the part"),
            "peak_stress": variable(
                (), fine.peak_stress, "largest von Mises stress of the resolved part", "Pa"
            ),
            "peak_stress_error": variable((), pair.peak_error, "discretisation error of peak_stress", "Pa"),
            "peak_position": variable("xy", fine.peak_position, "where the peak stress is", "m"),
            "peak_is_singular": variable(
                (), fine.peak_is_singular, "whether it sits on a singular point and has no converged value"
            ),
            "by_cell": variable((), fields.by_cell, "whether the resolved fields hold one stress a cell"),
        }
    )
