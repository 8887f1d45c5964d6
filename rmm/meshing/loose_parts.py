"""Why a cell's solid does not hold together, and where."""

import numpy as np

from rmm.errors import InputError
from rmm.geometry.points import ON_EDGE
from rmm.geometry.shapes import as_pairs
from rmm.meshing.connectivity import Connectivity
from rmm.meshing.mesh import SIDES, Mesh
from rmm.meshing.tiles import Tiling
from rmm.tensors import Array, Indices


def refuse_loose_parts(mesh: Mesh, contacts: Array, gap: float) -> None:
    """The mesh has a void `gap` wide on each of the points x + iy at which solids met."""
    if not mesh.has_voids:
        return
    torus = _Torus(mesh)
    if len(torus.labels) == 1:
        return
    if _has_margin(mesh):
        raise InputError(f"the cell has an empty margin around its solid. {_crop_advice(mesh)}")
    for contact in as_pairs(contacts):
        if len(torus.bodies_near(contact, gap)) > 1:
            raise InputError(
                f"the cell falls apart at a point contact at {_shown(contact)}. "
                "A point carries no load: let the solids overlap there"
            )
    body = min(torus.labels, key=torus.copies)
    what = "an island" if torus.copies(body) == 1 else "a strip"
    message = (
        f"the cell falls apart: the solid at {_shown(torus.point_in(body))} is {what}, with voids "
        "between it and the rest. Join it to its neighbours, or fill the voids with a soft material"
    )
    if (_shares(mesh) < 1 - ON_EDGE).any():
        message += f". Or is the void along the edges a margin? {_crop_advice(mesh)}"
    raise InputError(message)


class _Torus:
    """Two periods each way, closed in rings. There strips and islands both show as separate bodies."""

    def __init__(self, mesh: Mesh) -> None:
        self._tiling = Tiling(mesh)
        connectivity = Connectivity(self._tiling)
        shape = (2 * self._tiling.count,) * 2
        self._kinds, self._parts = self._tiling.kinds(shape), connectivity.parts
        # By (column, row, part).
        self._bodies = connectivity.bodies(np.ones(shape, dtype=bool), wrap=(0, 1))
        self.labels: list[int] = np.unique(self._bodies[self._bodies >= 0]).tolist()

    def copies(self, body: int) -> int:
        """How often a body holds the same part. Only one that runs round the torus does so more than once."""
        column, row, part = np.nonzero(self._bodies == body)
        kind = self._kinds[column, row]
        return int(np.count_nonzero((kind == kind[0]) & (part == part[0])))

    def point_in(self, body: int) -> Array:
        """Near the middle of one of its parts, from the cell's centre."""
        column, row, part = np.argwhere(self._bodies == body)[0]
        kind = self._kinds[column, row]
        piece = self._tiling.tiles[kind].mesh.subset(self._parts[kind] == part)
        centres = piece.points[piece.triangles].mean(axis=1)
        middle = np.average(centres, axis=0, weights=piece.areas())
        nearest = centres[np.linalg.norm(centres - middle, axis=1).argmin()]
        return nearest + self._tiling.size * [kind, 0] - self._tiling.mesh.half_size

    def bodies_near(self, point: Array, reach: float) -> Indices:
        """Those with a node this close to a point, which counts from the cell's centre."""
        period, found = self._tiling.size * self._kinds.shape, []
        for (column, row), kind in np.ndenumerate(self._kinds):
            tile = self._tiling.tiles[kind].mesh
            apart = tile.points + self._tiling.size * [column, row] - self._tiling.mesh.half_size - point
            apart -= period * np.round(apart / period)
            is_near = (np.abs(apart) < reach).all(axis=1)
            parts = self._parts[kind][is_near[tile.triangles].any(axis=1)]
            found.append(self._bodies[column, row, parts])
        return np.unique(np.concatenate(found))


def _shares(mesh: Mesh) -> Array:
    """Of the cell's width and height, which the solid spans."""
    return np.ptp(mesh.points, axis=0) / (2 * mesh.half_size)


def _has_margin(mesh: Mesh) -> bool:
    """Whether the solid looks cut out by a smaller rectangle: it has sides on all four edges of one."""
    # By (side, node, axis).
    sides = mesh.points[mesh.triangles[:, SIDES]].reshape(-1, 3, 2)
    extremes = mesh.points.min(axis=0), mesh.points.max(axis=0)
    is_cut = [(np.abs(sides - extreme) < ON_EDGE).all(axis=1).any(axis=0) for extreme in extremes]
    return bool(np.all(is_cut) and (_shares(mesh) < 1 - ON_EDGE).all())


def _crop_advice(mesh: Mesh) -> str:
    across, up = _shares(mesh)
    return (
        f"The solid spans {across:.6g} of the width and {up:.6g} of the height, but a cell is exactly one period: "
        "crop a drawing to that period, or shrink the cell around its shapes until they meet their copies"
    )


def _shown(point: Array) -> str:
    x, y = point.round(3) + 0.0
    return f"({x:g}, {y:g}) cell heights from the centre"
