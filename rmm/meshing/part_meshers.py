"""Two ways to mesh a part: tile by tile, or as one whole."""

from collections.abc import Hashable

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.cell import TOUCHING
from rmm.geometry.composition import polygons_of
from rmm.geometry.filling import Filling, Layer, moved, tile_boxes
from rmm.geometry.shapes import as_pairs
from rmm.meshing.generators import MeshGenerator
from rmm.meshing.mosaic import Mosaic, groups, neighbour_pairs
from rmm.meshing.tiles import Tile
from rmm.meshing.windows import Painting, WindowMesher
from rmm.tensors import Array, Indices

# In cell heights. A smaller step between two tiles' solids lies among the small elements that each has there anyway.
_SMALL_STEP = 0.01


class TileMesher:
    """Only tiles that differ are meshed: one for each pattern, and those along the perimeter."""

    unit = 1.0

    def __init__(self, filling: Filling) -> None:
        self.filling, self._materials = filling, filling.materials()
        paintings, painting_at = self._paintings()
        has_solid = np.take([not each.is_film for each in paintings], painting_at)
        if not has_solid.any():
            raise InputError("its voids leave nothing of it")
        self._origins, painting_at = filling.origins[has_solid], painting_at[has_solid]
        self._pairs = neighbour_pairs(filling.places[has_solid])

        marks = self._marks(paintings, painting_at)
        kinds: dict[tuple[int, frozenset[tuple[float, float]]], int] = {}
        self._kinds = np.array(
            [
                kinds.setdefault((own, frozenset(marks[k])), len(kinds))
                for k, own in enumerate(painting_at.tolist())
            ]
        )
        self._meshers = [
            WindowMesher(paintings[own], np.reshape(sorted(points), (-1, 2)), filling, self._materials)
            for own, points in kinds
        ]

    def mesh(self, size: float, generator: MeshGenerator) -> Mosaic:
        tiles = [Tile(mesher.mesh(size, generator), self.filling.size) for mesher in self._meshers]
        return Mosaic(tiles, self._kinds, self._origins, self._pairs)

    def _paintings(self) -> tuple[list[Painting], Indices]:
        """Those that differ, and which of them each tile has."""
        filling = self.filling
        areas = np.array([filling.lattice, *(area for _, area in filling.areas)])
        borders = shapely.boundary(areas)
        shapely.prepare([*areas, *borders])
        boxes = tile_boxes(filling.origins, filling.size, -TOUCHING / 2)
        is_cut = shapely.intersects(borders[:, None], boxes).any(axis=0)
        lies_in = shapely.contains_xy(areas[:, None], *(filling.origins + filling.size / 2).T)
        likeness = np.column_stack(
            [filling.pattern_at, lies_in.T, np.where(is_cut, np.arange(len(boxes)), -1)]
        )

        numbers: dict[Hashable, int] = {}
        paintings, painting_at = list[Painting](), np.empty(len(boxes), dtype=np.intp)
        for (pattern, *_), members in groups(likeness):
            origin = filling.origins[members[0]]
            cover = [
                (phase, moved(area, -origin))
                for phase, area in filling.cover(tile_boxes(origin, filling.size))
            ]
            shows_pattern = cover[0][1].area < filling.size.prod() - TOUCHING**2
            key = pattern if shows_pattern else -1, tuple(map(_outline_key, cover))
            if numbers.setdefault(key, len(paintings)) == len(paintings):
                layers = [*filling.patterns[pattern], *cover] if shows_pattern else cover[1:]
                paintings.append(Painting(layers, self._materials, filling.size))
            painting_at[members] = numbers[key]
        return paintings, painting_at

    def _marks(self, paintings: list[Painting], painting_at: Indices) -> list[set[tuple[float, float]]]:
        """For each tile, the singular points that its own solid does not show."""
        filling, marks = self.filling, [set[tuple[float, float]]() for _ in self._origins]
        corners = shapely.get_coordinates([filling.lattice, *(area for _, area in filling.areas)])
        is_on_a_side = (np.abs(corners - np.round(corners / filling.size) * filling.size) < TOUCHING).any(
            axis=1
        )
        points = np.vstack([filling.marks(), corners[is_on_a_side]])
        boxes = shapely.STRtree(tile_boxes(self._origins, filling.size, TOUCHING))
        for point, tile in boxes.query(shapely.points(points)).T:
            marks[tile].add(tuple((points[point] - self._origins[tile]).round(9).tolist()))

        first, second, axes = self._pairs.T
        for (a, b, axis), members in groups(np.column_stack([painting_at[first], painting_at[second], axes])):
            for own, other, end, tiles in ((a, b, 1, first), (b, a, 0, second)):
                if steps := _steps(paintings[own], paintings[other], axis, end):
                    for tile in tiles[members]:
                        marks[tile].update(steps)
        return marks


class WholeMesher:
    """One conforming mesh, in which each solid keeps its own phase. Its size counts in lengths of `unit`."""

    def __init__(self, filling: Filling, unit: float = 1.0) -> None:
        self.filling, self.unit = filling, unit
        low, high = np.reshape(filling.domain.bounds, (2, 2)) + np.array([[-unit], [unit]]) / 4
        self._origin, self._size = low, high - low
        layers = [
            (phase, moved(region, origin))
            for origin, pattern in zip(filling.origins, filling.pattern_at, strict=True)
            for phase, region in filling.patterns[pattern]
        ]
        layers = [*sorted(layers, key=lambda layer: layer[0]), *filling.cover(shapely.box(*low, *high))]
        layers = [(phase, moved(area, -low)) for phase, area in layers]
        painting = Painting(layers, np.arange(len(filling.solids)), self._size, unit)
        if not painting.regions:
            raise InputError("its voids leave nothing of it")
        self._mesher = WindowMesher(painting, filling.marks() - low, filling, filling.materials())

    def mesh(self, size: float, generator: MeshGenerator) -> Mosaic:
        tile = Tile(self._mesher.mesh(size, generator), self._size)
        return Mosaic([tile], np.zeros(1, dtype=np.intp), self._origin[None], np.empty((0, 3), dtype=np.intp))


def _outline_key(layer: Layer) -> Hashable:
    phase, area = layer
    return phase, shapely.set_precision(polygons_of(area), 1e-8).normalize().wkb


def _steps(own: Painting, other: Painting, axis: int, end: int) -> list[tuple[float, float]]:
    """Where a solid of the other tile ends on one of this tile's sides, and none of its own does."""

    def ends_on(painting: Painting, side: int) -> Array:
        vertices = painting.outside(as_pairs(painting.borders.vertices))
        return vertices[np.abs(vertices[:, axis] - side * own.size[axis]) < TOUCHING, 1 - axis]

    others = ends_on(other, 1 - end)
    is_step = (np.abs(others[:, None] - ends_on(own, end)) > _SMALL_STEP).all(axis=1)
    points = np.where(np.arange(2) == axis, end * own.size, others[is_step, None])
    return [(x, y) for x, y in points.round(9).tolist()]
