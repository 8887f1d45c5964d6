"""From closed loops to the solid: the outermost are solid, those in them void, and so on in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from rmm.drawings import arcs, warn
from rmm.drawings.arcs import Points
from rmm.drawings.sketch import WHITE, Sketch
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class Loop:
    """The `area` within a closed line, and its paint as for a `Stroke`."""

    area: shapely.Polygon
    fill: str | None = None
    is_paper: bool = False
    shape: int = 0


def areas_within(line: Points) -> list[shapely.Polygon]:
    """What the line encloses once it is closed. If it meets itself, that may be several areas, with holes."""
    if len(np.unique(line)) < 3:
        return []
    return polygons_of(shapely.make_valid(shapely.Polygon(as_pairs(line))))


def polygons_of(geometry: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(shapely.get_parts(geometry)) if part.area > 0]


def nested_solid(loops: Sequence[Loop], sketch: Sketch, tolerance: float) -> shapely.Geometry:
    """Loops that overlap count as one area, unless the frame cuts them off."""
    loops = _distinct(sorted(loops, key=lambda loop: -loop.area.area), tolerance)
    frame = _frame(loops, sketch, tolerance)
    if loops[0].is_paper and not all(loop.is_paper for loop in loops):
        loops = loops[1:]
    areas = np.array([loop.area for loop in loops])
    _note_paint(loops, sketch)
    if frame is not None and (beyond := ~shapely.covers(frame.buffer(tolerance), areas)).any():
        corners = " and ".join(map(sketch.place, arcs.coordinates(frame.envelope)[[0, 2]]))
        warn(f"Loops are cut off at the rectangle between {corners}: {beyond.sum()} in all.")
        areas = np.array([part for area in areas for part in polygons_of(area & frame)])
        areas = areas[np.argsort(-shapely.area(areas), kind="stable")]
    depths = _depths(areas, sketch, tolerance)
    solid = shapely.Polygon()
    for depth in range(depths.max() + 1):
        level = shapely.union_all(areas[depths == depth])
        solid = solid - level if depth % 2 else solid | level
    return without_slivers(solid, tolerance)


def without_slivers(solid: shapely.Geometry, tolerance: float) -> shapely.Geometry:
    """Rounding leaves them where two loops run along each other."""
    parts = [part for part in polygons_of(solid) if _is_thick(part, tolerance)]
    holes = (
        [ring for ring in part.interiors if _is_thick(shapely.Polygon(ring), tolerance / 10)]
        for part in parts
    )
    return shapely.MultiPolygon([(part.exterior, rings) for part, rings in zip(parts, holes, strict=True)])


def _is_thick(area: shapely.Polygon, tolerance: float) -> bool:
    return bool(2 * area.area > tolerance * area.length)


def _distinct(loops: Sequence[Loop], tolerance: float) -> list[Loop]:
    bounds = shapely.bounds([loop.area for loop in loops])
    kept: list[int] = []
    for i, loop in enumerate(loops):
        alike = np.array(kept, dtype=int)[np.abs(bounds[kept] - bounds[i]).max(axis=1) <= 3 * tolerance]
        if all((loop.area ^ loops[j].area).area > tolerance * loop.area.length for j in alike):
            kept.append(i)
    return [loops[i] for i in kept]


def _note_paint(loops: Sequence[Loop], sketch: Sketch) -> None:
    """Where the colours suggest something else than the nesting gives."""
    painted = [loop for loop in loops if loop.fill not in (None, WHITE)]
    if len(colours := sorted({str(loop.fill) for loop in painted})) > 1:
        warn(
            f"The shapes have several colours, such as {colours[0]} and {colours[1]}, but only their nesting counts: "
            "there is one solid. For more, use a picture or a mesh."
        )
        return
    areas = np.array([loop.area for loop in painted], dtype=object)
    for outer, inner in shapely.STRtree(areas).query(areas, "contains").T:
        if painted[outer].shape != painted[inner].shape:
            place = sketch.place(arcs.coordinates(areas[inner].centroid)[0])
            warn(
                f"A shape at {place} lies within another of its colour, and counts as a nested loop. "
                "If both are meant as one area, unite them."
            )
            return


def _frame(loops: Sequence[Loop], sketch: Sketch, tolerance: float) -> shapely.Polygon | None:
    """The largest loop if it is a rectangle and no bar among others; else the page, if they fill it."""
    largest, others = loops[0], loops[1:]
    box = largest.area.envelope
    if box.area - largest.area.area <= tolerance * box.length:
        crossing = [loop for loop in others if loop.area.intersects(box)]
        crossing = [loop for loop in crossing if not box.buffer(tolerance).covers(loop.area)]
        if not crossing and all(loop.area.intersects(box) for loop in others):
            return box
        if crossing and all(_is_cut_by(largest, loop) for loop in crossing):
            return box
    whole = shapely.GeometryCollection([loop.area for loop in loops]).envelope
    return sketch.page if sketch.page and whole.buffer(tolerance).covers(sketch.page) else None


def _is_cut_by(frame: Loop, loop: Loop) -> bool:
    if frame.fill or loop.fill:
        return frame.fill != loop.fill
    return bool((extent(loop.area) <= 1.001 * extent(frame.area)).all())


def extent(geometry: shapely.Geometry) -> Array:
    """The width and the height."""
    return np.ptp(np.reshape(geometry.bounds, (2, 2)), axis=0)


def _depths(areas: np.ndarray, sketch: Sketch, tolerance: float) -> np.ndarray:
    """How deeply each is nested. They come in the order of falling size."""
    outer, inner = shapely.STRtree(areas).query(areas, "intersects")
    depths, overlaps = np.zeros(len(areas), dtype=int), []
    shapely.prepare(areas)
    for j, i in sorted(zip(inner[outer < inner], outer[outer < inner], strict=True)):
        if areas[i].covers(areas[j]) or (areas[j] - areas[i]).buffer(-tolerance).is_empty:
            depths[j] = max(depths[j], depths[i] + 1)
        elif not (shared := areas[i] & areas[j]).buffer(-tolerance).is_empty:
            overlaps.append(arcs.coordinates(shared.point_on_surface())[0])
    if overlaps:
        warn(
            f"Loops overlap in {len(overlaps)} places, as at {sketch.place(overlaps[0])}, and are merged there."
        )
    return depths
