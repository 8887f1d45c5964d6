"""The highest von Mises stress in each tile of a solved part."""

from dataclasses import dataclass

import numpy as np

from rmm.labels import Plane
from rmm.resolved.solver import TileStates
from rmm.tensors import Array, Indices
from rmm.tensors.von_mises import von_mises_factors

# So many stresses are held at once.
_CHUNK = 300_000


@dataclass(frozen=True, eq=False)
class Peaks:
    """For each tile of a group: the value, the stress that gives it, and its triangle and vertex."""

    group: TileStates
    von_mises: Array
    stress: Array
    triangles: Indices
    vertices: Indices


def tile_peaks(group: TileStates, plane: Plane) -> Peaks:
    """Stress is nearly linear in a triangle, so its vertices hold the peak."""
    mesh, states, response = group.tile.mesh, group.states[..., 0], group.response
    if states.shape[1] < len(states):
        states, response = np.eye(states.shape[1]), response @ states
    parts = np.array_split(response, -(-response.shape[1] * len(mesh.triangles) // _CHUNK), axis=1)
    unit = np.concatenate([group.tile.fields(part)[1][:, :3] for part in parts if part.size], axis=-1)
    equivalent = (von_mises_factors(mesh.tensors, plane)[mesh.phases, None] @ unit).reshape(-1, len(states))
    values, places = [], []
    for part in np.array_split(
        states.T, min(-(-states.shape[1] * len(equivalent) // (8 * _CHUNK)), states.shape[1])
    ):
        terms = (part @ equivalent.T).reshape(len(part), -1, 3)
        squares = np.einsum("cps,cps->cp", terms, terms)
        values.append(np.sqrt(squares.max(axis=1)))
        places.append(squares.argmax(axis=1))
    triangles, vertices = np.divmod(np.concatenate(places), 3)
    stress = np.einsum("csk,kc->cs", unit[triangles, vertices], states)
    return Peaks(group, np.concatenate(values), stress, triangles, vertices)
