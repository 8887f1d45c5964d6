"""Which phases each pixel shows. A pixel on an anti-aliased edge is a blend of the two beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, product

import numpy as np
from scipy import ndimage
from scipy.optimize import nnls

from rmm.drawings import warn
from rmm.drawings.assembly import Materials
from rmm.drawings.picture_file import Picture
from rmm.errors import InputError
from rmm.tensors import Array, Mask

MOST_COLOURS = 16
# Colours this near in every channel are the same; a blend may be twice as far off, or overshoot as sharpening does.
_SAME = 0.05
_OVERSHOOT = 0.25
# In pixels: how far an edge may be blurred to either side.
_BLUR = 4
_MOST_BLENDS, _MOST_MIXTURES = 1_000_000, 10_000
_NONE = 255
# JPEG's ripples stay within a block of this many pixels, and fade to this share of their height on average.
_BLOCK, _MEAN_RIPPLE = 16, 0.5
_HUE_MISFIT = 0.7


@dataclass(frozen=True, eq=False)
class Coverage:
    """Each pixel's `main` phase, and the `share`, at most a half, that its `other` phase takes.

    `corner` is the column and the row in the file of the upper left pixel.
    """

    main: Array
    other: Array
    share: Array
    corner: tuple[int, int] = (0, 0)

    def place(self, point: complex) -> str:
        """As an image editor counts, from the upper left corner."""
        column, row = np.add(self.corner, (point.real, self.main.shape[1] - point.imag)).astype(int)
        return f"column {column}, row {row}"

    def areas(self, count: int) -> Array:
        blend = self.share > 0
        gained, lost = (
            np.bincount(phase[blend], self.share[blend], count) for phase in (self.other, self.main)
        )
        return np.array([np.count_nonzero(self.main == phase) for phase in range(count)]) + gained - lost


def coverage(
    picture: Picture, phases: Mapping[str, Array | None], matrix: Array | None, materials: Materials
) -> Coverage:
    """`matrix` fills the commonest colour that is not listed."""
    if not 0 < len(phases) <= MOST_COLOURS:
        raise InputError(f"`phases` must list 1 to {MOST_COLOURS} colours, such as black and white")
    listed, tensors = np.array([picture.colour(label) for label in phases]), list(phases.values())
    if len(np.unique(listed, axis=0)) < len(listed):
        raise InputError("`phases` lists one colour twice")
    picture = _on_paper(picture, listed)
    found, unlisted = _unmix(picture, listed)
    if unlisted.any() and matrix is not None:
        colour, share = _commonest(picture, unlisted)[0]
        warn(f"The picture's colour {picture.name(colour)}, {share} of it, is not listed, so it is `matrix`.")
        tensors.append(matrix)
        found, unlisted = _unmix(picture, np.vstack([listed, colour]))
    if unlisted.any():
        named = [f"{picture.name(colour)} on {share}" for colour, share in _commonest(picture, unlisted)]
        raise InputError(
            f"{percent(unlisted.mean())} of its pixels have a colour that is not listed in `phases`: "
            f"{', '.join(named)}. List each, `crop` what is not the cell, or give a `threshold` to part dark "
            "from bright"
        )
    numbers = np.array([materials.number(tensor) for tensor in tensors], dtype=np.uint8)
    return Coverage(numbers[found.main], numbers[found.other], found.share)


def _on_paper(picture: Picture, listed: Array) -> Picture:
    """Transparency is white, as a viewer shows it, where white is listed and nothing is painted white."""
    if (
        (listed[:, 3] < 1).any()
        or not (listed == 1).all(axis=1).any()
        or (picture.colours == 1).all(axis=1).any()
    ):
        return picture
    return replace(picture, colours=picture.colours + 1 - picture.colours[:, 3:])


def _unmix(picture: Picture, listed: Array) -> tuple[Coverage, Mask]:
    """The coverage by the `listed` colours, and the pixels that neither they nor their blends explain."""
    apart = np.abs(listed[:, None] - listed).max(axis=2)
    same = min(_SAME, apart[apart > 0].min(initial=1) / 4)
    pure = np.full(len(picture.colours), _NONE, dtype=np.uint8)
    for number, colour in enumerate(listed):
        pure[np.abs(picture.colours - colour).max(axis=1) <= same] = number
    main = pure[picture.pixels]
    if picture.ripple:
        main = np.where(main == _NONE, _under_ripples(picture, listed), main)
    other, share, unlisted = main.copy(), np.zeros(main.shape, dtype=np.float32), main == _NONE
    if not unlisted.any():
        return Coverage(main, other, share), unlisted
    # A listed colour in a line one pixel wide may be a blend too, as grey is between black and white.
    cores = np.where(_in_block(main, 2), main, _NONE)
    flat = unlisted & _in_block(picture.pixels, 3)
    x, y = np.nonzero((cores == _NONE) & ~flat)
    if len(x) > _MOST_BLENDS:
        return Coverage(main, other, share), unlisted
    distance = _distances(cores, x, y, len(listed))
    pair, share[x, y], misfit = _best_blends(picture.colours[picture.pixels[x, y]], listed, distance, same)
    neighbours = (distance < 2 * _BLUR).sum(axis=0)
    junction = (distance <= _BLUR).sum(axis=0) > 2
    # JPEG stores hues at half the resolution, so its blends stray from the line between two colours.
    fits = misfit <= (_HUE_MISFIT if picture.ripple else 2 * same)
    explained = (fits & (neighbours > 0)) | (junction & (misfit < 0.5))
    doubtful = np.flatnonzero(~explained & (neighbours > 0))
    rows, row = np.unique(picture.pixels[x[doubtful], y[doubtful]], return_inverse=True)
    if len(rows) <= _MOST_MIXTURES:
        # Beside a thin feature, a junction's third phase may fill no pixel of its own.
        explained[doubtful] = np.array([nnls(listed.T, picture.colours[r])[1] <= same for r in rows], bool)[
            row
        ]
    unlisted[x[explained], y[explained]] = False
    main[x, y], other[x, y] = pair
    return Coverage(main, other, share), unlisted


def _under_ripples(picture: Picture, listed: Array) -> Array:
    """The listed colour of each pixel that only ripples keep off it. They lie near edges, but not on them."""
    nearest, offsets = (
        np.zeros(len(picture.colours), np.uint8),
        np.full(len(picture.colours), np.inf, np.float32),
    )
    for number, colour in enumerate(listed):
        offset = np.abs(picture.colours - colour).max(axis=1)
        nearest[offset < offsets], offsets = number, np.minimum(offset, offsets, dtype=np.float32)
    main, offsets = nearest[picture.pixels], offsets[picture.pixels]
    on_edge = ndimage.maximum_filter(main, 3) != ndimage.minimum_filter(main, 3)
    near_edge = ndimage.maximum_filter(on_edge, 2 * _BLOCK + 1)
    mean = ndimage.uniform_filter(offsets * ~on_edge, 7)
    faded = _MEAN_RIPPLE * picture.ripple
    rippled = ~on_edge & (offsets <= np.where(near_edge, picture.ripple, faded)) & (mean <= faded)
    return np.where(rippled, main, _NONE).astype(np.uint8)


def _distances(cores: Array, x: Array, y: Array, count: int) -> Array:
    """From the pixels (x, y) to each phase: twice the widest blur if beyond it, and more if it is nowhere."""
    padded, columns = np.pad(np.minimum(cores, count), _BLUR, "wrap"), np.arange(len(x))
    distance = np.full((count + 1, len(x)), 2 * _BLUR, dtype=np.uint8)
    for i, j in sorted(product(range(-_BLUR, _BLUR + 1), repeat=2), key=lambda step: -abs(complex(*step))):
        distance[padded[x + _BLUR + i, y + _BLUR + j], columns] = round(np.hypot(i, j))
    distance[[phase for phase in range(count) if phase not in padded]] *= 2
    return distance[:-1]


def _best_blends(colours: Array, listed: Array, distance: Array, same: float) -> tuple[Array, Array, Array]:
    """The two phases, the second one's share and the misfit. Of equal fits, the phases nearest by win."""
    pair, shares = np.zeros((2, len(colours)), dtype=np.uint8), np.zeros(len(colours))
    misfits, best = np.zeros(len(colours)), np.full(len(colours), np.inf)
    for first, second in combinations_with_replacement(range(len(listed)), 2):
        step, offsets = listed[second] - listed[first], colours - listed[first]
        share = np.clip(offsets @ step / (step @ step or 1), -_OVERSHOOT, 1 + _OVERSHOOT)
        misfit = np.abs(offsets - share[:, None] * step).max(axis=1)
        score = misfit + same / (4 * _BLUR) * (distance[first] + distance[second])
        better = score < best
        share = np.clip(share[better], 0, 1)
        pair[:, better] = np.where(share > 0.5, [[second], [first]], [[first], [second]])
        shares[better], misfits[better], best[better] = (
            np.minimum(share, 1 - share),
            misfit[better],
            score[better],
        )
    return pair, shares, misfits


def _in_block(values: Array, size: int) -> Mask:
    """The pixels in a square of equal values."""
    found = np.zeros(values.shape, dtype=bool)
    width, height = (max(length - size + 1, 0) for length in values.shape)
    views = [np.s_[i : i + width, j : j + height] for i, j in product(range(size), repeat=2)]
    equal = np.ones((width, height), dtype=bool)
    for view in views[1:]:
        equal &= values[view] == values[views[0]]
    for view in views:
        found[view] |= equal
    return found


def _commonest(picture: Picture, chosen: Mask) -> list[tuple[Array, str]]:
    """The commonest colours of the chosen pixels, and the share of the picture that has each."""
    counts = np.bincount(picture.pixels[chosen])
    rows = [row for row in np.argsort(-counts, kind="stable")[:4] if counts[row] > counts.max() / 100]
    return [(picture.colours[row], percent(np.mean(picture.pixels == row))) for row in rows]


def percent(share: float) -> str:
    return f"{100 * share:.3g} %"
