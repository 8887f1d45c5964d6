"""What a resolved part shows inside: its fields, its peak stress, and whether that has a converged value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmm.geometry.points import ON_EDGE
from rmm.labels import Plane
from rmm.resolved.actions import monomials
from rmm.resolved.averages import AveragedStress, highest_average
from rmm.resolved.fields import MOST_TRIANGLES, ResolvedFields
from rmm.resolved.singularities import BoundaryState, is_singular
from rmm.resolved.stresses import Peaks, SolvedTiles, tile_peaks
from rmm.tensors import Array, Mask
from rmm.tensors.von_mises import depends_on_plane, von_mises_factors

#: The radius over which stress is averaged unless another is given, in cell heights.
DEFAULT_RADIUS = 0.05
# The averaged stress is sought in so many tiles, and the close-up reaches so many cell heights from it.
_SEARCHED, _CLOSE_UP = 6, 1.0
_NO_AVERAGE = AveragedStress(np.nan, (np.nan, np.nan), np.nan)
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


@dataclass(frozen=True, eq=False)
class ResolvedPart:
    """Per thickness, in SI. `reactions` (grip, 2) act on the part; `displacements` (force, 2) are means over the solid.

    `moments` and `rotations` go with these, about a pin's centre or the middle of a stretch's solid.
    `mode_error` is what the edge modes may add to the energy, relative to it. The peak is of the von Mises stress,
    and the `closeup` shows the cells around the highest `averaged` one. `crumbs` counts the loose pieces left out.
    """

    energy: float
    mode_error: float
    reactions: Array
    displacements: Array
    moments: Array
    rotations: Array
    mass: float
    crumbs: int
    peak_stress: float = np.nan
    peak_position: tuple[float, float] = (np.nan, np.nan)
    peak_is_singular: bool = False
    averaged: AveragedStress = _NO_AVERAGE
    fields: PartFields | None = None
    closeup: PartFields | None = None


def with_stresses(
    result: ResolvedPart,
    tiles: Sequence[SolvedTiles],
    state_at: Callable[[Array], BoundaryState],
    edge: float,
    plane: Plane | None,
    radius: float | None,
) -> ResolvedPart:
    """The von Mises stress is NaN if it depends on the `plane` state and that is not given. `radius` is in m."""
    tensors, reach = tiles[0].mesh.tensors, radius / edge if radius else DEFAULT_RADIUS
    factors = von_mises_factors(tensors, plane or "stress")

    def in_si(fields: ResolvedFields, by_cell: bool = False) -> PartFields:
        stress = fields.stress / edge
        von_mises = np.linalg.norm(stress @ factors[fields.phases].swapaxes(1, 2), axis=2)
        return PartFields(
            fields.points * edge, fields.phases, fields.displacement, stress, von_mises, by_cell
        )

    peaks = [tile_peaks(each, plane or "stress", reach) for each in tiles]
    count = sum(len(each.origins) * len(each.mesh.triangles) for each in tiles)
    if count > MOST_TRIANGLES and len(tiles[0].origins) + len(tiles) > 2:
        inside = in_si(_joined(map(_by_cell, peaks)), by_cell=True)
    else:
        inside = in_si(_joined(each.fields() for each in tiles))
    if plane is None and depends_on_plane(tensors):
        return replace(result, fields=replace(inside, von_mises=np.full_like(inside.von_mises, np.nan)))

    top = max(peaks, key=lambda each: each.von_mises.max())
    point = top.position(int(top.von_mises.argmax()))
    meshes = [(each.mesh, origin) for each in tiles for origin in each.near(point, 0.01).origins]
    value, centre, _ = _highest_average(peaks, factors, reach)
    around = _fields_near(tiles, np.array(centre), _CLOSE_UP)
    is_shown = np.abs(around.points.mean(axis=1) - centre).max(axis=1) < _CLOSE_UP
    return replace(
        result,
        peak_stress=float(top.von_mises.max() / edge),
        peak_position=tuple((point * edge).tolist()),
        peak_is_singular=is_singular(point, meshes, state_at),
        averaged=AveragedStress(value / edge, (centre[0] * edge, centre[1] * edge), reach * edge),
        fields=inside,
        closeup=in_si(ResolvedFields(*(values[is_shown] for values in vars(around).values()))),
    )


def _highest_average(peaks: Sequence[Peaks], factors: Array, radius: float) -> AveragedStress:
    tiles, size = [each.tiles for each in peaks], peaks[0].tiles.size
    ranks = np.argsort(-np.concatenate([each.averages for each in peaks]))[:_SEARCHED]
    middles = np.vstack([each.origins for each in tiles])[ranks] + size / 2
    fields = _fields_near(tiles, middles, size.max() / 2 + 2 * radius)

    def is_searched(points: Array) -> Mask:
        return (np.abs(points[:, None] - middles) <= size / 2).all(axis=2).any(axis=1)

    return highest_average(
        fields.points, fields.stress @ factors[fields.phases].swapaxes(1, 2), radius, is_searched
    )


def _fields_near(tiles: Sequence[SolvedTiles], points: Array, reach: float) -> ResolvedFields:
    near = [each.near(points, reach) for each in tiles]
    return _joined(each.fields() for each in near if len(each.origins))


def _joined(pieces: Iterable[ResolvedFields]) -> ResolvedFields:
    return ResolvedFields(*map(np.concatenate, zip(*(vars(each).values() for each in pieces), strict=True)))


def _by_cell(peaks: Peaks) -> ResolvedFields:
    tiles, count = peaks.tiles, len(peaks.stress)
    # A trimmed tile is drawn no larger than its solid.
    nodes = tiles.mesh.points.min(axis=0) + _HALVES * np.ptp(tiles.mesh.points, axis=0)
    # Where the solid is too narrow to tell a slope, the tile moves without one.
    solid = tiles.mesh.points[tiles.rim]
    fit = np.linalg.pinv(monomials(solid - solid.mean(axis=0))[:, :3], rcond=0.02)
    affine = monomials(nodes - solid.mean(axis=0))[..., :3] @ fit
    motion = np.einsum(
        "tnr,rsk->ktns", affine, peaks.rim_displacements.reshape(len(solid), 2, -1), optimize=True
    )
    return ResolvedFields(
        (tiles.origins[:, None, None] + nodes).reshape(-1, 6, 2),
        np.repeat(tiles.mesh.phases[peaks.triangles], 2),
        motion.reshape(-1, 6, 2),
        np.broadcast_to(peaks.stress[:, None], (count, 12, 3)).reshape(-1, 6, 3),
    )
