"""The study's experiments on the continuum, each on a specimen of unit height."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rmm.continuum.grids import EDGE_LAYER, graded_rectangle
from rmm.continuum.material import Material
from rmm.continuum.problem import Problem
from rmm.continuum.reduced import ReducedProblem
from rmm.continuum.space import Space
from rmm.errors import InputError
from rmm.loads import check_load, flexural_rigidity, macro_stiffness
from rmm.modes import cluster_modes, homogeneous_energies, mode_displacements
from rmm.tensors import Array, Indices

DEFAULT_LEVEL = 1
Coupling = Mapping[str, Sequence[int]]
_FULL = (0, 1)
_THIN_LAYER = 2e-4
#: For each edge, the rows of P that are coupled to ∇u there.
COUPLINGS: dict[str, Coupling] = {
    "both": {"left": _FULL, "right": _FULL},
    "left": {"left": _FULL},
    "right": {"right": _FULL},
    "none": {},
    "partial": {"left": _FULL, "right": _FULL, "bottom": (1,), "top": (1,)},
    "all": {"left": _FULL, "right": _FULL, "bottom": _FULL, "top": _FULL},
}
DEFAULT_COUPLING = {
    "rotation": "both",
    "moment": "both",
    "shear": "all",
    "cantilever": "partial",
    "three_point": "partial",
}


@dataclass(frozen=True, eq=False)
class Response:
    """Stiffness ratios, and the derivatives of their logarithms by the 9 × 9 moduli."""

    ratios: Array
    gradients: Array


class Experiment(ABC):
    """A specimen that remembers its solutions, so that similar materials solve faster."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.reduced = problem, ReducedProblem(problem)

    def respond(self, material: Material, estimate: bool = False) -> Response:
        """With `estimate`, use the remembered solutions alone and skip the check of their accuracy."""
        potentials, sensitivities = self.reduced.solve(material.moduli, estimate)
        return Response(
            self._ratios(potentials, material.C_macro), self._gradients(potentials, sensitivities())
        )

    @abstractmethod
    def _ratios(self, potentials: Array, C_macro: Array) -> Array: ...

    @abstractmethod
    def _gradients(self, potentials: Array, sensitivities: Array) -> Array: ...


class ContinuumBeam(Experiment):
    """A beam of unit height under one load. For height H, divide the material's curvature by H².

    `coupling` is a name in COUPLINGS or a mapping like theirs; `penalty` imposes it in the paper's form.
    Coupling the first row on a bent beam's faces forces a boundary layer there, as thin as `layer_thickness`;
    `layer` is the thinnest that the mesh resolves.
    """

    def __init__(
        self,
        load: str,
        aspect: float = 12,
        coupling: str | Coupling | None = None,
        level: float = DEFAULT_LEVEL,
        penalty: float | None = None,
        layer: float | None = None,
        order: int = 2,
    ) -> None:
        check_load(load)
        self.load, self.length = load, aspect
        edges = _edges(DEFAULT_COUPLING[load] if coupling is None else coupling)
        strained_faces = load != "shear" and any(0 in edges.get(face, ()) for face in ("bottom", "top"))
        space = _space(
            aspect / 2 if load == "three_point" else aspect,
            level,
            layer or (_THIN_LAYER if strained_faces else EDGE_LAYER),
            order,
        )
        fixed, cases = _beam_cases(space, load, aspect)
        super().__init__(_coupled(space, fixed, cases, edges, penalty))

    def stiffness_ratio(self, material: Material) -> float:
        return float(self._ratios(self.reduced.solve(material.moduli)[0], material.C_macro)[0])

    def stiffness_ratios(self, materials: Sequence[Material]) -> Array:
        """For many materials, in the order that needs the fewest factorisations."""
        ratios = np.empty(len(materials))
        for index in scattered(materials):
            ratios[index] = self.stiffness_ratio(materials[index])
        return ratios

    def ratios(self, material: Material) -> tuple[float, float]:
        """The stiffness ratio, and the stored energy over that of C_macro under the same load."""
        potentials = self.reduced.solve(material.moduli)[0]
        macro = macro_stiffness(self.load, material.C_macro, 1, self.length)
        reference = {
            "rotation": macro * self.length,
            "moment": self.length / macro,
            "shear": macro,
            "three_point": macro / 2,
        }
        energy = abs(potentials[0, 0]) / reference.get(self.load, 1 / macro)
        return float(self._ratios(potentials, material.C_macro)[0]), float(energy)

    def _ratios(self, potentials: Array, C_macro: Array) -> Array:
        # The last case is a unit force spread over the left edge: its potential with any other is −w(0).
        energy, deflection = potentials[0, 0], -potentials[0, -1]
        if self.load == "three_point":
            stiffness = 2 * energy
        elif self.load in ("shear", "cantilever"):
            stiffness = energy if self.load == "shear" else 1 / deflection
        else:
            moment = energy / self.length if self.load == "rotation" else 1
            stiffness = flexural_rigidity(moment, deflection, self.length)
        return np.array([stiffness / macro_stiffness(self.load, C_macro, 1, self.length)])

    def _gradients(self, potentials: Array, sensitivities: Array) -> Array:
        energy, deflection = (sensitivities[0, case] / potentials[0, case] for case in (0, -1))
        return {"shear": energy, "three_point": energy, "rotation": energy - deflection}.get(
            self.load, -deflection
        )[None]


