"""What is left of a cell's shapes once they have been repeated, laid over each other and cut."""

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.cell import TOUCHING, Cell, Window
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.geometry.welding import weld
from rmm.tensors import Array, Indices, Mask

# Curves become polygons this close to them, in cell heights; two that touch still do.
_CHORD_ERROR = 0.4 * TOUCHING
# A thinner sliver along a free face would bend too easily for double precision.
_THINNEST_SLIVER = 3e-4
_MOST_COPIES = 5000


def phase_regions(cell: Cell, window: Window | None = None) -> list[tuple[int, shapely.Polygon]]:
    """(phase, polygon) for each connected region of one material, voids included.

    They tile the cell, or the window in its own axes, about the centre and in cell heights. Shapes of one
    material that meet make one region, with the phase of one of them. A staggered cell's regions end at x = 0.
    """
    window = window or cell.frame()
    phases, outlines = _copies(cell, window)
    if window.periodic:
        shift = _shift_off_slivers(outlines, window)
        outlines = shapely.transform(outlines, lambda points: points + shift)
    shown = _shown(outlines, window)
    return painted_regions(phases[shown], outlines[shown], cell.materials(), window)


def painted_regions(
    phases: Indices, outlines: Array, material: Indices, window: Window
) -> list[tuple[int, shapely.Polygon]]:
    """The regions where each outline covers those of lower phases, and phase 0 is the ground.

    `material` labels the phases, alike for those that join.
    """
    # Joining each run of one material first spares the welding all that is buried in it.
    layers = [
        shapely.union_all(run) for run in np.split(outlines, np.flatnonzero(np.diff(material[phases])) + 1)
    ]
    pieces = shapely.get_parts(shapely.polygonize(weld(shapely.get_rings(shapely.get_parts(layers)), window)))
    inside = _points_well_inside(pieces)
    # A point may lie on the welded seam between two shapes.
    copy, piece = shapely.STRtree(inside).query(outlines, predicate="dwithin", distance=TOUCHING / 2)
    top = np.zeros(len(pieces), dtype=np.intp)
    np.maximum.at(top, piece, phases[copy])

    groups = 2 * material[top] + (window.stagger & (shapely.get_x(inside) > 0))
    regions: list[tuple[int, shapely.Polygon]] = []
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        merged = shapely.get_parts(shapely.union_all(pieces[members]))
        region, member = shapely.STRtree(inside[members]).query(merged, predicate="intersects")
        earliest = np.full(len(merged), top[members].max())
        np.minimum.at(earliest, region, top[members[member]])
        regions += zip(earliest.tolist(), merged, strict=True)
    return regions


def _shown(outlines: Array, window: Window) -> Mask:
    """Which outlines later ones do not hide. Only where many lie on each other is that worth finding out."""
    shown = np.ones(len(outlines), dtype=bool)
    uncovered = shapely.box(-window.width / 2, -window.edge / 2, window.width / 2, window.edge / 2)
    if shapely.area(outlines).sum() > 10 * uncovered.area:
        for k in reversed(range(len(outlines))):
            shown[k] = uncovered.intersects(outlines[k])
            if shown[k]:
                uncovered = uncovered.difference(outlines[k])
    return shown


def _points_well_inside(pieces: Array) -> Array:
    """Further from the border than welding moves it, wherever a piece is thick enough."""
    points = shapely.point_on_surface(pieces)
    close = np.flatnonzero(shapely.dwithin(shapely.boundary(pieces), points, 2 * TOUCHING))
    for margin in (0.6 * TOUCHING, 2 * TOUCHING):
        cores = shapely.point_on_surface(shapely.buffer(pieces[close], -margin))
        points[close] = np.where(shapely.is_empty(cores), points[close], cores)
    return points


def _copies(cell: Cell, window: Window) -> tuple[Indices, Array]:
    """The phase and the outline of each copy of an inclusion that may reach into the window."""
    turn, period = np.exp(-1j * np.radians(window.angle)), np.array([cell.aspect, 1])
    reach = np.array([window.width, window.edge]) / 2 * (abs(turn.real) + abs(turn.imag)) + _THINNEST_SLIVER
    phases, outlines = [], []
    for phase, inclusion in enumerate(cell.inclusions, start=1):
        outline = inclusion.shape.scaled(1 / cell.edge).outline(_CHORD_ERROR)
        if not outline.is_valid:
            outline = shapely.make_valid(outline, method="structure", keep_collapsed=False)
        position = np.add(inclusion.position, cell.offset) / cell.edge - window.centre
        low, high = np.reshape(outline.bounds, (2, 2)) + position
        first, last = (-reach - high) / period, (reach - low) / period
        for row in np.arange(np.ceil(first[1]), np.floor(last[1]) + 1):
            shift = cell.stagger * (row % 2) / 2
            for column in np.arange(np.ceil(first[0] - shift), np.floor(last[0] - shift) + 1):
                phases.append(phase)
                outlines.append(_placed(outline, complex(*(position + period * (column + shift, row))), turn))
        if len(phases) > _MOST_COPIES:
            raise InputError(
                f"more than {_MOST_COPIES} copies of the shapes reach into one cell: use fewer or smaller shapes"
            )
    return np.array(phases, dtype=np.intp), np.array(outlines, dtype=object)


def _placed(outline: shapely.Polygon, position: complex, turn: complex) -> shapely.Polygon:
    return shapely.transform(outline, lambda points: as_pairs((as_complex(points) + position) * turn))


def _shift_off_slivers(outlines: Array, window: Window) -> Array:
    """The tiny move of the pattern that brings a wall on to a cut that all but runs along it."""
    points, ring = shapely.get_coordinates(shapely.get_rings(outlines), return_index=True)
    steps, shift = np.abs(np.diff(points, axis=0)), np.zeros(2)
    for axis, cuts in enumerate(window.cuts()):
        walls = (np.diff(ring) == 0) & (steps[:, axis] < TOUCHING) & (steps[:, 1 - axis] > 0.01)
        gaps = (cuts - points[:-1][walls, axis, None]).ravel()
        near = gaps[np.abs(gaps) < 3 * _THINNEST_SLIVER]
        if near.size and np.ptp(near) < TOUCHING and abs(near[0]) < _THINNEST_SLIVER:
            shift[axis] = near[0]
    return shift
