"""Conforming meshes of the cell and its windows."""

from dataclasses import replace

import numpy as np

from rmm.errors import InputError
from rmm.geometry.cell import SMALLEST_SHAPE, Cell, Inclusion, Window
from rmm.geometry.regions import phase_regions
from rmm.geometry.shapes import as_complex, as_pairs, rectangle
from rmm.memory import require_memory
from rmm.meshing.borders import Borders
from rmm.meshing.division import Division, divide
from rmm.meshing.generators import MeshGenerator, usable_generator
from rmm.meshing.loose_parts import refuse_loose_parts
from rmm.meshing.mesh import SIDES, Mesh, MeshingError, signed_areas
from rmm.meshing.sizing import Features, SizeField
from rmm.meshing.triangulation import triangulate
from rmm.tensors import Array, Indices

DEFAULT_SIZE = 1 / 6
_MOST_SIDES = 15_000
_BYTES_PER_TRIANGLE = 1500


def mesh_cell(cell: Cell, size: float = DEFAULT_SIZE, generator: MeshGenerator = "auto") -> Mesh:
    """The cell with matching nodes on opposite edges. `size` is the largest element, in cell heights."""
    return Mesher(cell, cell.frame(), generator).mesh(size)


class Mesher:
    """A window's geometry, worked out once for meshes of any size."""

    def __init__(self, cell: Cell, window: Window, generator: MeshGenerator = "auto") -> None:
        self.generator = usable_generator(generator)
        self._tensors, self._densities, self.window = cell.tensors(), cell.densities(), window
        self._borders = _borders(cell, window)
        self._pinches, self._gap = self._borders.pinches(), SMALLEST_SHAPE * max(cell.aspect, 1)
        if len(self._pinches):
            self._borders = _borders(_opened(cell, window, self._pinches, self._gap), window)
        self._features = Features(self._borders, cell.materials(), fillet=cell.fillet / cell.edge)

    def mesh(self, size: float, detail: float | None = None) -> Mesh:
        """With a `detail`, curves and corners are meshed as for that size."""
        if not 0 < size <= 1:
            raise InputError(
                f"the element size is a fraction of the cell's edge, between 0 and 1, not {size}"
            )
        borders, window = self._borders, self.window
        nodes, triangles, phases = fill_borders(
            borders, self._features.field(detail or size, size), self.generator
        )
        points = as_pairs(nodes * np.exp(1j * np.radians(window.angle)))
        frame = window.edge, window.angle, window.width, window.stagger
        mesh = Mesh(points, triangles, phases, self._tensors, *frame, self._densities)
        if window.periodic:
            refuse_loose_parts(mesh, self._pinches, self._gap)
        return mesh

    def refine(self, mesh: Mesh, size: float, excesses: Array) -> None:
        """From now on, cut the error in each triangle of this mesh, whose detail is `size`, by its excess."""
        triangles = as_complex(mesh.points)[mesh.triangles] * np.exp(-1j * np.radians(self.window.angle))
        self._features.add(triangles[excesses > 1], excesses[excesses > 1], size)


def fill_borders(
    borders: Borders, field: SizeField, generator: MeshGenerator
) -> tuple[Array, Indices, Indices]:
    """Nodes x + iy, quadratic triangles, and each triangle's phase."""
    count = borders.areas.sum() / field.largest**2 / 0.4
    require_memory(_BYTES_PER_TRIANGLE * count, "so fine a mesh", "a larger element size")
    division = divide(borders, field.at)
    nodes, corners, faces = triangulate(division, field, generator)
    nodes, triangles = _quadratic(nodes, corners, division)
    areas = np.bincount(faces, signed_areas(nodes[triangles]), len(borders.areas))
    if not np.allclose(areas, borders.areas, rtol=1e-6, atol=1e-8):
        raise MeshingError("the triangles do not fill the cell's regions")
    _unfold(nodes, triangles)
    return nodes, triangles, borders.phases[faces]


def _borders(cell: Cell, window: Window) -> Borders:
    tensors = cell.tensors()
    solids = [(phase, region) for phase, region in phase_regions(cell, window) if tensors[phase].any()]
    if not solids:
        raise InputError("the cell falls apart: its voids leave no material")
    borders = Borders(solids, window)
    if window.periodic and (sides := len(borders.ends)) > _MOST_SIDES:
        raise InputError(f"the shapes cut each other into {sides} sides, above the limit of {_MOST_SIDES}")
    return borders


def _opened(cell: Cell, window: Window, pinches: Array, gap: float) -> Cell:
    """With a void `gap` wide on each point contact. A point carries no load, but a shared node would."""
    side = gap * cell.edge
    places = (as_pairs(pinches * np.exp(1j * np.radians(window.angle))) + window.centre) * cell.edge
    gaps = [Inclusion(rectangle(side, side), None, (x, y)) for x, y in places - cell.offset]
    return replace(cell, inclusions=[*cell.inclusions, *gaps])


def _quadratic(nodes: Array, corners: Indices, division: Division) -> tuple[Array, Indices]:
    """Triangles with a node in the middle of each side, and no unused nodes."""
    shape = (len(nodes), len(nodes))
    pairs = np.sort(corners[:, SIDES[:, ::2]].reshape(-1, 2))
    sides, numbers = np.unique(np.ravel_multi_index(pairs.T, shape), return_inverse=True)
    middles = nodes[np.array(np.unravel_index(sides, shape))].mean(axis=0)
    borders = np.ravel_multi_index(np.sort(division.sides).T, shape)
    middles[np.searchsorted(sides, borders)] = division.middles
    used, corners = np.unique(corners, return_inverse=True)
    return np.append(nodes[used], middles), np.hstack(
        [corners.reshape(-1, 3), len(used) + numbers.reshape(-1, 3)]
    )


def _unfold(nodes: Array, triangles: Indices) -> None:
    """Flatten the curved sides of triangles that fold over, as they must at a cusp."""
    sides = triangles[:, SIDES]
    for share in (0.5, 0.5, *[0.0] * 8):
        start, middle, end = np.moveaxis(nodes[sides], -1, 0)
        leaving, arriving = 4 * middle - 3 * start - end, 3 * end + start - 4 * middle
        straight = ((end - start)[:, 0].conj() * (end - start)[:, 1]).imag
        folded = (np.roll(arriving, 1, axis=1).conj() * leaving).imag.min(axis=1) <= 0.05 * straight
        if not folded.any():
            return
        chords = (start + end)[folded] / 2
        nodes[triangles[folded, 3:]] = chords + share * (middle[folded] - chords)
    raise MeshingError("an element has no area where shapes nearly touch each other or an edge")
