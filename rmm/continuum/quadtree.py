"""Conforming quadrilaterals that grow away from the boundary of a region on a grid.

On each level, every second vertex may be marked, as on a chessboard, and the sides at a marked vertex are
halved. A square with two marked corners falls into four; one with a single mark into a small square and two
trapezoids. So no vertex hangs.
"""

import numpy as np
from scipy import ndimage

from rmm.tensors import Indices, Mask

SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def coarsened(inside: Mask, fine: Mask) -> Indices:
    """The corners (element, corner, xy) of elements that cover `inside`.

    They are single squares at its boundary, and where it is `fine`.
    """
    levels = int(np.ceil(np.log2(max(inside.shape))))
    padding = [(0, 2**levels - count) for count in inside.shape]
    inside, fine = np.pad(inside, padding), np.pad(fine, padding)
    needed, marks = inside & (fine | ~ndimage.binary_erosion(inside, np.ones((3, 3)))), []
    for _ in range(levels):
        split = needed.reshape(len(needed) // 2, 2, -1, 2).any(axis=(1, 3))
        marked = _around(np.pad(split, 1))
        marked[::2, 1::2] = marked[1::2, ::2] = False
        marks.append(marked)
        needed = _around(marked)

    squares, elements = np.zeros((1, 2), dtype=np.intp), []
    for level, marked in reversed(list(enumerate(marks))):
        corners = squares[:, None] + SQUARE
        at = marked[corners[..., 0], corners[..., 1]]
        count = at.sum(axis=1)
        single = corners[count == 1]
        turns = (at[count == 1].argmax(axis=1) + np.arange(4)[:, None]) % 4
        tip, after, opposite, before = single[np.arange(len(single)), turns]
        pieces = [
            2 * corners[count == 0],
            np.stack([tip + after, 2 * after, 2 * opposite, tip + opposite], axis=1),
            np.stack([tip + before, tip + opposite, 2 * opposite, 2 * before], axis=1),
        ]
        elements += [piece * 2**level for piece in pieces]
        quarters = (2 * squares[count == 2, None] + SQUARE).reshape(-1, 2)
        squares = np.vstack([quarters, np.minimum(2 * tip, tip + opposite)])
    found = np.concatenate([*elements, squares[:, None] + SQUARE])
    return found[inside[tuple((found.sum(axis=1) // 4).T)]]


def _around(grid: Mask) -> Mask:
    """Whether any of each four neighbouring entries is set."""
    return grid[1:, 1:] | grid[1:, :-1] | grid[:-1, 1:] | grid[:-1, :-1]
