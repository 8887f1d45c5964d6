"""Meshes of a part's windows: of one tile, or of all of it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from rmm.geometry.cell import SMALLEST_SHAPE, TOUCHING, Window
from rmm.geometry.composition import polygons_of
from rmm.geometry.filling import VOID, Filling, Layer
from rmm.geometry.regions import painted_regions
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.meshing.borders import Borders
from rmm.meshing.cells import fill_borders
from rmm.meshing.generators import MeshGenerator
from rmm.meshing.mesh import Mesh
from rmm.meshing.sizing import Features
from rmm.tensors import Array, Indices

#: A mark this close to a corner is that corner.
AT_CORNER = 1e-4
#: A tile that holds only solids thinner than this is left out, and its neighbour's side stands for the boundary.
FILM = 3e-5


class Painting:
    """The solid `regions` that layers leave in a rectangle of this `size`. A later layer covers an earlier one.

    The layers count from its lower left corner, and the regions from its centre, in lengths of `unit`.
    Phases of equal `labels` join.
    """

    def __init__(self, layers: Sequence[Layer], labels: Indices, size: Array, unit: float = 1.0) -> None:
        self.size, self.unit, self._labels = size, unit, labels
        self.window = Window(edge=size[1] / unit, width=size[0] / unit)
        areas = [(phase, polygons_of(shapely.transform(area, self.inside))) for phase, area in layers]
        areas = [(phase, area) for phase, area in areas if area.area > TOUCHING**2]
        self.regions = self._painted(areas)
        if self.regions and len(pinches := as_pairs(self.borders.pinches())):
            # A point carries no load, but a shared node would.
            gaps = shapely.box(*(pinches - SMALLEST_SHAPE / 2).T, *(pinches + SMALLEST_SHAPE / 2).T)
            self.regions = self._painted([*areas, *((VOID, gap) for gap in gaps)])
            del self.borders

    @cached_property
    def borders(self) -> Borders:
        return Borders(self.regions, self.window)

    @property
    def is_film(self) -> bool:
        return all(region.buffer(-FILM / 2).is_empty for _, region in self.regions)

    def inside(self, points: Array) -> Array:
        return (points - self.size / 2) / self.unit

    def outside(self, points: Array) -> Array:
        return points * self.unit + self.size / 2

    def marked(self, marks: Array) -> Borders:
        """With a vertex at each of these points that lies on a border."""
        phases, polygons = zip(*self.regions, strict=True)
        found = []
        for mark in shapely.points(self.inside(marks)):
            lines = shapely.multilinestrings(shapely.get_rings(polygons))
            if shapely.dwithin(lines, mark, 3 * TOUCHING):
                corners = as_complex(shapely.get_coordinates(lines))
                place = complex(*shapely.shortest_line(lines, mark).coords[0])
                corner = corners[np.abs(corners - place).argmin()]
                found.append(corner if abs(corner - place) < AT_CORNER else place)
                polygons = shapely.snap(polygons, shapely.Point(found[-1].real, found[-1].imag), 1e-10)
        return (
            Borders(list(zip(phases, polygons, strict=True)), self.window, found) if found else self.borders
        )

    def _painted(self, areas: Sequence[Layer]) -> list[Layer]:
        if not areas:
            return []
        phases = np.array([VOID, *(phase for phase, _ in areas)])
        outlines = np.array([area for _, area in areas], dtype=object)
        regions = painted_regions(np.arange(1, len(phases)), outlines, self._labels[phases], self.window)
        return [(int(phases[layer]), region) for layer, region in regions if phases[layer] != VOID]


class WindowMesher:
    """A painting's meshes, from its lower left corner. They are graded towards the `marks`, where stress is singular.

    Corners between phases of equal `labels` need no small elements.
    """

    def __init__(self, painting: Painting, marks: Array, filling: Filling, labels: Indices) -> None:
        self._painting, self._filling = painting, filling
        self._borders = painting.marked(marks)
        cells = max(painting.window.width * painting.window.edge, 1)
        self._features = Features(self._borders, labels, cells, filling.fillet / painting.unit)

    def mesh(self, size: float, generator: MeshGenerator) -> Mesh:
        nodes, triangles, phases = fill_borders(self._borders, self._features.field(size, size), generator)
        width, height = self._painting.size
        mesh = Mesh(self._painting.outside(as_pairs(nodes)), triangles, phases, self._filling.tensors)
        return replace(mesh, edge=height, width=width, densities=self._filling.densities)
