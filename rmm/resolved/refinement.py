"""Meshes refined until a coarser one gives the same answers.

The two differ in size by 1.5 everywhere, so their difference estimates the finer one's error in any result. It
errs on the safe side wherever energies converge at a rate of 1.7 or more; smooth interfaces give 4.
While they differ too much, both are refined where the coarser one errs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from rmm.geometry.cell import Cell
from rmm.labels import Plane
from rmm.meshing.cells import DEFAULT_SIZE, Mesher, mesh_cell
from rmm.meshing.generators import MeshGenerator
from rmm.meshing.mesh import Mesh
from rmm.resolved.homogenization import homogenize
from rmm.resolved.indicators import excesses
from rmm.resolved.trials import Difference, MeshTrial, compare_cells, compare_windows
from rmm.tensors import Array
from rmm.tensors.planes import common_plane

_RATIO = 1.5
#: Refinement aims at no more nodes than this, and stops beyond half as many. They take about 1 GB.
MOST_NODES = 120_000
#: The share of a study's tolerance that meshes may take. The rest is for edge modes, and for results not probed.
MESH_SHARE = 0.8
# A step aims at this times the tolerance, as it tends to overshoot, and lower after each miss. Every stage pays for
# the cell's nodes. A window is solved once, so there a further step costs more than some nodes to spare.
_CELL_AIM, _WINDOW_AIM, _AFTER_MISS = 1.15, 0.9, 0.7
# The least share of the error that one step leaves: a mesh far too coarse is a poor guide.
_LEAP = 0.03
# Coarser than by default, curves and corners get the fewest elements in both meshes, which then agree by
# chance. Only a tolerance this rough can bear that.
_ROUGH = 0.02
Solved = TypeVar("Solved")


@dataclass(frozen=True, eq=False)
class MeshPair:
    """A mesh, its coarser twin, and the largest relative difference between their answers.

    Refinement leaves what it found on both: `C_macro` for a cell, and for a window `clamped`, the energies of its
    `clamped_solution`. If the error is above the tolerance, `worst` is where most of it arises, in cell heights
    from the centre. `plane` is the state that the materials of the `cell` were made for, if they tell.
    """

    fine: Mesh
    coarse: Mesh
    error: float
    clamped: Array = field(default_factory=lambda: np.empty((0, 9, 9)))
    worst: tuple[float, float] | None = None
    plane: Plane | None = None
    C_macro: Array = field(default_factory=lambda: np.empty((0, 3, 3)))
    cell: Cell | None = None

    @property
    def is_full(self) -> bool:
        """Whether the mesh is too large to be refined again."""
        return len(self.fine.points) > MOST_NODES / 2


def refine_cell(
    cell: Cell,
    tolerance: float = 0.003,
    size: float = DEFAULT_SIZE,
    steps: int = 4,
    generator: MeshGenerator = "auto",
) -> MeshPair:
    """Judged by C_macro, one clamped cell, the smallest specimen and, with voids, the narrowest upright strip.

    Check `error`: it gives up after `steps` refinements.
    """
    mesher, solve = Mesher(cell, cell.frame(), generator), partial(MeshTrial, tolerance=tolerance)
    pair, (coarse, fine) = refined(mesher, solve, compare_cells, _CELL_AIM, tolerance, size, steps)
    return replace(
        pair,
        plane=common_plane(cell.fillings()),
        cell=cell,
        C_macro=np.array([trial.periodic.energies / trial.mesh.area for trial in (fine, coarse)]),
    )


def refine_windows(
    cell: Cell,
    names: Sequence[str],
    tolerance: float = 0.003,
    size: float = DEFAULT_SIZE,
    steps: int = 4,
    generator: MeshGenerator = "auto",
) -> dict[str, MeshPair]:
    """Those of the named windows that the cell has, each judged by its tensor and its energy in bending."""
    compare = partial(compare_windows, homogenize(mesh_cell(cell, min(_RATIO * size, 1), generator)))
    solve, pairs = partial(MeshTrial, tolerance=tolerance), {}
    for name in filter(cell.has_window, names):
        mesher = Mesher(cell, cell.window(name), generator)
        pair, (coarse, fine) = refined(mesher, solve, compare, _WINDOW_AIM, tolerance, size, steps)
        pairs[name] = replace(pair, clamped=np.array([fine.clamped.energies, coarse.clamped.energies]))
    return pairs


def refined(
    mesher: Mesher,
    solve: Callable[[Mesh], Solved],
    compare: Callable[[Solved, Solved], list[Difference]],
    first_aim: float,
    tolerance: float,
    size: float,
    steps: int,
) -> tuple[MeshPair, tuple[Solved, Solved]]:
    """The last pair, and what `solve` made of its coarse and its fine mesh."""
    if _RATIO * size > 1 >= size:
        size = 1 / _RATIO
    step, detail = 0, size if tolerance >= _ROUGH else min(size, DEFAULT_SIZE)
    while True:
        fine, coarse = mesher.mesh(size, detail), mesher.mesh(_RATIO * size, _RATIO * detail)
        trials = solve(coarse), solve(fine)
        differences = compare(*trials)
        largest = max(differences, key=lambda difference: difference.error)
        pair = MeshPair(fine, coarse, largest.error)
        if pair.error <= tolerance:
            return pair, trials
        if step >= steps or pair.is_full:
            x, y = coarse.points[coarse.triangles[largest.shares(coarse).argmax()]].mean(axis=0).tolist()
            return replace(pair, worst=(x, y)), trials
        aim, room = first_aim * _AFTER_MISS**step * tolerance, MOST_NODES / len(fine.points)
        wanted = [
            excesses(difference.shares(coarse), max(aim / difference.error, _LEAP), room)
            for difference in differences
            if difference.error > tolerance
        ]
        mesher.refine(coarse, _RATIO * detail, np.max(wanted, axis=0))
        step += 1
