"""Meshes refined until a coarser one gives the same answers.

The difference between the two estimates the finer one's error. With a size ratio of 1.5 it errs on the
safe side wherever energies converge at a rate of 1.7 or more; smooth interfaces give 4.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from rmm.geometry.cell import Cell
from rmm.geometry.mesh import Mesh
from rmm.geometry.meshing import DEFAULT_SIZE, MeshingError, mesh_cell, mesh_window
from rmm.labels import LOADS
from rmm.modes import energy_ratios
from rmm.resolved.homogenization import homogenize, window_energies
from rmm.resolved.lattice import Lattice, NoLoadPath
from rmm.resolved.specimens import Specimen
from rmm.tensors import Array, relative_distance

_RATIO = 1.5
# One more refinement beyond this would take the condensation past a gigabyte.
_ENOUGH_NODES = 12_000
Probe = tuple[Array, list[float]]


@dataclass(frozen=True, eq=False)
class MeshPair:
    """A mesh, its coarser twin, and the largest relative difference between their answers."""

    fine: Mesh
    coarse: Mesh
    error: float


def refine_cell(cell: Cell, tolerance: float = 0.003, size: float = DEFAULT_SIZE, steps: int = 4) -> MeshPair:
    """Judged by C_macro and the smallest specimens. Check `error`: it gives up after `steps` refinements."""
    return _refine(partial(mesh_cell, cell), _probe_cell, tolerance, size, steps)


def refine_window(cell: Cell, name: str, tolerance: float, size: float, steps: int) -> MeshPair:
    """Judged by the window's tensor and its energy in bending."""
    return _refine(partial(mesh_window, cell, name), _probe_window, tolerance, size, steps)


def _refine(
    make: Callable[[float], Mesh], probe: Callable[[Mesh], Probe], tolerance: float, size: float, steps: int
) -> MeshPair:
    previous, pair, failure = None, None, None
    for step in range(-1, steps + 1):
        try:
            mesh = make(min(size / _RATIO**step, 1))
        except MeshingError as error:
            failure = error
            continue
        tensor, numbers = probe(mesh)
        if previous is not None:
            coarse, coarse_tensor, coarse_numbers = previous
            scalars = np.abs(np.divide(coarse_numbers, numbers) - 1).max(initial=0)
            pair = MeshPair(mesh, coarse, max(relative_distance(coarse_tensor, tensor), float(scalars)))
            if pair.error <= tolerance or len(mesh.points) > _ENOUGH_NODES:
                break
        previous = mesh, tensor, numbers
    if pair is None:
        raise failure or MeshingError("an error estimate needs two meshes")
    return pair


def _probe_cell(mesh: Mesh) -> Probe:
    C, lattice, ratios = homogenize(mesh), Lattice(mesh), []
    for n in (1, 2):
        specimen = Specimen(lattice, n)
        ratios.append(energy_ratios(lattice.clamped_energies(n, n), C, n, n * mesh.width)["bending_x"])
        with suppress(NoLoadPath):
            ratios += [specimen.stiffness_ratio(load, C) for load in LOADS]
    return C, ratios


def _probe_window(mesh: Mesh) -> Probe:
    energies = window_energies(mesh)
    tensor = energies[:3, :3] / mesh.area
    return tensor, [energy_ratios(energies, tensor, mesh.edge, mesh.width)["bending_x"]]
