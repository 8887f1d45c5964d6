"""The order of elimination: a mesh is halved again and again, and each cut is eliminated after its halves."""

from dataclasses import dataclass

import numpy as np

from rmm.tensors import Array, Indices, Mask

# A patch whose elements have this many unknowns is cheaper as one dense matrix than as two.
_SMALLEST = 300


@dataclass(frozen=True, eq=False)
class Front:
    """A dense matrix that eliminates its `own` unknowns and hands the `rest` on.

    It sums `elements`, or without any the last two matrices handed on. `places` says where each summand's
    unknowns stand among own and rest; a fixed unknown stands one past the end.
    """

    own: Indices
    rest: Indices
    elements: Indices
    places: list[Indices]


def dissect(unknowns: Indices, centres: Array, fixed: Mask, kept: Indices | None = None) -> list[Front]:
    """The fronts in the order of elimination, for elements with these `unknowns` and `centres`.

    The `kept` unknowns are never eliminated: they are the last front's `rest`, ascending.
    """
    uses = np.bincount(unknowns.ravel(), minlength=len(fixed))
    if kept is not None:
        # As if one more element, outside the mesh, used them.
        uses[kept] += 1
    fronts: list[Front] = []
    place = np.empty(len(fixed), dtype=np.intp)

    def visit(elements: Indices) -> Indices:
        """Add the fronts of this patch, and return the unknowns that it shares with the outside."""
        halves = _halves(elements, unknowns, centres)
        summands = [visit(half) for half in halves] or [unknowns[elements]]
        present = np.unique(np.concatenate(summands, axis=None))
        free = present[~fixed[present]]
        uses_inside = np.bincount(unknowns[elements].ravel())
        complete = uses_inside[free] == uses[free]
        own, rest = free[complete], free[~complete]
        place[present] = len(free)
        place[np.concatenate([own, rest])] = np.arange(len(free))
        places = [place[summand] for summand in summands]
        fronts.append(Front(own, rest, elements[:0] if halves else elements, places))
        return rest

    visit(np.arange(len(unknowns)))
    return fronts


def _halves(elements: Indices, unknowns: Indices, centres: Array) -> list[Indices]:
    """The split near the median of x or y that shares the fewest unknowns; none for a small patch."""
    if len(elements) * unknowns.shape[1] <= _SMALLEST or len(elements) == 1:
        return []
    splits = []
    middle = len(elements) // 2
    for coordinate in centres[elements].T:
        median = np.partition(coordinate, middle)[middle]
        lower = coordinate < median if median > coordinate.min() else coordinate <= median
        if not lower.all():
            splits.append([elements[lower], elements[~lower]])

    def shared(halves: list[Indices]) -> int:
        in_second = np.zeros(unknowns[elements].max() + 1, dtype=bool)
        in_second[unknowns[halves[1]]] = True
        return int(np.count_nonzero(in_second[unknowns[halves[0]]]))

    return min(splits, key=shared)
