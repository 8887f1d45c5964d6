"""A cell from the outlines in a DXF or SVG file."""

from collections.abc import Callable, Collection
from pathlib import Path

import numpy as np
import shapely

from rmm.drawings import arcs, warn
from rmm.drawings.assembly import VOID, Materials, assemble, dimensions, naming, whole
from rmm.drawings.fitting import require_likely_few_sides
from rmm.drawings.islands import in_quarter, solid_pieces, without_islands
from rmm.drawings.loop_nesting import extent
from rmm.drawings.loops import ROUNDING, Loops, read_loops
from rmm.drawings.mesh_outlines import drawing_of_faces
from rmm.drawings.mesh_sides import snapped
from rmm.drawings.open_lines import notched, slitted
from rmm.drawings.outlines import Drawing, enclosed_faces
from rmm.drawings.sketch import CHORD_TURN
from rmm.drawings.skew_cells import rectangular_cut
from rmm.drawings.slits import SLIT_WIDTH
from rmm.drawings.smoothing import smoothed
from rmm.errors import InputError
from rmm.geometry.cell import Cell
from rmm.geometry.shapes import as_complex
from rmm.tensors import Array, Mask

# In cell heights: how far the chords may lie from their curves.
_PRECISION = 2e-6
_WIDEST_SLIT = 0.2
_BORDER = (
    "If the outermost loop is only a border round the cell or its empty margin, delete it or choose `layers`"
)


def read_outlines(
    path: str | Path,
    matrix: Array,
    *,
    width: float | None = None,
    height: float | None = None,
    slit: float | None = None,
    layers: Collection[str] | None = None,
    mirror: bool = False,
    stagger: bool = False,
) -> Cell:
    """The bounding rectangle of the solid in a DXF or SVG file, scaled to `width` or `height`.

    Nested loops are `matrix` and void in turn. An open line is a void of width `slit`, in the unit of `width`.
    Only the named `layers` are read, if any. With `mirror` the drawing is the cell's upper right quarter.
    """
    with naming(Path(path)):
        loops = read_loops(Path(path), [layers] if isinstance(layers, str) else layers)
        size, copies = complex(*extent(loops.solid)), 2 if mirror else 1
        rings = shapely.get_rings(shapely.get_parts(loops.solid.simplify(ROUNDING * abs(size))))
        require_likely_few_sides(
            copies**2 * sum(arcs.estimated_sides(arcs.coordinates(ring)) for ring in rings)
        )
        width, height = dimensions(Drawing([], size, 0), width, height)
        scale = height / copies / size.imag
        _note_frame(loops, scale)
        if slit is None:
            solid = notched(loops)
        else:
            _check_slit(slit / height)
            solid = slitted(loops, slit / scale, [] if mirror else _neighbours(size, stagger))
        materials, origin = Materials(), complex(*loops.solid.bounds[:2])
        drawing = _drawing(solid, origin, size, materials.number(matrix))
        if cut := rectangular_cut(
            drawing.mirrored() if mirror else drawing, width, height, stagger, ROUNDING
        ):
            width, height, stagger = cut.width, cut.height, cut.stagger
            period = whole(cut.drawing, False, stagger)
        else:
            period = whole(smoothed(drawing, _PRECISION), mirror, stagger)

        def place(point: complex) -> str:
            if cut:
                return f"({point.real:.3g}, {point.imag:.3g}) heights from the cut cell's lower left corner"
            return loops.sketch.place(origin + size.imag * (in_quarter(point, period) if mirror else point))

        _require_whole(period, stagger, place)
        period = without_islands(period, stagger, place, f" {_BORDER}.")
        return assemble(period, materials, matrix, width, height, stagger)


def _note_frame(loops: Loops, scale: float) -> None:
    """Where the cell is not what the file's page and unit suggest."""
    unit, page, size = loops.sketch.unit, loops.sketch.page, extent(loops.solid)
    if (
        unit
        and not np.isclose(unit, scale, rtol=5e-3, atol=0)
        and not np.isclose(1e3 * unit, scale, rtol=5e-3)
    ):
        warn(
            f"By the file's unit the drawing is {1e3 * unit * size[0]:.5g} mm wide. "
            "It is scaled to the size that is given."
        )
    if page and (extent(page) > 1.01 * size).any():
        warn(
            "The page has an empty margin round the drawing, which is no part of the cell. "
            "If the page is the cell, draw its rectangle."
        )


def _check_slit(share: float) -> None:
    if not SLIT_WIDTH <= round(share, 9) <= _WIDEST_SLIT:
        raise InputError(
            f"`slit` is {share:.3g} of the cell's height, outside {SLIT_WIDTH:g} to {_WIDEST_SLIT}: check its unit"
        )


def _neighbours(size: complex, stagger: bool) -> list[complex]:
    steps = [(column, row) for column in (-1, 0, 1) for row in (-1, 0, 1) if column or row]
    return [complex((column + stagger * row / 2) * size.real, row * size.imag) for column, row in steps]


def _drawing(solid: shapely.Geometry, origin: complex, size: complex, phase: int) -> Drawing:
    """In a frame of unit height, which is square if only rounding says otherwise."""
    aspect = size.real / size.imag
    frame = Drawing([], complex(1 if abs(aspect - 1) < ROUNDING else aspect, 1), 2 * ROUNDING)

    def in_frame(xy: Array) -> Array:
        xy = (xy - [origin.real, origin.imag]) / [size.real, size.imag] * [frame.size.real, 1]
        # A curve that grazes the frame would be flattened against it, and so joined to its copy.
        return np.where(
            _on_curve(as_complex(xy))[:, None], *(snapped(xy, frame.size, by) for by in (1e-9, ROUNDING))
        )

    solid = shapely.make_valid(shapely.transform(solid, in_frame), method="structure", keep_collapsed=False)
    if solid.is_empty:
        raise InputError("all of it is void")
    faces = np.array(enclosed_faces([solid.boundary, frame.frame.exterior]))
    phases = np.where(shapely.contains(solid, shapely.point_on_surface(faces)), phase, VOID)
    return drawing_of_faces(faces, phases, frame.size, frame.precision)


def _on_curve(points: arcs.Points) -> Mask:
    """Which points lie between two short chords that turn a little."""
    before, after = points - np.roll(points, 1), np.roll(points, -1) - points
    turns = np.abs(np.angle(after * before.conj())) / CHORD_TURN
    return (turns > 0.05) & (turns < 3) & (np.maximum(np.abs(before), np.abs(after)) < 2 * CHORD_TURN)


def _require_whole(drawing: Drawing, stagger: bool, place: Callable[[complex], str]) -> None:
    pieces, held = solid_pieces(drawing, stagger)
    if held.any():
        return
    pieces = pieces[np.argsort(-shapely.area(pieces), kind="stable")]
    places = [place(point) for point in arcs.coordinates(shapely.point_on_surface(pieces[:2]))]
    if solid_pieces(drawing, not stagger)[1].any():
        fault = f"its rows do not meet. They do with `stagger: {str(not stagger).lower()}`"
    elif len(pieces) == 1:
        fault = (
            "its solid does not meet its copies across both pairs of edges. The outermost loop is the solid: "
            "if it is a hole, draw the cell's rectangle round it"
        )
    else:
        fault = (
            f"its solid is in {len(pieces)} pieces that do not hold together, the largest at {places[0]} and the "
            f"next at {places[1]}. A stray shape beside the cell leaves an empty margin: delete it. {_BORDER}"
        )
    raise InputError(fault)
