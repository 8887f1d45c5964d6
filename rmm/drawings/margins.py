"""What lies round the cell in a picture: an empty margin, or the frame of a plot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from rmm.drawings import warn
from rmm.drawings.assembly import VOID
from rmm.drawings.colours import Coverage
from rmm.errors import InputError
from rmm.tensors import Array, Mask

# A frame is at most this share of the picture thick, and at least this share of the line inside it differs.
_THICKEST_FRAME, _CONTRAST = 0.015, 0.3
# A plot's ticks stick out, so its frame fills only so much of the row.
_FULL = 0.9


class Crop(NamedTuple):
    """The pixels to take off each side."""

    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0

    @classmethod
    def of(cls, given: int | Sequence[int]) -> "Crop":
        sides = np.ravel(given)
        if len(sides) not in (1, 4) or sides.dtype.kind not in "iu" or (sides < 0).any():
            raise InputError(
                "`crop` is true, or the pixels to take off all sides or off [left, top, right, bottom]"
            )
        return cls(*np.broadcast_to(sides, 4).tolist())

    def inside(self, pixels: Array) -> Array:
        columns, rows = pixels.shape
        if self.left + self.right >= columns or self.top + self.bottom >= rows:
            raise InputError(
                f"`crop` leaves nothing of its {columns} × {rows} pixels: it counts those to take off each side"
            )
        return pixels[self.left : columns - self.right, self.bottom : rows - self.top]

    def plus(self, other: Sequence[int]) -> "Crop":
        return Crop(*np.add(self, other).tolist())

    def __str__(self) -> str:
        return f"`crop: {list(self)}`"


def without_surround(coverage: Coverage) -> Coverage:
    margin = _margin(coverage.main != VOID)
    crop = _frame(coverage, margin) or margin
    warn(
        f"The picture is cropped as by {crop}." if any(crop) else "`crop` finds no empty margin and no frame."
    )
    main, other, share = map(crop.inside, (coverage.main, coverage.other, coverage.share))
    return replace(coverage, main=main, other=other, share=share, corner=(crop.left, crop.top))


def check_surround(coverage: Coverage, taken: Crop, stagger: bool) -> None:
    """`taken` is off already. In staggered rows a void column is only a gap between two cells."""
    margin = _margin(coverage.main != VOID)
    frame = _frame(coverage, margin)
    if margin.top or margin.bottom or (any(margin) and not stagger):
        raise InputError(
            f"it has an empty margin{' and a frame' if frame else ''} round the cell, so its copies do not touch. "
            f"Take that off with {taken.plus(frame or margin)}. If the margin is solid, swap the `phases`"
        )
    if frame:
        warn(
            "A thin frame runs round the picture, and is read as walls. "
            f"If it is the frame of a plot, take it off with {taken.plus(frame)}."
        )


def _margin(filled: Mask) -> Crop:
    columns, rows = filled.max(axis=1), filled.max(axis=0)
    return Crop(*(int(line.argmax()) for line in (columns, rows[::-1], columns[::-1], rows)))


def _frame(coverage: Coverage, margin: Crop) -> Crop | None:
    """What to take off to get inside it. Labels may stand in the margin, apart from it."""
    if any(margin):
        pieces = ndimage.label(coverage.main != VOID, np.ones((3, 3)))[0]
        margin = _margin(pieces == np.bincount(pieces[pieces > 0]).argmax())
    main, share = margin.inside(coverage.main), margin.inside(coverage.share)
    thickest = int(_THICKEST_FRAME * max(main.shape))
    for phase in np.setdiff1d(main[:, [0, -1]], VOID):
        # The frame's inner edge may be anti-aliased.
        inked = (main == phase) | ((share > 0.1) & (margin.inside(coverage.other) == phase))
        columns, rows = inked.mean(axis=1), inked.mean(axis=0)
        depths = [_depth(line, thickest, any(margin)) for line in (columns, rows[::-1], columns[::-1], rows)]
        if all(depths) and 2 * max(depths) < min(main.shape) and np.ptp(Crop(*depths).inside(main)):
            return margin.plus(depths)
    return None


def _depth(inked: Array, thickest: int, has_ticks: bool) -> int:
    """How many lines from the edge the frame ends, or 0. `inked` is each line's share in the frame's colour."""
    full = inked >= (_FULL if has_ticks else 1)
    start = int(full.argmax())
    end = start + int(full[start:].argmin())
    is_outermost = start <= has_ticks * (1 - _FULL) * len(inked)
    return (
        end
        if is_outermost and 0 < end - start <= thickest and inked[end : end + 2].min() < 1 - _CONTRAST
        else 0
    )
