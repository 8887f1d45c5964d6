"""Resolved beams and parts beside NGSolve, and how their cost grows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from math import prod

import peer
import resolved_work as work
from selection import Run, best, compared
from timing import fastest, in_new_process

from rmm.labels import LOADS
from rmm.resolved.costs import CellSize, specimen_bytes
from rmm_workflow.study.settings import Settings

# The peer's order and elements a radius, around its best. Its meshing is slow, so large sizes try the winners only.
_PEER_MESHES = [(5, 0.3), (4, 0.7), (4, 0.5), (4, 1), (3, 1), (3, 1.5), (3, 2), (5, 0.5), (6, 0.3)]
_CONVERGED = {"tolerance": 1e-4, "mesh": {"size": 1 / 16}}


def beam(n: int) -> str:
    def rigidity(settings: Settings) -> float:
        return prod(work.beam(settings, n))

    converged, meshing = rigidity(work.study(_CONVERGED)), dict[str, float]()

    def theirs() -> Iterator[tuple[str, Run]]:
        for order, per_radius in _PEER_MESHES[: 3 if n > 10 else None]:
            name = f"order {order}, {per_radius} elements a radius"
            meshing[name], mesh = fastest(
                partial(peer.mesh_beam, n, work.ASPECT, work.RADIUS, order, per_radius)
            )
            yield name, partial(peer.beam_rigidity, mesh, n, work.ASPECT, work.TENSORS, order)

    ngsolve = best(theirs(), converged, peer.threaded)
    seconds = meshing.get(ngsolve.setting.rpartition(",")[0], 0)
    peers = {f"NGSolve after {seconds:.2g} s of meshing": ngsolve}
    return compared(f"beam, n = {n}", _studies(rigidity), converged, peers)


def bracket(scale: int) -> str:
    def energy(settings: Settings) -> float:
        return work.bracket(settings, scale)[0]

    def theirs() -> Iterator[tuple[str, Run]]:
        for (order, per_radius), corner in product(
            [(4, 0.7), (4, 1), (5, 0.5), (5, 0.7), (3, 2)], (0.1, 0.02)
        ):
            mesh = peer.mesh_bracket(scale, work.RADIUS, order, per_radius, corner)
            name = f"order {order}, {per_radius} elements a radius, {corner} at the corners"
            yield name, partial(peer.bracket_energy, mesh, work.TENSORS, order)

    converged = energy(work.study(_CONVERGED))
    peers = {"NGSolve after its meshing, without stresses": best(theirs(), converged, peer.threaded)}
    return compared(f"bracket of {7 * scale**2} cells", _studies(energy), converged, peers)


def large_beams(sizes: Sequence[int], exact_at: int) -> Iterator[str]:
    yield "n: D/D_macro, seconds, GB; all four loads: seconds, GB; GB declared without the interpreter"
    for n in sizes:
        seconds, peak, (ratio, _) = in_new_process(work.beam, work.study({}), n)
        all_seconds, all_peak, _ = in_new_process(work.beam, work.study({}, LOADS), n)
        declared = specimen_bytes(CellSize(), n, 0.003) / 1e9
        yield f"{n}: {ratio:.5f}, {seconds:.2f}, {peak:.2f}; {all_seconds:.2f}, {all_peak:.2f}; {declared:.2f}"
    yield f"round-off at n = {exact_at}, for one material: {work.round_off(exact_at):.1e}"


def large_bracket(scale: int) -> str:
    seconds, peak, (energy, error) = in_new_process(work.bracket, work.study({}), scale)
    return f"bracket of {7 * scale**2:,} cells: {seconds:.1f} s, {peak:.2f} GB, stated error {error / energy:.2%}"


def _studies(solve: Callable[[Settings], float]) -> list[tuple[str, Run]]:
    """The defaults, and then others that a study file can choose."""
    studies = {"defaults": work.study({})} | {
        f"mesh.size 1/{k}, tolerance {tolerance:g}": work.study(
            {"mesh": {"size": 1 / k}, "tolerance": tolerance}
        )
        for k, tolerance in product((3, 4, 5), (0.003, 0.01, 0.03))
    }
    return [(name, partial(solve, settings)) for name, settings in studies.items()]
