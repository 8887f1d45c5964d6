"""Parts of one cell, solved three ways: resolved, classical, and as a relaxed micromorphic continuum."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmm.continuum.material import Material, classical_material
from rmm.continuum.part_problem import PartSolution
from rmm.continuum.parts import solve_continuum
from rmm.continuum.zones import ZonedMaterial
from rmm.geometry.part import Part
from rmm.labels import Plane
from rmm.resolved.homogenization import homogenize
from rmm.resolved.lattice import MODE_SHARE, Lattice
from rmm.resolved.parts import ResolvedPart, resolve_part
from rmm.resolved.refinement import MeshPair
from rmm.tensors import Array
from rmm.tensors.symmetry import symmetrised

# The share by which a converged peak may differ between the meshes. Stresses settle more slowly than energies.
_SAME_PEAK = 0.05


@dataclass(frozen=True, eq=False)
class ResolvedPair:
    """A resolved part on the cell's fine and coarse mesh."""

    fine: ResolvedPart
    coarse: ResolvedPart

    @property
    def energy(self) -> float:
        return self.fine.energy

    @property
    def error(self) -> float:
        """Of the energy: from the cell's mesh and from the edge modes."""
        return abs(self.fine.energy - self.coarse.energy) + self.fine.mode_error * self.fine.energy

    @property
    def peak_error(self) -> float:
        """Of the peak stress; NaN on a singular point of either mesh, where it has no limit.

        Each mesh's peak is also held against the other's stress at that place, as two unlike peaks can agree.
        """
        fine, coarse = self.fine, self.coarse
        if not (fine.fields and coarse.fields) or np.isnan(fine.peak_stress):
            return np.nan
        if fine.peak_is_singular or coarse.peak_is_singular:
            return np.nan
        return max(
            abs(fine.peak_stress - coarse.peak_stress),
            abs(fine.peak_stress - coarse.fields.highest_near(fine.peak_position)),
            abs(coarse.peak_stress - fine.fields.highest_near(coarse.peak_position)),
        )

    @property
    def peak_converges(self) -> bool:
        """Whether both meshes show the same peak, at a regular point."""
        return bool(self.peak_error <= _SAME_PEAK * self.fine.peak_stress)

    @property
    def reactions(self) -> Array:
        return self.fine.reactions

    @property
    def displacements(self) -> Array:
        return self.fine.displacements


class PartSolver:
    """For cells of height `edge`. Every model gives `energy`, its `error`, `reactions` and `displacements`."""

    def __init__(
        self,
        meshes: MeshPair,
        edge: float,
        tolerance: float = 0.003,
        C_macro: Array | None = None,
    ) -> None:
        self.meshes, self.edge, self.tolerance = meshes, edge, tolerance
        self.width, self.stagger = meshes.fine.width * edge, meshes.fine.stagger
        if C_macro is None:
            C_macro = symmetrised(homogenize(meshes.fine), homogenize(meshes.coarse))[1]
        self.C_macro = C_macro

    @cached_property
    def lattices(self) -> list[Lattice]:
        """The fine and the coarse one."""
        return [Lattice(mesh, MODE_SHARE * self.tolerance) for mesh in (self.meshes.fine, self.meshes.coarse)]

    def resolved(self, part: Part, fields: bool = False, plane: Plane | None = None) -> ResolvedPair:
        """With `fields`, also the von Mises stress, which depends on the `plane` state.

        That is by default the one that the cell's materials were made for. If they do not tell, it is NaN.
        """
        plane = plane or self.meshes.plane
        pair = ResolvedPair(
            *(resolve_part(lattice, part, self.edge, fields, plane) for lattice in self.lattices)
        )
        if fields and np.isnan(pair.fine.peak_stress):
            warnings.warn(
                "the von Mises stress is NaN, as the cell's tensors do not tell their plane state: "
                "pass plane='strain' or plane='stress'",
                stacklevel=2,
            )
        return pair

    def classical(self, part: Part, fields: bool = False) -> PartSolution:
        return self.continuum(part, classical_material(self.C_macro), fields)

    def continuum(self, part: Part, material: Material | ZonedMaterial, fields: bool = False) -> PartSolution:
        return solve_continuum(part, material, self.edge, self.width, self.stagger, self.tolerance, fields)
