"""The cut of a laboratory's specimen, which runs outside a pattern's outer walls and not along their middle."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.attachments import Pin
from rmm.geometry.cell import Cell
from rmm.geometry.deviations import NEGLIGIBLE
from rmm.geometry.footprint import CLOSE, Point, show
from rmm.geometry.part import Part
from rmm.tensors import Array

#: For each pattern whose cut halves walls: whether its upright cuts do, and whether its level ones do.
HALVED_WALLS = {
    "honeycomb": (True, False),
    "reentrant": (True, False),
    "square": (True, True),
    "triangular": (False, True),
    "kagome": (False, True),
}


def with_whole_walls(part: Part, cell: Cell, upright: float = 0, level: float = 0) -> Part:
    """The part trimmed further out, by half the thickness in m of the `upright` and `level` walls that it halves.

    Stretches move with their sides. Holes stay as they are.
    """
    if part.grading or any(isinstance(region.content, Cell) for region in part.regions):
        raise InputError("whole walls need equal cells, without a grading or regions of other cells")
    margins, stagger = np.array([upright / cell.aspect, level]) / (2 * cell.edge), cell.stagger
    ring = shapely.orient_polygons(shapely.Polygon(part.outline).simplify(CLOSE)).exterior
    corners = shapely.get_coordinates(ring)
    starts, ends = _on_cuts(corners[:-1], stagger), _on_cuts(corners[1:], stagger)
    along = np.sign(ends - starts)
    if along.all(axis=1).any():
        raise InputError("whole walls need an outline of level and upright sides")
    shifts = along[:, ::-1] * (1, -1) * margins
    sides = shapely.linestrings(np.stack([starts, ends], axis=1))

    def moved(point: Point) -> Point:
        own = shapely.dwithin(sides, shapely.Point(point), 2 * NEGLIGIBLE)
        is_across = (along[own] == 0).any(axis=0)
        on_side = np.where(is_across, _nearest_cut(np.array(point), stagger), point)
        x, y = (on_side + shifts[own].sum(axis=0)).tolist()
        return x, y

    def attached(each: Any) -> Any:
        return each if isinstance(each, Pin) else replace(each, start=moved(each.start), end=moved(each.end))

    outline = [moved((x, y)) for x, y in starts]
    grips, forces = map(attached, part.grips), map(attached, part.forces)
    return replace(part, outline=outline, grips=list(grips), forces=list(forces), trim=True)


def _nearest_cut(points: Array, stagger: bool) -> Array:
    tile = np.array([0.5 if stagger else 1, 1])
    return np.round(points / tile) * tile


def _on_cuts(corners: Array, stagger: bool) -> Array:
    nearest = _nearest_cut(corners, stagger)
    if (is_off := np.abs(corners - nearest).max(axis=1) > NEGLIGIBLE).any():
        raise InputError(
            f"whole walls need an outline along the cells' edges, but it has a corner at {show(corners[is_off][0])}"
        )
    return nearest
