"""A constrained Delaunay triangulation: Qhull's, with the sides that it lacks put in afterwards."""

from cmath import phase
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import Delaunay

from rmm.geometry.shapes import as_pairs
from rmm.meshing.mesh import SIDES, MeshingError
from rmm.tensors import Array, Indices


def delaunay(nodes: Array, sides: Indices) -> Indices:
    """Anticlockwise triangles between the nodes x + iy, which keep the given sides. These must not cross."""
    # Without points further out, round-off would put flat triangles along straight outer borders.
    points = np.append(nodes, 1.6 * np.abs(nodes).max() * np.array([1, 1j, -1, -1j]))
    triangles = Delaunay(as_pairs(points)).simplices.astype(np.intp)
    keys = np.array([len(points), 1])
    missing = sides[~np.isin(sides @ keys, triangles[:, SIDES[:, ::2]] @ keys, kind="sort")]
    if len(missing):
        tree = shapely.STRtree(shapely.polygons(as_pairs(points)[triangles]))
        near = np.unique(tree.query(shapely.linestrings(as_pairs(points)[missing]), "dwithin", 1e-9)[1])
        network = _Network(points.tolist(), triangles[near].tolist())
        for a, b in missing.tolist():
            network.insert(a, b)
        triangles = np.vstack([np.delete(triangles, near, axis=0), network.triangles()])
    return triangles[(triangles < len(nodes)).all(axis=1)]


class _Network:
    """`apex[a][b]` is the third corner of the triangle on the left of the side from a to b."""

    def __init__(self, points: Sequence[complex], triangles: Sequence[Sequence[int]]) -> None:
        self._points = points
        self._apex: dict[int, dict[int, int]] = defaultdict(dict)
        for triangle in triangles:
            self._add(*triangle)

    def triangles(self) -> Indices:
        return np.array([(a, b, c) for a, fan in self._apex.items() for b, c in fan.items() if a < min(b, c)])

    def insert(self, a: int, b: int) -> None:
        """Remove the triangles that the side crosses, and fill the hole on each side of it."""
        if b in self._apex[a]:
            return

        def angle(node: int) -> float:
            return phase((self._points[node] - self._points[a]) / (self._points[b] - self._points[a]))

        ahead = [(p, q) for p, q in self._apex[a].items() if angle(p) < 0 <= angle(q) < angle(p) + np.pi]
        if not ahead:
            raise MeshingError("two nodes of the outlines lie too close to each other")
        right, left = [ahead[0][0]], [ahead[0][1]]
        self._remove(a, right[0], left[0])
        while (apex := self._apex[left[-1]].get(right[-1])) is not None:
            self._remove(left[-1], right[-1], apex)
            if apex == b:
                self._fill(a, b, left)
                self._fill(b, a, right[::-1])
                return
            (right if angle(apex) < 0 else left).append(apex)
        raise MeshingError("a node lies on another outline")

    def _fill(self, start: int, end: int, rim: list[int]) -> None:
        """The hole between a side and the `rim` on its left. The node with the widest view of a side is its apex."""
        holes = [(start, end, rim)]
        while holes:
            a, b, nodes = holes.pop()
            if nodes:
                views = [
                    phase((self._points[b] - self._points[c]) / (self._points[a] - self._points[c]))
                    for c in nodes
                ]
                k = views.index(max(views))
                self._add(a, b, nodes[k])
                holes += [(a, nodes[k], nodes[:k]), (nodes[k], b, nodes[k + 1 :])]

    def _add(self, a: int, b: int, c: int) -> None:
        self._apex[a][b], self._apex[b][c], self._apex[c][a] = c, a, b

    def _remove(self, a: int, b: int, c: int) -> None:
        del self._apex[a][b], self._apex[b][c], self._apex[c][a]
