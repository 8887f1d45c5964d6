"""The resolved solves that are timed, in code that runs under the first release too."""

import time
from collections.abc import Sequence
from functools import partial
from itertools import product

from selection import Best, best
from threadpoolctl import threadpool_limits
from timing import peak_gigabytes

import rmm

ASPECT, RADIUS = 12, 6 / 19
CELL = rmm.Cell(
    1, rmm.isotropic(70e9, 0.333), [rmm.Inclusion(rmm.circle(2 * RADIUS), rmm.isotropic(3.5e9, 0.333))]
)


def rigidity(n: int, size: float, *tolerance: float) -> float:
    return rmm.Specimen(rmm.Lattice(rmm.mesh_cell(CELL, size), *tolerance), n, ASPECT).stiffness("rotation")


def best_beam(n: int, converged: float, tolerances: Sequence[tuple[float, ...]]) -> Best:
    """The first release knows no tolerance, so it gets one empty tuple."""
    candidates = [
        (
            f"size 1/{k}" + "".join(f", tolerance {t:g}" for t in tolerance),
            partial(rigidity, n, 1 / k, *tolerance),
        )
        for k, tolerance in product((3, 4, 5), tolerances)
    ]
    return best(candidates, converged, threadpool_limits)


def large_beam(n: int, loads: Sequence[str]) -> tuple[float, float, float]:
    """From the cell to the ratios with default settings: seconds, peak GB, and the first load's ratio."""
    rigidity(1, 0.5)
    started, mesh = time.perf_counter(), rmm.mesh_cell(CELL)
    specimen, C = rmm.Specimen(rmm.Lattice(mesh), n), rmm.homogenize(mesh)
    if len(loads) > 1:
        specimen.solve(loads)
    ratio = specimen.stiffness_ratio(loads[0], C)
    return time.perf_counter() - started, peak_gigabytes(), ratio


def round_off(n: int) -> float:
    """Pure bending of one material is exact on quadratic elements; only the left edge's mean is off its middle."""
    specimen = rmm.Specimen(rmm.Lattice(rmm.mesh_cell(rmm.Cell(1, CELL.matrix))), n)
    exact = 1 / (1 - CELL.matrix[0, 1] / CELL.matrix[1, 1] / (12 * ASPECT**2))
    return abs(specimen.stiffness_ratio("rotation", CELL.matrix) / exact - 1)


def bracket_energy(scale: int, size: float, tolerance: float = 3e-4) -> float:
    from rmm.resolved.parts import resolve_part

    lattice = rmm.Lattice(rmm.mesh_cell(CELL, size), tolerance)
    return resolve_part(lattice, rmm.STANDARD_PARTS["bracket"].scaled(scale), 1.0).energy


def large_bracket(scale: int) -> tuple[float, float, float]:
    """As a study solves it, on both meshes and with its stresses: seconds, peak GB, and the relative error."""
    started = time.perf_counter()
    found = rmm.PartSolver(rmm.refine_cell(CELL), 1.0).resolved(
        rmm.STANDARD_PARTS["bracket"].scaled(scale), True
    )
    return time.perf_counter() - started, peak_gigabytes(), found.error / found.energy
