"""What a drawing's open lines do to its solid: they are slits, or they cut notches off it."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.affinity import translate

from rmm.drawings import arcs, warn
from rmm.drawings.fitting import require_likely_few_sides
from rmm.drawings.loop_nesting import extent, polygons_of
from rmm.drawings.loops import GAP, ROUNDING, Loops
from rmm.drawings.outlines import enclosed_faces
from rmm.errors import InputError
from rmm.geometry.shapes import as_pairs


def lines_in_solid(loops: Loops) -> list[shapely.LineString]:
    """The others cut nothing, which a note says."""
    core = loops.solid.buffer(-ROUNDING * extent(loops.solid).max())
    shapely.prepare(core)
    if idle := [line for line in loops.open_lines if not core.intersects(line)]:
        warn(
            f"Open lines outside the solid are left out: {len(idle)} in all, "
            f"as from {loops.sketch.place(arcs.coordinates(idle[0])[0])}."
        )
    return [line for line in loops.open_lines if core.intersects(line)]


def notched(loops: Loops) -> shapely.Geometry:
    """Lines from edge to edge cut pieces off, as a cutter would. Any other open line is refused."""
    if on_edge := _along_frame(loops, ROUNDING * extent(loops.solid).max()):
        warn(
            f"Lines along a part of the cell's edge count as drawn twice: {len(on_edge)} in all. "
            "If they are slits, give their width as `slit`."
        )
    if not (lines := lines_in_solid(loops)):
        return loops.solid
    reach = GAP * extent(loops.solid).max()
    faces = enclosed_faces([loops.solid.boundary, *(_lengthened(line, reach, reach) for line in lines)])
    pieces = [face for face in faces if loops.solid.contains(face.point_on_surface())]
    kept = max(pieces, key=lambda piece: piece.convex_hull.area)
    rim = kept.boundary.buffer(reach)
    stray = [line for line in lines if not rim.covers(line & loops.solid)]
    if stray or (extent(kept) < extent(loops.solid) - reach).any():
        ends = " to ".join(map(loops.sketch.place, arcs.coordinates((stray or lines)[0])[[0, -1]]))
        raise InputError(
            f"it has open lines, {len(lines)} in all, as from {ends}. If they are slits, give their width as "
            f"`slit`. If not, close or delete them, or choose `layers`{loops.sketch.layer_list()}"
        )
    warn(
        f"Open lines cut pieces off the solid, which become void: {len(pieces) - 1} in all. "
        "If the lines are slits, give their width as `slit`."
    )
    return kept


def slitted(loops: Loops, width: float, repeats: Sequence[complex]) -> shapely.Geometry:
    """A slit is as long as it is drawn. One along the cell's edge reaches into the neighbours at `repeats`."""
    frame, size = loops.solid.envelope, extent(loops.solid).max()
    lines = [*lines_in_solid(loops), *_along_frame(loops, ROUNDING * size)]
    if not lines:
        warn("The drawing has no open lines, so `slit` has no effect.")
        return loops.solid
    require_likely_few_sides(sum(2 + 2 * arcs.estimated_sides(arcs.coordinates(line)) for line in lines))
    warn(
        f"Open lines are slits: {len(lines)} in all, as from {loops.sketch.place(arcs.coordinates(lines[0])[0])}. "
        "They stay open, in compression too."
    )
    inside = shapely.get_parts(np.array(lines) & frame.buffer(ROUNDING * size, join_style="mitre"))
    rim, tree = loops.solid.boundary, shapely.STRtree(inside)
    near_rim, bands = rim.buffer(GAP * size), []
    for line in inside[shapely.length(inside) > 0]:
        ends = shapely.points(shapely.get_coordinates(line)[[0, -1]])
        # Where a slit ends on another or runs out of the solid, a square end would leave a splinter.
        meets = np.bincount(tree.query(ends, "dwithin", GAP * size)[0], minlength=2) > 1
        gaps = shapely.distance(ends, rim)
        runs_out = (gaps < GAP * size) & (not near_rim.covers(line))
        longer = _lengthened(line, *np.where(runs_out, width + gaps, meets * width / 2))
        bands.append(longer.buffer(width / 2, cap_style="flat", join_style="mitre", mitre_limit=2))
    slits = shapely.union_all(bands)
    copies = shapely.union_all([translate(slits, shift.real, shift.imag) for shift in (0j, *repeats)])
    return shapely.MultiPolygon(polygons_of(loops.solid - copies))


def _along_frame(loops: Loops, rounding: float) -> list[shapely.LineString]:
    """Lines on a part of the cell's edge. One from corner to corner of the solid is only drawn twice."""
    edge = loops.solid.envelope.exterior.buffer(rounding)
    corners = shapely.extract_unique_points(loops.solid.simplify(rounding)).buffer(2 * rounding)
    return [line for line in loops.retraced if edge.covers(line) and not corners.covers(line.boundary)]


def _lengthened(line: shapely.LineString, before: float, after: float) -> shapely.LineString:
    points = arcs.coordinates(shapely.remove_repeated_points(line))
    outwards = points[[0, -1]] - points[[1, -2]]
    points[[0, -1]] += np.array([before, after]) * outwards / np.abs(outwards)
    return shapely.LineString(as_pairs(points))
