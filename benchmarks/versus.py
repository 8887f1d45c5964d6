"""Us beside NGSolve. Each side gets its fastest setting among those within 0.15 % of the converged value."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import peer
from scaling import CELL, RADIUS
from threadpoolctl import threadpool_limits
from timing import fastest

import rmm
from rmm.continuum import specimens
from rmm.tensors import Array, shear_modulus

ACCURACY, ASPECT, REPEATS = 0.0015, 12, 5
Run = Callable[[], float | Array]
# The peer's candidates, around its best settings: the order with elements per radius, or with a graded grid.
_PEER_MESHES = [
    (3, 1),
    (3, 1.5),
    (3, 2),
    (4, 0.5),
    (4, 0.7),
    (4, 1),
    (5, 0.3),
    (5, 0.5),
    (5, 0.7),
    (6, 0.3),
    (6, 0.5),
]
_OUR_LEVELS = {"rotation": [-1.5, -1.25, -1, 0], "shear": [2, 2.2, 2.5, 3]}
_PEER_GRIDS = {
    "rotation": list(product([3, 4, 5], [(3, 1, 10), (3, 2, 10), (5, 1, 4), (7, 3, 3)])),
    "shear": [
        *product([4], [(7, 5, 6), (9, 5, 4), (11, 5, 3), (9, 7, 4), (11, 7, 3)]),
        (3, (13, 9, 2.5)),
        (5, (7, 5, 6)),
    ],
}


def resolved_beam(n: int) -> str:
    converged, meshing = _our_rigidity(n, 1 / 16), {}

    def theirs() -> Iterator[tuple[str, Run]]:
        for order, per_radius in _PEER_MESHES:
            name = f"order {order}, {per_radius} elements a radius"
            mesh, meshing[name] = peer.mesh_beam(n, ASPECT, RADIUS, order, per_radius)
            yield name, partial(peer.beam_rigidity, mesh, n, ASPECT, CELL.tensors(), order)

    ours = _best(
        [(f"size 1/{k}", partial(_our_rigidity, n, 1 / k)) for k in (3, 4, 5, 6)],
        converged,
        threadpool_limits,
    )
    best = _best(theirs(), converged, peer.threaded)
    return (
        _row(f"resolved beam, n = {n}", ours, best)
        + f", after {meshing[best[1].rpartition(',')[0]]:.2f} s of meshing"
    )


def continuum_sweep(load: str) -> str:
    """The paper's coupling study with the left end coupled, or its size sweeps in shear."""
    C = rmm.homogenize(rmm.mesh_cell(CELL))
    C, mu = rmm.detect_symmetry(C, 1e-3).project(C), shear_modulus(C)
    if load == "rotation":
        lengths = np.geomspace(0.05, 5e4, 50)
        materials = [
            rmm.sized_material(C, 1.75 * C, mu * L**2, 2, "constant", mu * s)
            for s in (0, 0.01, 0.1, 1)
            for L in lengths
        ]
    else:
        choices = [
            (1.66e9 * rmm.cubic(20.15, 15.83, 14.61), 1.81),
            (CELL.matrix, 1.47),
            (1.75 * C, 1.85),
            (1000 * C, 0.376),
        ]
        materials = [
            rmm.sized_material(C, C_micro, mu * (k * L) ** 2, n, "per_cell_count")
            for (C_micro, L), n, k in product(choices, range(1, 6), np.geomspace(0.5, 2, 10))
        ]

    def sweep(level: float) -> Array:
        specimens._space.cache_clear()
        return rmm.ContinuumBeam(
            load, ASPECT, "left" if load == "rotation" else None, level
        ).stiffness_ratios(materials)

    converged = sweep(4 if load == "shear" else 3)
    ours = _best(
        [(f"level {level}", partial(sweep, level)) for level in _OUR_LEVELS[load]],
        converged,
        threadpool_limits,
    )
    theirs = [
        (
            f"order {order}, {grid[0]} × {grid[1]} elements",
            partial(peer.continuum_sweep, load, materials, ASPECT, order, grid),
        )
        for order, grid in _PEER_GRIDS[load]
    ]
    return _row(f"continuum, 200 sets, {load}", ours, _best(theirs, converged, peer.threaded))


def _our_rigidity(n: int, size: float) -> float:
    return rmm.Specimen(rmm.Lattice(rmm.mesh_cell(CELL, size)), n, ASPECT).stiffness("rotation")


def _best(
    candidates: Iterable[tuple[str, Run]], converged: float | Array, threaded: Callable[[int], Any]
) -> tuple[float, str, float]:
    """The seconds, setting and error of the fastest accurate candidate."""
    found: list[tuple[float, str, float]] = []
    for name, run in candidates:
        for threads in (2, 1):
            with threaded(threads):
                seconds, values = fastest(run)
                if (error := float(np.abs(values / converged - 1).max())) > ACCURACY:
                    break
                # A long run is steady enough, and a hopeless one not worth repeating.
                close = not found or seconds < 2 * min(found)[0]
                if close:
                    seconds = min(seconds, fastest(run, REPEATS if seconds < 1 else 2)[0])
                found.append((seconds, f"{name}, {threads} thread(s)", error))
                if not close:
                    break
    return min(found)


def _row(work: str, ours: tuple[float, str, float], theirs: tuple[float, str, float]) -> str:
    us, them = (f"{seconds:.3f} s ({name}, error {error:.2%})" for seconds, name, error in (ours, theirs))
    return f"{work}: {theirs[0] / ours[0]:.1f} × the peer's speed\n    us: {us}\n    NGSolve: {them}"
