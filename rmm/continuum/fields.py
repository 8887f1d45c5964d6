"""Displacements and stresses inside the continuum."""

from dataclasses import dataclass

import numpy as np
import skfem

from rmm.continuum.element import square_grid
from rmm.continuum.material import CURL, SYM_P, SYM_Q, Material
from rmm.continuum.space import Space
from rmm.continuum.specimens import ContinuumBeam
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class ContinuumFields:
    """Values at the nine nodes of each quadrilateral. `stress` is the symmetric part of the force stress."""

    points: Array
    displacement: Array
    stress: Array
    micro_stress: Array
    moment_stress: Array


def nodal_fields(
    space: Space, unknowns: Array, material: Material, pieces: int | None = None
) -> ContinuumFields:
    """One solution on nine-node quadrilaterals, `pieces` × `pieces` to an element: by default as its order needs."""
    pieces = pieces or (space.order + 1) // 2
    nodes = (square_grid(np.arange(pieces))[..., None] + skfem.ElementQuad2.doflocs.T[:, None]) / pieces
    points, displacement, strains = (
        values.reshape(-1, 9, values.shape[-1]) for values in space.fields(unknowns, nodes.reshape(2, -1))
    )
    stresses = strains @ material.moduli
    # The force stress is conjugate to ∇u − P = −Q; the others to P.
    return ContinuumFields(
        points, displacement, -stresses[..., SYM_Q], stresses[..., SYM_P], stresses[..., CURL]
    )


def continuum_fields(beam: ContinuumBeam, material: Material) -> ContinuumFields:
    """Under `rotation` with κ = 1, a unit `moment`, `shear` with a = 1, or a unit force on the `cantilever`."""
    return nodal_fields(beam.problem.space, beam.problem.solve(material.moduli).unknowns[0], material)
