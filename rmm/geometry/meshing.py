"""Conforming meshes of the cell and its windows."""

from collections.abc import Sequence
from typing import Any

import gmsh
import numpy as np
import pygmsh
import shapely

from rmm.errors import InputError, RmmError
from rmm.geometry.cell import TOUCHING, Cell, Copy, Window
from rmm.geometry.connectivity import refuse_loose_parts
from rmm.geometry.mesh import SIDES, Mesh
from rmm.geometry.shapes import Ellipse, Shape, rectangle
from rmm.geometry.sizing import size_field
from rmm.tensors import Array

DEFAULT_SIZE = 1 / 6
_QUADRATIC_TRIANGLE = 9
_OPTIONS = {
    "General.Terminal": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 3,
    "Mesh.MinimumCurvePoints": 2,
}


class MeshingError(RmmError):
    """The mesher failed at this element size; a smaller one may succeed."""


def mesh_cell(cell: Cell, size: float = DEFAULT_SIZE) -> Mesh:
    """The cell with matching nodes on opposite edges. `size` is the largest element, in cell edges."""
    mesh = _mesh(cell, Window(width=cell.aspect), size, periodic=True)
    refuse_loose_parts(mesh)
    return mesh


def mesh_window(cell: Cell, name: str, size: float = DEFAULT_SIZE) -> Mesh:
    """The named window of the cell's lattice."""
    return _mesh(cell, cell.window(name), size, periodic=False)


def _mesh(cell: Cell, window: Window, size: float, periodic: bool) -> Mesh:
    if not 0 < size <= 1:
        raise InputError(f"the element size is a fraction of the cell's edge, between 0 and 1, not {size}")
    # The margin covers the gap between an ellipse and its polygon.
    copies = cell.copies(window, margin=1e-3)
    field = size_field(cell, window, size)
    with pygmsh.occ.Geometry() as geometry:
        for option, value in _OPTIONS.items():
            gmsh.option.setNumber(option, value)
        try:
            phase_of = _cut_window(geometry, window, copies, periodic and cell.stagger)
            if periodic:
                _match_opposite_edges(cell)
            gmsh.model.mesh.setSizeCallback(lambda dim, tag, x, y, z, lc: min(lc, field(x, y)))
            geometry.generate_mesh(dim=2, order=2)
            mesh = _read_mesh(phase_of, cell.tensors(), window, periodic and cell.stagger)
        except Exception as error:  # gmsh raises nothing narrower
            raise MeshingError(f"Gmsh could not mesh the cell: {error}") from error
    _check_areas(mesh, window, copies)
    solid = mesh.tensors[mesh.phases, 0, 0] > 0
    if not solid.any():
        raise InputError("the cell falls apart: its voids leave no material")
    mesh = mesh.subset(solid)
    _check_folds(mesh)
    return mesh


def _cut_window(geometry: Any, window: Window, copies: Sequence[Copy], halved: bool) -> dict[int, int]:
    """Split the window along the inclusions, and return each piece's phase."""
    half, shifts = rectangle(window.width / 2, 1), np.array([[-1, 0], [1, 0]]) * window.width / 4
    frames = [
        _add_surface(geometry, *part)
        for part in ([(half, shift) for shift in shifts] if halved else [(window.shape(), np.zeros(2))])
    ]
    tools = [_add_surface(geometry, copy.shape, copy.offset) for copy in copies]
    pieces, children = gmsh.model.occ.fragment(frames, tools) if tools or halved else (frames, [frames])
    phase_of = {tag: 0 for parts in children[: len(frames)] for _, tag in parts}
    for copy, parts in zip(copies, children[len(frames) :], strict=True):
        phase_of.update({tag: copy.phase for _, tag in parts if tag in phase_of})
    gmsh.model.occ.remove([piece for piece in pieces if piece[1] not in phase_of], recursive=True)
    geometry.synchronize()
    return phase_of


