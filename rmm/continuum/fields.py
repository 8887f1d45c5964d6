"""Displacements and stresses inside the continuum."""

from dataclasses import dataclass

import skfem

from rmm.continuum.material import CURL, SYM_P, SYM_Q, Material
from rmm.continuum.space import Space
from rmm.continuum.specimens import ContinuumBeam
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class ContinuumFields:
    """Values at the nine nodes of each element. `stress` is the symmetric part of the force stress."""

    points: Array
    displacement: Array
    stress: Array
    micro_stress: Array
    moment_stress: Array


def continuum_fields(beam: ContinuumBeam, material: Material) -> ContinuumFields:
    """Under `rotation` with κ = 1, a unit `moment`, `shear` with a = 1, or a unit force on the `cantilever`."""
    solution = beam.problem.solve(material.moduli).unknowns[0]
    points, displacement, strains = Space(beam.problem.space.mesh, at=skfem.ElementQuad2.doflocs).fields(
        solution
    )
    stresses = -strains @ material.moduli
    # The force stress is conjugate to ∇u − P = −Q; the others to P.
    return ContinuumFields(
        points, displacement, stresses[..., SYM_Q], -stresses[..., SYM_P], -stresses[..., CURL]
    )
