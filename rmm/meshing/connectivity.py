"""Which parts of tiles with voids hold together. Contact at a single point carries no load."""

from collections.abc import Sequence

import numpy as np

from rmm.errors import InputError
from rmm.geometry.part import Part
from rmm.geometry.points import components
from rmm.meshing.mesh import Mesh
from rmm.meshing.tiles import Tiling, matching
from rmm.tensors import Indices, Mask

# A loose body above this share of the main one is no crumb.
_LARGEST_CRUMB = 0.25


class Connectivity:
    """A part is a connected piece of one tile, and a body a connected piece of many."""

    def __init__(self, tiling: Tiling) -> None:
        self.tiling = tiling
        #: For each kind of tile, each triangle's part.
        self.parts = [connected_parts(tile.mesh) for tile in tiling.tiles]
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


def refuse_loose_bodies(part: Part, reached: Sequence[set[int]], main: int, share: float) -> None:
    """`reached` holds the bodies under each grip and then each force. The next largest is `share` of the main one."""
    names, moves = list(part.attachments()), dict[int, set[object]]()
    for name, found in zip(names, reached, strict=True):
        if not found:
            raise InputError(
                f"{name} lies on a void only: move it, or shift the cell's pattern with `offset`"
            )
    for name, found in zip(names, reached, strict=True):
        if main not in found:
            raise InputError(f"it falls apart: the voids leave no solid that joins {name} to the rest")
    for grip, found in zip(part.grips, reached, strict=False):
        for body in found - {main}:
            moves.setdefault(body, set()).add(tuple(value or 0 for value in grip.u))
    if any(len(each) > 1 for each in moves.values()) or share > _LARGEST_CRUMB:
        raise InputError("it falls apart: the voids leave separate bodies side by side; make it larger")


def connected_parts(mesh: Mesh) -> Indices:
    """Each triangle's part."""
    count = len(mesh.triangles)
    if not mesh.has_voids or not count:
        return np.zeros(count, dtype=np.intp)
    # Triangles share a side exactly if they share its middle node.
    labels = components(
        np.repeat(np.arange(count), 3), count + mesh.triangles[:, 3:].ravel(), count + len(mesh.points)
    )
    return np.unique(labels[:count], return_inverse=True)[1]
