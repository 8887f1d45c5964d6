"""The order in which blocks of tiles are joined. Equal blocks are made once, which leaves O(log n) joins."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rmm.tensors import Indices

_X, _Y = 40, 16
# Up to so many rows, a beam is fastest built from whole columns: that takes more arithmetic but half the joins.
_FEW_ROWS = 24


def address(x: Any, y: Any, slot: Any) -> Any:
    """An unknown's name: its corner or side, in half tiles, and its component or mode."""
    return (x << _X) + (y << _Y) + slot


def coordinates(addresses: Indices) -> tuple[Indices, Indices]:
    return addresses >> _X, (addresses >> _Y) % (1 << _X - _Y)


@dataclass(frozen=True, eq=False)
class BlockBoundary:
    """The unknowns on a block's boundary. Each is shared by `sharing` tiles, of which the block has `inside`."""

    addresses: Indices
    sharing: Indices
    inside: Indices


@dataclass(frozen=True, eq=False)
class Step:
    """A tile with this `label`, or two placed steps joined. `places` maps their unknowns into the front.

    The front leads with the `inner` unknowns, which the join completes, and ends with the outline's.
    """

    outline: BlockBoundary
    label: int = -1
    children: Sequence["Placed"] = ()
    places: Sequence[Indices] = ()
    inner: int = 0


#: A step, and its lower left corner in tiles.
Placed = tuple[Step, tuple[int, int]]


class JoinPlan:
    """`steps` come after their children. There is one of `roots` for each grid of labels.

    The kinds of tiles repeat after `period`.
    """

    def __init__(
        self, grids: Sequence[Indices], period: int, outline_of: Callable[[int], BlockBoundary]
    ) -> None:
        self._period, self._by_columns = period, all(_is_thin_beam(grid, period) for grid in grids)
        self.steps: list[Step] = []
        self._outline_of, self._known = outline_of, dict[tuple[int, bytes], Placed | None]()
        self.roots = [root for grid in grids if (root := self._plan(grid.astype(np.int32)))]
        del self._known

    def uses(self) -> Counter[Step]:
        return Counter(step for step, _ in [*self.roots, *(c for step in self.steps for c in step.children)])

    def peak_bytes(self, keep_factors: bool) -> int:
        uses, held, peak = self.uses(), 0, 0
        for step in self.steps:
            outer, inner = len(step.outline.addresses), step.inner
            peak = max(peak, held + outer**2 + inner * (2 * inner + outer))
            held += outer**2 + keep_factors * inner * (inner + outer)
            for child, _ in step.children:
                uses[child] -= 1
                held -= (not uses[child]) * len(child.outline.addresses) ** 2
        return 8 * peak

    def _plan(self, grid: Any) -> Placed | None:
        key = len(grid), grid.tobytes()
        if key not in self._known:
            self._known[key] = self._split(grid) if grid.size > 1 else self._tile(int(grid[0, 0]))
        return self._known[key]

    def _tile(self, label: int) -> Placed | None:
        if label < 0:
            return None
        self.steps.append(Step(self._outline_of(label), label))
        return self.steps[-1], (0, 0)

    def _split(self, grid: Any) -> Placed | None:
        columns, rows = grid.shape
        if columns > 1 if self._by_columns else columns >= rows:
            cut = self._cut(grid)
            first, second, (dx, dy) = self._plan(grid[:cut]), self._plan(grid[cut:]), (cut, 0)
        else:
            cut = self._cut(grid.T)
            first, second, (dx, dy) = self._plan(grid[:, :cut]), self._plan(grid[:, cut:]), (0, cut)
        if second is None:
            return first
        second = second[0], (second[1][0] + dx, second[1][1] + dy)
        if first is None:
            return second
        self.steps.append(_joined([first, second], columns))
        return self.steps[-1], (0, 0)

    def _cut(self, grid: Any) -> int:
        """After a power of two, so that the pieces recur. A thin beam first loses its odd ends."""
        if self._by_columns and len(grid) > self._period:
            if (grid[0] != grid[self._period]).any():
                return 1
            if (grid[-1] != grid[-1 - self._period]).any():
                return len(grid) - 1
        return 1 << (len(grid) - 1).bit_length() - 1


def _is_thin_beam(grid: Indices, period: int) -> bool:
    (columns, rows), middle = grid.shape, grid[2 * period : -2 * period]
    return rows <= min(_FEW_ROWS, columns / 4) and np.array_equal(middle[period:], middle[:-period])


def _joined(children: list[Placed], columns: int) -> Step:
    outlines = [step.outline for step, _ in children]
    moved = [step.outline.addresses + address(2 * x, 2 * y, 0) for step, (x, y) in children]
    addresses, firsts, inverse = np.unique(np.concatenate(moved), return_index=True, return_inverse=True)
    inside = np.bincount(inverse, np.concatenate([each.inside for each in outlines]))
    sharing = np.concatenate([each.sharing for each in outlines])[firsts]
    x, y = coordinates(addresses)
    # Sorted by the block's sides, the children's unknowns fall into a few long runs.
    side = np.where(x == 0, 1, np.where(x == 2 * columns, 4, 2 + (y > 0))) * (inside < sharing)
    order, inner = side.argsort(kind="stable"), len(side) - np.count_nonzero(side)
    places, outer = order.argsort()[inverse], order[inner:]
    outline = BlockBoundary(addresses[outer], sharing[outer], inside[outer])
    return Step(outline, -1, children, [places[: len(moved[0])], places[len(moved[0]) :]], int(inner))
