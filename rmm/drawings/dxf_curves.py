"""A DXF entity as polylines, each an array of (x, y, z) in the axes of its block."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf.entities import LWPolyline
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import BSpline, Vec3, fit_points_to_cad_cv

from rmm.drawings import arcs
from rmm.drawings.sketch import CHORD_TURN, chord_ends, require_few_points
from rmm.geometry.shapes import as_complex
from rmm.tensors import Array

HATCHES = ("HATCH", "MPOLYGON")
CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "SOLID", "TRACE", *HATCHES)


def polylines(entity: Any) -> Iterator[Array]:
    match entity.dxftype():
        case "LINE":
            lines = [[entity.dxf.start, entity.dxf.end]]
        case "CIRCLE":
            lines = [_closed(entity.vertices(360 * chord_ends(2 * np.pi)[:-1]))]
        case "ARC":
            lines = [entity.vertices(_angles(entity.construction_tool()))]
        case "ELLIPSE":
            lines = [_ellipse(entity.construction_tool())]
        case "SPLINE":
            lines = [_spline(_curve_of(entity))]
        case "SOLID" | "TRACE":
            lines = [_closed(entity.wcs_vertices())]
        case "LWPOLYLINE":
            lines = [
                _in_plane(entity, _bulged(entity.get_points("xyb"), entity.closed), entity.dxf.elevation)
            ]
        case "POLYLINE":
            lines = [_old_polyline(entity)]
        case _:
            borders = (border for path in entity.paths for border in _borders(path))
            lines = [_in_plane(entity, border, entity.dxf.elevation.z) for border in borders]
    for line in lines:
        if points := [Vec3(point).xyz for point in line]:
            yield np.array(points)


def pen_width(entity: Any) -> float:
    if isinstance(entity, LWPolyline):
        return float(np.max(entity.get_points("se"), initial=entity.dxf.const_width))
    if entity.dxftype() == "POLYLINE":
        return max([entity.dxf.default_start_width, *(vertex.dxf.start_width for vertex in entity.vertices)])
    return 0.0


def _closed(points: Iterable[Any]) -> list[Any]:
    listed = list(points)
    return [*listed, *listed[:1]]


def _in_plane(entity: Any, points: Iterable[Any], elevation: float) -> Any:
    """A mirrored entity keeps its numbers and turns its plane over."""
    return entity.ocs().points_to_wcs(Vec3(point[0], point[1], elevation) for point in points)


def _angles(arc: Any) -> Array:
    return arc.start_angle + arc.angle_span * chord_ends(np.radians(arc.angle_span))


def _ellipse(ellipse: Any) -> Any:
    # The ends of a slender ellipse turn faster than its parameter.
    steps = chord_ends(ellipse.param_span / np.sqrt(np.clip(ellipse.ratio, 0.01, 1)))
    return ellipse.vertices(ellipse.start_param + ellipse.param_span * steps)


def _curve_of(spline: Any) -> BSpline:
    """ezdxf leaves a closed spline open if only the points on it are stored."""
    points = Vec3.list(spline.fit_points)
    if not spline.closed or spline.control_point_count() or points[0].isclose(points[-1]):
        return spline.construction_tool()
    tangent = (points[1] - points[0]).normalize() + (points[0] - points[-1]).normalize()
    return fit_points_to_cad_cv(_closed(points), [tangent, tangent])


def _spline(spline: BSpline) -> Any:
    """Each span between two knots in as many chords as it turns."""
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    parameters = [knots[0]]
    for start, end in pairwise(knots):
        rough = as_complex(np.array([point.xyz for point in spline.points(np.linspace(start, end, 9))]))
        parameters += list(start + (end - start) * chord_ends(arcs.corner_turns(rough).sum())[1:])
        require_few_points(len(parameters))
    return spline.points(np.minimum(parameters, knots[-1]))


def _bulged(vertices: Any, closed: bool) -> list[tuple[float, float]]:
    """From rows (x, y, bulge). The bulge is the tangent of a quarter of the next side's turn."""
    rows = np.array(_closed(vertices) if closed else list(vertices), dtype=float).reshape(-1, 3)
    corners, turns = as_complex(rows), 4 * np.arctan(rows[:-1, 2])
    if len(corners) < 2:
        return []
    counts = arcs.pieces(turns, np.degrees(CHORD_TURN))
    require_few_points(counts.sum())
    points = np.append(arcs.divide(corners[:-1], corners[1:], turns, counts)[0], corners[-1])
    return [(point.real, point.imag) for point in points.tolist()]


def _old_polyline(entity: Any) -> Any:
    # A smoothed polyline lists its control points beside those on the curve.
    vertices = [one.dxf for one in entity.vertices if not one.dxf.flags & one.SPLINE_FRAME_CONTROL_POINT]
    if entity.is_3d_polyline:
        points = [vertex.location for vertex in vertices]
        return _closed(points) if entity.is_closed else points
    rows = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in vertices]
    return _in_plane(entity, _bulged(rows, entity.is_closed), entity.dxf.elevation.z)


def _borders(path: Any) -> Iterator[Any]:
    if isinstance(path, PolylinePath):
        yield _bulged(path.vertices, closed=True)
        return
    for edge in path.edges:
        if isinstance(edge, LineEdge):
            yield [edge.start, edge.end]
        elif isinstance(edge, ArcEdge):
            arc = edge.construction_tool()
            yield arc.vertices(_angles(arc))
        elif isinstance(edge, EllipseEdge):
            yield _ellipse(edge.construction_tool())
        else:
            yield _spline(edge.construction_tool())
