"""Which phase each pixel shows, from a number for each: a density, a brightness or a label."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rmm.drawings import warn
from rmm.drawings.assembly import Materials
from rmm.drawings.colours import MOST_COLOURS, Coverage, percent
from rmm.drawings.picture_file import Picture, require_few_pixels, upright
from rmm.drawings.pixel_checks import GREY, thin_line
from rmm.errors import InputError
from rmm.tensors import Array

_LUMA = np.array([0.299, 0.587, 0.114])
_SIDES = ("0", "1")
Labelled = Mapping[str, Array | None]


def read_array(path: Path) -> Array:
    """As `values[x, y]`. The file's first row is the top one, as in a picture."""
    try:
        # Mapping reads the header alone, and refuses Python objects.
        stored = np.lib.format.open_memmap(path, mode="r")
    except Exception as error:  # A damaged header fails in many ways
        raise InputError(
            f"it cannot be read as an array of numbers ({error}): write one with numpy.save"
        ) from error
    if stored.dtype.kind not in "biuf" or np.squeeze(stored).ndim != 2 or not stored.size:
        raise InputError(
            f"it holds {stored.dtype} in the shape {stored.shape}, but must hold real numbers in rows and columns"
        )
    require_few_pixels(*np.squeeze(stored).shape[::-1])
    values = upright(np.array(np.squeeze(stored), dtype=float))
    if not np.isfinite(values).all():
        raise InputError("some of its values are not numbers")
    return values


def labelled(values: Array, phases: Labelled, matrix: Array | None, materials: Materials) -> Coverage:
    """Each value names a phase."""
    levels = np.unique(values)
    if len(levels) > MOST_COLOURS or (levels % 1).any():
        raise InputError(
            f"its values run from {levels[0]:.4g} to {levels[-1]:.4g}, and {percent(_grey_share(values))} of "
            f"them are grey, between the two. Give a `threshold` such as {(levels[0] + levels[-1]) / 2:.2g}, "
            "with the phases 1 above it and 0 below"
        )
    numbers = _numbers([str(int(level)) for level in levels], phases, matrix, materials)
    main = numbers[np.searchsorted(levels, values)]
    return Coverage(main, main, np.zeros(main.shape, dtype=np.float32))


def thresholded(
    values: Array, threshold: float, phases: Labelled, matrix: Array | None, materials: Materials
) -> Coverage:
    """The outline is the level line of the values, interpolated linearly between the pixels' centres."""
    low, high = values.min(), values.max()
    if not low <= threshold < high:
        raise InputError(f"`threshold` is {threshold:g}, but its values run from {low:.4g} to {high:.4g}")
    if unknown := sorted(phases.keys() - _SIDES):
        raise InputError(f"with `threshold` the phases are 1, above it, and 0, but not {unknown[0]!r}")
    numbers, side = _numbers(list(_SIDES), phases, matrix, materials), (values > threshold).astype(np.uint8)
    # Two values alone say nothing of where between two pixels the outline runs.
    share = _shares_beyond(values - threshold) if _grey_share(values) else np.zeros(values.shape, np.float32)
    return Coverage(numbers[side], numbers[1 - side], share)


def note_grey(values: Array, threshold: float, corner: tuple[int, int]) -> None:
    """How much the threshold decides."""
    if not (grey := _grey_share(values)):
        return
    side, density = (values > threshold).astype(np.uint8), (values - values.min()) / np.ptp(values)
    thin = thin_line(Coverage(side, 1 - side, np.abs(side - density), corner))
    warn(
        f"{percent(grey)} of the area is grey, and `threshold` parts it. Phase 1 gets {percent(side.mean())} of "
        f"the area; in proportion to the values it would get {percent(density.mean())}."
        + (f" A faint line at {thin.place} is lost." if thin else "")
    )


def by_brightness(picture: Picture, threshold: float, phases: Labelled) -> tuple[Array, Labelled]:
    """The brightness on white paper, from 0 to 1 or in grey levels, and the phases by their side of `threshold`."""
    white = 1 if threshold < 1 else picture.white

    def brightness(colours: Array) -> Array:
        return white * (colours[..., :3] @ _LUMA + 1 - colours[..., 3])

    sides = {
        label if label in _SIDES else str(int(brightness(picture.colour(label)) > threshold)): tensor
        for label, tensor in phases.items()
    }
    if len(sides) < len(phases):
        raise InputError(
            "`phases` lists two colours on one side of `threshold`, which parts dark from bright"
        )
    return brightness(picture.colours).astype(np.float32)[picture.pixels], sides


def _numbers(labels: list[str], phases: Labelled, matrix: Array | None, materials: Materials) -> Array:
    """`matrix` stands for one label that is not listed."""
    if len(missing := [label for label in labels if label not in phases]) > (matrix is not None):
        raise InputError(
            f"its phases are {', '.join(labels)}, but `phases` does not list {', '.join(missing)}"
        )
    return np.array([materials.number(phases.get(label, matrix)) for label in labels], dtype=np.uint8)


def _grey_share(values: Array) -> float:
    low, high = values.min(), values.max()
    margin = GREY * (high - low)
    return float(np.mean((values > low + margin) & (values < high - margin)))


def _shares_beyond(excess: Array) -> Array:
    """The share of each pixel that lies across the level line where `excess` is zero."""
    share = np.zeros(excess.shape, dtype=np.float32)
    for values, shares in ((excess, share), (excess.T, share.T)):
        i, j = np.nonzero((values[:-1] > 0) != (values[1:] > 0))
        crossing = values[i, j] / (values[i, j] - values[i + 1, j])
        shares[i, j] = np.maximum(shares[i, j], 0.5 - crossing)
        shares[i + 1, j] = np.maximum(shares[i + 1, j], crossing - 0.5)
    return share