def _add_surface(geometry: Any, shape: Shape, offset: Array) -> tuple[int, int]:
    if isinstance(shape, Ellipse):
        centre = (*offset, 0.0)
        disk = geometry.add_disk(
            centre, max(shape.width, shape.height) / 2, min(shape.width, shape.height) / 2
        )
        angle = shape.angle + (90 if shape.height > shape.width else 0)
        geometry.rotate(disk, centre, np.radians(angle), (0.0, 0.0, 1.0))
        return disk.dim_tag
    return 2, gmsh.model.occ.addPlaneSurface([_add_loop(loop + offset) for loop in shape.loops])


def _add_loop(loop: Array) -> int:
    occ = gmsh.model.occ
    vertices = [occ.addPoint(x, y, 0) for x, y in loop[::2]]
    sides = []
    for i, middle in enumerate(loop[1::2]):
        j = (i + 1) % len(vertices)
        if shapely.LineString([loop[2 * i], loop[2 * j]]).distance(shapely.Point(middle)) < TOUCHING:
            sides.append(occ.addLine(vertices[i], vertices[j]))
        else:
            through = occ.addPoint(*middle, 0)
            sides.append(occ.addCircleArc(vertices[i], through, vertices[j], center=False))
            occ.remove([(0, through)])
    return occ.addCurveLoop(sides)


def _match_opposite_edges(cell: Cell) -> None:
    curves = np.array([tag for _, tag in gmsh.model.getEntities(1)])
    centres = np.array([gmsh.model.occ.getCenterOfMass(1, tag)[:2] for tag in curves])
    ups = [(-cell.aspect / 2, 1), (cell.aspect / 2, 1)] if cell.stagger else [(0, 1)]
    for step in [(cell.aspect, 0), *ups]:
        shift = np.eye(4)
        shift[:2, 3] = step
        high, low = np.nonzero(np.abs(centres[:, None] - centres - step).max(axis=2) < TOUCHING / 10)
        gmsh.model.mesh.setPeriodic(1, curves[high], curves[low], shift.ravel())


def _read_mesh(phase_of: dict[int, int], tensors: Array, window: Window, stagger: bool) -> Mesh:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]
    pieces = [
        gmsh.model.mesh.getElementsByType(_QUADRATIC_TRIANGLE, tag)[1].reshape(-1, 6) for tag in phase_of
    ]
    phases = np.repeat(list(phase_of.values()), [len(piece) for piece in pieces])
    return Mesh(
        points,
        np.vstack(pieces).astype(np.intp),
        phases,
        tensors,
        window.edge,
        window.angle,
        window.width,
        stagger,
    )


def _check_areas(mesh: Mesh, window: Window, copies: Sequence[Copy]) -> None:
    """Guard against a piece that was lost or given to the wrong phase."""
    start, middle, end = np.moveaxis(mesh.points[mesh.triangles[:, SIDES]] @ np.array([1, 1j]), -1, 0)
    # Green's formula, exact for parabolic sides.
    swept = 4 * (start.conj() * middle + middle.conj() * end) - start.conj() * end
    areas = np.bincount(mesh.phases, np.abs(swept.imag.sum(axis=1)) / 6, len(mesh.tensors))
    expected, frame = np.zeros(len(areas)), window.shape().outline()
    for copy in reversed(copies):
        expected[copy.phase] += copy.outline.intersection(frame).area
        frame = frame.difference(copy.outline)
    expected[0] = frame.area
    if not np.allclose(areas, expected, rtol=0.03, atol=2e-3):
        raise MeshingError(f"the meshed phases have areas {areas.round(4)}, not {expected.round(4)}")


def _check_folds(mesh: Mesh) -> None:
    """A triangle whose corner angles differ in sign folds over itself."""
    start, middle, end = np.moveaxis(mesh.points[mesh.triangles[:, SIDES]] @ np.array([1, 1j]), -1, 0)
    leaving, arriving = 4 * middle - 3 * start - end, 3 * end + start - 4 * middle
    turns = (np.roll(arriving, 1, axis=1).conj() * leaving).imag
    if (turns.min(axis=1) * turns.max(axis=1) < -1e-3 * (turns**2).max(axis=1)).any():
        raise MeshingError("a curved element folds over where shapes nearly touch each other or an edge")
