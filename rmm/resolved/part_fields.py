"""What a resolved part shows inside: its fields, and whether its peak stress has a converged value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.labels import Plane
from rmm.resolved.actions import Action, Piece, monomials
from rmm.resolved.fields import MOST_TRIANGLES, ResolvedFields, tile_fields
from rmm.resolved.singularities import BoundaryState, is_singular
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

    def highest_near(self, position: tuple[float, float]) -> float:
        """The von Mises stress, in the triangles at the node that is nearest."""
        distances = np.linalg.norm(self.points - position, axis=2).min(axis=1)
        touching = distances <= distances.min() + ON_EDGE * np.ptp(self.points[0])
        return float(self.von_mises[touching].max())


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


def is_on_singularity(
    point: Array, peaks: Sequence[Peaks], actions: Sequence[Action], amplitudes: Array
) -> bool:
    """`point` is a vertex of the mesh, in cell heights from the grid's corner."""
    size = peaks[0].group.tile.tile.size

    def state_at(place: Array) -> BoundaryState:
        held, traction = np.zeros(2, dtype=bool), np.zeros(2)
        for action, amplitude in zip(actions, amplitudes, strict=True):
            if any(_lies_on(piece, place / size) for piece in action.pieces):
                held[action.component] |= action.prescribed
                traction[action.component] += 0 if action.prescribed else amplitude
        return BoundaryState(held, traction)

    meshes = [
        (each.group.tile.mesh, place * size)
        for each in peaks
        for place in each.group.places[np.abs(each.group.places + 0.5 - point / size).max(axis=1) < 0.51]
    ]
    return is_singular(point, meshes, state_at)


def _lies_on(piece: Piece, place: Array) -> bool:
    return bool(np.abs(np.clip(place, *np.transpose(piece)) - place).max() < ON_EDGE)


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
