"""The study's experiments on the continuum, each on a specimen of unit height."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

from rmm.continuum.conditions import (
    COUPLINGS,
    END_FORCED,
    Coupling,
    beam_mirrors,
    beam_problem,
    coupled_edges,
    rectangle_problem,
    strains_faces,
)
from rmm.continuum.experiment import Experiment
from rmm.continuum.grids import DEFAULT_LEVEL, EDGE_LAYER, Grid, beam_grid, cluster_grid
from rmm.continuum.material import Material
from rmm.continuum.mirrors import MirroredProblem, Sector
from rmm.continuum.problem import Problem
from rmm.errors import InputError
from rmm.geometry.loads import check_load, flexural_rigidity, macro_stiffness
from rmm.tensors import Array
from rmm.tensors.modes import cluster_modes, homogeneous_energies, mode_displacements

_THIN_LAYER = 2e-4
# For each of a mode's nine amplitudes, the component of u that is odd in x and the one that is odd in y.
_ODD = np.array([[0, 0, 1, 1, 1, 0, 0, 0, 1], [1, 1, 0, 1, 1, 0, 0, 0, 1]])


class ContinuumBeam(Experiment):
    """A beam of unit height under one load. For height H, divide the material's curvature by H².

    `coupling` is a name in COUPLINGS or a mapping like theirs; `penalty` imposes it in the paper's form.
    `level` chooses the grid and, unless it is given, the `order`; order 2 is the paper's Q2NQ2.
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
        order: int | None = None,
    ) -> None:
        check_load(load)
        if penalty is not None and not penalty > 0:
            raise InputError(f"the penalty must be positive, not {penalty}")
        self.load, self.length = load, aspect
        # The last C_macro and its stiffness, which a sweep or a fit asks for again and again.
        self._macro = b"", np.nan
        edges = coupled_edges(load, coupling)
        layer = layer or (_THIN_LAYER if strains_faces(load, edges) else EDGE_LAYER)
        length = aspect / 2 if load == "three_point" else aspect
        self.grid = beam_grid(length, level, layer, order, split=load == "shear")
        cases, mirrors = 1 + (load in END_FORCED), beam_mirrors(load, edges)
        build = partial(_beam_problem, self.grid, load, edges, penalty)
        super().__init__(
            MirroredProblem(
                cases, partial(build, {}), lambda: [Sector(build(mirrors), range(cases), 2 ** len(mirrors))]
            )
        )

    def stiffness_ratio(self, material: Material) -> float:
        return float(self._ratios(self.reduced.solve(material.moduli)[0], material.C_macro)[0])

    def stiffness_ratios(self, materials: Sequence[Material]) -> Array:
        """For many materials, in the order that needs the fewest factorisations."""
        return self.sweep(materials)[0]

    def sweep(self, materials: Sequence[Material]) -> Array:
        """Each material's stiffness ratio, and its stored energy over that of C_macro under the same load."""
        if not len(materials):
            return np.empty((2, 0))
        potentials = self.reduced.sweep(np.array([material.moduli for material in materials]))
        macro = np.array([self._macro_stiffness(material.C_macro) for material in materials])
        reference = {
            "rotation": macro * self.length,
            "moment": self.length / macro,
            "shear": macro,
            "cantilever": 1 / macro,
            "three_point": macro / 2,
        }
        return np.array([self._stiffness(potentials) / macro, abs(potentials[0, 0]) / reference[self.load]])

    def _macro_stiffness(self, C_macro: Array) -> float:
        if (key := np.asarray(C_macro).tobytes()) != self._macro[0]:
            self._macro = key, macro_stiffness(self.load, C_macro, 1, self.length)
        return self._macro[1]

    def _stiffness(self, potentials: Array) -> Array:
        # The potential of a unit force on the left edge with any case is −w(0).
        energy, deflection = potentials[0, 0], -potentials[0, -1]
        if self.load in END_FORCED:
            moment = energy / self.length if self.load == "rotation" else 1
            return np.asarray(flexural_rigidity(moment, deflection, self.length))
        return {"shear": energy, "three_point": 2 * energy}.get(self.load, 1 / deflection)

    def _ratios(self, potentials: Array, C_macro: Array) -> Array:
        return np.array([self._stiffness(potentials) / self._macro_stiffness(C_macro)])

    def _gradients(self, potentials: Array, sensitivities: Array) -> Array:
        energy, deflection = (sensitivities[0, case] / potentials[0, case] for case in (0, -1))
        by_load = {"shear": energy, "three_point": energy, "rotation": energy - deflection}
        return by_load.get(self.load, -deflection)[None]


class ContinuumCluster(Experiment):
    """`width` × 1, coupled all round, under each of `cluster_modes`; the ratios are of energies."""

    def __init__(self, C_macro: Array, level: float = DEFAULT_LEVEL, width: float = 1.0) -> None:
        self._modes, self._width = np.array(list(cluster_modes(C_macro).values())), width
        build = partial(_cluster_problem, cluster_grid(width, level), width)
        sectors = partial(_cluster_sectors, build, self._modes)
        super().__init__(MirroredProblem(len(self._modes), partial(build, self._modes, {}), sectors))

    def _ratios(self, potentials: Array, C_macro: Array) -> Array:
        reference = homogeneous_energies(C_macro, 1, self._width)
        return potentials.diagonal() / (self._modes @ reference * self._modes).sum(axis=1)

    def _gradients(self, potentials: Array, sensitivities: Array) -> Array:
        return np.einsum("aaij,a->aij", sensitivities, 1 / potentials.diagonal())


def _beam_problem(
    grid: Grid, load: str, edges: Coupling, penalty: float | None, mirrors: Coupling
) -> Problem:
    return beam_problem(grid.space(*mirrors), load, edges, penalty, mirrors)


def _cluster_problem(grid: Grid, width: float, modes: Array, mirrors: Coupling) -> Problem:
    space = grid.space(*mirrors)

    def displacement(mode: Array, x: Array, y: Array) -> Array:
        points = np.column_stack([x.ravel() - width / 2, y.ravel()])
        return (mode_displacements(points) @ mode).reshape(-1, 2).T.reshape(2, *x.shape)

    cases = [(space.interpolate(partial(displacement, mode)), np.zeros(space.size)) for mode in modes]
    return rectangle_problem(space, cases, COUPLINGS["all"], COUPLINGS["all"], mirrors)


def _cluster_sectors(build: partial[Problem], modes: Array) -> list[Sector]:
    sectors = []
    for in_x, in_y in product((0, 1), repeat=2):
        shares = modes * ((_ODD[0] == in_x) & (_ODD[1] == in_y))
        cases = np.flatnonzero(np.abs(shares).max(axis=1) > 1e-9).tolist()
        sectors.append(Sector(build(shares[cases], {"right": (in_x,), "bottom": (in_y,)}), cases, 4))
    return sectors
