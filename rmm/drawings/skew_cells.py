"""A cell drawn as a parallelogram or a hexagon, cut to the rectangle that repeats to the same pattern."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely
from shapely.affinity import translate

from rmm.drawings import arcs, warn
from rmm.drawings.arcs import Points
from rmm.drawings.assembly import VOID, dimensions
from rmm.drawings.mesh_file import DrawnElements
from rmm.drawings.mesh_outlines import mesh_drawing
from rmm.drawings.mesh_sides import outer_sides, snapped
from rmm.drawings.outlines import Drawing
from rmm.drawings.smoothing import smoothed
from rmm.errors import InputError

# In tolerances: a shorter contact is that of a corner.
_LEAST_CONTACT = 20
# An outline with more pairs of opposite sides is a curve.
_MOST_PAIRS = 6
# The copies that are looked at lie up to this many periods away.
_REACH = 4
_QUARTER = "If it is the upper right quarter of a symmetric cell, set `mirror: true`"
Periods = tuple[complex, complex]


@dataclass(frozen=True, eq=False)
class RectangularCut:
    """A smoothed drawing of unit height, and the cell's own size and stacking."""

    drawing: Drawing
    width: float
    height: float
    stagger: bool


def rectangular_cut(
    drawing: Drawing, width: float | None, height: float | None, stagger: bool, precision: float
) -> RectangularCut | None:
    """None unless the solid misses its copies in the drawing's frame, and has opposite sides that would fit.

    `width` and `height` are the frame's. The drawing's points are good to `precision`, in its own units.
    """
    tolerance = 2 * precision
    solid = shapely.union_all([face for face, phase in drawing.faces if phase != VOID])
    across, up = drawing.size.real, 1j * drawing.size.imag
    neighbours = [across, up + across / 2, up - across / 2] if stagger else [across, up]
    if solid.is_empty or np.count_nonzero(_contacts(solid, np.array(neighbours), tolerance)) > 1:
        return None
    hull = solid.convex_hull.simplify(precision, preserve_topology=False)
    if hull.is_empty or hull.envelope.area - hull.area < tolerance * hull.length:
        return None
    corners = arcs.coordinates(hull)
    sides = arcs.segments(corners[:-1], corners[1:])
    is_solid = shapely.length(sides & solid.buffer(tolerance)) > _LEAST_CONTACT * tolerance
    shifts = _between_opposites(corners[:-1][is_solid], corners[1:][is_solid], tolerance)
    if (periods := _periods(solid, hull, shifts, tolerance)) is None:
        if is_solid.all() and len(sides) <= 6:
            raise InputError(
                f"its outline is a polygon of {len(sides)} sides that does not fill the plane by shifts alone. "
                f"Draw one period as a rectangle, a parallelogram or a hexagon. {_QUARTER}"
            )
        return None
    shape = (
        "hexagon"
        if _contacts(solid, _lattice(periods, 1), tolerance).nonzero()[0].size > 4
        else "parallelogram"
    )
    size, stagger = _rows(periods, shape, drawing.size.real, tolerance)
    centre = arcs.coordinates(hull.centroid)[0]
    cut = _cut(drawing, centre - size / 2, size, stagger, 2 * tolerance)
    frame_width, frame_height = dimensions(drawing, width, height)
    shares = size.real / drawing.size.real, size.imag / drawing.size.imag
    warn(
        f"The drawing is a {shape}. Its pattern is cut to a {'staggered' if stagger else 'rectangular'} cell "
        f"about its centre, {shares[0]:.4g} times as wide and {shares[1]:.4g} times as high as the drawing."
    )
    return RectangularCut(cut, shares[0] * frame_width, shares[1] * frame_height, stagger)


def _moved(shape: shapely.Geometry, shift: complex) -> shapely.Geometry:
    return translate(shape, shift.real, shift.imag)


def _contacts(solid: shapely.Geometry, shifts: Points, tolerance: float) -> np.ndarray:
    """The length over which the solid touches each shifted copy."""
    near = solid.buffer(tolerance, quad_segs=1)
    lengths = shapely.length([solid.boundary & _moved(near, shift) for shift in shifts])
    return np.where(lengths > _LEAST_CONTACT * tolerance, lengths, 0)


