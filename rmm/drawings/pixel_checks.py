"""Blends that are no anti-aliasing: broad grey zones, and lines thinner than a pixel."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from rmm.drawings import warn
from rmm.drawings.colours import Coverage, percent
from rmm.errors import InputError
from rmm.geometry.points import components
from rmm.tensors import Array

#: A pixel is grey if its lesser phase has more than this share.
GREY = 0.05
# Anti-aliasing leaves about one grey pixel for each pixel side of a border.
_BLURRED = 1.6
# The share of the area from which such grey is named. It is not refused: a density field looks like any blur.
_NOTABLE_GREY = 0.05
_FAINTEST = 0.08
# In pixels. The tip of a wedge fades out over a short stretch.
_SHORTEST_LINE, _LONGEST_TIP = 5, 10
# An even line varies by a factor of two, as it lies in one row of pixels or between two.
_TAPER = 2.5


@dataclass(frozen=True)
class ThinLine:
    """It `tapers` if it is the tip of a slender wedge."""

    pixels: int
    place: str
    tapers: bool


def check_blends(coverage: Coverage) -> None:
    if line := thin_line(coverage):
        text = f"a line thinner than a pixel, over {line.pixels} pixels at {line.place}"
        remedy = "Use a picture in which it is two pixels wide, or draw it as `outlines`"
        if line.pixels > _LONGEST_TIP and not line.tapers:
            raise InputError(f"it has {text}. A slit would be welded, and a wall lost. {remedy}")
        warn(f"The picture has {text}, which is lost. {remedy}.")
    main, grey = coverage.main, coverage.share > GREY
    border = np.count_nonzero(main[:-1] != main[1:]) + np.count_nonzero(main[:, :-1] != main[:, 1:])
    if np.count_nonzero(grey) > _BLURRED * border and grey.mean() > _NOTABLE_GREY:
        text = f"{percent(grey.mean())} of the area is grey, more than anti-aliasing leaves"
        remedy = "Give a `threshold`, such as 0.5, to say where the phases part"
        if len(np.unique(main)) > 2:
            remedy = "With more than two phases, use a sharper picture"
        warn(f"{text}, and is parted halfway. {remedy}.")


def thin_line(coverage: Coverage) -> ThinLine | None:
    """The longest ridge of a phase that in places fills less than half a pixel, away from that phase's areas."""
    # Each blended pixel is tried for both of its phases.
    blended = coverage.share > _FAINTEST
    x, y = np.tile(np.nonzero(blended), 2)
    phase = np.append(coverage.other[blended], coverage.main[blended])
    own = np.append(coverage.share[blended], 1 - coverage.share[blended])
    columns, rows = coverage.main.shape

    def at(i: int, j: int) -> tuple[Array, Array]:
        return np.clip(x + i, 0, columns - 1), np.clip(y + j, 0, rows - 1)

    def amount(i: int, j: int) -> Array:
        """Of the ridge's phase. Beyond the picture's edge, where the line's other half may lie, there is none."""
        pixel = at(i, j)
        lesser = coverage.share[pixel] * (coverage.other[pixel] == phase)
        inside = (pixel[0] == x + i) & (pixel[1] == y + j)
        return inside * np.where(coverage.main[pixel] == phase, 1 - coverage.share[pixel], lesser)

    ridge = np.zeros(len(x), dtype=bool)
    for i, j in ((1, 0), (0, 1)):
        beside, further = (np.maximum(amount(k * i, k * j), amount(-k * i, -k * j)) for k in (1, 2))
        # On a border, the blend of two phases may pass for a third.
        one_phase = coverage.main[at(2 * i, 2 * j)] == coverage.main[at(-2 * i, -2 * j)]
        ridge |= one_phase & (own >= beside) & (own > further + _FAINTEST)
    filled = sum(coverage.main[at(i, j)] == phase for i, j in product(range(-2, 3), repeat=2))
    ridge &= filled <= 5
    points, lost = np.column_stack([x, y])[ridge], (phase != coverage.main[x, y])[ridge]
    if not lost.any():
        return None
    first, second = KDTree(points).query_pairs(3, output_type="ndarray").T
    lines = components(first, second, len(points))
    broken = np.bincount(lines, lost) > 1
    chosen = lines == (np.bincount(lines) * broken).argmax()
    longest, widths = points[chosen], own[ridge][chosen]
    if not broken.any() or (length := int(np.ptp(longest, axis=0).max()) + 1) < _SHORTEST_LINE:
        return None
    place = coverage.place(complex(*longest[len(longest) // 2]) + 0.5 + 0.5j)
    return ThinLine(length, place, tapers=bool(widths.max() > _TAPER * np.quantile(widths, 0.2)))
