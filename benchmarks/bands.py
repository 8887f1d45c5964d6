"""The paper's cell at 60 wave vectors beside NGSolve, and the two stages of a study."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import peer
import resolved_work as work
import waves_peer
from selection import Run, best, compared
from timing import fastest

import rmm
from rmm.tensors import Array
from rmm_workflow.scripts.identify_waves import identify_waves
from rmm_workflow.scripts.solve_bands import solve_bands

_BANDS = 8
# The peer's order, largest element and spare vectors: around its best, and last a converged one.
_PEER = [(3, 0.13, 12), (3, 0.13, 16), (4, 0.25, 16), (4, 0.2, 12), (4, 0.2, 16), (5, 0.3, 12), (6, 0.2, 24)]


def bands_and_stages() -> Iterator[str]:
    settings = work.study({"waves": {}})
    macro = work.cell_stages(settings)[1]
    first, bands = fastest(partial(work.stage, solve_bands, settings))
    second, _ = fastest(partial(work.stage, identify_waves, settings, macro=macro, bands=bands))
    yield f"bands.nc: {first:.1f} s; waves.nc: {second:.1f} s"

    k, is_moving = bands.wave_vector.values, bands.frequency.values > 0

    def ours(tolerance: float, size: float) -> Array:
        """With the meshing, the refinement and each frequency's error."""
        found = rmm.solve_bands(settings.cells.cell, _BANDS, tolerance, size)
        found.errors(k)
        return found.frequencies(k)[is_moving]

    def theirs(order: int, size: float, spare: int) -> Run:
        solve = partial(waves_peer.frequencies, waves_peer.mesh_cell(work.RADIUS, order, size), order)
        return lambda: solve(np.array(work.TENSORS), np.array(work.DENSITIES), k, _BANDS, spare)[is_moving]

    converged = theirs(*_PEER[-1])()
    ngsolve = best(
        ((f"order, size and spare vectors {each}", theirs(*each)) for each in _PEER[:-1]),
        converged,
        peer.threaded,
    )
    studies = [("defaults", partial(ours, 0.003, 1 / 6))]
    studies += [(f"mesh.size 1/{n}", partial(ours, 0.003, 1 / n)) for n in (7, 8, 9, 10)]
    yield compared(f"{len(k)} wave vectors", studies, converged, {"NGSolve after its meshing": ngsolve})
    further, _ = fastest(partial(rmm.solve_bands(settings.cells.cell).frequencies, k))
    yield f"    {len(k)} further ones: {further:.2g} s; NGSolve {ngsolve.seconds / further:.2g} × ours"
