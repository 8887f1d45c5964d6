"""Parts inside datasets: the cell that they are made of, their answers and their fields."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from rmm.continuum.fields import ContinuumFields
from rmm.continuum.parts import PartSolution
from rmm.geometry.part import Part
from rmm.parts.solver import PartSolver, ResolvedPair
from rmm.resolved.part_fields import PartFields
from rmm.resolved.refinement import MeshPair
from rmm.tensors import Array
from rmm.tensors.von_mises import in_plane_von_mises
from rmm_workflow.storage.meshes import unpack_pair
from rmm_workflow.storage.variables import dataset, labels, variable

ANSWERS = ["energy", "energy_error", "reaction", "displacement", "reason"]


def part_solver(mesh: xr.Dataset, macro: xr.Dataset, tolerance: float) -> PartSolver:
    meshes = MeshPair(*unpack_pair(mesh), float(macro.relative_error))
    return PartSolver(meshes, float(macro.edge), tolerance, macro.C_macro.values)


def answer_variables(solution: ResolvedPair | PartSolution) -> dict[str, xr.Variable]:
    """What every model gives."""
    return _answers(solution.energy, solution.error, solution.reactions, solution.displacements, "")


def no_answers(part: Part, reason: str) -> dict[str, xr.Variable]:
    reactions, displacements = (np.full((len(each), 2), np.nan) for each in (part.grips, part.forces))
    return _answers(np.nan, np.nan, reactions, displacements, reason)


def solved_part(part: Part, stagger: bool, pair: ResolvedPair) -> xr.Dataset:
    """A resolved part with its fields."""
    fine, fields = pair.fine, pair.fine.fields
    assert fields is not None
    peak = _peak(
        fine.peak_stress, pair.peak_error, fine.peak_position, fine.peak_is_singular, pair.peak_converges
    )
    return dataset(
        answer_variables(pair)
        | field_variables("resolved", fields)
        | peak
        | _cells(part, stagger, fields.by_cell)
    )


def unsolved_part(part: Part, stagger: bool, reason: str) -> xr.Dataset:
    peak = _peak(np.nan, np.nan, (np.nan, np.nan), is_singular=False, converges=False)
    return dataset(no_answers(part, reason) | peak | _cells(part, stagger, by_cell=False))


def _answers(
    energy: float, error: float, reactions: Array, displacements: Array, reason: str
) -> dict[str, xr.Variable]:
    return {
        "energy": variable((), energy, "stored energy per thickness", "J/m"),
        "energy_error": variable((), error, "discretisation error of energy", "J/m"),
        "reaction": variable(("grip", "xy"), reactions, "force of the grip on the part", "N/m"),
        "displacement": variable(("force", "xy"), displacements, "mean over the loaded stretch", "m"),
        "reason": labels((), reason, "why a model has no answer"),
    }


def _peak(
    stress: float, error: float, position: tuple[float, float], is_singular: bool, converges: bool
) -> dict[str, xr.Variable]:
    return {
        "peak_stress": variable((), stress, "largest von Mises stress of the resolved part", "Pa"),
        "peak_stress_error": variable((), error, "discretisation error of peak_stress", "Pa"),
        "peak_position": variable("xy", position, "where the peak stress is", "m"),
        "peak_is_singular": variable(
            (), is_singular, "whether it sits on a singular point and has no converged value"
        ),
        "peak_converges": variable(
            (), converges, "whether both meshes show the same peak, at a regular point"
        ),
    }


def _cells(part: Part, stagger: bool, by_cell: bool) -> dict[str, xr.Variable]:
    return {
        "cells": variable((), part.footprint(stagger).cells, "cells of the part"),
        "by_cell": variable((), by_cell, "whether the resolved fields hold one stress a cell"),
    }


def field_variables(model: str, fields: PartFields | ContinuumFields) -> dict[str, xr.Variable]:
    nodes = (f"{model}_element", f"{model}_node")
    if isinstance(fields, PartFields):
        von_mises, meaning = fields.von_mises, "von Mises stress"
    else:
        von_mises, meaning = in_plane_von_mises(fields.stress), "von Mises stress of the in-plane components"
    return {
        f"{model}_points": variable((*nodes, "xy"), fields.points, "position", "m"),
        f"{model}_displacement": variable(
            (*nodes, "xy"), np.float32(fields.displacement), "displacement", "m"
        ),
        f"{model}_stress": variable((*nodes, "i"), np.float32(fields.stress), "stress", "Pa"),
        f"{model}_von_mises": variable(nodes, np.float32(von_mises), meaning, "Pa"),
    }


def joined_fields(model: str, parts: Sequence[xr.Dataset]) -> dict[str, xr.Variable]:
    """One model's fields of all parts, end to end. A part that was not solved has no elements."""
    element, nothing = f"{model}_element", field_variables(model, _no_fields(model))
    counts = [part.sizes.get(element, 0) for part in parts]
    owners = variable(
        element, np.repeat(range(len(parts)), counts), "position of the element's part in `part`"
    )
    return {f"{model}_part": owners} | {
        name: xr.Variable.concat([part.variables.get(name, empty) for part in parts], element)
        for name, empty in nothing.items()
    }


def _no_fields(model: str) -> PartFields | ContinuumFields:
    nodes = 6 if model == "resolved" else 9
    vectors, tensors = np.empty((0, nodes, 2)), np.empty((0, nodes, 3))
    if model == "resolved":
        return PartFields(vectors, np.empty(0, dtype=np.intp), vectors, tensors, np.empty((0, nodes)), False)
    return ContinuumFields(vectors, vectors, tensors, tensors, vectors)
