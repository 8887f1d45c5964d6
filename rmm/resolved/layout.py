"""A specimen as a grid of tiles, sorted into the few that differ."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rmm.meshing.tiles import CORNERS, Tiling
from rmm.resolved.actions import Action
from rmm.tensors import Indices, Mask

_NEIGHBOURS = [(-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)]


@dataclass(frozen=True)
class Situation:
    """All that sets a tile's equations. Each action has one piece at most, counted from the tile's corner.

    `joined` says which sides meet another tile, and `sharing` how many tiles have each corner's node.
    """

    kind: int
    parts: tuple[bool, ...]
    joined: tuple[bool, ...]
    sharing: tuple[int, ...]
    actions: tuple[Action, ...] = ()


#: A situation, and the numbers of its actions in the specimen's list.
Label = tuple[Situation, tuple[int, ...]]


class Layout:
    """`kept[column, row, part]` is the solid. Along the axis `wrap` the grid repeats, and its ends stay open."""

    def __init__(self, tiling: Tiling, kept: Mask, parity: int = 0, wrap: int | None = None) -> None:
        self.kept, self._tiling = kept, tiling
        self.kinds, present = tiling.kinds(kept.shape, parity), kept.any(axis=2)
        columns, rows = present.shape
        padded = np.zeros((columns + 2, rows + 2), dtype=np.intp)
        padded[1:-1, 1:-1] = present
        if wrap is not None:
            ring = np.moveaxis(padded, wrap, 0)
            ring[0], ring[-1] = ring[-2], ring[1]
        codes = self.kinds << 8
        for bit, (dx, dy) in enumerate(_NEIGHBOURS):
            codes += padded[1 + dx : 1 + dx + columns, 1 + dy : 1 + dy + rows] << bit
        for part in range(kept.shape[2]):
            codes = 2 * codes + kept[..., part]
            if part % 32 == 31:
                codes = np.unique(codes, return_inverse=True)[1].reshape(present.shape)
        _, firsts, inverse = np.unique(codes[present], return_index=True, return_inverse=True)
        self._grid = np.full(present.shape, -1, dtype=np.int32)
        self._grid[present] = inverse
        self._situations = [
            self._situation(padded, *place) for place in np.argwhere(present)[firsts].tolist()
        ]

    def label(
        self, actions: Sequence[Action], cases: Sequence[Sequence[int]]
    ) -> tuple[list[Label], list[Indices]]:
        """The labels, and for each case, which lists the actions that apply, a grid of their numbers or -1."""
        labels: list[Label] = [(situation, ()) for situation in self._situations]
        added: dict[tuple[int, int, Action], int] = {}
        grids: list[Indices] = []
        for case in cases:
            grids.append(grid := self._grid.astype(np.intp))
            for number in case:
                for where, local in _reached(actions[number], grid.shape):
                    old, inverse = np.unique(grid[where], return_inverse=True)
                    for index in old[old >= 0].tolist():
                        if added.setdefault((index, number, local), len(labels)) == len(labels):
                            situation, numbers = labels[index]
                            labels.append(
                                (replace(situation, actions=(*situation.actions, local)), (*numbers, number))
                            )
                    new = [added.get((index, number, local), -1) for index in old.tolist()]
                    grid[where] = np.take(new, inverse).reshape(grid[where].shape)
        return labels, grids

    def _situation(self, padded: Indices, column: int, row: int) -> Situation:
        kind, tiles = int(self.kinds[column, row]), self._tiling.tiles
        around = padded[column : column + 3, row : row + 3].tolist()
        sharing = tuple(
            sum(
                around[1 + x - i][1 + y - j]
                and tiles[(kind + x - i + y - j) % len(tiles)].corners[corner] >= 0
                for corner, (i, j) in enumerate(CORNERS)
            )
            for x, y in CORNERS
        )
        joined = tuple(bool(around[1 + dx][1 + dy]) for dx, dy in _NEIGHBOURS[:4])
        return Situation(kind, tuple(self.kept[column, row].tolist()), joined, sharing)


def _reached(action: Action, shape: tuple[int, ...]) -> Iterator[tuple[tuple[slice, slice], Action]]:
    """Rectangles of tiles that the action meets alike, and the action as one of them sees it."""
    if not action.pieces:
        yield (slice(None), slice(None)), action
    for xs, ys in action.pieces:
        point = xs[0] == xs[1] and ys[0] == ys[1]
        for (columns, x), (rows, y) in product(_runs(*xs, shape[0]), _runs(*ys, shape[1])):
            # A grip also holds the corner of a tile that it only touches.
            if action.prescribed or point or x[0] < x[1] or y[0] < y[1]:
                yield (columns, rows), replace(action, pieces=((x, y),))


def _runs(low: float, high: float, count: int) -> Iterator[tuple[slice, tuple[float, float]]]:
    low, high = round(low, 9), round(high, 9)
    first, last = math.ceil(low), math.floor(high)
    if max(first, 0) < min(last, count):
        yield slice(max(first, 0), last), (0, 1)
    for tile in {first - 1, last}:
        if 0 <= tile < count:
            yield slice(tile, tile + 1), (round(max(low - tile, 0), 9), round(min(high - tile, 1), 9))
