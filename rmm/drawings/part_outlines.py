"""A part's outline and holes from a DXF or SVG file."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from rmm.drawings import arcs, warn
from rmm.drawings.assembly import naming
from rmm.drawings.loop_nesting import extent
from rmm.drawings.loops import Loops, read_loops
from rmm.errors import InputError
from rmm.tensors import Array

_USUAL_UNIT = 1e-3
# As a share of the drawing's size: a vertex this close to the line through its neighbours is none.
_STRAIGHT = 1e-9
# A loop is round if all of it lies within this share of its radius from one circle.
_ROUND = 1e-3


class RoundHole(NamedTuple):
    centre: Array
    diameter: float


@dataclass(frozen=True, eq=False)
class DrawnOutline:
    """In metres. The `holes` are sorted by their centres, from left to right and then upwards."""

    corners: Array
    holes: list[Array | RoundHole]


def read_part_outline(
    path: Path, unit: float | None = None, layers: Collection[str] | None = None
) -> DrawnOutline:
    """`unit` is the drawing's in metres, by default the one that it states.

    A DXF file keeps its origin. An SVG file counts y downwards, so its origin moves to the outline's lower left.
    """
    with naming(path):
        loops = read_loops(path, layers)
        _require_one_closed_part(loops)
    size = np.array(extent(loops.solid))
    if not (unit := unit or loops.sketch.unit):
        unit = _USUAL_UNIT
        warn(
            f"It states no unit and is read in mm, as {size[0]:.5g} × {size[1]:.5g} mm; `unit` sets another."
        )
    solid = loops.solid.geoms[0].simplify(_STRAIGHT * size.max())
    origin = solid.bounds[:2] if loops.sketch.counts_y_downwards else (0, 0)
    solid = shapely.transform(solid, lambda points: (points - origin) * unit)
    rings = sorted(solid.interiors, key=lambda ring: _rank(ring, size.max() * unit))
    return DrawnOutline(_corners(solid.exterior), [_round_hole(ring) or _corners(ring) for ring in rings])


def _require_one_closed_part(loops: Loops) -> None:
    place, layers = loops.sketch.place, loops.sketch.layer_list()
    if len(pieces := loops.solid.geoms) > 1:
        smallest = min(pieces, key=lambda piece: piece.area).exterior
        raise InputError(
            f"it draws {len(pieces)} separate pieces, one of them at {place(arcs.coordinates(smallest)[0])}: "
            f"keep one outline with its holes, or choose `layers`{layers}"
        )
    if loops.open_lines:
        ends = " to ".join(map(place, arcs.coordinates(loops.open_lines[0])[[0, -1]]))
        raise InputError(
            f"the line from {ends} closes no loop: close or delete it, or choose `layers`{layers}"
        )


def _rank(ring: shapely.LinearRing, size: float) -> list[float]:
    """Rounded, so that holes above each other count as such."""
    return np.round(shapely.get_coordinates(ring.centroid)[0] / size, 4).tolist()


def _corners(ring: shapely.LinearRing) -> Array:
    return shapely.get_coordinates(ring)[:-1]


def _round_hole(ring: shapely.LinearRing) -> RoundHole | None:
    corners = _corners(ring)
    centre = shapely.get_coordinates(shapely.Polygon(ring).centroid)[0]
    radius = np.linalg.norm(corners - centre, axis=1).max()
    has_flats = ring.distance(shapely.Point(centre)) < (1 - _ROUND) * radius
    return None if has_flats else RoundHole(centre, float(2 * radius))