def _between_opposites(starts: Points, ends: Points, tolerance: float) -> Points:
    """The shift from each side to the one that is as long and runs the other way."""
    steps, middles = ends - starts, (starts + ends) / 2
    pairs = shapely.STRtree(shapely.points(steps.real, steps.imag)).query(
        shapely.points(-steps.real, -steps.imag), "dwithin", 2 * tolerance
    )
    first, second = pairs[:, pairs[0] < pairs[1]]
    return middles[second] - middles[first]


def _lattice(periods: Periods, reach: int) -> Points:
    """The shifts to the copies around a cell."""
    counts = np.arange(-reach, reach + 1)
    shifts = np.add.outer(counts * periods[0], counts * periods[1]).ravel()
    return shifts[shifts != 0]


def _periods(
    solid: shapely.Geometry, hull: shapely.Polygon, shifts: Points, tolerance: float
) -> Periods | None:
    """The two shifts that join the solid to its copies over the greatest length, without overlap."""
    if len(shifts) > _MOST_PAIRS:
        return None
    core = hull.buffer(-2 * tolerance)
    lengths = {
        pair: _contacts(solid, _lattice(pair, 1), tolerance).sum()
        for pair in combinations(shifts[_contacts(solid, shifts, tolerance) > 0].tolist(), 2)
        if not any(core.intersects(_moved(core, shift)) for shift in _lattice(pair, 1))
    }
    return max(lengths, key=lengths.__getitem__, default=None)


def _rows(periods: Periods, shape: str, unit: float, tolerance: float) -> tuple[complex, bool]:
    """The size of the rectangle that has these periods, and whether its rows are staggered."""
    shifts = _lattice(periods, _REACH)
    area = abs((periods[0].conjugate() * periods[1]).imag)
    if (level := shifts[np.abs(shifts.imag) < 2 * tolerance]).size:
        width = np.abs(level.real).min()
        above = shifts[np.abs(shifts.imag - area / width).argmin()]
        halves = round(2 * above.real / width)
        if abs(above.real - halves * width / 2) < 2 * tolerance:
            return complex(width, area / width), bool(halves % 2)
    upwards = (period * np.sign(period.imag + tolerance * np.sign(period.real)) / unit for period in periods)
    listed = " and ".join(f"({p.real:z.4f}, {p.imag:z.4f})" for p in upwards)
    raise InputError(
        f"it is a {shape} that repeats by {listed} of its width. A cell must repeat along x, in rows that lie "
        f"straight above each other or are shifted by half a period. {_QUARTER}"
    )


def _cut(drawing: Drawing, corner: complex, size: complex, stagger: bool, tolerance: float) -> Drawing:
    """What the copies put into the rectangle at `corner`, welded as the elements of a mesh are."""
    faces, phases = map(np.array, zip(*(face for face in drawing.faces if face[1] != VOID), strict=True))
    box = shapely.box(0, 0, size.real, size.imag)
    shifts = (
        np.append(_lattice((size.real, stagger * size.real / 2 + 1j * size.imag), 2 * _REACH), 0) - corner
    )
    shifts = [shift for shift in shifts if _moved(drawing.frame, shift).intersects(box)]
    copies = np.array([_moved(face, shift) for shift in shifts for face in faces])
    # Rounding would leave slivers where a copy ends at the rectangle's edge.
    copies = shapely.transform(copies, lambda xy: snapped(xy, size, tolerance))
    pieces, copy = shapely.get_parts(shapely.make_valid(copies, method="structure") & box, return_index=True)
    has_area = shapely.area(pieces) > tolerance**2
    rings, piece = shapely.get_rings(shapely.orient_polygons(pieces[has_area]), return_index=True)
    ring = shapely.get_coordinates(rings, return_index=True)[1]
    step = np.flatnonzero(np.diff(ring) == 0)
    points: Points = arcs.coordinates(rings) / size.imag
    elements = DrawnElements(points, step, step + 1, np.zeros(len(step)), piece[ring[step]])
    frame = size / size.imag, tolerance / size.imag
    sides = outer_sides(elements, phases[copy[has_area] % len(faces)], frame)
    return smoothed(mesh_drawing(sides, []), sides.precision)
