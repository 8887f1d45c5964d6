"""The sides of a mesh that can be part of an outline, on nodes that rounding no longer tells apart."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from rmm.drawings import arcs
from rmm.drawings.arcs import Points
from rmm.drawings.mesh_file import DrawnElements
from rmm.geometry.points import components
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Array, Indices, Mask

_DEGREES_A_STEP = 1


@dataclass(frozen=True, eq=False)
class Sides:
    """Straight steps between `points`, in a frame from 0 to `size` whose height is 1.

    Each has its element on the left, and of that element's `phases` and `bodies`, the sets of elements that
    share sides. `twins` is the step that runs the other way, or -1. A step is `doubled` if its element has no
    neighbour there in the file, and its side has a node in the same place as another.
    """

    points: Points
    starts: Indices
    ends: Indices
    phases: Indices
    bodies: Indices
    doubled: Mask
    twins: Indices
    size: complex
    precision: float

    @property
    def fills_frame(self) -> bool:
        """Whether the mesh, with any void that is meshed, reaches all four corners."""
        return bool(np.isin([0, self.size.real, 1j, self.size], self.points).all())


def outer_sides(
    elements: DrawnElements, phases: Indices, frame: tuple[complex, float] | None = None
) -> Sides:
    """Elements with a negative phase are left out. `frame` is the size and precision, if they lie in one."""
    starts, ends, turns, owners = _anticlockwise(elements, phases >= 0)
    twins = twin_steps(starts, ends)
    bodies = components(owners[twins >= 0], owners[twins[twins >= 0]], elements.count)
    kept = (twins < 0) | (phases[owners] != phases[owners[twins]])
    starts, ends, turns, owners, free = starts[kept], ends[kept], turns[kept], owners[kept], twins[kept] < 0
    nodes, index = np.unique([starts, ends], return_inverse=True)
    points, size, precision = (elements.points[nodes], *frame) if frame else _framed(elements.points[nodes])
    points = as_complex(snapped(as_pairs(points), size, precision))
    close = KDTree(as_pairs(points)).query_pairs(precision, output_type="ndarray")
    welded = components(close[:, 0], close[:, 1], len(points))
    points = points[np.unique(welded, return_index=True)[1]]
    starts, ends = welded[index.reshape(2, -1)]
    doubled = free & (np.bincount(welded)[[starts, ends]] > 1).any(axis=0)
    turns = np.where(np.abs(turns * (points[ends] - points[starts])) > 8 * precision, turns, 0)
    side = np.flatnonzero(starts != ends)
    points, starts, ends, piece = _straightened(points, starts[side], ends[side], turns[side])
    side = side[piece]
    starts, ends, piece = _split_at_hanging_nodes(points, starts, ends, precision)
    side = side[piece]
    owners, twins = owners[side], twin_steps(starts, ends)
    return Sides(points, starts, ends, phases[owners], bodies[owners], doubled[side], twins, size, precision)


def twin_steps(starts: Indices, ends: Indices) -> Indices:
    """For each step the one that runs the other way, or -1."""
    count = max(starts.max(), ends.max()) + 1
    keys, wanted = starts * count + ends, ends * count + starts
    order = np.argsort(keys)
    found = order[np.searchsorted(keys[order], wanted) % len(keys)]
    return np.where(keys[found] == wanted, found, -1)


def _anticlockwise(elements: DrawnElements, kept: Mask) -> tuple[Indices, Indices, Array, Indices]:
    points = elements.points - elements.points[elements.starts[0]]
    a, b = points[elements.starts], points[elements.ends]
    swept = (a.conj() * (b - a)).imag / 2 + np.abs(b - a) ** 2 * arcs.bulge(elements.turns)
    areas = np.bincount(elements.owners, swept)
    flipped = areas[elements.owners] < 0
    side = (kept & (np.abs(areas) > 1e-14 * np.abs(areas).sum()))[elements.owners]
    starts, ends = np.where(flipped, [elements.ends, elements.starts], [elements.starts, elements.ends])
    return (
        starts[side],
        ends[side],
        np.where(flipped, -1, 1)[side] * elements.turns[side],
        elements.owners[side],
    )


def _framed(points: Points) -> tuple[Points, complex, float]:
    """The points scaled to unit height, their frame's size and their precision."""
    xy = as_pairs(points)
    height = np.ptp(xy[:, 1])
    # Files keep as few as six digits, and the further from the origin, the fewer of those describe the cell.
    precision = float(np.clip(1e-5 * np.abs(xy).max() / height, 1e-5, 1e-4))
    xy = (xy - xy.min(axis=0)) / height
    width = xy[:, 0].max()
    return as_complex(xy), complex(1 if abs(width - 1) < precision else width, 1), precision


def snapped(xy: Array, size: complex, precision: float) -> Array:
    """With the nodes that only rounding keeps off the frame put on it."""
    corner = np.array([size.real, size.imag])
    return np.where(np.abs(xy) < precision, 0, np.where(np.abs(xy - corner) < precision, corner, xy))


def _straightened(
    points: Points, starts: Indices, ends: Indices, turns: Array
) -> tuple[Points, Indices, Indices, Indices]:
    """Curved sides as short steps, the same ones for a side and its twin, and the side of each step."""
    twins = twin_steps(starts, ends)
    back = starts > ends
    turns = np.where(back, np.where(twins >= 0, turns[twins], -turns), turns)
    counts = arcs.pieces(turns, _DEGREES_A_STEP)
    low, high = points[np.minimum(starts, ends)], points[np.maximum(starts, ends)]
    first, side = arcs.divide(low, high, turns, counts)
    last = np.roll(first, -1)
    last[np.cumsum(counts) - 1] = high
    points, index = np.unique(np.where(back[side], [last, first], [first, last]), return_inverse=True)
    starts, ends = index.reshape(2, -1)
    return points, starts, ends, side


def _split_at_hanging_nodes(
    points: Points, starts: Indices, ends: Indices, precision: float
) -> tuple[Indices, Indices, Indices]:
    """The steps divided at the nodes that lie on them, and the step that each piece is of."""
    lone = np.flatnonzero(twin_steps(starts, ends) < 0)
    nodes = np.unique(starts[lone])
    tree = shapely.STRtree(shapely.points(as_pairs(points[nodes])))
    step, node = tree.query(arcs.segments(points[starts[lone]], points[ends[lone]]), "dwithin", precision)
    step, node = lone[step], nodes[node]
    along = ((points[node] - points[starts[step]]) / (points[ends[step]] - points[starts[step]])).real
    inside = (along > 0) & (along < 1) & (node != ends[step])
    step, node = np.append(np.arange(len(starts)), step[inside]), np.append(starts, node[inside])
    order = np.lexsort([np.append(np.zeros(len(starts)), along[inside]), step])
    step, node = step[order], node[order]
    return node, np.where(np.diff(step, append=-1) == 0, np.roll(node, -1), ends[step]), step