class ContinuumCluster(Experiment):
    """A unit square, coupled all round, under each of `cluster_modes`; the ratios are of energies."""

    def __init__(self, C_macro: Array, level: float = DEFAULT_LEVEL) -> None:
        space = _space(1, level)
        self.modes = cluster_modes(C_macro)

        def case(mode: Array) -> tuple[Array, Array]:
            u = space.interpolate(
                lambda x, y: (mode_displacements(np.c_[x - 0.5, y]) @ mode).reshape(-1, 2).T
            )
            return u, np.zeros(space.size)

        super().__init__(
            _coupled(space, _all_round(space), [case(mode) for mode in self.modes.values()], COUPLINGS["all"])
        )

    def _ratios(self, potentials: Array, C_macro: Array) -> Array:
        reference = homogeneous_energies(C_macro, 1)
        return potentials.diagonal() / [mode @ reference @ mode for mode in self.modes.values()]

    def _gradients(self, potentials: Array, sensitivities: Array) -> Array:
        return np.einsum("aaij,a->aij", sensitivities, 1 / potentials.diagonal())


def scattered(materials: Sequence[Material]) -> list[int]:
    """An order that covers the range of curvatures early, so that most materials fall between known ones."""
    by_curvature = np.argsort([-material.curvatures.sum() for material in materials], kind="stable")
    return by_curvature[np.argsort(np.arange(len(materials)) * (5**0.5 - 1) / 2 % 1).argsort()].tolist()


@lru_cache(maxsize=2)
def _space(aspect: float, level: float, layer: float = EDGE_LAYER, order: int = 2) -> Space:
    if not (0 < aspect < np.inf and -2 <= level <= 4):
        raise InputError(f"the aspect must be positive and the level from -2 to 4, not {aspect} and {level}")
    return Space(graded_rectangle(aspect, level, layer), order)


def _all_round(space: Space) -> list[Indices]:
    return [space.displacement_unknowns(space.mesh.boundary_facets(), component) for component in (0, 1)]


def _beam_cases(space: Space, load: str, length: float) -> tuple[list[Indices], list[tuple[Array, Array]]]:
    """The fixed displacements, and each case's prescribed values and forces."""
    left, right, nothing = space.facets("left"), space.facets("right"), np.zeros(space.size)
    if load == "shear":
        return _all_round(space), [(space.interpolate(lambda x, y: (y, 0)), nothing)]
    end_force = (nothing, space.traction(left, lambda x, y: (0, 1)))
    right_x, right_y = (space.displacement_unknowns(right, component) for component in (0, 1))
    if load == "cantilever":
        return [right_x, right_y], [end_force]
    if load == "three_point":
        pushed = space.interpolate(lambda x, y: (0, 2 * x / length))
        return [space.displacement_unknowns(left, 1), right_x, right_y], [(pushed, nothing)]
    middle = np.hypot(space.mesh.p[0] - length, space.mesh.p[1]).argmin(keepdims=True)
    supports = [space.displacement_unknowns(left, 0), space.vertex_unknowns(middle, 1)]
    if load == "moment":
        return supports, [(nothing, space.traction(right, lambda x, y: (-12 * y, 0))), end_force]
    bent = space.interpolate(lambda x, y: (-x * y, (x**2 - length**2) / 2))
    return [*supports, right_x], [(bent, nothing), end_force]


def _edges(coupling: str | Coupling) -> Coupling:
    edges = COUPLINGS.get(coupling) if isinstance(coupling, str) else coupling
    if edges is None or any(
        edge not in COUPLINGS["all"] or set(rows) - {0, 1} for edge, rows in edges.items()
    ):
        raise InputError(f"coupling must be one of {', '.join(COUPLINGS)}, or map edges to rows 0 and 1")
    return edges


def _coupled(
    space: Space,
    supports: list[Indices],
    cases: list[tuple[Array, Array]],
    edges: Coupling,
    penalty: float | None = None,
) -> Problem:
    if penalty is not None and not penalty > 0:
        raise InputError(f"the penalty must be positive, not {penalty}")
    fixed, springs = np.zeros(space.size, dtype=bool), np.zeros(space.size)
    fixed[np.concatenate(supports)] = True
    for edge, rows in edges.items():
        for row in rows:
            if penalty is None:
                fixed[space.coupling_unknowns(space.facets(edge), row)] = True
            else:
                springs += space.penalty_springs(space.facets(edge), row, penalty)
    prescribed, forces = np.ascontiguousarray(np.swapaxes(cases, 0, 1))
    return Problem(space, fixed, prescribed, forces, springs)
