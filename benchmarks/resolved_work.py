"""The resolved solves that are timed: a study's own stages from the cell on, without Snakemake and files.

So each holds the mesh's refinement, C_macro, both meshes, and the edge modes with their error.
"""

import inspect
import json
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

import rmm
from rmm_workflow.scripts.homogenize_cell import homogenize_cell
from rmm_workflow.scripts.mesh_cell import mesh_cell
from rmm_workflow.scripts.solve_specimen import solve_specimen
from rmm_workflow.storage.parts import part_solver
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings

ASPECT, RADIUS = 12, 6 / 19
_MATRIX, _INCLUSION = {"E": 70e9, "nu": 0.333, "density": 2700}, {"E": 3.5e9, "nu": 0.333, "density": 1200}
TENSORS = [rmm.isotropic(each["E"], each["nu"]) for each in (_MATRIX, _INCLUSION)]
DENSITIES = [each["density"] for each in (_MATRIX, _INCLUSION)]


def study(changes: Mapping[str, Any], loads: Sequence[str] = ("rotation",)) -> Settings:
    """The paper's cell at an edge of 1 m, with these keys changed."""
    circle = {"shape": "circle", "diameter": 2 * RADIUS, "material": _INCLUSION}
    cell = {"edge": "1 m", "matrix": _MATRIX, "inclusions": [circle]}
    content = {"name": "timed", "cell": cell, "specimens": {"aspect": ASPECT, "loads": loads}, **changes}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.json"
        path.write_text(json.dumps(content))
        loaded = load_study([path])
    return Settings(loaded.study, loaded.sources)


def beam(settings: Settings, n: int) -> tuple[float, float]:
    """D/D_macro under rotation, and D_macro."""
    mesh, macro = cell_stages(settings)
    specimen = stage(solve_specimen, settings, mesh=mesh, macro=macro, n=n)
    return specimen.stiffness_ratio.sel(load="rotation").item(), macro.bending_modulus.item() * n**3 / 12


def bracket(settings: Settings, scale: int) -> tuple[float, float]:
    """The energy and its stated error. Like a user's part, it is solved with its stresses."""
    solver = part_solver(*cell_stages(settings), settings["tolerance"])
    found = solver.resolved(rmm.STANDARD_PARTS["bracket"].scaled(scale), fields=True, plane=settings["plane"])
    return found.energy, found.error


def round_off(n: int) -> float:
    """Pure bending of one material is exact on quadratic elements; only the left edge's mean is off its middle."""
    ratio, _ = beam(study({"cell": {"edge": "1 m", "matrix": _MATRIX}}), n)
    exact = 1 / (1 - TENSORS[0][0, 1] / TENSORS[0][1, 1] / (12 * ASPECT**2))
    return abs(ratio / exact - 1)


def cell_stages(settings: Settings) -> tuple[xr.Dataset, xr.Dataset]:
    """mesh.nc and macro.nc."""
    mesh = stage(mesh_cell, settings)
    return mesh, stage(homogenize_cell, settings, mesh=mesh)


def stage(script: Callable[..., xr.Dataset], settings: Settings, **given: Any) -> xr.Dataset:
    arguments, _ = settings.arguments(inspect.signature(script).parameters, {})
    return script(**arguments | given)
