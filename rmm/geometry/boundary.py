"""Where a stretch or a pin falls on a part's true boundary. All is in cells."""

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.footprint import CLOSE, Piece, Point, describe_stretch, off_boundary, typing_slack
from rmm.tensors import Array

# An end this close to a corner is that corner, typed with a few digits.
_AT_CORNER = 2e-3
# The cosine of the widest angle between a stretch and a side that it stands for.
_PARALLEL = 0.9


def boundary_sides(region: shapely.Geometry) -> Array:
    """By (side, start or end, x or y), with the region on their left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region)))
    corners, ring = shapely.get_coordinates(shapely.remove_repeated_points(rings), return_index=True)
    return np.stack([corners[:-1], corners[1:]], axis=1)[np.diff(ring) == 0]


def stretch_pieces(region: shapely.Geometry, start: Point, end: Point) -> list[Piece]:
    """The boundary that stands for a straight stretch, with the region on its left."""
    where = describe_stretch(start, end)
    length = np.hypot(*np.subtract(end, start))
    tangent, sides = np.subtract(end, start) / length, boundary_sides(region)
    samples = shapely.points(np.linspace(start, end, 5))
    beside = shapely.distance(samples, region.boundary).max()
    if beside > typing_slack(np.ptp(sides, axis=(0, 1)).max()):
        raise off_boundary(where)

    # By (side, end).
    along = (sides - start) @ tangent
    is_parallel = np.ptp(along, axis=1) > _PARALLEL * np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1)
    sides, along = sides[is_parallel], along[is_parallel]
    clipped = along.clip(0, length)
    shares = (clipped - along[:, :1]) / np.diff(along)
    pieces = sides[:, :1] + shares[..., None] * np.diff(sides, axis=1)
    across = np.abs((pieces - start) @ [-tangent[1], tangent[0]]).max(axis=1)
    reach = min(_AT_CORNER, length / 10)
    is_met = (across < 2 * beside + reach) & (np.ptp(clipped, axis=1) > CLOSE)
    if abs(np.ptp(clipped[is_met], axis=1).sum() - length) > 2 * (beside + reach):
        raise off_boundary(where)
    pieces = np.where(np.abs(clipped - along)[..., None] < reach, sides, pieces)
    return _as_pieces(pieces[is_met])


def pin_pieces(region: shapely.Geometry, hole: shapely.Polygon) -> list[Piece]:
    """The boundary to which a pin in this hole is bonded."""
    sides, rim = boundary_sides(region), hole.exterior
    shapely.prepare(rim)
    is_bonded = shapely.dwithin(rim, shapely.points(sides.mean(axis=1)), CLOSE / 100)
    if not is_bonded.any():
        raise InputError("is in a hole that other holes swallow")
    return _as_pieces(sides[is_bonded])


def inward_area(region: shapely.Geometry, start: Point, end: Point, aspect: float) -> Array:
    """The stretch's inward normal times its length, in cell heights."""
    sides = boundary_sides(region)
    middle = shapely.Point(np.add(start, end) / 2)
    chord = np.subtract(end, start)
    agreement = np.diff(sides, axis=1)[:, 0] @ chord
    is_parallel = np.abs(agreement) > 0
    nearest = shapely.distance(shapely.linestrings(sides[is_parallel]), middle).argmin()
    x, y = np.sign(agreement[is_parallel][nearest]) * chord * (aspect, 1)
    return np.array([-y, x])


def _as_pieces(sides: Array) -> list[Piece]:
    return [((x0, y0), (x1, y1)) for (x0, y0), (x1, y1) in sides.tolist()]
