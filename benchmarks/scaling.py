"""How the resolved beam's time, memory and round-off grow with its size."""

from collections.abc import Iterator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits
from timing import fastest, isolated

import rmm
from rmm.labels import LOADS
from rmm_workflow.jobs.resources import memory_mb

RADIUS = 6 / 19
CELL = rmm.Cell(
    1, rmm.isotropic(70e9, 0.333), [rmm.Inclusion(rmm.circle(2 * RADIUS), rmm.isotropic(3.5e9, 0.333))]
)


def solve(cell: rmm.Cell, n: int, loads: Sequence[str]) -> tuple[float, tuple[float, int]]:
    """Seconds from the cell to the ratios on the default mesh, the last ratio, and the unknowns along an edge."""

    def work() -> tuple[float, int]:
        mesh = rmm.mesh_cell(cell)
        specimen, C = rmm.Specimen(rmm.Lattice(mesh), n), rmm.homogenize(mesh)
        return [specimen.stiffness_ratio(load, C) for load in loads][-1], specimen.lattice.frame.edge_unknowns

    return fastest(work, 3 if n <= 50 else 1)


def curve(sizes: Sequence[int]) -> Iterator[str]:
    yield "n, D/D_macro, seconds, GB, all four loads over one, their GB, declared GB"
    costs = []
    for n in sizes:
        (seconds, (ratio, unknowns)), peak = isolated(solve, CELL, n, ["rotation"])
        (together, _), peak_together = isolated(
            solve, CELL, n, sorted(LOADS, key=lambda load: load != "shear")
        )
        costs.append((n, seconds, peak))
        figures = [seconds, peak, together / seconds, peak_together, memory_mb(n, unknowns) / 1000]
        yield f"{n}, {ratio:.5f}, " + ", ".join(f"{figure:.2f}" for figure in figures)
    steps = np.diff(np.log(costs), axis=0)
    time, memory = (steps[:, 1:] / steps[:, :1]).max(axis=0)
    yield f"steepest growth: time n^{time:.2f}, memory n^{memory:.2f}"


def round_off(n: int) -> str:
    """Pure bending of one material is exact on quadratic elements; only the left edge's mean is off its middle."""
    (_, (ratio, _)), _ = isolated(solve, rmm.Cell(1, CELL.matrix), n, ["rotation"])
    exact = 1 / (1 - CELL.matrix[0, 1] / CELL.matrix[1, 1] / (12 * 12**2))
    return f"round-off at n = {n}, for one material: {abs(ratio / exact - 1):.1e}"


def thread_difference(n: int) -> str:
    """Threads change the order of BLAS's sums."""
    # The limit reaches only libraries that are loaded already.
    solve(CELL, 1, ["rotation"])
    ratios = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            ratios.append(solve(CELL, n, ["rotation"])[1][0])
    return f"one thread against two at n = {n}: relative difference {abs(ratios[0] / ratios[1] - 1):.1e}"
