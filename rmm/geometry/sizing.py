"""Element sizes from the geometry: small at corners, tight curves and thin ligaments."""

from collections.abc import Callable

import numpy as np
import shapely

from rmm.geometry.cell import TOUCHING, Cell, Copy, Window
from rmm.geometry.shapes import Ellipse
from rmm.tensors import Array

# Each constant is the size, in cell edges, at the reference element size of 1/4.
_REFERENCE = 0.25
_PER_RADIUS = 0.25
_PER_GAP = 1.2
_AT_CORNER = 0.01
_AT_CROSSING = 0.025
_SMALLEST = 0.01
_GROWTH = 0.7
_SHARP = np.radians(25)


def size_field(cell: Cell, window: Window, size: float) -> Callable[[float, float], float]:
    """The element size at (x, y) where the largest is `size`. All sizes shrink at least as fast as it."""
    scale = size / _REFERENCE
    copies = cell.copies(window, margin=0.3)
    outlines = np.array([copy.outline for copy in copies], dtype=object)
    frame = window.shape().outline().exterior
    sources = [np.array([[0.0, 0.0, size]])]
    for copy in copies:
        points, radii, corners = _features(copy)
        located = shapely.points(points)
        shapely.prepare(copy.outline)
        near = outlines[shapely.dwithin(copy.outline, outlines, _REFERENCE / _PER_GAP)]
        near = near[~shapely.dwithin(copy.outline, near, TOUCHING)]
        gaps = shapely.distance(located[:, None], near).min(axis=1, initial=np.inf)
        # A curved side must not bulge across the window's edge.
        clearances = np.sqrt(4 * radii * np.maximum(shapely.distance(located, frame), _SMALLEST))
        narrow = np.maximum(np.minimum(_PER_GAP * gaps, clearances), _SMALLEST)
        sources.append(np.column_stack([points, scale * np.minimum(_PER_RADIUS * radii, narrow)]))
        # Grading faster than the size keeps the energy's rate above two at a re-entrant corner.
        sources.append(np.column_stack([corners, np.full(len(corners), _AT_CORNER * scale**2.5)]))
        crossings = shapely.get_coordinates(copy.outline.boundary.intersection(frame))
        sources.append(np.column_stack([crossings, np.full(len(crossings), _AT_CROSSING * scale**2)]))
    table = np.vstack(sources)
    x, y, sizes = table[table[:, 2] <= size].T
    growth = min(_GROWTH * scale, 1.0)
    # Gmsh asks thousands of times, so each answer takes as few array operations as it can.
    places, offsets = x + 1j * y, sizes / growth
    return lambda px, py: min(
        size, growth * (reach := abs(places - complex(px, py)) + offsets)[reach.argmin()]
    )


def _features(copy: Copy) -> tuple[Array, Array, Array]:
    """Points along the outline, the radius of curvature at each, and the sharp corners."""
    if isinstance(copy.shape, Ellipse):
        points, radii = copy.shape.samples(48)
        return points + copy.offset, radii, np.empty((0, 2))
    vertices = np.vstack(copy.shape.loops) + copy.offset
    steps = [(np.roll(loop, -1, axis=0) - loop) @ np.array([1, 1j]) for loop in copy.shape.loops]
    turns = np.concatenate([np.abs(np.angle(step / np.roll(step, 1))) for step in steps])
    # Gentle turns trace a curve, such as a circle that was drawn in many short sides.
    radii = np.abs(np.concatenate(steps)) / np.maximum(turns, 1e-9)
    between = shapely.get_coordinates(copy.outline.segmentize(0.04))
    radii = np.append(np.where(turns > _SHARP, np.inf, radii), np.full(len(between), np.inf))
    return np.vstack([vertices, between]), radii, vertices[turns > _SHARP]
