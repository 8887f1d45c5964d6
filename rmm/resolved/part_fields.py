"""What a resolved part shows inside: its fields, and whether its peak stress has a converged value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.labels import Plane
from rmm.resolved.actions import Action, monomials
from rmm.resolved.fields import MOST_TRIANGLES, ResolvedFields, tile_fields
from rmm.resolved.singularities import is_singular
from rmm.resolved.stresses import Peaks
from rmm.tensors import Array
from rmm.tensors.von_mises import von_mises_factors

# A tile as two quadratic triangles.
_HALVES = (
    np.array(
        [[[0, 0], [2, 0], [2, 2], [1, 0], [2, 1], [1, 1]], [[0, 0], [2, 2], [0, 2], [1, 1], [1, 2], [0, 1]]]
    )
    / 2
)


@dataclass(frozen=True, eq=False)
class PartFields(ResolvedFields):
    """In SI. A part with too many triangles is given `by_cell`: each tile's mean motion and its highest stress."""

    von_mises: Array
    by_cell: bool


def part_fields(peaks: Sequence[Peaks], origin: Array, edge: float, plane: Plane) -> PartFields:
    by_cell = sum(len(each.stress) * len(each.group.tile.mesh.triangles) for each in peaks) > MOST_TRIANGLES
    if by_cell:
        fields = ResolvedFields(*(np.concatenate(part) for part in zip(*map(_by_cell, peaks), strict=True)))
    else:
        fields = tile_fields(each.group for each in peaks)
    factors = von_mises_factors(peaks[0].group.tile.mesh.tensors, plane)[fields.phases]
    stress = fields.stress / edge
    von_mises = np.linalg.norm(stress @ factors.swapaxes(1, 2), axis=2)
    return PartFields(
        (origin + fields.points) * edge, fields.phases, fields.displacement, stress, von_mises, by_cell
    )


def is_on_singularity(point: Array, peaks: Sequence[Peaks], actions: Sequence[Action]) -> bool:
    """`point` is a vertex of the mesh, in cell heights from the grid's corner."""
    size = peaks[0].group.tile.tile.size

    def prescribed(place: Array) -> tuple[bool, bool]:
        held = {
            action.component
            for action in actions
            for piece in action.pieces
            if action.prescribed
            and np.abs(np.clip(place / size, *np.transpose(piece)) - place / size).max() < ON_EDGE
        }
        return 0 in held, 1 in held

    meshes = [
        (each.group.tile.mesh, place * size)
        for each in peaks
        for place in each.group.places[np.abs(each.group.places + 0.5 - point / size).max(axis=1) < 0.51]
    ]
    return is_singular(point, meshes, prescribed)


def _by_cell(peaks: Peaks) -> tuple[Array, ...]:
    group, tile, count = peaks.group, peaks.group.tile, len(peaks.stress)
    nodes = _HALVES * tile.tile.size
    # Where the solid is too narrow to tell a slope, the tile moves without one.
    solid = tile.tile.points[tile.solid]
    fit = np.linalg.pinv(monomials(solid - solid.mean(axis=0))[:, :3], rcond=0.02)
    affine = monomials(nodes - solid.mean(axis=0))[..., :3] @ fit
    motion = np.einsum("tnr,rsk->ktns", affine, group.response.reshape(len(tile.solid), 2, -1)[tile.solid])
    return (
        ((group.places * tile.tile.size)[:, None, None] + nodes).reshape(-1, 6, 2),
        np.repeat(tile.mesh.phases[peaks.triangles], 2),
        (group.states[..., 0].T @ motion.reshape(len(motion), -1)).reshape(-1, 6, 2),
        np.broadcast_to(peaks.stress[:, None], (count, 12, 3)).reshape(-1, 6, 3),
    )
