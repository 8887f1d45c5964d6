"""The continuum's error control: the order and the grading that each material needs to meet a tolerance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rmm.continuum.closed_form import layer_thickness
from rmm.continuum.conditions import Coupling, coupled_edges, couples_faces, strains_faces
from rmm.continuum.grids import DEFAULT_LEVEL, EDGE_LAYER, LEVELS, order_at
from rmm.continuum.material import Material
from rmm.continuum.specimens import ContinuumBeam
from rmm.errors import InputError, SolveError
from rmm.geometry.loads import check_load
from rmm.tensors import Array, Indices

_HIGHEST_ORDER = 5


def first_level(tolerance: float) -> int:
    """The default level is good to about 0.2 %, and the one below to about 1.5 %."""
    return DEFAULT_LEVEL - 1 if tolerance >= 0.02 else DEFAULT_LEVEL


@dataclass(frozen=True, eq=False)
class RefinedRatios:
    """Stiffness ratios, the coarser values that bound their error, and the highest order and level solved.

    A material that could not be solved has NaN, and its cause is among the `failures`.
    """

    ratios: Array
    coarse: Array
    orders: Indices
    levels: Indices
    failures: list[str]

    @property
    def errors(self) -> Array:
        """Relative. They may miss the tolerance."""
        return np.abs(self.coarse / self.ratios - 1)


class RefinedBeam:
    """A ContinuumBeam that chooses its mesh for each material.

    Most materials agree on the first two meshes. For the others, one order more and one level of grading
    more are each tried. The ratio takes both changes, and the mesh follows the larger until they are small.
    """

    def __init__(
        self, load: str, aspect: float = 12, tolerance: float = 0.003, coupling: str | Coupling | None = None
    ) -> None:
        check_load(load)
        if not tolerance > 0:
            raise InputError(f"the tolerance must be positive, not {tolerance}")
        edges, level = coupled_edges(load, coupling), first_level(tolerance)
        self.tolerance, self._layered = tolerance, strains_faces(load, edges)
        # Two grids of one order can miss the layers of coupled faces alike, and then agree by chance.
        self._starts = [(order_at(level) + couples_faces(edges), level), (order_at(level - 1), level - 1)]
        # Few are kept, because a fine one holds tens of MB.
        self._beam = lru_cache(5)(
            lambda order, level, layer: ContinuumBeam(load, aspect, coupling, level, None, layer, order)
        )

    def first_beams(self) -> list[ContinuumBeam]:
        """The fine and the coarse beam that every material starts on."""
        return [self._beam(order, level, None) for order, level in self._starts]

    def refine(self, materials: Sequence[Material]) -> RefinedRatios:
        count = len(materials)
        found = RefinedRatios(
            np.full(count, np.nan), np.full(count, np.nan), np.zeros(count, int), np.zeros(count, int), []
        )
        layers = [self._layer(material) for material in materials]
        for layer in dict.fromkeys(layers):
            self._refine(materials, np.flatnonzero([each == layer for each in layers]), layer, found)
        return found

    def _refine(
        self, materials: Sequence[Material], chosen: Indices, layer: float | None, found: RefinedRatios
    ) -> None:
        def solve(order: int, level: int, indices: Indices) -> Array:
            found.orders[indices] = np.maximum(found.orders[indices], order)
            found.levels[indices] = np.maximum(found.levels[indices], level)
            group = [materials[index] for index in indices]
            return sweep_with_gaps(self._beam(order, level, layer), group, found.failures)[0]

        def descend(order: int, level: int, indices: Indices, base: Array) -> None:
            missed = found.errors[indices] > self.tolerance
            if not missed.any() or order >= _HIGHEST_ORDER or level >= LEVELS[-1]:
                return
            indices, base = indices[missed], base[missed]
            raised, graded = solve(order + 1, level, indices), solve(order, level + 1, indices)
            # Where a finer mesh is too ill-conditioned, the coarser result stands with its error.
            solved = np.isfinite(raised + graded)
            indices, tried = indices[solved], np.array([base, raised, graded])[:, solved]
            base, raised, graded = tried
            found.ratios[indices] = best = raised + graded - base
            found.coarse[indices] = np.choose(np.abs(tried - best).argmax(axis=0), tried)
            by_order = np.abs(raised - base) > np.abs(graded - base)
            descend(order + 1, level, indices[by_order], raised[by_order])
            descend(order, level + 1, indices[~by_order], graded[~by_order])

        found.ratios[chosen], found.coarse[chosen] = (solve(*start, chosen) for start in self._starts)
        found.ratios[chosen[np.isnan(found.coarse[chosen])]] = np.nan
        descend(*self._starts[0], chosen, found.ratios[chosen])

    def _layer(self, material: Material) -> float | None:
        """The layer on the faces, rounded down to a power of four so that similar materials share a mesh."""
        if not self._layered:
            return None
        thickness = np.clip(layer_thickness(material) or EDGE_LAYER, 1e-6, EDGE_LAYER)
        return float(EDGE_LAYER * 4.0 ** np.floor(np.log(thickness / EDGE_LAYER) / np.log(4)))


def sweep_with_gaps(beam: ContinuumBeam, materials: Sequence[Material], failures: list[str]) -> Array:
    """The beam's sweep, with NaN for each material that it cannot solve; the causes join `failures`."""
    try:
        return beam.sweep(materials)
    except SolveError as error:
        if len(materials) > 1:
            return np.hstack([sweep_with_gaps(beam, [material], failures) for material in materials])
        if (cause := str(error).partition(":")[0]) not in failures:
            failures.append(cause)
        return np.full((2, 1), np.nan)
