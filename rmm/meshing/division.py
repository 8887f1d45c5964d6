"""The borders divided into the sides of elements."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from rmm.geometry.points import ranks
from rmm.geometry.shapes import as_pairs
from rmm.meshing.borders import Borders
from rmm.meshing.mesh import MeshingError
from rmm.tensors import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Division:
    """`sides` join `nodes` x + iy, which begin with the borders' vertices. They come in order of `chains`.

    A side's middle makes its parabola enclose the same area as the border, so each phase keeps its area.
    """

    nodes: Array
    sides: Indices
    middles: Array
    chains: Indices


def divide(borders: Borders, size_at: Callable[[Array], Array]) -> Division:
    """Sides of about the size asked for, alike on periodic images, and short enough not to cross."""
    chains, starts = _even_places(borders, size_at)
    for _ in range(12):
        opens = np.diff(chains, prepend=-1) > 0
        closes = np.roll(opens, -1)
        ends = np.where(closes, borders.along[borders.last[chains]], np.roll(starts, -1))
        first = np.where(opens, borders.ends[chains, 0], len(borders.vertices) + np.cumsum(~opens) - 1)
        sides = np.column_stack([first, np.where(closes, borders.ends[chains, 1], np.roll(first, -1))])
        nodes, bulges = np.append(borders.vertices, borders.at(starts[~opens])), borders.bulges(starts, ends)
        halved = _crossing(nodes, sides) & (bulges != 0)
        if not halved.any():
            break
        starts = np.sort(np.append(starts, (starts + ends)[halved] / 2))
        chains = np.searchsorted(borders.starts, starts, "right") - 1
    else:
        raise MeshingError("two outlines run too close to each other")
    a, b = nodes[sides].T
    return Division(nodes, sides, (a + b) / 2 - 1.5j * bulges / (b - a).conj(), chains)


def _even_places(borders: Borders, size_at: Callable[[Array], Array]) -> tuple[Indices, Array]:
    """The chain and the place at which each side starts: at equal steps of ∫ ds/h."""
    chain, start, span = np.arange(len(borders.starts)), borders.starts, borders.lengths
    pieces = []
    while len(chain):
        steps = span / size_at(borders.at(start + span / 2))
        done = steps <= 0.4
        pieces.append((chain[done], start[done], span[done], steps[done]))
        counts = np.minimum(np.ceil(steps[~done] / 0.3), 8).astype(int)
        chain, span = np.repeat(chain[~done], counts), np.repeat(span[~done] / counts, counts)
        start = np.repeat(start[~done], counts) + ranks(counts) * span
    chain, start, span, steps = map(np.concatenate, zip(*pieces, strict=True))
    order = np.argsort(start)
    start, span, steps = start[order], span[order], steps[order]
    passed, totals = np.cumsum(steps) - steps, np.bincount(chain, weights=steps[np.argsort(order)])

    counts = np.maximum(np.ceil(totals - 0.2), 1).astype(int)[borders.twins]
    chains, rank = np.repeat(np.arange(len(counts)), counts), ranks(counts)
    twin = borders.twins[chains]
    goal = (np.cumsum(totals) - totals)[twin] + totals[twin] * rank / counts[chains]
    piece = np.maximum(np.searchsorted(passed, goal, "right") - 1, 0)
    places = start[piece] + span[piece] * (goal - passed[piece]) / steps[piece] - borders.starts[twin]
    return chains, borders.starts[chains] + np.where(rank > 0, places, 0)


def _crossing(nodes: Array, sides: Indices) -> Mask:
    """Which chords cross another, or join the same two nodes."""
    lines = shapely.linestrings(as_pairs(nodes[sides]))
    one, other = shapely.STRtree(lines).query(lines, predicate="intersects")
    shared = (sides[one, :, None] == sides[other, None, :]).sum(axis=(1, 2))
    return np.bincount(one[(one != other) & (shared != 1)], minlength=len(sides)) > 0
