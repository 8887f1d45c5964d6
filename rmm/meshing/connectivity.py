"""Which parts of tiles with voids hold together. Contact at a single point carries no load."""

import numpy as np

from rmm.geometry.points import components
from rmm.meshing.mesh import Mesh
from rmm.meshing.tiles import Tiling, matching
from rmm.tensors import Indices, Mask


class Connectivity:
    """A part is a connected piece of one tile, and a body a connected piece of many."""

    def __init__(self, tiling: Tiling) -> None:
        self.tiling = tiling
        #: For each kind of tile, each triangle's part.
        self.parts = [_parts(tile.mesh) for tile in tiling.tiles]
        counts = np.array([parts.max(initial=-1) + 1 for parts in self.parts])
        #: Which (kind, part) exist.
        self.exists: Mask = np.arange(counts.max()) < counts[:, None]

    def bodies(self, present: Mask, parity: int = 0, wrap: tuple[int, ...] = ()) -> Indices:
        """The body of each (column, row, part) of the present tiles, or -1. The axes in `wrap` close in a ring."""
        kinds = self.tiling.kinds(present.shape, parity)
        solid = self.exists[kinds] & present[..., None]
        if not self.tiling.mesh.has_voids and present.all():
            return np.where(solid, 0, -1)
        ids, first, second = np.arange(solid.size).reshape(solid.shape), [], []
        for axis, kind in self.tiling.ports:
            joined = present & np.roll(present, -1, axis) & (kinds == kind)
            if axis not in wrap:
                np.moveaxis(joined, axis, 0)[-1] = False
            own, other = self._links(axis, kind)
            first.append(ids[joined][:, own].ravel())
            second.append(np.roll(ids, -1, axis)[joined][:, other].ravel())
        labels = components(np.concatenate(first), np.concatenate(second), ids.size)
        return np.where(solid, labels.reshape(ids.shape), -1)

    def spanning(self, bodies: Indices, axis: int) -> Indices:
        """The bodies of a rectangle of tiles that reach both of its ends along an axis."""
        kinds, found = np.moveaxis(self.tiling.kinds(bodies.shape), axis, 0), []
        for end in (0, 1):
            reached = np.zeros_like(self.exists)
            for kind, tile in enumerate(self.tiling.tiles):
                reached[kind, self.parts[kind][tile.segments(2 * axis + end)[0]]] = True
            found.append(np.moveaxis(bodies, axis, 0)[-end][reached[kinds[-end]]])
        return np.intersect1d(found[0], found[1])

    def _links(self, axis: int, kind: int) -> Indices:
        """The pairs of parts that share a triangle's side across a port."""
        middles, parts = [], []
        for each, side in zip(self.tiling.ports[axis, kind].kinds, (2 * axis + 1, 2 * axis), strict=True):
            triangles, nodes = self.tiling.tiles[each].segments(side)
            middles.append(self.tiling.tiles[each].mesh.points[nodes[:, 1], 1 - axis])
            parts.append(self.parts[each][triangles])
        i, j = matching(*middles)
        return np.unique([parts[0][i], parts[1][j]], axis=1)


def largest(bodies: Indices, among: Indices | None = None) -> Mask:
    """Where the body with the most parts lies; nowhere if there is none to choose from."""
    sizes = np.bincount(bodies[bodies >= 0])
    among = np.flatnonzero(sizes) if among is None else among
    return bodies == among[sizes[among].argmax()] if among.size else np.zeros(bodies.shape, dtype=bool)


def _parts(mesh: Mesh) -> Indices:
    count = len(mesh.triangles)
    if not mesh.has_voids or not count:
        return np.zeros(count, dtype=np.intp)
    # Triangles share a side exactly if they share its middle node.
    labels = components(
        np.repeat(np.arange(count), 3), count + mesh.triangles[:, 3:].ravel(), count + len(mesh.points)
    )
    return np.unique(labels[:count], return_inverse=True)[1]
