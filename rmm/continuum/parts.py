"""A part as a continuum.

The row of P normal to the boundary is coupled everywhere, n·Q·τ = 0, and the tangential row, τ·Q·τ = 0,
wherever a grip prescribes the tangential displacement.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rmm.continuum.experiment import Experiment
from rmm.continuum.fields import ContinuumFields, nodal_fields
from rmm.continuum.material import SYM_P, Material, classical_material
from rmm.continuum.part_grids import PartGrid
from rmm.continuum.problem import Problem
from rmm.continuum.space import Space
from rmm.errors import SolveError
from rmm.geometry.footprint import CLOSE, Piece
from rmm.geometry.part import Part
from rmm.tensors import Array, Indices

ENERGY_DENSITY = (
    "2W = sym(∇u − P)·C_e·sym(∇u − P) + sym P·C_micro·sym P + 2·mu_c·|skew(∇u − P)|² "
    "+ curvature_x·(∂P12/∂x − ∂P11/∂y)² + curvature_y·(∂P22/∂x − ∂P21/∂y)², "
    "in Voigt order (11, 22, 12) with engineering shear."
)
COUPLING_RULE = (
    "With the boundary's normal n and tangent τ: n·(P − ∇u)·τ = 0 on the whole boundary, "
    "and τ·(P − ∇u)·τ = 0 wherever the tangential displacement is prescribed."
)
_FINEST, _MANY_ELEMENTS = 3, 2000
# The limit of elements·order³, which stands for about 2 GB.
_MOST_WORK = 400_000


class TooManyCorners(SolveError):
    """The mesh of a level would take too long to solve."""


class ContinuumPart(Experiment):
    """A part on one mesh, with lengths in cell heights; `width` is the cell's. Its ratio is that of its stiffness.

    Level −1 has order 2; each further one raises the order and grades the mesh more.
    """

    def __init__(self, part: Part, width: float = 1.0, stagger: bool = False, level: int = 1) -> None:
        stretches = part.stretches(stagger)
        space = _space(PartGrid(part.footprint(stagger), stretches, width, 0.5 * 2.0**-level), level)
        boundary = space.mesh.boundary_facets()
        ends = space.mesh.p.T[space.mesh.facets.T[boundary]] / [width, 1]
        tangents = np.ptp(ends, axis=1).argmax(axis=1)
        members = [_within(ends.mean(axis=1), pieces) for pieces in stretches]

        fixed, prescribed = np.zeros(space.size, dtype=bool), np.zeros(space.size)
        for row in (0, 1):
            fixed[space.coupling_unknowns(boundary[tangents != row], row)] = True
        # Row (grip, component) sums the forces on that grip's vertices.
        self._gripped = np.zeros((len(part.grips), 2, space.size), dtype=bool)
        for number, (grip, member) in enumerate(zip(part.grips, members, strict=False)):
            for component, value in enumerate(grip.u):
                if value is not None:
                    vertices = space.vertex_unknowns(space.mesh.facets[:, boundary[member]], component)
                    prescribed[vertices], self._gripped[number, component, vertices] = value, True
                    fixed[space.displacement_unknowns(boundary[member], component)] = True
                    fixed[space.coupling_unknowns(boundary[member], component)] = True

        self._means = np.reshape(
            [_mean_over(space, boundary[member]) for member in members[len(part.grips) :]],
            (-1, 2, space.size),
        )
        forces = np.tensordot(np.reshape([each.force for each in part.forces], (-1, 2)), self._means)
        super().__init__(Problem(space, fixed, prescribed[None], forces[None]))
        self._classical: dict[bytes, Array] = {}
        self._exponent = -1 if forces.any() else 1

    def solve(self, material: Material, fields: bool = False) -> "PartSolution":
        """The solution on this mesh alone, whose error is not known."""
        space, solution = self.problem.space, self.problem.solve(material.moduli)
        u, forces = solution.unknowns[0], self.problem.forces[0]
        supporting = space.internal_forces(solution.stresses)[0] - forces
        shares = supporting / np.maximum(self._gripped.sum(axis=(0, 1)), 1)
        return PartSolution(
            float(solution.potentials[0, 0] / 2 + forces @ u),
            np.inf,
            np.einsum("gcu,u->gc", self._gripped, shares),
            self._means @ u,
            space.mesh.nelements,
            nodal_fields(space, u, material) if fields else None,
        )

    def classical_form(self, C_macro: Array) -> Array:
        """∫ ε ⊗ ε dA of ordinary elasticity. Its product with C_macro, or a tensor near it, is twice the energy."""
        if (key := C_macro.tobytes()) not in self._classical:
            strains = self.problem.solve(classical_material(C_macro).moduli).strains[0, SYM_P]
            self._classical[key] = strains @ strains.T
        return self._classical[key]

    def _ratios(self, potentials: Array, C_macro: Array) -> Array:
        """Against ordinary elasticity on the same mesh, which cancels most of the error from singular points."""
        return (np.abs(potentials[0]) / np.vdot(self.classical_form(C_macro), C_macro)) ** self._exponent

    def _gradients(self, potentials: Array, sensitivities: Array) -> Array:
        return self._exponent * sensitivities[0] / potentials[0, 0]


@dataclass(frozen=True, eq=False)
class PartSolution:
    """Per thickness: the stored `energy` with its estimated `error`, and the force of each grip on the part.

    `displacements` holds the mean over each loaded stretch.
    """

    energy: float
    error: float
    reactions: Array
    displacements: Array
    elements: int
    fields: ContinuumFields | None


def solve_continuum(
    part: Part,
    material: Material,
    edge: float,
    width: float | None = None,
    stagger: bool = False,
    tolerance: float = 0.003,
    fields: bool = False,
) -> PartSolution:
    """For cells of `width` × `edge`, refined until two levels agree. Check `error`: the mesh's size is bounded."""
    aspect, in_cells = (width or edge) / edge, replace(material, curvature=material.curvatures / edge**2)

    def solve(level: int) -> PartSolution:
        return ContinuumPart(part, aspect, stagger, level).solve(in_cells, fields and level >= 0)

    fine = solve(0)
    # On a large mesh the cruder level below may already show that this one is enough.
    if fine.elements > _MANY_ELEMENTS:
        fine = replace(fine, error=abs(solve(-1).energy - fine.energy))
    with suppress(TooManyCorners):
        for level in range(1, _FINEST + 1):
            if fine.error <= tolerance * fine.energy:
                break
            finer = solve(level)
            fine = replace(finer, error=abs(finer.energy - fine.energy))
    return replace(fine, fields=_enlarged(fine.fields, edge)) if fine.fields else fine


