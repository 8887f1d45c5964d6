"""A cell's tiles, each condensed once for every specimen made of them."""

from functools import cached_property

import numpy as np

from rmm.linalg import solve_dense
from rmm.meshing.connectivity import Connectivity
from rmm.meshing.mesh import Mesh, periodic_unknowns
from rmm.meshing.tiles import Tiling
from rmm.resolved.condensed_tile import CondensedTile
from rmm.tensors import Array
from rmm.tensors.modes import mode_displacements


class TileSet:
    def __init__(self, mesh: Mesh) -> None:
        self.tiling = Tiling(mesh)
        self.connectivity = Connectivity(self.tiling)
        self._condensed: dict[tuple[int, tuple[bool, ...]], CondensedTile] = {}

    def condensed(self, kind: int, parts: tuple[bool, ...] | None = None) -> CondensedTile:
        """The tile with only these parts, or with all."""
        key = kind, parts or tuple(self.connectivity.exists[kind].tolist())
        if key not in self._condensed:
            kept = np.array(key[1])[self.connectivity.parts[kind]]
            self._condensed[key] = CondensedTile(self.tiling.tiles[kind], kept)
        return self._condensed[key]

    @cached_property
    def periodic(self) -> tuple[dict[int, Array], Array]:
        """Each kind's rim displacements under the three unit strains, and C_macro.

        On the condensed rims this costs far less than `homogenize` on the whole mesh.
        """
        tiling, width = self.tiling, self.tiling.mesh.width
        points = {
            k: t.points + np.array([k * width / 2, 0]) for k, t in enumerate(tiling.tiles) if len(t.rim)
        }
        T = periodic_unknowns(
            np.vstack(list(points.values())) - tiling.mesh.half_size, width, tiling.mesh.stagger
        )
        ends = np.cumsum([0, *(2 * len(each) for each in points.values())])
        pieces = [
            (self.condensed(kind).stiffness, T[start:end], mode_displacements(points[kind])[:, :3])
            for kind, start, end in zip(points, ends, ends[1:], strict=False)
        ]
        fluctuation = solve_dense(
            np.sum([T.T @ (T.T @ S).T for S, T, _ in pieces], axis=0),
            -np.sum([T.T @ (S @ affine) for S, T, affine in pieces], axis=0),
            "the periodic cell problem",
        )
        rims = {kind: affine + T @ fluctuation for kind, (_, T, affine) in zip(points, pieces, strict=True)}
        energies = np.sum([u.T @ self.condensed(kind).stiffness @ u for kind, u in rims.items()], axis=0)
        return rims, (energies + energies.T) / 2 / width
