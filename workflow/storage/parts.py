"""Parts inside datasets: the cell that they are made of, their answers and their fields."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from rmm.continuum.fields import ContinuumFields
from rmm.continuum.parts import PartSolution
from rmm.parts.solver import PartSolver, ResolvedPair
from rmm.resolved.part_fields import PartFields
from rmm.resolved.refinement import MeshPair
from rmm.tensors.von_mises import in_plane_von_mises
from rmm_workflow.storage.meshes import unpack_pair
from rmm_workflow.storage.variables import labels, variable

ANSWERS = ["energy", "energy_error", "reaction", "displacement", "reason"]


def part_solver(mesh: xr.Dataset, macro: xr.Dataset, tolerance: float) -> PartSolver:
    meshes = MeshPair(*unpack_pair(mesh), float(macro.relative_error))
    return PartSolver(meshes, float(macro.edge), tolerance, macro.C_macro.values)


def answer_variables(solution: ResolvedPair | PartSolution) -> dict[str, xr.Variable]:
    """What every model gives."""
    return {
        "energy": variable((), solution.energy, "stored energy per thickness", "J/m"),
        "energy_error": variable((), solution.error, "discretisation error of energy", "J/m"),
        "reaction": variable(("grip", "xy"), solution.reactions, "force of the grip on the part", "N/m"),
        "displacement": variable(
            ("force", "xy"), solution.displacements, "mean over the loaded stretch", "m"
        ),
        "reason": labels((), "", "why a model has no answer"),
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
    """One model's fields of all parts, end to end. A continuum that was not solved has no elements."""
    element, vectors, tensors = f"{model}_element", np.empty((0, 9, 2)), np.empty((0, 9, 3))
    nothing = field_variables(model, ContinuumFields(vectors, vectors, tensors, tensors, vectors))
    counts = [part.sizes.get(element, 0) for part in parts]
    owners = variable(
        element, np.repeat(range(len(parts)), counts), "position of the element's part in `part`"
    )
    return {f"{model}_part": owners} | {
        name: xr.Variable.concat([part.variables.get(name, empty) for part in parts], element)
        for name, empty in nothing.items()
    }
