"""Parts of one cell, solved three ways: resolved, classical, and as a relaxed micromorphic continuum."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np

from rmm.continuum.material import Material, classical_material
from rmm.continuum.part_problem import PartSolution
from rmm.continuum.parts import solve_continuum
from rmm.continuum.zones import ZonedMaterial
from rmm.errors import InputError
from rmm.geometry.cell import Cell
from rmm.geometry.cell_kinds import simplified
from rmm.geometry.filling import Filling
from rmm.geometry.part import Part
from rmm.labels import Plane, listed
from rmm.meshing.generators import MeshGenerator
from rmm.meshing.part_meshers import TileMesher, WholeMesher
from rmm.parts.classical import Homogenizer, continuum_mesher, meshed_solution
from rmm.parts.pairs import ResolvedPair
from rmm.resolved.homogenization import homogenize
from rmm.resolved.lattice import MODE_SHARE, Lattice
from rmm.resolved.part_fields import ResolvedPart
from rmm.resolved.parts import resolve_part
from rmm.resolved.real_parts import MeshedPart, PartMesher, SolvedPart, solve_until_settled
from rmm.resolved.refinement import MeshPair
from rmm.tensors import Array
from rmm.tensors.planes import common_plane
from rmm.tensors.symmetry import symmetrised

# In cell heights. A mean over more is no stress of a cell's solid any more.
_RADII = 1e-3, 2.0
ONLY_PLAIN = "the model is defined only for whole cells of one kind under grips and even tractions"


class NotDefined(InputError):
    """A model has no answer for such a part."""


class PartSolver:
    """For cells of height `edge`. Every model gives `energy`, its `error`, `reactions` and `displacements`.

    A part that is not plain is meshed for itself, from the `cell` and by the `generator`.
    """

    def __init__(
        self,
        meshes: MeshPair,
        edge: float,
        tolerance: float = 0.003,
        C_macro: Array | None = None,
        cell: Cell | None = None,
        generator: MeshGenerator = "auto",
    ) -> None:
        self.meshes, self.edge, self.tolerance = meshes, edge, tolerance
        self.width, self.stagger = meshes.fine.width * edge, meshes.fine.stagger
        if C_macro is None:
            C_macro = symmetrised(homogenize(meshes.fine), homogenize(meshes.coarse))[1]
        self.C_macro, self._cell, self._generator = C_macro, cell or meshes.cell, generator

    @cached_property
    def lattices(self) -> list[Lattice]:
        """The fine and the coarse one."""
        return [Lattice(mesh, MODE_SHARE * self.tolerance) for mesh in (self.meshes.fine, self.meshes.coarse)]

    def plain(self, part: Part) -> Part | None:
        """The plain part that equals this one, if there is one."""
        simple = self._simplified(part)
        return simple if simple.is_plain else None

    def refusal(self, part: Part) -> NotDefined:
        """For a model that cannot solve this part, as it is not plain."""
        return NotDefined(f"{ONLY_PLAIN}, but the part has {listed(self._simplified(part).extras())}")

    def resolved(
        self, part: Part, fields: bool = False, plane: Plane | None = None, radius: float | None = None
    ) -> ResolvedPair:
        """With `fields`, also the von Mises stress, and its highest mean within a `radius` in m.

        It depends on the `plane` state. That is by default the one that the cell's materials were made for.
        If they do not tell, the stress is NaN.
        """
        self._check_radius(radius)
        if not (plain := self.plain(part)):
            return self._pair(self._settled(part, TileMesher), fields, plane, radius)
        plane = plane or self.meshes.plane
        results = [
            resolve_part(lattice, plain, self.edge, fields, plane, radius) for lattice in self.lattices
        ]
        return _checked_pair(*results)

    def whole(
        self, part: Part, fields: bool = False, plane: Plane | None = None, radius: float | None = None
    ) -> ResolvedPair:
        """The same by a plain solve of one conforming mesh, which is a check for parts of some hundred cells."""
        self._check_radius(radius)
        return self._pair(self._settled(part, WholeMesher), fields, plane, radius)

    def classical(self, part: Part, fields: bool = False) -> PartSolution:
        return self.continuum(part, classical_material(self.C_macro), fields)

    def continuum(self, part: Part, material: Material | ZonedMaterial, fields: bool = False) -> PartSolution:
        """Raises NotDefined if the part is not plain, unless the material is classical and has no zones."""
        if plain := self.plain(part):
            return solve_continuum(
                plain, material, self.edge, self.width, self.stagger, self.tolerance, fields
            )
        if not (isinstance(material, Material) and material.is_classical):
            raise self.refusal(part)
        cells = self._homogenizer(material.C_macro)
        return meshed_solution(*self._settled(part, continuum_mesher, cells), fields, cells.error)

    def meshed(self, part: Part, homogenised: bool) -> MeshedPart:
        """The mesh on which the resolved or the classical part meets the tolerance."""
        if not homogenised:
            return self._settled(part, TileMesher)[0].meshed
        return self._settled(part, continuum_mesher, self._homogenizer(self.C_macro))[0].meshed

    @property
    def cell(self) -> Cell:
        if self._cell is None:
            raise InputError("a part that is not plain needs the cell itself: pass `cell` to PartSolver")
        return self._cell

    def _simplified(self, part: Part) -> Part:
        return simplified(part.on_cells(self.width, self.edge), self._cell, self.stagger)

    def _homogenizer(self, C_macro: Array) -> Homogenizer:
        return Homogenizer(self.cell, self.meshes.fine, C_macro, self.tolerance, self._generator)

    def _settled(
        self, part: Part, mesher: Callable[[Filling], PartMesher], stand_in: Homogenizer | None = None
    ) -> tuple[SolvedPart, SolvedPart]:
        part = part.on_cells(self.width, self.edge)
        return solve_until_settled(
            lambda steps: mesher(Filling(part, self.cell, steps, stand_in)), self.tolerance, self._generator
        )

    def _pair(
        self, solved: tuple[SolvedPart, SolvedPart], fields: bool, plane: Plane | None, radius: float | None
    ) -> ResolvedPair:
        plane = plane or self.meshes.plane or common_plane(self.cell.fillings())
        return _checked_pair(
            *(each.with_stresses(plane, radius) if fields else each.result for each in solved)
        )

    def _check_radius(self, radius: float | None) -> None:
        least, most = np.multiply(_RADII, self.edge)
        if radius is not None and not least <= radius <= most:
            raise InputError(
                f"stress is averaged over a radius of {least:g} to {most:g} m for this cell, not {radius:g} m"
            )


def _checked_pair(fine: ResolvedPart, coarse: ResolvedPart) -> ResolvedPair:
    if fine.fields and np.isnan(fine.peak_stress):
        warnings.warn(
            "the von Mises stress is NaN, as the cell's tensors do not tell their plane state: "
            "pass plane='strain' or plane='stress'",
            stacklevel=3,
        )
    return ResolvedPair(fine, coarse)
