"""A cell traced from a picture or an array."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rmm.drawings import arcs, warn
from rmm.drawings.areas import warn_of_pixel_size, with_areas
from rmm.drawings.assembly import Materials, Phases, assemble, by_label, naming, whole
from rmm.drawings.colours import Coverage, coverage
from rmm.drawings.densities import Labelled, by_brightness, labelled, note_grey, read_array, thresholded
from rmm.drawings.fitting import fitted
from rmm.drawings.islands import in_quarter, without_islands
from rmm.drawings.margins import Crop, check_surround, without_surround
from rmm.drawings.opposite_edges import joined
from rmm.drawings.picture_file import read_picture
from rmm.drawings.pixel_checks import check_blends
from rmm.drawings.tracing import Trace, trace
from rmm.geometry.cell import Cell
from rmm.tensors import Array

# A speck has fewer pixels than this, and less than this share of the picture.
_SPECK_PIXELS, _SPECK_SHARE = 4, 2e-4


def read_image(
    path: str | Path,
    phases: Phases,
    *,
    width: float | None = None,
    height: float | None = None,
    matrix: Array | None = None,
    mirror: bool = False,
    stagger: bool = False,
    threshold: float | None = None,
    crop: bool | int | Sequence[int] = False,
) -> Cell:
    """One period of the pattern in a PNG, TIFF, JPEG or .npy file, scaled to `width` or `height`.

    `phases` gives each colour's tensor, with None for a void. A colour is a name, a code such as "#1f77b4",
    a grey level or "transparent". With `threshold` the phases are 1, above it, and 0. `crop` takes pixels off
    all sides or off (left, top, right, bottom); True takes off an empty margin and a plot's frame.
    With `mirror` the picture is the cell's upper right quarter.
    """
    with naming(Path(path)):
        materials, taken = Materials(), Crop() if isinstance(crop, bool) else Crop.of(crop)
        pixels = _coverage(Path(path), taken, threshold, by_label(phases), matrix, materials)
        if crop is True:
            pixels = without_surround(pixels)
        else:
            check_surround(pixels, taken, stagger)
        if threshold is None:
            check_blends(pixels)
        traces = _without_specks(trace(pixels), pixels)
        areas = pixels.areas(len(materials.tensors))
        drawing = fitted(traces, complex(*pixels.main.shape), int(areas.argmax()))
        # Joining the edges changes the areas a little, so it comes first where it can.
        drawing = drawing if mirror else joined(drawing, stagger)
        period = whole(with_areas(drawing, areas), mirror, stagger)
        held = without_islands(
            period, stagger, lambda at: pixels.place(in_quarter(at, period) if mirror else at)
        )
        cell = assemble(held, materials, matrix, width, height, stagger)
        warn_of_pixel_size(held, len(areas), stagger)
        return cell


def _coverage(
    path: Path,
    crop: Crop,
    threshold: float | None,
    phases: Labelled,
    matrix: Array | None,
    materials: Materials,
) -> Coverage:
    corner = crop.left, crop.top
    if path.suffix.lower() == ".npy":
        values = crop.inside(read_array(path))
    else:
        picture = read_picture(path)
        picture = replace(picture, pixels=crop.inside(picture.pixels))
        if threshold is None:
            return replace(coverage(picture, phases, matrix, materials), corner=corner)
        values, phases = by_brightness(picture, threshold, phases)
    if threshold is None:
        return replace(labelled(values, phases, matrix, materials), corner=corner)
    pixels = replace(thresholded(values, threshold, phases, matrix, materials), corner=corner)
    note_grey(values, threshold, corner)
    return pixels


def _without_specks(traces: list[Trace], pixels: Coverage) -> list[Trace]:
    """Noise leaves specks, and so does the tip of a sharp wedge."""
    least = min(_SPECK_PIXELS, _SPECK_SHARE * pixels.main.size)
    specks = [one for one in traces if one.is_loop and abs(arcs.enclosed(one.staircase.vertices)) < least]
    if specks:
        warn(
            f"Specks of fewer than {_SPECK_PIXELS} pixels are left out of the picture: {len(specks)} in all, "
            f"as at {pixels.place(specks[0].points.mean())}."
        )
    left_out = set(specks)
    return [one for one in traces if one not in left_out]
