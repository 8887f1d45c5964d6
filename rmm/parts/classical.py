"""The classical continuum of a part that is not plain: its true outline, its solids and each cell's C_macro."""

from dataclasses import dataclass, replace

import numpy as np
import skfem

from rmm.continuum.fields import ContinuumFields
from rmm.continuum.part_problem import PartSolution
from rmm.geometry.cell import Cell
from rmm.geometry.cell_kinds import cell_key
from rmm.geometry.filling import Filling
from rmm.meshing.cells import Mesher
from rmm.meshing.generators import MeshGenerator, quick_generator
from rmm.meshing.mesh import Mesh
from rmm.meshing.part_meshers import WholeMesher
from rmm.meshing.quadratic import triangle_shapes
from rmm.resolved.fields import ResolvedFields
from rmm.resolved.homogenization import homogenize
from rmm.resolved.real_parts import MESH_SIZES, SolvedPart
from rmm.tensors import Array
from rmm.tensors.planes import with_density
from rmm.tensors.voigt import relative_distance


@dataclass(frozen=True, eq=False)
class MeshedSolution(PartSolution):
    """With each grip's moment on the part, and the rotation under each force."""

    moments: Array
    rotations: Array


class Homogenizer:
    """Turns a cell into a solid of its C_macro and its mean density. That of the part's own `cell` is known.

    `error` is the largest relative one of the tensors that it had to find.
    """

    def __init__(
        self, cell: Cell, mesh: Mesh, C_macro: Array, tolerance: float, generator: MeshGenerator
    ) -> None:
        self._known, self._tolerance, self.error = {cell_key(cell): (mesh, C_macro)}, tolerance, 0.0
        self._generator = quick_generator(generator)

    def __call__(self, cell: Cell) -> Cell:
        if (key := cell_key(cell)) not in self._known:
            self._known[key] = self._homogenized(cell)
        mesh, C_macro = self._known[key]
        density = cell.densities()[mesh.phases] @ mesh.areas() / mesh.area
        return replace(
            cell, matrix=C_macro if np.isnan(density) else with_density(C_macro, density), inclusions=()
        )

    def _homogenized(self, cell: Cell) -> tuple[Mesh, Array]:
        mesher = Mesher(cell, cell.frame(), self._generator)
        coarse = homogenize(mesher.mesh(MESH_SIZES[0]))
        for size in MESH_SIZES[1:]:
            fine = homogenize(mesh := mesher.mesh(size))
            error, coarse = relative_distance(coarse, fine), fine
            if error <= self._tolerance:
                break
        self.error = max(self.error, error)
        return mesh, fine


def continuum_mesher(filling: Filling) -> WholeMesher:
    """Its elements grow with the part, however many cells that has."""
    return WholeMesher(filling, unit=filling.domain.area**0.5 / 2)


def meshed_solution(fine: SolvedPart, coarse: SolvedPart, fields: bool, cell_error: float) -> MeshedSolution:
    """`cell_error` is the relative one of the cells' tensors."""
    result, inside = fine.result, fine.tiles[0]
    return MeshedSolution(
        result.energy,
        abs(result.energy - coarse.result.energy) + cell_error * result.energy,
        result.reactions,
        result.displacements,
        len(inside.mesh.triangles),
        _on_quadrilaterals(inside.fields(), fine.meshed.filling.edge) if fields else None,
        result.moments,
        result.rotations,
    )


def _on_quadrilaterals(fields: ResolvedFields, edge: float) -> ContinuumFields:
    """Each triangle as a quadrilateral with one side of no length, on which its values stay exact."""
    s, t = skfem.ElementQuad2.doflocs.T
    shapes = triangle_shapes(np.array([s * (1 - t), t]))
    points, stress = shapes @ fields.points * edge, shapes @ fields.stress / edge
    return ContinuumFields(points, shapes @ fields.displacement, stress, stress, np.zeros_like(points))
