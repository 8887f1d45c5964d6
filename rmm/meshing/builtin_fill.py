"""The fill that needs no Gmsh: a graded lattice of nodes, smoothed and joined by Delaunay's rule."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from rmm.geometry.shapes import as_pairs
from rmm.meshing.delaunay import delaunay
from rmm.meshing.division import Division
from rmm.meshing.sizing import SizeField
from rmm.tensors import Array, Indices, Mask

# Nodes keep this share of the element size away from the borders.
_CLEARANCE = 0.35


def fill(division: Division, field: SizeField) -> tuple[Array, Indices]:
    """Nodes x + iy, which begin with the division's, and anticlockwise triangles. These cover the voids too."""
    fence = KDTree(as_pairs(np.append(division.nodes, division.middles)))
    outlines = [[as_pairs(division.nodes[loop]) for loop in loops] for loops in division.faces]
    solids = [shapely.Polygon(outer, holes) for outer, *holes in outlines]

    def is_free(points: Array, sizes: Array) -> Mask:
        clear = fence.query(as_pairs(points))[0] > _CLEARANCE * sizes
        inside = shapely.STRtree(shapely.points(as_pairs(points))).query(solids, predicate="contains")[1]
        return clear & np.isin(np.arange(len(points)), inside)

    inner, sizes = _graded_lattice(shapely.total_bounds(solids), field)
    free = is_free(inner, sizes)
    nodes, sizes, fixed = np.append(division.nodes, inner[free]), sizes[free], len(division.nodes)
    triangles = delaunay(nodes, division.sides)
    if len(sizes):
        moved = _smoothed(nodes, triangles, fixed)
        nodes[fixed:] = np.where(is_free(moved, sizes), moved, nodes[fixed:])
        triangles = delaunay(nodes, division.sides)
    return nodes, triangles


def _graded_lattice(bounds: Array, field: SizeField) -> tuple[Array, Array]:
    """Points and their sizes: a triangular lattice, with its centroids added again and again where needed."""
    low, high = complex(*bounds[:2]), complex(*bounds[2:])
    step, extent = complex(field.largest), high - low
    rows, columns = (int(length / field.largest / 1.7) + 2 for length in (extent.imag, extent.real))
    row, column = np.mgrid[-rows : rows + 1, -columns : columns + 1].reshape(2, -1)
    active = (low + high) / 2 + step * (column + row % 2 / 2 + 0.75**0.5 * 1j * row)
    reach = field.at(active)
    points, sizes = [active], [reach]
    while len(active):
        # The geometric mean of this spacing and the next.
        limit = abs(step) / 3**0.25
        near = reach - field.growth * abs(step) < limit
        step *= 1j / np.sqrt(3)
        added = np.append(active[near] + step, active[near] - step)
        wanted = field.at(added)
        points.append(added[wanted < limit])
        sizes.append(wanted[wanted < limit])
        active, reach = np.append(active[near], added), np.append(reach[near], wanted)
        if limit < field.smallest:
            break
    return np.concatenate(points), np.concatenate(sizes)


def _smoothed(nodes: Array, triangles: Indices, fixed: int) -> Array:
    """The free nodes, moved towards the mean of their neighbours."""
    nodes, own, next_one = nodes.copy(), triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    counts = np.maximum(np.bincount(own, minlength=len(nodes)), 1)
    for _ in range(3):
        x, y = (np.bincount(own, part[next_one], len(nodes)) for part in (nodes.real, nodes.imag))
        nodes[fixed:] = ((x + 1j * y) / counts)[fixed:]
    return nodes[fixed:]
