"""The borders divided into the sides of elements.

Points are x + iy. A place is a length along all the borders' chains, laid end to end.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from rmm.geometry.points import ranks
from rmm.geometry.shapes import as_pairs
from rmm.meshing.borders import Borders
from rmm.meshing.mesh import MeshingError
from rmm.tensors import Array, Indices, Mask

_MOST_HALVINGS = 12
# The size is sampled on pieces of at most this many elements. A longer one is cut into shorter ones than that.
_LONGEST_PIECE, _CUT_PIECE, _MOST_CUTS = 0.4, 0.3, 8
# A chain stretches its sides by up to this share of one, rather than take another.
_STRETCH = 0.2


@dataclass(frozen=True, eq=False)
class Division:
    """Outlines as a fill takes them: it must keep every node and side, and add none on a side."""

    #: By node.
    nodes: Array
    #: The nodes, by (side, start or end).
    sides: Indices
    #: By side. Its parabola through this point encloses the same area as the border, so each phase keeps its area.
    middles: Array
    #: The faces, by (side, left or right); -1 stands for a void or the outside.
    beside: Indices
    #: For each face, its loops of nodes, the outer one first. The face lies on their left.
    faces: list[list[Indices]]


def divide(borders: Borders, size_at: Callable[[Array], Array]) -> Division:
    """Sides of about the size asked for, alike on periodic images, and short enough not to cross."""
    starts = _even_places(borders, size_at)
    for _ in range(_MOST_HALVINGS):
        sides = _BorderSides(borders, starts)
        too_long = _crossing(sides.nodes, sides.pairs) & (sides.bulges != 0)
        if not too_long.any():
            return Division(sides.nodes, sides.pairs, sides.middles(), sides.beside(), sides.faces())
        halfway = (sides.starts + sides.ends) / 2
        starts = np.sort(np.append(starts, halfway[too_long]))
    raise MeshingError("two outlines run too close to each other")


class _BorderSides:
    """The sides that start at these ascending places. Arrays run over the sides, except `nodes`."""

    def __init__(self, borders: Borders, starts: Array) -> None:
        self._borders, self.starts = borders, starts
        self._chains = np.searchsorted(borders.starts, starts, "right") - 1
        opens_chain = np.diff(self._chains, prepend=-1) > 0
        closes_chain = np.roll(opens_chain, -1)
        end_of_chain = borders.along[borders.last[self._chains]]
        self.ends = np.where(closes_chain, end_of_chain, np.roll(starts, -1))
        self.bulges = borders.bulges(starts, self.ends)

        # The borders' vertices come first, and then the nodes inside the chains.
        self.nodes = np.append(borders.vertices, borders.at(starts[~opens_chain]))
        inner_node = len(borders.vertices) + np.cumsum(~opens_chain) - 1
        first_vertex, last_vertex = borders.ends[self._chains].T
        start_node = np.where(opens_chain, first_vertex, inner_node)
        end_node = np.where(closes_chain, last_vertex, np.roll(start_node, -1))
        self.pairs = np.column_stack([start_node, end_node])

    def middles(self) -> Array:
        """A parabola of height h over a chord c encloses ⅔·c·h."""
        start, end = self.nodes[self.pairs].T
        length = np.abs(end - start)
        to_the_right = -1j * (end - start) / length
        height = 1.5 * self.bulges / length
        return (start + end) / 2 + height * to_the_right

    def beside(self) -> Indices:
        return self._borders.beside[self._chains]

    def faces(self) -> list[list[Indices]]:
        of_chain = np.split(self.pairs, np.flatnonzero(np.diff(self._chains)) + 1)

        def passed(signed_chain: int) -> Indices:
            """The nodes from which a loop sets out as it follows a chain forwards or backwards."""
            start_nodes, end_nodes = of_chain[abs(signed_chain) - 1].T
            return start_nodes if signed_chain > 0 else end_nodes[::-1]

        faces: list[list[Indices]] = [[] for _ in self._borders.areas]
        for face, loop in zip(self._borders.owners, self._borders.loops, strict=True):
            faces[face].append(np.concatenate([passed(signed_chain) for signed_chain in loop]))
        return faces


def _even_places(borders: Borders, size_at: Callable[[Array], Array]) -> Array:
    """The place at which each side starts: at equal steps of the number of elements, ∫ ds/h."""
    # By piece.
    chain, start, span, elements = _pieces(borders, size_at)
    before_piece = np.cumsum(elements) - elements

    # By chain. Each is divided as its twin is.
    in_chain = np.bincount(chain, weights=elements)
    before_chain = np.cumsum(in_chain) - in_chain
    side_count = np.maximum(np.ceil(in_chain - _STRETCH), 1).astype(int)[borders.twins]

    # By side.
    own = np.repeat(np.arange(len(side_count)), side_count)
    twin = borders.twins[own]
    rank = ranks(side_count)
    before_side = before_chain[twin] + in_chain[twin] * rank / side_count[own]
    piece = np.maximum(np.searchsorted(before_piece, before_side, "right") - 1, 0)
    share_of_piece = (before_side - before_piece[piece]) / elements[piece]
    along_twin = start[piece] + span[piece] * share_of_piece - borders.starts[twin]
    return borders.starts[own] + np.where(rank > 0, along_twin, 0)


def _pieces(borders: Borders, size_at: Callable[[Array], Array]) -> tuple[Indices, Array, Array, Array]:
    """Pieces on which the size hardly changes, in order: the chain, start, span and ∫ ds/h of each."""
    chain, start, span = np.arange(len(borders.starts)), borders.starts, borders.lengths
    finished = []
    while len(chain):
        elements = span / size_at(borders.at(start + span / 2))
        short = elements <= _LONGEST_PIECE
        finished.append((chain[short], start[short], span[short], elements[short]))
        cuts = np.minimum(np.ceil(elements[~short] / _CUT_PIECE), _MOST_CUTS).astype(int)
        chain = np.repeat(chain[~short], cuts)
        span = np.repeat(span[~short] / cuts, cuts)
        start = np.repeat(start[~short], cuts) + ranks(cuts) * span
    chain, start, span, elements = map(np.concatenate, zip(*finished, strict=True))
    order = np.argsort(start)
    return chain[order], start[order], span[order], elements[order]


def _crossing(nodes: Array, pairs: Indices) -> Mask:
    """Which chords cross another, or join the same two nodes."""
    chords = shapely.linestrings(as_pairs(nodes[pairs]))
    one, other = shapely.STRtree(chords).query(chords, predicate="intersects")
    # By (meeting, end of the one, end of the other).
    same_node = pairs[one, :, None] == pairs[other, None, :]
    are_neighbours = same_node.sum(axis=(1, 2)) == 1
    crossing = np.zeros(len(pairs), dtype=bool)
    crossing[one[(one != other) & ~are_neighbours]] = True
    return crossing
