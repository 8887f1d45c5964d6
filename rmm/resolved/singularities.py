"""Whether stress at a vertex grows without limit under refinement, judged by the wedges of solid that meet there.

The limits are those of Williams (1952) for one material, with the slack by which meshes trace curves.
"""

from collections.abc import Callable, Iterable

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.meshing.mesh import Mesh
from rmm.tensors import Array

_SLACK = 25
#: The widest regular wedge, in degrees, by how many components of u its two flanks prescribe differently.
_WIDEST = (180 + _SLACK, 95, 55)


def is_singular(
    point: Array, meshes: Iterable[tuple[Mesh, Array]], prescribed: Callable[[Array], tuple[bool, bool]]
) -> bool:
    """`meshes` are those near the point, each with its origin. `prescribed` tells what a grip holds at a place."""
    angles: dict[bytes, float] = {}
    middles = []
    for mesh, origin in meshes:
        corners = mesh.points[mesh.triangles] + origin - point
        for triangle, vertex in np.argwhere(np.abs(corners[:, :3]).max(axis=2) < ON_EDGE):
            ends = corners[triangle, [(vertex + 1) % 3, (vertex + 2) % 3]]
            halfway = corners[triangle, [3 + vertex, 3 + (vertex + 2) % 3]]
            first, second = (4 * halfway - ends) @ np.array([1, 1j])
            material = mesh.tensors[mesh.phases[triangle]].tobytes()
            angles[material] = angles.get(material, 0) + abs(np.angle(second / first, deg=True))
            middles += list(halfway)
    twins = np.abs(np.array(middles)[:, None] - middles).max(axis=2) < ON_EDGE / 10
    flanks = [point + middle for middle, count in zip(middles, twins.sum(axis=1), strict=True) if count == 1]
    if not flanks:
        # Inside the solid, only a smooth interface is regular.
        return len(angles) > 1 and any(abs(angle - 180) > _SLACK for angle in angles.values())
    if len(flanks) > 2 or len(angles) > 1:
        return True
    changes = np.not_equal(prescribed(flanks[0]), prescribed(flanks[1])).sum()
    return sum(angles.values()) > _WIDEST[changes]
