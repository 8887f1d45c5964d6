"""Pieces of solid that nothing holds. They carry no load, so they are dropped."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
import shapely
from shapely.affinity import translate

from rmm.drawings import arcs, warn
from rmm.drawings.assembly import VOID
from rmm.drawings.outlines import Drawing
from rmm.geometry.points import components
from rmm.tensors import Mask

_NAMED = 3


def solid_pieces(drawing: Drawing, stagger: bool) -> tuple[np.ndarray, Mask]:
    """The connected pieces, and which of them belong to a body that runs through the whole pattern."""
    pieces = shapely.get_parts(shapely.union_all([face for face, phase in drawing.faces if phase != VOID]))
    contacts = pieces & drawing.frame.exterior
    # On a torus of two periods each way, only such a body joins all four of its copies.
    copies = np.arange(4 * len(pieces)).reshape(2, 2, -1)
    first, second = [copies.ravel()], [copies.ravel()]
    for column, row in [(1, 0), (0, 1), (-1, 1)]:
        shift = (column + stagger * row / 2) * drawing.size.real, row * drawing.size.imag
        moved = np.array([translate(contact, *shift) for contact in contacts], dtype=object)
        other, own = shapely.STRtree(contacts).query(moved, "intersects")
        joined = shapely.length(contacts[own] & moved[other]) > 0
        for i, j in product(range(2), repeat=2):
            first.append(copies[i, j, own[joined]])
            second.append(copies[(i + column) % 2, (j + row) % 2, other[joined]])
    bodies = components(np.concatenate(first), np.concatenate(second), copies.size).reshape(4, -1)
    return pieces, (bodies == bodies[0]).all(axis=0)


def without_islands(
    drawing: Drawing, stagger: bool, place: Callable[[complex], str], advice: str = ""
) -> Drawing:
    """Unchanged if nothing holds together. `place` words a point of the drawing."""
    pieces, held = solid_pieces(drawing, stagger)
    if held.all() or not held.any():
        return drawing
    islands = pieces[~held][np.argsort(-shapely.area(pieces[~held]), kind="stable")]
    places = list(dict.fromkeys(map(place, arcs.coordinates(shapely.point_on_surface(islands)))))
    share = shapely.area(islands).sum() / shapely.area(pieces).sum()
    warn(
        f"Islands of solid that nothing holds are dropped: {len(islands)} in all, {100 * share:.2g} % of the "
        f"solid, at {'; '.join(places[:_NAMED])}{' and elsewhere' if len(places) > _NAMED else ''}.{advice}"
    )
    # An island may touch the rest at an outline's vertex, but not in the middle of a side.
    middles = [shapely.LineString(outline.line.coords[:2]).centroid for outline in drawing.outlines]
    dropped = set(shapely.STRtree(islands).query(middles, "dwithin", 1e-9 * abs(drawing.size))[0].tolist())
    return replace(drawing, outlines=[one for i, one in enumerate(drawing.outlines) if i not in dropped])


def in_quarter(point: complex, drawing: Drawing) -> complex:
    """Where a point of a mirrored drawing lies in the quarter that was drawn."""
    offset = point - drawing.size / 2
    return complex(abs(offset.real), abs(offset.imag))
