"""Displacements and stresses inside a resolved beam or part, on the cell's own mesh."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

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


def resolved_fields(specimen: Specimen, load: str) -> ResolvedFields:
    """Under `rotation` with κ = 1, a unit `moment`, or a unit force on the `cantilever`."""
    level = specimen.solve([load])[load].level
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
