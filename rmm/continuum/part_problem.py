"""A part's grips, forces and coupling as a problem of the continuum.

The row of P normal to the boundary is coupled everywhere, n·Q·τ = 0, and the tangential row, τ·Q·τ = 0,
wherever a grip prescribes the tangential displacement.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.continuum.fields import ContinuumFields, nodal_fields
from rmm.continuum.problem import Problem
from rmm.continuum.space import Space
from rmm.geometry.footprint import CLOSE, Piece
from rmm.geometry.part import Part
from rmm.tensors import Array, Indices, Mask

COUPLING_RULE = (
    "With the boundary's normal n and tangent τ: n·(P − ∇u)·τ = 0 on the whole boundary, "
    "and τ·(P − ∇u)·τ = 0 wherever the tangential displacement is prescribed."
)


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


class PartProblem(Problem):
    """On a mesh in cell heights, for cells of this `width`. `stretches` are the part's."""

    def __init__(self, part: Part, stretches: Sequence[list[Piece]], space: Space, width: float) -> None:
        mesh = space.mesh
        boundary = mesh.boundary_facets()
        ends = mesh.p.T[mesh.facets.T[boundary]] / [width, 1]
        tangents = np.ptp(ends, axis=1).argmax(axis=1)
        members = [boundary[_within(ends.mean(axis=1), pieces)] for pieces in stretches]
        gripped, loaded = members[: len(part.grips)], members[len(part.grips) :]

        fixed, prescribed = np.zeros(space.size, dtype=bool), np.zeros(space.size)
        for row in (0, 1):
            fixed[space.coupling_unknowns(boundary[tangents != row], row)] = True
        # Row (grip, component) sums the forces on that grip's vertices.
        self._gripped = np.zeros((len(part.grips), 2, space.size), dtype=bool)
        for number, (grip, facets) in enumerate(zip(part.grips, gripped, strict=True)):
            for component, value in enumerate(grip.u):
                if value is not None:
                    vertices = space.vertex_unknowns(mesh.facets[:, facets], component)
                    prescribed[vertices] = value
                    self._gripped[number, component, vertices] = True
                    fixed[space.displacement_unknowns(facets, component)] = True
                    fixed[space.coupling_unknowns(facets, component)] = True

        self._means = np.reshape([_mean_over(space, facets) for facets in loaded], (-1, 2, space.size))
        totals = np.reshape([each.force for each in part.forces], (-1, 2))
        forces = np.tensordot(totals, self._means)
        super().__init__(space, fixed, prescribed[None], forces[None])

    def answer(self, moduli: Array, fields: bool = False) -> PartSolution:
        """On this mesh alone, so the error is not known."""
        space, solution = self.space, self.solve(moduli)
        u, forces = solution.unknowns[0], self.forces[0]
        supporting = space.internal_forces(solution.stresses)[0] - forces
        shares = supporting / np.maximum(self._gripped.sum(axis=(0, 1)), 1)
        return PartSolution(
            float(solution.potentials[0, 0] / 2 + forces @ u),
            np.inf,
            np.einsum("gcu,u->gc", self._gripped, shares),
            self._means @ u,
            space.mesh.nelements,
            nodal_fields(space, u, moduli) if fields else None,
        )


def _within(points: Array, pieces: list[Piece]) -> Mask:
    starts, ends = np.swapaxes(pieces, 0, 1)[:, :, None]
    return ((points > starts - CLOSE / 1e3) & (points < ends + CLOSE / 1e3)).all(axis=2).any(axis=0)


def _mean_over(space: Space, facets: Indices) -> Array:
    """The forces of a unit load along x and along y, whose products with the unknowns are the mean of u."""
    length = np.ptp(space.mesh.p[:, space.mesh.facets[:, facets]], axis=1).sum()
    along_x = space.traction(facets, lambda x, y: (1, 0))
    along_y = space.traction(facets, lambda x, y: (0, 1))
    return np.array([along_x, along_y]) / length
