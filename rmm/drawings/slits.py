"""Doubled nodes: a slit where they cut into a body, and an oversight where they would cut it apart."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from rmm.drawings import arcs, warn
from rmm.drawings.arcs import Points
from rmm.drawings.assembly import VOID
from rmm.drawings.mesh_sides import Sides
from rmm.drawings.outlines import on_frame
from rmm.geometry.points import components
from rmm.geometry.shapes import as_pairs
from rmm.tensors import Indices, Mask

# In cell heights.
SLIT_WIDTH = 4e-4
_TIP_LENGTH = 0.02


def slits(sides: Sides, mirror: bool, stagger: bool) -> list[shapely.Polygon]:
    """The thin voids that stand for the slits."""
    twins, solid = sides.twins, sides.phases != VOID
    doubled = np.flatnonzero((twins > np.arange(len(twins))) & solid & solid[twins])
    doubled = doubled[sides.doubled[doubled] | sides.doubled[twins[doubled]]]
    if not len(doubled):
        return []
    is_open = _stay_open(sides, doubled, mirror, stagger)
    starts, ends = sides.points[sides.starts[doubled]], sides.points[sides.ends[doubled]]
    lengths = np.abs(ends - starts) * (2 if mirror else 1)
    if not is_open.all():
        warn(
            "The mesh is in pieces that touch but share no nodes. They are bonded, over a length of "
            f"{lengths[~is_open].sum():.3g} cell heights; to keep them apart, draw a gap."
        )
    if not is_open.any():
        return []
    warn(
        f"Doubled nodes cut slits into the mesh, {lengths[is_open].sum():.3g} cell heights long in all. "
        "They stay open, in compression too; to close them, merge the nodes."
    )
    nodes, counts = np.unique([starts[is_open], ends[is_open]], return_counts=True)
    beside_void = (twins < 0) | ~solid
    is_mouth = np.isin(nodes, sides.points[sides.starts[beside_void]]) | on_frame(nodes, sides.size)
    tips, mouths = set(nodes[(counts == 1) & ~is_mouth]), set(nodes[(counts == 1) & is_mouth])
    lines = shapely.line_merge(shapely.multilinestrings(arcs.segments(starts[is_open], ends[is_open])))
    return [_opened(line.simplify(sides.precision), tips, mouths) for line in shapely.get_parts(lines)]


def _stay_open(sides: Sides, doubled: Indices, mirror: bool, stagger: bool) -> Mask:
    """A cut stays open if one body lies on both sides of it, here or where it goes on in the next cell."""
    bodies = np.sort([sides.bodies[doubled], sides.bodies[sides.twins[doubled]]], axis=0)
    within = bodies[0] == bodies[1]
    nodes = np.append(sides.starts[doubled], sides.ends[doubled])
    step = np.tile(np.arange(len(doubled)), 2)
    pairs = np.unique(bodies[0] * (bodies.max() + 1) + bodies[1], return_inverse=True)[1]
    joints = np.unique(pairs[step] * len(sides.points) + nodes, return_inverse=True)[1] + len(doubled)
    edge = np.flatnonzero(on_frame(sides.points[nodes], sides.size) & (not mirror))
    x, y = as_pairs(sides.points[nodes[edge]]).T
    x = (x + (stagger & (y == 1)) * sides.size.real / 2) % sides.size.real
    across = KDTree(np.column_stack([x, y % 1])).query_pairs(SLIT_WIDTH, output_type="ndarray")
    first, second = step[edge[across.T]]
    cuts = components(np.append(step, first), np.append(joints, second), joints.max() + 1)[: len(doubled)]
    return np.isin(cuts, cuts[within])


def _opened(line: shapely.LineString, tips: set[complex], mouths: set[complex]) -> shapely.Polygon:
    """The line widened. It comes to a point at a tip, and runs on a little into a void or the next cell."""
    points: Points = arcs.coordinates(line)
    corners = []
    for end, inner in ((0, 1), (-1, -2)):
        step = points[end] - points[inner]
        if points[end] in tips:
            tip = points[end]
            points[end] -= step * min(_TIP_LENGTH / abs(step), 1 / 3)
            corners.append((tip, points[end]))
        elif points[end] in mouths:
            points[end] += 5 * SLIT_WIDTH * step / abs(step)
    band = shapely.LineString(as_pairs(points)).buffer(SLIT_WIDTH / 2, cap_style="flat", join_style="mitre")
    ring = arcs.coordinates(band.exterior)
    for tip, base in corners:
        ring = np.insert(ring, np.abs((ring[:-1] + ring[1:]) / 2 - base).argmin() + 1, tip)
    return shapely.make_valid(shapely.Polygon(as_pairs(ring), band.interiors), method="structure")
