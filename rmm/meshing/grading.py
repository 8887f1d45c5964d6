"""A cell's mesh graded towards points on its tiles' sides, where a part's corners and grips make stress singular."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.meshing.mesh import SIDES, Mesh
from rmm.meshing.quadratic import triangle_shapes
from rmm.tensors import Array

_LAYERS, _SHRINK = 3, 0.3


def graded(mesh: Mesh, spots: Iterable[tuple[float, float]]) -> Mesh:
    """Each spot is a place on a tile's sides, as shares of its width and height, and stands for all its copies."""
    count = 2 if mesh.stagger else 1
    copies = {
        ((x + i) * mesh.width / count - mesh.width / 2, y + j - 0.5)
        for x, y in spots
        for i, j in product(range(count + (x == 0)), range(1 + (y == 0)))
    }
    # One order for all copies splits opposite edges alike.
    places = np.array(sorted(copies))
    for place in places:
        mesh = _with_vertex(mesh, place)
    for _, place in product(range(_LAYERS), places):
        vertices = mesh.triangles[:, :3]
        distances = np.abs(mesh.points[vertices] - place).max(axis=2)
        if distances.min() < 1e-4:
            centre = int(vertices.flat[distances.argmin()])
            for other in np.setdiff1d(vertices[(vertices == centre).any(axis=1)], centre).tolist():
                mesh = _split(mesh, centre, other, _SHRINK)
    return mesh.subset(np.ones(len(mesh.triangles), dtype=bool))


def _with_vertex(mesh: Mesh, place: Array) -> Mesh:
    """Split the straight side that passes through the place, unless it ends there."""
    sides = mesh.triangles[:, SIDES].reshape(-1, 3)
    offsets = mesh.points[sides] - place
    for axis in (0, 1):
        start, end = offsets[:, ::2, axis].T
        on_line = (np.abs(offsets[..., 1 - axis]) < ON_EDGE).all(axis=1)
        for side in np.flatnonzero(on_line & (start * end < 0) & (np.minimum(abs(start), abs(end)) >= 1e-4)):
            return _split(mesh, sides[side, 0], sides[side, 2], start[side] / (start[side] - end[side]))
    return mesh


def _split(mesh: Mesh, start: int, end: int, t: float) -> Mesh:
    """Cut the triangles on the side between two vertices, at the share t from the first. Curved sides stay."""
    vertices, first = mesh.triangles[:, :3], len(mesh.points)
    chosen = np.flatnonzero((vertices == start).any(axis=1) & (vertices == end).any(axis=1))
    cut, before, after = first, first + 1, first + 2
    points, halves = list[Array](), []
    for nodes in mesh.triangles[chosen].tolist():
        i, j = nodes.index(start), nodes.index(end)
        k = 3 - i - j
        # The middle node opposite vertex v is 3 + (v + 1) % 3.
        a, b, c, ab, bc, ca = (nodes[v] for v in (i, j, k, *(3 + (v + 1) % 3 for v in (k, i, j))))
        shapes = triangle_shapes(np.transpose([[t, 0], [t / 2, 0], [(1 + t) / 2, 0], [t / 2, 0.5]]))
        points += list((shapes @ mesh.points[[a, b, c, ab, bc, ca]])[3 * bool(points) :])
        across = first + len(points) - 1
        pair = np.array([[a, cut, c, before, across, ca], [cut, b, c, after, bc, across]])
        halves.append(pair if (j - i) % 3 == 1 else pair[:, [1, 0, 2, 3, 5, 4]])
    return replace(
        mesh,
        points=np.vstack([mesh.points, points]),
        triangles=np.vstack([np.delete(mesh.triangles, chosen, axis=0), *halves]),
        phases=np.append(np.delete(mesh.phases, chosen), np.repeat(mesh.phases[chosen], 2)),
    )
