"""The continuum's sweeps beside NGSolve, at equal accuracy.

NGSolve runs twice: on the whole beam, and on the half or quarter that we find by ourselves. Its candidates
lie around the best of a wider search, with either of its H(curl) spaces.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import continuum_peer
import numpy as np
import peer
from continuum_sweeps import ASPECT, converged_ratios, materials, study_ratios
from selection import Run, best, compared

from rmm.continuum.grids import Grid
from rmm.continuum.material import Material

# A study's default comes first.
_TOLERANCES = (0.003, 0.001, 0.01, 0.03)


def continuum_sweep(load: str) -> str:
    """`rotation` is the coupling study with the left end coupled, and `shear` the size sweeps."""
    sweep = materials(load)
    converged = converged_ratios(load, sweep)
    ours = [(f"tolerance {each:g}", partial(study_ratios, load, sweep, each)) for each in _TOLERANCES]
    peers = {
        name: best(_peer_runs(load, sweep, mirrored), converged, peer.threaded)
        for name, mirrored in (("NGSolve, whole beam", False), ("NGSolve, mirrored by hand", True))
    }
    return compared(f"continuum, {len(sweep)} sets, {load}", ours, converged, peers)


def _peer_runs(load: str, sweep: Sequence[Material], mirrored: bool) -> Iterator[tuple[str, Run]]:
    for grid, lean in _peer_grids(load, mirrored):
        name = f"order {grid.order}{' type1' * lean}, {len(grid.x) - 1} × {len(grid.y) - 1} elements"
        yield name, partial(continuum_peer.stiffness_ratios, load, sweep, grid, mirrored, lean)


def _peer_grids(load: str, mirrored: bool) -> Iterator[tuple[Grid, bool]]:
    """Each with whether its H(curl) space is the lean one. A mirrored model needs the middle lines."""
    if load == "rotation":
        along = [(0, 1, ASPECT), (0, 2, ASPECT), (0, 1, ASPECT - 1, ASPECT)]
        for (order, lean), x in product([(3, False), (4, True)], along):
            yield Grid(order, x, _lines(1, [], mirrored, -0.5)), lean
        return
    for order, lean, ends, faces, middle in [
        (3, False, [0.04, 0.17, 0.6, 1.8], [0.02, 0.12], True),
        (3, False, [0.03, 0.13, 0.45, 1.3, 3], [0.028, 0.15], mirrored),
        (4, True, [0.04, 0.2, 0.8, 2.4], [0.024, 0.13], mirrored),
        (4, False, [0.045, 0.3, 1.6], [0.05], True),
    ]:
        yield Grid(order, _lines(ASPECT, ends, middle), _lines(1, faces, mirrored, -0.5)), lean


def _lines(length: float, from_each_end: list[float], middle: bool, start: float = 0) -> tuple[float, ...]:
    half = np.array([0, *from_each_end])
    return tuple(start + np.concatenate([half, [length / 2] * middle, length - half[::-1]]))
