"""The closed loops and open lines of a DXF or SVG file, in its own unit of length."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from rmm.drawings import arcs, warn
from rmm.drawings.joining import loops_and_rest, not_doubled, with_ends_joined
from rmm.drawings.loop_nesting import Loop, areas_within, nested_solid
from rmm.drawings.sketch import MOST_BYTES, Sketch, Stroke
from rmm.errors import InputError
from rmm.geometry.shapes import as_pairs

#: Shares of the drawing's size: lines this close are one, and a wider gap between loose ends is left open.
ROUNDING, GAP = 1e-4, 1e-3
MOST_LOOPS = 2000
# A pen wider than this share of the drawing's size may be meant as a wall.
_BROAD_PEN = 0.02


@dataclass(frozen=True, eq=False)
class Loops:
    """Each polygon of `solid` is an outer loop with its holes, with y upwards and curves as short chords.

    `open_lines` close no loop, and `retraced` ones run along other lines. The `sketch` has the file's `unit`
    in metres, or None, and words a `place` in the file's axes.
    """

    solid: shapely.MultiPolygon
    open_lines: list[shapely.LineString]
    retraced: list[shapely.LineString]
    sketch: Sketch


def read_loops(path: Path, layers: Collection[str] | None = None) -> Loops:
    """Call it within `assembly.naming(path)`, which leads each error with the file."""
    sketch = _read_sketch(path, layers)
    size = np.ptp(as_pairs(np.concatenate([stroke.points for stroke in sketch.strokes])), axis=0).max()
    if (pen := max(stroke.width for stroke in sketch.strokes)) > _BROAD_PEN * size:
        warn(
            f"Lines are drawn up to {100 * pen / size:.2g} % of the drawing wide, but only their middle counts. "
            "If they are walls, turn the strokes into outlines."
        )
    closed = [stroke for stroke in sketch.strokes if stroke.closed and not stroke.is_hatch]
    areas = [areas_within(stroke.points) for stroke in closed]
    closed = [stroke for stroke, found in zip(closed, areas, strict=True) if found]
    loops = [
        Loop(shapely.Polygon(ring), stroke.fill, stroke.is_paper, stroke.shape)
        for stroke, found in zip(closed, filter(None, areas), strict=True)
        for ring in shapely.get_rings(found)
    ]
    joined, open_lines, retraced = _joined(sketch, closed, size)
    loops += map(Loop, joined)
    if len(loops) > MOST_LOOPS:
        raise InputError(f"it has {len(loops)} loops, above the limit of {MOST_LOOPS}: draw one cell only")
    solid = nested_solid(loops, sketch, ROUNDING * size) if loops else shapely.MultiPolygon()
    _require_closed_outside(solid, open_lines, sketch)
    return Loops(solid, open_lines, retraced, sketch)


def _read_sketch(path: Path, layers: Collection[str] | None) -> Sketch:
    if (size := path.stat().st_size) > MOST_BYTES:
        raise InputError(f"it has {size} bytes, above the limit of {MOST_BYTES}: save the cell's lines alone")
    sketch = Sketch(layers)
    # Each library is slow to import.
    match path.suffix.lower():
        case ".dxf":
            from rmm.drawings.dxf_file import read_dxf

            read_dxf(path, sketch)
        case ".svg":
            from rmm.drawings.svg_file import read_svg

            read_svg(path, sketch)
        case _:
            raise InputError("outlines are read from .dxf and .svg files: export it as one of those")
    sketch.finish()
    return sketch


def _joined(
    sketch: Sketch, closed: Sequence[Stroke], size: float
) -> tuple[list[shapely.Polygon], list[shapely.LineString], list[shapely.LineString]]:
    """The loops, open lines and retraced lines among the strokes that are not `closed`."""
    rounding, taken = ROUNDING * size, set(closed)
    loose = [stroke for stroke in sketch.strokes if stroke not in taken]
    # Of two lines that overlap the longer stays, and a hatch only adds what is not drawn anyway.
    loose.sort(key=lambda stroke: (stroke.is_hatch, -np.abs(np.diff(stroke.points)).sum()))
    stretches = not_doubled([one.points for one in loose], [one.points for one in closed], rounding)
    retraced = [
        shapely.LineString(as_pairs(stroke.points))
        for stroke, kept in zip(loose, stretches, strict=True)
        if not kept and not stroke.is_hatch
    ]
    lines, bridged = with_ends_joined([line for kept in stretches for line in kept], rounding, GAP * size)
    if len(bridged):
        warn(
            f"Gaps of under {100 * GAP:g} % of the drawing between loose ends are closed: "
            f"{len(bridged)} in all, as at {sketch.place(bridged[0])}."
        )
    return *loops_and_rest(lines, rounding), retraced


def _require_closed_outside(
    solid: shapely.Geometry, lines: Sequence[shapely.LineString], sketch: Sketch
) -> None:
    """With a gap in the outer loop, its holes would pass for the solid."""
    if not solid.is_empty and not any(line.convex_hull.covers(solid) for line in lines):
        return
    fault = "it has no closed loop round the solid"
    if lines:
        longest = max(lines, key=lambda line: line.length)
        ends = " to ".join(map(sketch.place, arcs.coordinates(longest)[[0, -1]]))
        fault += (
            f". Its longest open line runs from {ends}: close the gap, or draw the outline round the slits"
        )
    raise InputError(fault)
