"""The borders between a picture's phases, pixel by pixel."""

from dataclasses import dataclass

import numpy as np

from rmm.drawings.arcs import Points
from rmm.drawings.colours import Coverage
from rmm.drawings.outlines import Outline, link, on_frame
from rmm.errors import InputError
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Array, Indices, Mask

LONGEST_BORDER = 300_000


@dataclass(frozen=True, eq=False)
class Trace:
    """A `staircase` along the pixels' sides, and on each step the point where the blends put the border.

    It is `exact` where nothing suggests a slope or a curve, so that the staircase is what was drawn.
    """

    staircase: Outline
    points: Points
    is_loop: bool
    blended: bool
    exact: bool

    def corners(self) -> Outline:
        vertices = self.staircase.vertices
        if self.is_loop:
            steps = np.diff(vertices)
            kept = vertices[:-1][steps != np.roll(steps, 1)]
            return self.through(np.append(kept, kept[0]))
        return self.through(vertices[np.r_[True, np.diff(vertices, 2) != 0, True]])

    def through(self, vertices: Points, turns: Array | None = None) -> Outline:
        turns = np.zeros(len(vertices) - 1) if turns is None else turns
        return Outline(vertices, turns, self.staircase.left, self.staircase.right)

    def path(self) -> Points:
        """The points, closed or led on to the ends."""
        if self.is_loop:
            return np.append(self.points, self.points[0])
        return np.concatenate([self.staircase.vertices[:1], self.points, self.staircase.vertices[-1:]])


def trace(coverage: Coverage) -> list[Trace]:
    main, size = coverage.main, complex(*coverage.main.shape)
    changes = main[:-1] != main[1:], main[:, :-1] != main[:, 1:]
    if (length := sum(map(np.count_nonzero, changes))) > LONGEST_BORDER:
        raise InputError(
            f"its outlines are {length} pixels long, above the limit of {LONGEST_BORDER}: "
            "remove noise, or scale it down"
        )
    # A step lies between a pixel and the next one in the direction `across`.
    pixels = [as_complex(np.argwhere(change)) for change in changes]
    before, across = np.concatenate(pixels), np.repeat([1, 1j], [len(found) for found in pixels])
    a, b = _index(before), _index(before + across)
    shifts = coverage.share[b] * (coverage.other[b] == main[a]) - coverage.share[a] * (
        coverage.other[a] == main[b]
    )
    middles = before + (1 + 1j + across) / 2
    points = middles + np.clip(shifts, -0.49, 0.49) * across
    heading = np.where(main[a] < main[b], 1j, -1j) * across
    left, right = np.minimum(main[a], main[b]), np.maximum(main[a], main[b])
    starts, ends = middles - heading / 2, middles + heading / 2
    (first, bridged), (last, _) = _nodes(coverage, starts, heading), _nodes(coverage, ends, -heading)
    traces = []
    for run, is_loop in link(
        first, last, np.append(first[on_frame(starts, size)], last[on_frame(ends, size)])
    ):
        vertices = np.append(starts[run], ends[run[-1]])
        staircase = Outline(vertices, np.zeros(len(run)), int(left[run[0]]), int(right[run[0]]))
        steps, blended = heading[run], bool(np.mean(shifts[run] != 0) > 0.2)
        lone = (steps != np.roll(steps, 1)) & (np.roll(steps, 1) == np.roll(steps, -1))
        sloping = lone.any() if is_loop else lone[1:-1].any() or _starts_with_step(steps)
        exact = not (blended or sloping or bridged[run].any())
        traces.append(Trace(staircase, points[run], is_loop, blended, exact))
    return traces


def _starts_with_step(steps: Points) -> bool:
    return len(steps) > 2 and bool(steps[0] != steps[1] or steps[-1] != steps[-2])


def _index(pixels: Points) -> tuple[Indices, Indices]:
    x, y = as_pairs(pixels).astype(np.intp).T
    return x, y


def _nodes(coverage: Coverage, corners: Points, outward: Points) -> tuple[Indices, Mask]:
    """Number the corners from which steps lead `outward`, and say which are bridged.

    Where two phases meet crosswise, the one that is rarer around the corner is a thin line, and is joined
    across it: the corner then counts as two nodes. On a chessboard neither is, and it stays a junction.
    """
    main, (x, y) = coverage.main, _index(corners)

    def phase(i: int, j: int) -> Array:
        return main[np.clip(x + i, 0, main.shape[0] - 1), np.clip(y + j, 0, main.shape[1] - 1)]

    rising, falling = phase(0, 0), phase(-1, 0)
    crosswise = (rising == phase(-1, -1)) & (falling == phase(0, -1)) & (rising != falling)
    around = [phase(i, j) for i in range(-2, 2) for j in range(-2, 2)]
    excess = np.sum(around == rising, axis=0) - np.sum(around == falling, axis=0)
    bridged = crosswise & (excess != 0)
    second = bridged & ((outward == -1j) | (outward == np.where(excess < 0, 1, -1)))
    return 2 * (x * (main.shape[1] + 1) + y) + second, bridged
