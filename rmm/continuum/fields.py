"""Displacements and stresses inside the continuum."""

from dataclasses import dataclass

import numpy as np
import skfem

from rmm.continuum.material import CURL, SYM_P, SYM_Q, Material, sized_material
from rmm.continuum.space import Space
from rmm.continuum.specimens import ContinuumBeam
from rmm.tensors import Array
from rmm.tensors.voigt import shear_modulus

#: L_c/l of the paper's 1000 m and 19 mm: the limit of a large L_c for any cell.
COSSERAT_LENGTH = 1000 / 0.019


@dataclass(frozen=True, eq=False)
class ContinuumFields:
    """Values at the nine nodes of each quadrilateral. `stress` is the symmetric part of the force stress."""

    points: Array
    displacement: Array
    stress: Array
    micro_stress: Array
    moment_stress: Array


def nodal_fields(
    space: Space, unknowns: Array, moduli: Array, pieces: int | None = None, longest: float = np.inf
) -> ContinuumFields:
    """One solution on nine-node quadrilaterals, none of whose sides exceeds `longest`.

    Each element is cut into at least `pieces` × `pieces`: by default as many as its order needs.
    """
    sides = np.linalg.norm(space.corners[:, [1, 3]] - space.corners[:, :1], axis=2)
    cuts, parts = np.maximum(np.ceil(sides / longest), pieces or (space.order + 1) // 2).astype(int), []
    scales = space.scales[:, None]
    for counts in np.unique(cuts, axis=0):
        nodes = (np.indices(counts).reshape(2, -1).T[:, None] + skfem.ElementQuad2.doflocs) / counts
        points, displacement, strains = space.fields(unknowns, nodes.reshape(-1, 2).T)
        values = np.concatenate([points, displacement, (strains * scales) @ moduli * scales], axis=2)
        parts.append(values[(cuts == counts).all(axis=1)].reshape(-1, 9, values.shape[2]))
    points, displacement, stresses = np.split(np.concatenate(parts), [2, 4], axis=2)
    # The force stress is conjugate to ∇u − P = −Q; the others to P.
    stress = stresses[..., SYM_P] if space.element.classical else -stresses[..., SYM_Q]
    return ContinuumFields(points, displacement, stress, stresses[..., SYM_P], stresses[..., CURL])


def continuum_fields(beam: ContinuumBeam, material: Material) -> ContinuumFields:
    """Under `rotation` with κ = 1, a unit `moment`, `shear` with a = 1, or a unit force on the `cantilever`."""
    space, unknowns = beam.problem.space, beam.problem.solve(material.moduli).unknowns[0]
    return nodal_fields(space, unknowns, material.moduli, longest=max(beam.length, 1) / 16)


def cosserat_fields(
    C_macro: Array, C_micro: Array, n: float, aspect: float, coupling: str, level: float
) -> ContinuumFields:
    """The paper's picture of a beam under `rotation` at a very large L_c, with μ_c = 2·μ_macro."""
    mu = shear_modulus(C_macro)
    material = sized_material(C_macro, C_micro, mu * COSSERAT_LENGTH**2, n, "constant", 2 * mu)
    return continuum_fields(ContinuumBeam("rotation", aspect, coupling, level), material)
