"""Parts inside datasets: the cell that they are made of, and their answers."""

import numpy as np
import xarray as xr

from rmm.continuum.part_problem import PartSolution
from rmm.geometry.cell import Cell
from rmm.geometry.part import Part
from rmm.meshing.generators import MeshGenerator
from rmm.parts.pairs import ResolvedPair
from rmm.parts.solver import PartSolver
from rmm.resolved.refinement import MeshPair
from rmm_workflow.storage.meshes import unpack_pair
from rmm_workflow.storage.variables import labels, variable

# By name: the dimensions, the meaning and the unit.
_Meanings = dict[str, tuple[tuple[str, ...], str, str]]
#: What every model gives, besides its `reason`.
_ANSWERS: _Meanings = {
    "energy": ((), "stored energy per thickness", "J/m"),
    "energy_error": ((), "discretisation error of energy", "J/m"),
    "stiffness": ((), "force over displacement, per thickness, where one load defines it", "N/m2"),
    "stiffness_error": ((), "discretisation error of stiffness", "N/m2"),
    "reaction": (("grip", "xy"), "force of the grip on the part", "N/m"),
    "reaction_moment": (("grip",), "moment of the grip on the part, about its middle", "N m/m"),
    "displacement": (("force", "xy"), "mean over the loaded stretch, or of the pin's centre", "m"),
    "rotation": (("force",), "mean turn of the loaded stretch, or that of the pin", "rad"),
}
_RESOLVED: _Meanings = {
    "mass": ((), "mass per thickness; NaN unless each solid has a density", "kg/m"),
    "crumbs": ((), "loose pieces of solid that were left out", "1"),
    "averaged_stress": ((), "highest mean of the von Mises stress over the solid within the radius", "Pa"),
    "averaged_stress_error": ((), "discretisation error of averaged_stress", "Pa"),
    "averaged_position": (("xy",), "where the averaged stress is highest", "m"),
    "averaging_radius": ((), "radius of averaged_stress", "m"),
    "peak_stress": ((), "largest von Mises stress of the resolved part", "Pa"),
    "peak_stress_error": ((), "discretisation error of peak_stress", "Pa"),
    "peak_position": (("xy",), "where the peak stress is", "m"),
}
FLAGS = {
    "peak_is_singular": "whether it sits on a singular point and has no converged value",
    "peak_converges": "whether both meshes show the same peak, at a regular point",
    "by_cell": "whether the resolved fields hold one stress a cell",
}
ANSWERS = [*_ANSWERS, "reason"]


def part_solver(
    mesh: xr.Dataset,
    macro: xr.Dataset,
    tolerance: float,
    cell: Cell | None = None,
    generator: MeshGenerator = "auto",
) -> PartSolver:
    meshes = MeshPair(*unpack_pair(mesh), float(macro.relative_error))
    return PartSolver(meshes, float(macro.edge), tolerance, macro.C_macro.values, cell, generator)


def answers(solver: PartSolver, part: Part, solution: ResolvedPair | PartSolution) -> xr.Dataset:
    stiffness = part.on_cells(solver.width, solver.edge).stiffness(solution.energy)
    values = {
        "energy": solution.energy,
        "energy_error": solution.error,
        "stiffness": stiffness,
        "stiffness_error": stiffness * solution.error / solution.energy if stiffness > 0 else np.nan,
        "reaction": solution.reactions,
        "reaction_moment": getattr(solution, "moments", np.nan),
        "displacement": solution.displacements,
        "rotation": getattr(solution, "rotations", np.nan),
    }
    return _answers(part, values, "")


def no_answers(part: Part, reason: str) -> xr.Dataset:
    return _answers(part, {}, reason)


def solved_part(solver: PartSolver, part: Part, pair: ResolvedPair, by_cell: bool) -> xr.Dataset:
    """A resolved part, solved with its fields."""
    fine = pair.fine
    values = {
        "mass": pair.mass,
        "crumbs": pair.crumbs,
        "averaged_stress": pair.averaged.value,
        "averaged_stress_error": pair.averaged_error,
        "averaged_position": pair.averaged.position,
        "averaging_radius": pair.averaged.radius,
        "peak_stress": fine.peak_stress,
        "peak_stress_error": pair.peak_error,
        "peak_position": fine.peak_position,
        "peak_is_singular": fine.peak_is_singular,
        "peak_converges": pair.peak_converges,
        "by_cell": by_cell,
    }
    return answers(solver, part, pair).assign(_resolved(part, solver.stagger, values))


def unsolved_part(part: Part, stagger: bool, reason: str) -> xr.Dataset:
    return no_answers(part, reason).assign(_resolved(part, stagger, {}))


def _answers(part: Part, values: dict[str, object], reason: str) -> xr.Dataset:
    return xr.Dataset(
        _labelled(_ANSWERS, part, values) | {"reason": labels((), reason, "why a model has no answer")}
    )


def _resolved(part: Part, stagger: bool, values: dict[str, object]) -> dict[str, xr.Variable]:
    flags = {name: variable((), values.get(name, False), meaning) for name, meaning in FLAGS.items()}
    cells = variable((), part.cell_count(stagger), "cells of the part")
    return _labelled(_RESOLVED, part, values) | flags | {"cells": cells}


def _labelled(meanings: _Meanings, part: Part, values: dict[str, object]) -> dict[str, xr.Variable]:
    """Those without a value are NaN."""
    sizes = {"grip": len(part.grips), "force": len(part.forces), "xy": 2}
    return {
        name: variable(
            dims, np.full([sizes[dim] for dim in dims], values.get(name, np.nan), float), *labelling
        )
        for name, (dims, *labelling) in meanings.items()
    }
