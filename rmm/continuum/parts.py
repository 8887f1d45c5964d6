"""A part as a continuum."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from rmm.continuum.experiment import Response
from rmm.continuum.fields import ContinuumFields
from rmm.continuum.material import SYM_P, Material, classical_moduli
from rmm.continuum.part_grids import MANY_ELEMENTS, PartGrid, TooManyCorners
from rmm.continuum.part_problem import PartProblem, PartSolution
from rmm.continuum.reduced import ReducedProblem
from rmm.continuum.space import Space
from rmm.continuum.spans import products
from rmm.continuum.zones import ZonedMaterial, Zoning
from rmm.geometry.part import Part
from rmm.geometry.zones import Zone, boundary_zones
from rmm.tensors import Array

_FINEST = 3


class ContinuumPart:
    """A part on one mesh, with lengths in cell heights; `width` is the cell's. Its ratio is that of its stiffness.

    Level −1 has order 2; each further one raises the order and grades the mesh more. A zoned material
    needs the part's `zones`.
    """

    def __init__(
        self,
        part: Part,
        width: float = 1.0,
        stagger: bool = False,
        level: int = 1,
        zones: Sequence[Zone] = (),
    ) -> None:
        self._part, self._width, self._stretches = part, width, part.stretches(stagger)
        grid = PartGrid(part.footprint(stagger), self._stretches, width, 0.5 * 2.0**-level, zones)
        self._order = level + 3
        self.mesh = grid.affordable_mesh(level + 2, self._order)
        centres = self.mesh.p[:, self.mesh.t].mean(axis=1).T
        self.zoning = Zoning(zones, centres / [width, 1])
        self._forms: dict[bytes, Array] = {}

    def solve(self, material: Material | ZonedMaterial, fields: bool = False) -> PartSolution:
        problem, moduli = self._posed(material)
        return problem.answer(moduli, fields)

    def respond(self, material: Material | ZonedMaterial, estimate: bool = False) -> Response:
        """Against ordinary elasticity on the same mesh, which cancels most of the error from singular points.

        With `estimate`, a material without zones is solved in the span of remembered solutions, unchecked.
        """
        by_zone: dict[str, Array] = {}
        if isinstance(material, Material):
            potentials, sensitivities = self._reduced.solve(material.moduli, estimate)
            by_moduli = sensitivities()
        else:
            problem, moduli = self._posed(material)
            solution = problem.solve(moduli)
            potentials, by_moduli = solution.potentials, products(solution.strains, solution.strains)
            by_zone = self.zoning.sums(solution.strains[0] * solution.stresses[0])
        classical = np.vdot(self.classical_form(material.C_macro), material.C_macro)
        slope = self._part.energy_power / potentials[0, 0]
        return Response(
            (np.abs(potentials[0]) / classical) ** self._part.energy_power,
            slope * by_moduli[0],
            {name: slope * work for name, work in by_zone.items()},
        )

    def classical_form(self, C_macro: Array) -> Array:
        """∫ ε ⊗ ε dA of ordinary elasticity. Its product with C_macro, or a tensor near it, is twice the energy."""
        if (key := C_macro.tobytes()) not in self._forms:
            strains = self._classical.solve(classical_moduli(C_macro)).strains[0, SYM_P]
            self._forms[key] = strains @ strains.T
        return self._forms[key]

    def _posed(self, material: Material | ZonedMaterial) -> tuple[PartProblem, Array]:
        if isinstance(material, ZonedMaterial):
            problem, moduli = self._posed(material.bulk)
            return problem.scaled(self.zoning.scales(material.factors)), moduli
        if material.is_classical:
            return self._classical, classical_moduli(material.C_macro)
        return self._micromorphic, material.moduli

    def _problem(self, classical: bool) -> PartProblem:
        space = Space(self.mesh, self._order, classical, self.zoning.groups)
        return PartProblem(self._part, self._stretches, space, self._width)

    @cached_property
    def _classical(self) -> PartProblem:
        return self._problem(classical=True)

    @cached_property
    def _micromorphic(self) -> PartProblem:
        return self._problem(classical=False)

    @cached_property
    def _reduced(self) -> ReducedProblem:
        return ReducedProblem(self._micromorphic)


def solve_continuum(
    part: Part,
    material: Material | ZonedMaterial,
    edge: float,
    width: float | None = None,
    stagger: bool = False,
    tolerance: float = 0.003,
    fields: bool = False,
) -> PartSolution:
    """For cells of `width` × `edge`, refined until two levels agree. Check `error`: the mesh's size is bounded."""
    aspect, in_cells = (width or edge) / edge, _in_cells(material, edge)
    zones = boundary_zones(part, stagger) if isinstance(material, ZonedMaterial) else []

    def solve(level: int) -> PartSolution:
        return ContinuumPart(part, aspect, stagger, level, zones).solve(in_cells, fields and level >= 0)

    fine = solve(0)
    # On a large mesh the cruder level below may already show that this one is enough.
    if fine.elements > MANY_ELEMENTS:
        fine = replace(fine, error=abs(solve(-1).energy - fine.energy))
    with suppress(TooManyCorners):
        for level in range(1, _FINEST + 1):
            if fine.error <= tolerance * fine.energy:
                break
            finer = solve(level)
            fine = replace(finer, error=abs(finer.energy - fine.energy))
    return replace(fine, fields=_enlarged(fine.fields, edge)) if fine.fields else fine


def _in_cells(material: Material | ZonedMaterial, edge: float) -> Material | ZonedMaterial:
    if isinstance(material, Material):
        return replace(material, curvature=material.curvatures / edge**2)
    return replace(material, bulk=replace(material.bulk, curvature=material.bulk.curvatures / edge**2))


def _enlarged(fields: ContinuumFields, edge: float) -> ContinuumFields:
    return replace(
        fields,
        points=fields.points * edge,
        stress=fields.stress / edge,
        micro_stress=fields.micro_stress / edge,
    )
