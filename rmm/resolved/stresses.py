"""The stresses in the tiles of a solved part, and the highest of von Mises in each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rmm.labels import Plane
from rmm.meshing.mesh import Mesh, unknowns
from rmm.resolved.averages import rough_averaging
from rmm.resolved.elasticity import NODES, Elements
from rmm.resolved.fields import ResolvedFields
from rmm.tensors import Array, Indices
from rmm.tensors.von_mises import von_mises_factors

# So many stresses are held at once.
_CHUNK = 300_000


@dataclass(frozen=True, eq=False)
class SolvedTiles:
    """Copies of a mesh at `origins`, in cell heights. Its `rim` nodes tell best how a tile moves as a whole.

    `displacements` is linear, and gives the mesh's unknowns for each column of `states` (state, tile).
    """

    mesh: Mesh
    origins: Array
    size: Array
    rim: Indices
    states: Array
    displacements: Callable[[Array], Array]

    def near(self, points: Array, reach: float) -> "SolvedTiles":
        """Those that come this close to any of the points, along x and along y."""
        offsets = np.abs(self.origins[:, None] + self.size / 2 - points) - self.size / 2
        is_near = offsets.max(axis=2).min(axis=1) <= reach
        return replace(self, origins=self.origins[is_near], states=self.states[:, is_near])

    def fields(self) -> ResolvedFields:
        mesh = self.mesh
        nodal = self.displacements(self.states)[unknowns(mesh.triangles)]
        stress = Elements(mesh, NODES).stresses() @ nodal[:, None]
        return ResolvedFields(
            (self.origins[:, None, None] + mesh.points[mesh.triangles]).reshape(-1, 6, 2),
            np.tile(mesh.phases, len(self.origins)),
            np.moveaxis(nodal, -1, 0).reshape(-1, 6, 2),
            np.moveaxis(stress, -1, 0).reshape(-1, 6, 3),
        )


@dataclass(frozen=True, eq=False)
class Peaks:
    """For each of the `tiles`: the value, the stress that gives it, its triangle and vertex, and the rim's motion.

    `averages` are rough ones of the highest mean within a radius, which serve to rank the tiles.
    """

    tiles: SolvedTiles
    von_mises: Array
    stress: Array
    triangles: Indices
    vertices: Indices
    rim_displacements: Array
    averages: Array

    def position(self, tile: int) -> Array:
        mesh = self.tiles.mesh
        return (
            self.tiles.origins[tile] + mesh.points[mesh.triangles[self.triangles[tile], self.vertices[tile]]]
        )


def tile_peaks(tiles: SolvedTiles, plane: Plane, radius: float) -> Peaks:
    """Stress is nearly linear in a triangle, so its vertices hold the peak."""
    mesh, states, cases = tiles.mesh, tiles.states, np.eye(min(tiles.states.shape))
    if states.shape[1] < len(states):
        states, cases = cases, states
    at_vertices, stresses, rims = Elements(mesh, NODES[:3]).stresses(), [], []
    for part in np.array_split(
        cases, min(-(-len(states) * len(mesh.triangles) // _CHUNK), len(states)), axis=1
    ):
        u = tiles.displacements(part)
        stresses.append(at_vertices @ u[unknowns(mesh.triangles)][:, None])
        rims.append(u[unknowns(tiles.rim)])
    # By (triangle, vertex, component, state).
    unit = np.concatenate(stresses, axis=-1)
    equivalent = (von_mises_factors(mesh.tensors, plane)[mesh.phases, None] @ unit).reshape(-1, len(states))
    averaging = rough_averaging(mesh.points[mesh.triangles], radius)[1]
    values, places, averages = [], [], []
    for part in np.array_split(
        states.T, min(-(-states.shape[1] * len(equivalent) // (8 * _CHUNK)), states.shape[1])
    ):
        terms = (part @ equivalent.T).reshape(len(part), -1, 3)
        von_mises = np.sqrt(np.einsum("cps,cps->cp", terms, terms))
        values.append(von_mises.max(axis=1))
        places.append(von_mises.argmax(axis=1))
        averages.append((averaging @ von_mises.T).max(axis=0))
    triangles, vertices = np.divmod(np.concatenate(places), 3)
    stress = np.einsum("csk,kc->cs", unit[triangles, vertices], states)
    return Peaks(
        tiles,
        np.concatenate(values),
        stress,
        triangles,
        vertices,
        np.hstack(rims) @ states,
        np.concatenate(averages),
    )
