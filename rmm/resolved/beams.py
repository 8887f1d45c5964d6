"""A resolved beam with free faces, under the loads that act on its ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rmm.geometry.loads import flexural_rigidity
from rmm.meshing.connectivity import largest
from rmm.resolved.actions import Action, Amplitudes, side_of
from rmm.resolved.lattice import Lattice, NoLoadPath
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Level
from rmm.resolved.solver import Form, TiledSolution
from rmm.tensors import Array

_AREA, _LEFT_X, _LEFT_Y, _LEFT_FORCE, _RIGHT_X, _RIGHT_Y, _RIGHT_FORCE, _PIN, _PROBE = range(9)
#: The actions of each load. `guided` is the cantilever whose left end moves down as a whole.
_CASES = {
    "rotation": (_AREA, _LEFT_X, _LEFT_FORCE, _RIGHT_X, _PIN, _PROBE),
    "moment": (_AREA, _LEFT_X, _LEFT_FORCE, _RIGHT_FORCE, _PIN, _PROBE),
    "cantilever": (_AREA, _LEFT_FORCE, _RIGHT_X, _RIGHT_Y),
    "guided": (_AREA, _LEFT_Y, _RIGHT_X, _RIGHT_Y),
}
#: For each traction, the load that brings the same resultant in through a rigid end.
_RIGID_ENDS = {"moment": "rotation", "cantilever": "guided"}


@dataclass(frozen=True, eq=False)
class BeamResponse:
    """Under `rotation` with κ = 1, a unit `moment`, a unit force on the `cantilever`, or a unit `guided` deflection.

    `compliance` is twice the energy of a unit resultant. `lift` is u_y in the middle of the right end.
    """

    amplitudes: Array
    stiffness: float
    compliance: float
    fitted: float = np.nan
    lift: float = 0.0
    reason: str = ""


class Beam:
    """`columns` × `rows` tiles, without the crumbs that the faces cut loose."""

    def __init__(self, lattice: Lattice, columns: int, rows: int) -> None:
        tiling, connectivity = lattice.tiling, lattice.tiles.connectivity
        self.columns, self.rows, self.length = columns, rows, columns * tiling.size[0]
        bodies = connectivity.bodies(np.ones((columns, rows), dtype=bool))
        kept = largest(bodies, connectivity.spanning(bodies, 0))
        if not kept.any():
            raise NoLoadPath(f"the voids cut the specimen of size n = {rows} in two")
        self.layout = Layout(tiling, kept)

        # No vertical force acts in bending, so any node can hold the beam; the middle may lie in a void.
        nodes = self._right_nodes(lattice)
        below, above = nodes[np.clip(np.searchsorted(nodes, rows / 2) - np.array([1, 0]), 0, len(nodes) - 1)]
        self._probe_share = (rows / 2 - below) / (above - below) if above > below else 0.0
        left, right = ((side_of(columns, rows, side),) for side in (0, 1))
        pin, probe = ((((columns, columns), (y, y)),) for y in (float(below), float(above)))
        self._actions = [
            Action((), 1, False, 2),
            Action(left, 0, True),
            Action(left, 1, True),
            Action(left, 1, False),
            Action(right, 0, True, 1),
            Action(right, 1, True),
            Action(right, 0, False, 1),
            Action(pin, 1, True),
            Action(probe, 1, False),
        ]
        self._amplitudes = Amplitudes(self._actions)

    def respond(self, level: Level, loads: Sequence[str]) -> list[BeamResponse]:
        names = list(dict.fromkeys([*loads, *(_RIGID_ENDS[load] for load in loads if load in _RIGID_ENDS)]))
        forms = TiledSolution(level, self.layout, self._actions, [_CASES[name] for name in names]).forms
        found = {name: self._response(name, form) for name, form in zip(names, forms, strict=True)}
        return [
            replace(found[load], reason=_entry(found[load], found[_RIGID_ENDS[load]]))
            if load in _RIGID_ENDS
            else found[load]
            for load in loads
        ]

    def recoverable(self, level: Level, load: str) -> tuple[TiledSolution, BeamResponse]:
        solution = TiledSolution(level, self.layout, self._actions, [_CASES[load]], recoverable=True)
        return solution, self._response(load, solution.forms[0])

    def _response(self, load: str, form: Form) -> BeamResponse:
        of, a, length = self._amplitudes.of, np.zeros(self._amplitudes.size), self.length
        left, probe, area = of[_LEFT_FORCE].start, of[_PROBE].start, of[_AREA]
        if load == "guided":
            a[of[_LEFT_Y]] = 1
        elif load == "cantilever":
            a[left] = 1 / form.measure[left, left]
        elif load == "rotation":
            a[of[_RIGHT_X]] = length * self.rows / 2, 0, -length
            # Unlike faces put the neutral axis off the mid-line, so the end shifts until it bears no axial force.
            shift = of[_RIGHT_X].start
            axial_force = form.energy[shift] @ a
            a[shift] -= axial_force / form.energy[shift, shift]
        else:
            moments = form.measure[of[_RIGHT_FORCE], of[_RIGHT_FORCE]]
            lever = np.array([-moments[0, 2] / moments[0, 0], 0, 1])
            a[of[_RIGHT_FORCE]] = -lever / (lever @ moments @ lever)
        works = -form.energy @ a
        energy = abs(float(a @ works))
        if load in ("guided", "cantilever"):
            compliance = energy if load == "cantilever" else 1 / energy
            return BeamResponse(a, 1 / compliance, compliance)
        # M = 2Π/(κL) under a prescribed rotation.
        moment = energy / length if load == "rotation" else 1.0
        lift = self._probe_share * works[probe] / form.measure[probe, probe]
        rigidity = flexural_rigidity(moment, works[left] / form.measure[left, left] - lift, length)
        parabola, moments = np.array([-(length**2), 0, 0, 1, 0, 0]) / 2, form.measure[area, area]
        curvature = parabola @ (works[area] - lift * moments[0]) / (parabola @ moments @ parabola)
        return BeamResponse(a, float(rigidity), energy / moment**2, float(moment / curvature), float(lift))

    def _right_nodes(self, lattice: Lattice) -> Array:
        """The heights of the solid nodes on the right end, ascending."""
        sides = [tile.segments(1) for tile in lattice.tiling.tiles]
        heights = []
        for row, (kind, kept) in enumerate(zip(self.layout.kinds[-1], self.layout.kept[-1], strict=True)):
            triangles, nodes = sides[kind]
            solid = nodes[kept[lattice.tiles.connectivity.parts[kind][triangles]]]
            heights.append(row + lattice.tiling.tiles[kind].mesh.points[solid.ravel(), 1])
        return np.sort(np.concatenate(heights))


def _entry(traction: BeamResponse, rigid: BeamResponse) -> str:
    """Why a traction's stiffness says nothing about the beam; by Saint-Venant the two ends would agree."""
    share, shift = 1 - rigid.compliance / traction.compliance, abs(rigid.stiffness / traction.stiffness - 1)
    if share > 0.5 or shift > 1:
        return "the traction mainly deforms the end wall, so it measures the load's entry and not the beam"
    return ""
