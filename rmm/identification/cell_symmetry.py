"""The turns and mirrors under which a cell's parts keep their answers, and the zones that these make equal.

C_macro cannot tell them: a cubic one may belong to a pattern that the faces cut in unlike ways.
"""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from rmm.errors import RmmError
from rmm.geometry.footprint import Point
from rmm.geometry.part import Force, Grip, Part
from rmm.geometry.zones import SIDES, zone_names
from rmm.parts.solver import PartSolver
from rmm.resolved.parts import resolve_part
from rmm.tensors import Array

# It has no symmetry of its own, and every kind of boundary.
_PROBE = Part(
    [(0, 0), (5, 0), (5, 2), (3, 2), (3, 3), (0, 3)],
    [Grip((0, 0), (3, 0), (0, 0))],
    [Force((5, 0), (5, 2), (2e3, 1e3)), Force((0, 3), (3, 3), (0, 0))],
)
# Answers that differ by less than this, or than the mesh's tolerance, are the same.
_NEGLIGIBLE = 0.003


@dataclass(frozen=True, eq=False)
class Motion:
    """A turn or mirror. In a staggered pattern it may be `shifted` by half a cell."""

    matrix: Array
    shifted: bool

    def of_part(self, part: Part) -> Part:
        def moved(x: float, y: float, shift: float = 0.0) -> Point:
            x, y = self.matrix @ [x, y]
            return x + shift, y

        return part.mapped(partial(moved, shift=self.shifted / 2), moved)

    def of_zone(self, name: str) -> str:
        kind, *words = name.split()
        normals = [tuple(self.matrix @ SIDES[word]) for word in words if word in SIDES]
        sides = [side for side, normal in SIDES.items() if normal in normals]
        is_point = "corner" in kind or "end" in kind
        is_odd = is_point and ("odd" in words) != self.shifted
        return " ".join([kind, *sides, *["odd"] * is_odd])


class CellSymmetry:
    """Found by solving one part in every position."""

    def __init__(self, solver: PartSolver) -> None:
        self._stagger = solver.stagger
        matrices = [np.diag(signs) for signs in product((1, -1), repeat=2)]
        if solver.width == solver.edge and not solver.stagger:
            matrices += [matrix[::-1] for matrix in matrices]
        shifts = (False, True) if solver.stagger else (False,)
        identity, *others = (Motion(matrix, shifted) for matrix in matrices for shifted in shifts)
        own = _probed(solver, identity)
        slack = max(_NEGLIGIBLE, solver.tolerance) * np.linalg.norm(own)
        self._motions = [each for each in others if np.linalg.norm(_probed(solver, each) - own) <= slack]

    @property
    def turns(self) -> int:
        """How many quarter turns of a test ask something new: 1, 2 or 4."""
        matrices = [motion.matrix.tolist() for motion in self._motions]
        if [[0, -1], [1, 0]] in matrices:
            return 1
        # A half turn also takes a staggered pattern's odd points to even ones.
        return 2 if [[-1, 0], [0, -1]] in matrices and not self._stagger else 4

    @property
    def swaps_axes(self) -> bool:
        return any(motion.matrix[0, 1] for motion in self._motions)

    def zone_classes(self) -> list[list[str]]:
        """The names of all zones, with the equal ones together."""
        names = zone_names(self._stagger)
        classes = {name: {name} for name in names}
        for name, motion in product(names, self._motions):
            merged = classes[name] | classes[motion.of_zone(name)]
            classes |= dict.fromkeys(merged, merged)
        ordered = [tuple(sorted(members, key=names.index)) for members in classes.values()]
        return [list(members) for members in dict.fromkeys(ordered)]


def _probed(solver: PartSolver, motion: Motion) -> Array:
    """The probe's displacements, moved back; NaN where it falls apart."""
    try:
        solved = resolve_part(solver.lattices[0], motion.of_part(_PROBE), solver.edge)
    except RmmError:
        return np.full((len(_PROBE.forces), 2), np.nan)
    return solved.displacements @ motion.matrix
