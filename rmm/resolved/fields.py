"""Displacements and stresses inside a resolved beam or part, on the cell's own mesh."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from rmm.meshing.mesh import Mesh
from rmm.resolved.lattice import NoLoadPath
from rmm.resolved.solver import TileStates
from rmm.resolved.specimens import Specimen
from rmm.tensors import Array, Indices

#: Fields on more triangles than this are too large to store and draw.
MOST_TRIANGLES = 150_000


@dataclass(frozen=True, eq=False)
class ResolvedFields:
    """Values at the six nodes of each triangle, so that stresses can jump between phases."""

    points: Array
    phases: Indices
    displacement: Array
    stress: Array


def drawable_aspect(cell: Mesh, n: int, aspect: float) -> float:
    """That of the specimen, or of a shorter one whose fields are not too large."""
    return min(aspect, max(MOST_TRIANGLES // (n * len(cell.triangles)), n) / n)


def resolved_fields(specimen: Specimen, load: str) -> ResolvedFields:
    """Under `rotation` with κ = 1, a unit `moment`, or a unit force on the `cantilever`.

    A specimen that the voids cut in two has no triangles.
    """
    try:
        level = specimen.solve([load])[load].level
    except NoLoadPath:
        vectors = np.empty((0, 6, 2))
        return ResolvedFields(vectors, np.empty(0, dtype=np.intp), vectors, np.empty((0, 6, 3)))
    assert level is not None
    solution, response = specimen.beam.recoverable(level, load)
    fields = tile_fields(solution.tile_states(response.amplitudes[:, None]))
    return replace(
        fields,
        points=fields.points - [0, specimen.n / 2],
        displacement=fields.displacement - [0, response.lift],
    )


def tile_fields(groups: Iterable[TileStates]) -> ResolvedFields:
    """The fields of the first case, from the lower left corner of the grid."""
    pieces = []
    for group in groups:
        mesh = group.tile.mesh
        displacement, stress = (
            np.moveaxis(values, -1, 0).reshape(-1, *values.shape[1:3])
            for values in group.tile.fields(group.response @ group.states[..., 0])
        )
        points = (group.places * group.tile.tile.size)[:, None, None] + mesh.points[mesh.triangles]
        pieces.append((points.reshape(-1, 6, 2), np.tile(mesh.phases, len(points)), displacement, stress))
    return ResolvedFields(*(np.concatenate(part) for part in zip(*pieces, strict=True)))
