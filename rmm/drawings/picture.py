"""A cell traced from a picture."""

from pathlib import Path

from rmm.drawings import arcs, warn
from rmm.drawings.areas import warn_of_pixel_size, with_areas
from rmm.drawings.assembly import Materials, Phases, assemble, by_label, naming, whole
from rmm.drawings.colours import coverage
from rmm.drawings.fitting import fitted
from rmm.drawings.opposite_edges import joined
from rmm.drawings.picture_file import read_picture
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
) -> Cell:
    """One period of the pattern in a PNG or TIFF file, scaled to `width` or `height`.

    `phases` gives each colour's tensor, with None for a void. A colour is a name, a code such as "#1f77b4",
    a grey level or "transparent". With `mirror` the picture is the cell's upper right quarter.
    """
    with naming(Path(path)):
        materials = Materials()
        pixels = coverage(read_picture(Path(path)), by_label(phases), matrix, materials)
        traces = _without_specks(trace(pixels), pixels.main.size)
        areas = pixels.areas(len(materials.tensors))
        drawing = fitted(traces, complex(*pixels.main.shape), int(areas.argmax()))
        # Joining the edges changes the areas a little, so it comes first where it can.
        drawing = drawing if mirror else joined(drawing, stagger)
        drawing = whole(with_areas(drawing, areas), mirror, stagger)
        cell = assemble(drawing, materials, matrix, width, height, stagger)
        warn_of_pixel_size(drawing, len(areas), stagger)
        return cell


def _without_specks(traces: list[Trace], pixels: int) -> list[Trace]:
    """Noise leaves specks, and so does the tip of a sharp wedge."""
    least = min(_SPECK_PIXELS, _SPECK_SHARE * pixels)
    kept = [one for one in traces if not one.is_loop or abs(arcs.enclosed(one.staircase.vertices)) >= least]
    if specks := len(traces) - len(kept):
        warn(f"Specks of fewer than {_SPECK_PIXELS} pixels are left out of the picture: {specks} in all.")
    return kept
