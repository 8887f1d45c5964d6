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


def dissect(unknowns: Indices, centres: Array, fixed: Mask) -> list[Front]:
    """The fronts in the order of elimination, for elements with these `unknowns` and `centres`."""
    uses, fronts = np.bincount(unknowns.ravel(), minlength=len(fixed)), []
    place = np.empty(len(fixed), dtype=np.intp)

    def visit(elements: Indices) -> Indices:
        halves = _halves(elements, unknowns, centres)
        summands = [visit(half) for half in halves] or [unknowns[elements]]
        seen = np.bincount(unknowns[elements].ravel(), minlength=len(fixed))
        present = np.unique(np.concatenate(summands, axis=None))
        free = present[~fixed[present]]
        complete = seen[free] == uses[free]
        own, rest = free[complete], free[~complete]
        place[present] = len(free)
        place[np.concatenate([own, rest])] = np.arange(len(free))
        fronts.append(Front(own, rest, elements[:0] if halves else elements, [place[s] for s in summands]))
        return rest

    visit(np.arange(len(unknowns)))
    return fronts


def _halves(elements: Indices, unknowns: Indices, centres: Array) -> list[Indices]:
    """The split near the median of x or y that shares the fewest unknowns; none for a small patch."""
    if len(elements) * unknowns.shape[1] <= _SMALLEST or len(elements) == 1:
        return []
    splits = []
    for coordinate in centres[elements].T:
        median = np.partition(coordinate, len(elements) // 2)[len(elements) // 2]
        lower = coordinate < median if median > coordinate.min() else coordinate <= median
        if not lower.all():
            splits.append([elements[lower], elements[~lower]])
    return min(splits, key=lambda halves: np.isin(*(unknowns[half] for half in halves), kind="table").sum())
