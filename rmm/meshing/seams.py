"""How two tiles are tied although their meshes do not match: by the mortar method (Bernardi, Maday and Patera 1994).

Wherever both are solid, their displacements have equal means with each of some hat functions as the weight.
That passes on any traction that the hats span, a uniform one among them.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from rmm.geometry.cell import TOUCHING
from rmm.meshing.quadratic import side_shapes
from rmm.meshing.tiles import Tile
from rmm.tensors import Array, Indices

# A shorter contact is a point, which carries no load.
_SHORTEST = 5 * TOUCHING
_GAUSS_POINTS = (1 + np.array([-1, 1]) / np.sqrt(3)) / 2


class _Side(NamedTuple):
    """The elements' sides on a tile's side, ascending: their `ends` along it, `nodes` and `triangles`."""

    tile: Tile
    ends: Array
    nodes: Indices
    triangles: Indices

    def at(self, places: Array) -> Indices:
        """The element at each place, or -1 in a void."""
        found = np.searchsorted(self.ends[:, 0], places) - 1
        return np.where(places < np.append(self.ends[:, 1], -np.inf)[found], found, -1)

    def shapes(self, places: Array) -> Array:
        """The shape functions by (place, node of the tile's rim)."""
        elements = self.at(places)
        start, end = self.ends[elements].T
        t, values = (places - start) / (end - start), np.zeros((len(places), len(self.tile.rim)))
        nodes = np.searchsorted(self.tile.rim, self.nodes[elements])
        values[np.arange(len(t))[:, None], nodes] = side_shapes(t)
        return values


class Seam:
    """Between a tile and the next one along an axis. `means` holds each tile's weights, by (hat, node of its rim).

    `touching` lists a triangle of each tile for every stretch of contact.
    """

    def __init__(self, first: Tile, second: Tile, axis: int) -> None:
        self.axis, sides = axis, (_side(first, axis, 1), _side(second, axis, 0))
        breaks = np.unique([end for side in sides for end in side.ends.ravel().round(12)])
        means = [[np.empty((0, len(side.tile.rim)))] for side in sides]
        touching = []
        for contact in _contacts(sides, breaks):
            knots = _knots(sides, contact[0], contact[-1])
            stops = np.union1d(contact, knots.round(12))
            lengths = np.diff(stops)
            places = (stops[:-1, None] + lengths[:, None] * _GAUSS_POINTS).ravel()
            hats = np.array([np.interp(places, knots, row) for row in np.eye(len(knots))]) * lengths.repeat(2)
            for own, side in zip(means, sides, strict=True):
                own.append(hats / hats.sum(axis=1, keepdims=True) @ side.shapes(places))
            touching.append([side.triangles[side.at(places[0])] for side in sides])
        self.means = [np.vstack(own) for own in means]
        self.touching = np.array(touching, dtype=np.intp).reshape(-1, 2)


def _side(tile: Tile, axis: int, end: int) -> _Side:
    triangles, nodes = tile.segments(2 * axis + end)
    along = tile.mesh.points[:, 1 - axis]
    nodes = np.where(along[nodes[:, :1]] < along[nodes[:, 2:]], nodes, nodes[:, ::-1])
    order = along[nodes[:, 0]].argsort()
    return _Side(tile, along[nodes[order, ::2]], nodes[order], triangles[order])


def _contacts(sides: tuple[_Side, _Side], breaks: Array) -> list[Array]:
    """The breaks along each stretch on which both tiles have one solid."""
    middles, phases = (breaks[:-1] + breaks[1:]) / 2, []
    for side in sides:
        phases.append(np.append(side.tile.mesh.phases[side.triangles], -1)[side.at(middles)])
    runs = np.split(np.arange(len(middles)), 1 + np.flatnonzero(np.diff(phases).any(axis=0)))
    solid = [
        breaks[run[0] : run[-1] + 2] for run in runs if len(run) and min(own[run[0]] for own in phases) >= 0
    ]
    return [contact for contact in solid if contact[-1] - contact[0] > _SHORTEST]


def _knots(sides: tuple[_Side, _Side], start: float, end: float) -> Array:
    """One for each element of the mesh that is finer there, so that a thin layer cannot bend between them."""
    # Each mesh's next stop is the end of its element there, or of the next one if less than half of that is left.
    stops = [(side.ends.mean(axis=1).tolist(), [*side.ends[:, 1].tolist(), np.inf]) for side in sides]
    knots = [start]
    while (here := knots[-1]) < end:
        step = min(ends[bisect_left(middles, here)] for middles, ends in stops) - here
        knots.append(end if here + 1.2 * step > end else here + step)
    return np.array(knots)
