"""Whether stress at a vertex has no limit under refinement, judged by the wedges of solid that meet there.

The widest wedges are those of Williams (1952) for one material, with the slack by which meshes trace curves.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.meshing.mesh import Mesh
from rmm.tensors import Array, Mask

_SLACK = 25
# In radians.
_FACING = 1e-5
#: The widest regular wedge, in degrees, by how many components of u its two flanks prescribe differently.
_WIDEST = (180 + _SLACK, 95, 55)
# The share by which the tractions on two flanks may disagree: a curved flank's direction is known to 2° or so.
_MISMATCH = 0.03
# From (∂u_x/∂x, ∂u_x/∂y, ∂u_y/∂x, ∂u_y/∂y) to the strain in Voigt order.
_STRAIN = np.array([[1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 1, 0]])


class BoundaryState(NamedTuple):
    """At a place on the boundary: which components of u a grip holds, and the traction."""

    held: Mask
    traction: Array


class _Flank(NamedTuple):
    """A side of a triangle at the vertex: its middle, its outward normal there, and the triangle's tensor."""

    middle: Array
    normal: complex
    tensor: Array


def is_singular(
    point: Array, meshes: Iterable[tuple[Mesh, Array]], state_at: Callable[[Array], BoundaryState]
) -> bool:
    """`meshes` are those near the point, each with its origin."""
    angles: dict[bytes, float] = {}
    sides = []
    for mesh, origin in meshes:
        corners = mesh.points[mesh.triangles] + origin - point
        for triangle, vertex in np.argwhere(np.abs(corners[:, :3]).max(axis=2) < ON_EDGE):
            ends = corners[triangle, [(vertex + 1) % 3, (vertex + 2) % 3]]
            halfway = corners[triangle, [3 + vertex, 3 + (vertex + 2) % 3]]
            tangents = (4 * halfway - ends) @ np.array([1, 1j])
            angle, tensor = np.angle(tangents[1] / tangents[0], deg=True), mesh.tensors[mesh.phases[triangle]]
            angles[tensor.tobytes()] = angles.get(tensor.tobytes(), 0) + abs(angle)
            normals = np.sign(angle) * np.array([-1j, 1j]) * tangents / np.abs(tangents)
            sides += [_Flank(middle, normal, tensor) for middle, normal in zip(halfway, normals, strict=True)]
    # Sides that face each other are inside the solid, even where two tiles' meshes do not match.
    middles, normals = np.array([side.middle for side in sides]), np.array([side.normal for side in sides])
    twins = (np.abs(normals[:, None] + normals) < _FACING) & (middles @ middles.T > 0)
    flanks = [side for side, count in zip(sides, twins.sum(axis=1), strict=True) if not count]
    if not flanks:
        # Inside the solid, only a smooth interface is regular.
        return len(angles) > 1 and any(abs(angle - 180) > _SLACK for angle in angles.values())
    if len(flanks) != 2 or len(angles) > 1:
        return True
    first, second = states = [state_at(point + flank.middle) for flank in flanks]
    changes = np.sum(first.held != second.held)
    if first.held.any() and second.held.any():
        # Two rollers at a right angle are mirror lines.
        changes = min(changes, 1)
    return bool(sum(angles.values()) > _WIDEST[changes] or _loads_disagree(flanks, states))


def _loads_disagree(flanks: Sequence[_Flank], states: Sequence[BoundaryState]) -> bool:
    """Whether no single stress meets the conditions on both flanks, as where a traction ends.

    The stress then grows like a logarithm, or depends on the direction from which the vertex is approached.
    """
    rows, tractions = [], []
    for flank, state in zip(flanks, states, strict=True):
        nx, ny = flank.normal.real, flank.normal.imag
        traction = np.array([[nx, 0, ny], [0, ny, nx]]) @ flank.tensor @ _STRAIN / flank.tensor.max()
        # A grip's displacement does not change along it.
        slope = np.kron(np.eye(2), [-ny, nx])
        rows.append(np.where(state.held[:, None], slope, traction))
        tractions.append(np.where(state.held, 0, state.traction))
    conditions, wanted = np.vstack(rows), np.concatenate(tractions)
    gradient = np.linalg.lstsq(conditions, wanted, rcond=_MISMATCH / 3)[0]
    return bool(np.linalg.norm(conditions @ gradient - wanted) > _MISMATCH * np.linalg.norm(wanted))
