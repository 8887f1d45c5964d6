"""A cell prepared for specimens and parts of any size, and the choice of how many edge modes they get."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from rmm.errors import InputError
from rmm.memory import TooLarge
from rmm.meshing.grading import graded
from rmm.meshing.mesh import Mesh
from rmm.resolved.actions import clamp, monomials, shift_polynomial, side_of
from rmm.resolved.edge_modes import Edge
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Leaves, Level
from rmm.resolved.solver import TiledSolution
from rmm.resolved.tile_set import TileSet
from rmm.resolved.training import train
from rmm.tensors import Array
from rmm.tensors.modes import mode_displacements

Result = TypeVar("Result")
#: The share of a study's tolerance that the edge modes may take.
MODE_SHARE = 0.1
# Up to this many unknowns across a specimen, one solve with full edges is faster than training and several with modes.
_FULL_SECTION = 420
# Each level misses this much less of the training's energy, so the step to it outweighs what is left.
_GAIN = 16
# A level also adds this many modes to every port, since the training's first may not matter to the load at hand.
_STEP = 3


class NoLoadPath(InputError):
    """The voids cut a specimen in two."""


@dataclass(frozen=True, eq=False)
class Settled(Generic[Result]):
    """A result, the level that gave it, and the relative error that the edge modes leave in each judged number."""

    result: Result
    level: Level
    errors: Array


class Lattice:
    """A cell's mesh, condensed once for every specimen made of it.

    Cells meet through as few edge modes as keep each stiffness within `tolerance` of the assembled mesh's.
    Zero keeps the full edge.
    """

    def __init__(self, mesh: Mesh, tolerance: float = 3e-4) -> None:
        if not tolerance >= 0:
            raise InputError(f"the edge modes' tolerance must not be negative, not {tolerance}")
        self.mesh, self.tolerance, self.tiles = mesh, tolerance, TileSet(mesh)
        self.tiling = self.tiles.tiling
        self._graded: dict[frozenset[tuple[float, float]], Lattice] = {}

    def graded(self, spots: frozenset[tuple[float, float]]) -> "Lattice":
        """The lattice on a mesh graded towards these places on a tile's sides."""
        if spots not in self._graded:
            self._graded[spots] = Lattice(graded(self.mesh, spots), self.tolerance)
        return self._graded[spots]

    def settle(self, solve: Callable[[Level], tuple[Result, Array]], across: int) -> Settled[Result]:
        """Add modes until the numbers that `solve` returns beside its result stop changing.

        `across` is how many tiles the widest cut through the specimen passes.
        """
        settled, previous = None, None
        for level in self._levels(across):
            try:
                result, numbers = solve(level)
            except TooLarge:
                if settled is None or not np.isfinite(settled.errors).all():
                    raise
                break
            errors = np.full(len(numbers), np.inf) if previous is None else _changes(previous, numbers)
            if level is self.__dict__.get("_full"):
                errors = np.zeros(len(numbers))
            settled, previous = Settled(result, level, errors), numbers
            if (errors <= self.tolerance).all():
                break
        assert settled is not None
        return settled

    def clamped(self, columns: int, rows: int, judged: Callable[[Array], Array]) -> Settled[Array]:
        """Twice the energy with the whole boundary on a mode of `rmm.tensors.modes` about the centre, as a 9 × 9 form.

        It gets as many edge modes as the `judged` numbers need.
        """
        columns *= self.tiling.count
        layout = Layout(self.tiling, self.tiles.connectivity.exists[self.tiling.kinds((columns, rows))])
        actions = clamp([side_of(columns, rows, side) for side in range(4)], 2)
        samples = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1]], dtype=float)
        coefficients = np.linalg.solve(monomials(samples), mode_displacements(samples).reshape(6, 18))
        coefficients = shift_polynomial(*(-self.tiling.size * [columns, rows] / 2)) @ coefficients
        amplitudes = np.vstack(np.hsplit(coefficients, 2))

        def solve(level: Level) -> tuple[Array, Array]:
            energies = amplitudes.T @ TiledSolution(level, layout, actions).forms[0].energy @ amplitudes
            return (energies + energies.T) / 2, judged(energies)

        return self.settle(solve, min(columns, rows))

    def _levels(self, across: int) -> Iterator[Level]:
        unknowns = self.tiling.edge_unknowns
        if self.tolerance and across * unknowns > _FULL_SECTION:
            yield self._leading
            tails = [basis.tails for basis in self._trained.bases.values()]
            level = Level(self._trained, max(each[0] for each in tails))
            while level.tail and level.counts != Level(self._trained).counts:
                tail = max(each[each <= level.tail / _GAIN][0] for each in tails)
                level = Level(self._trained, tail, level.least + _STEP)
                if max(level.counts.values()) > 0.8 * unknowns:
                    break
                # While a whole snapshot's energy is missing, two levels can agree and both be wrong.
                if tail < 1:
                    yield level
        yield self._full

    @cached_property
    def _edges(self) -> dict[tuple[int, int], Edge]:
        return {name: Edge(self.tiles, name) for name in self.tiling.ports}

    @cached_property
    def _full(self) -> Level:
        return Level(Leaves(self.tiles, {name: edge.full() for name, edge in self._edges.items()}))

    @cached_property
    def _leading(self) -> Level:
        return Level(Leaves(self.tiles, {name: edge.leading() for name, edge in self._edges.items()}))

    @cached_property
    def _trained(self) -> Leaves:
        return Leaves(self.tiles, train(self.tiles, self._edges))


def _changes(before: Array, after: Array) -> Array:
    """Relative changes; a number that does not exist has none."""
    return np.nan_to_num(np.abs(before - after) / np.maximum(np.abs(after), np.finfo(float).tiny))
