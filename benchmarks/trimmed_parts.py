"""Trimmed, skinned and graded parts: beside NGSolve, and how their cost grows."""

from collections.abc import Iterator, Sequence
from functools import partial

import peer
import real_parts_peer as theirs
import real_parts_work as work
from selection import Run, best
from timing import fastest, in_new_process

# The peer's order, largest element and layers at the corners: around its best, and last a converged one.
_PEER_MESHES = {
    "square": [(3, 0.3, 2), (3, 0.3, 3), (4, 0.3, 2), (5, 0.3, 4)],
    "perforated": [(4, 1, 0), (5, 1, 0), (7, 0.5, 0)],
}


def beside_peer(cell: str, cells: int) -> str:
    bracket, meshing = work.Bracket.of(cells), dict[str, float]()
    shaping, shape = fastest(partial(theirs.bracket_shape, bracket, cell))
    *tried, finest = _PEER_MESHES[cell]
    with peer.threaded(2):
        converged = theirs.bracket_energy(theirs.bracket_mesh(shape, *finest), finest[0])

    def candidates() -> Iterator[tuple[str, Run]]:
        for order, size, layers in tried:
            name = f"order {order}, size {size}, {layers} layers"
            meshing[name], mesh = fastest(partial(theirs.bracket_mesh, shape, order, size, layers))
            yield name, partial(theirs.bracket_energy, mesh, order)

    ngsolve = best(candidates(), converged, peer.threaded)
    whole = ngsolve.seconds + shaping + meshing.get(ngsolve.setting.rpartition(",")[0], 0)
    seconds, (energy, _) = fastest(partial(work.solved, cell, bracket.part()))
    return (
        f"{cell} bracket of {cells:,} cells: {seconds:.3g} s, error {abs(energy / converged - 1):.2%}\n"
        f"    NGSolve on one mesh, without stresses: {ngsolve}; {ngsolve.seconds / seconds:.2g} × ours, "
        f"and with its meshing {whole / seconds:.2g} ×"
    )


def growth(sizes: Sequence[int]) -> Iterator[str]:
    cases = {
        f"{cell} bracket of {n:,} cells": (cell, work.Bracket.of(n).part())
        for cell in work.CELLS
        for n in sizes
    }
    cases["17,000 graded cells"] = "perforated", work.graded_beam(250, 68)
    for name, case in cases.items():
        seconds, peak, (energy, error) = in_new_process(work.solved, *case)
        yield f"{name}: {seconds:.1f} s, {peak:.2f} GB, stated error {error / energy:.2%}"