def _enlarged(fields: ContinuumFields, edge: float) -> ContinuumFields:
    return replace(
        fields,
        points=fields.points * edge,
        stress=fields.stress / edge,
        micro_stress=fields.micro_stress / edge,
    )


def _space(grid: PartGrid, level: int) -> Space:
    """Rings are rationed alike on all levels, so that a finer level never has fewer."""
    order, spare = level + 3, _MANY_ELEMENTS - grid.elements(0)
    layers = int(np.clip(spare // (grid.elements(1) - grid.elements(0)), 0, level + 2))
    if grid.elements(layers) > (most := _MOST_WORK // order**3):
        raise TooManyCorners(
            f"its outline has so many steps that the continuum needs {grid.elements(layers):,} elements, "
            f"above the limit of {most:,}; use fewer holes and slanted sides"
        )
    return Space(grid.mesh(layers), order)


def _within(points: Array, pieces: list[Piece]) -> Array:
    starts, ends = np.swapaxes(pieces, 0, 1)[:, :, None]
    return ((points > starts - CLOSE / 1e3) & (points < ends + CLOSE / 1e3)).all(axis=2).any(axis=0)


def _mean_over(space: Space, facets: Indices) -> Array:
    """The forces of a unit load along x and along y, whose products with the unknowns are the mean of u."""
    length = np.ptp(space.mesh.p[:, space.mesh.facets[:, facets]], axis=1).sum()
    along_x, along_y = (
        space.traction(facets, lambda x, y: (1, 0)),
        space.traction(facets, lambda x, y: (0, 1)),
    )
    return np.array([along_x, along_y]) / length
