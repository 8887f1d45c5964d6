"""A resolved part on two meshes, whose difference tells the error."""

from dataclasses import dataclass

import numpy as np

from rmm.resolved.averages import AveragedStress
from rmm.resolved.part_fields import PartFields, ResolvedPart
from rmm.tensors import Array

# The share by which a converged peak may differ between the meshes. Stresses settle more slowly than energies.
_SAME_PEAK = 0.05


@dataclass(frozen=True, eq=False)
class ResolvedPair:
    """A resolved part on a fine and a coarse mesh."""

    fine: ResolvedPart
    coarse: ResolvedPart

    @property
    def energy(self) -> float:
        return self.fine.energy

    @property
    def error(self) -> float:
        """Of the energy: from the mesh and from the edge modes."""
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
    def clearest_fields(self) -> PartFields | None:
        """The fine mesh's, unless only the coarse one is small enough to be given element by element."""
        fine, coarse = self.fine.fields, self.coarse.fields
        return coarse if fine and coarse and fine.by_cell and not coarse.by_cell else fine

    @property
    def reactions(self) -> Array:
        return self.fine.reactions

    @property
    def displacements(self) -> Array:
        return self.fine.displacements

    @property
    def moments(self) -> Array:
        return self.fine.moments

    @property
    def rotations(self) -> Array:
        return self.fine.rotations

    @property
    def mass(self) -> float:
        return self.fine.mass

    @property
    def crumbs(self) -> int:
        return self.fine.crumbs

    @property
    def averaged(self) -> AveragedStress:
        return self.fine.averaged

    @property
    def averaged_error(self) -> float:
        return abs(self.fine.averaged.value - self.coarse.averaged.value)
