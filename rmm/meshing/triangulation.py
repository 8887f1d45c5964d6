"""Straight triangles that fill the solid regions and leave their borders as they are divided."""

import numpy as np

from rmm.geometry.points import components
from rmm.meshing import builtin_fill
from rmm.meshing.division import Division
from rmm.meshing.generators import MeshGenerator, usable_generator
from rmm.meshing.mesh import SIDES, MeshingError
from rmm.meshing.sizing import SizeField
from rmm.tensors import Array, Indices, Mask


def triangulate(
    division: Division, field: SizeField, generator: MeshGenerator = "auto"
) -> tuple[Array, Indices, Indices]:
    """Nodes x + iy, which begin with the division's, anticlockwise triangles, and each triangle's face."""
    if usable_generator(generator) == "gmsh":
        from rmm.meshing import gmsh_fill  # fails without Gmsh's system libraries

        nodes, triangles = gmsh_fill.fill(division, field)
    else:
        nodes, triangles = builtin_fill.fill(division, field)
    faces = _faces(triangles, division)
    return nodes, triangles[faces >= 0], faces[faces >= 0]


def _faces(triangles: Indices, division: Division) -> Indices:
    """Each triangle's face, or -1 in a void: those that no border parts belong together."""
    count = triangles.max() + 1
    sides = triangles[:, SIDES[:, ::2]].reshape(-1, 2)
    keys = sides @ [count, 1]
    order = np.argsort(keys)

    def find(pairs: Indices) -> tuple[Indices, Mask]:
        """The side that runs so, with its triangle on the left, and whether there is one."""
        wanted = pairs @ [count, 1]
        found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
        return found, keys[found] == wanted

    border, exists = find(np.vstack([division.sides, division.sides[:, ::-1]]))
    beside = division.beside.T.ravel()
    if not exists[beside >= 0].all():
        raise MeshingError("the triangles leave out a part of the cell's outlines")
    opposite, joined = find(sides[:, ::-1])
    joined[border[exists]] = False
    part = components(np.flatnonzero(joined) // 3, opposite[joined] // 3, len(triangles))
    faces = np.full(part.max() + 1, -1)
    faces[part[border[exists] // 3]] = beside[exists]
    return faces[part]
