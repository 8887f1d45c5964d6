"""Infinite strips of n rows, each solved on one period."""

from functools import cache

import numpy as np

from rmm.errors import InputError
from rmm.labels import DIRECTIONS, LAWS
from rmm.resolved.actions import clamp, side_of
from rmm.resolved.columns import Columns
from rmm.resolved.lattice import Lattice, Settled
from rmm.resolved.law_terms import ratios_of
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Level
from rmm.tensors import Array


class Strips:
    """The strips along one axis. A strip's `entries` are (A, B, D, T), each over its value for one row of C_macro.

    A, B and D make the section matrix about the mid-line, with free faces: A = n, B = 0 and D = n³ for one
    material, with B scaled so that B²/A and D have one unit. T is the compliance in shear between bonded faces,
    n for one material. They are NaN where the faces leave no single strip.
    """

    def __init__(self, lattice: Lattice, direction: str) -> None:
        if direction not in DIRECTIONS:
            raise InputError(f"a strip runs along x or y, not {direction!r}")
        self._lattice, self._axis = lattice, DIRECTIONS.index(direction)
        self._row = lattice.mesh.width if self._axis else 1.0
        self._entries, self._layouts, self._columns = cache(self._solve), cache(self._lay_out), cache(Columns)

    def entries(self, sizes: list[int]) -> Settled[Array]:
        """As (size, entry). One choice of modes serves all, so that differences between them are true."""

        def solve(level: Level) -> tuple[Array, Array]:
            entries = np.array([self._entries(level, n) for n in sizes])
            return entries, ratios_of(entries, np.array(sizes)).ravel()

        return self._lattice.settle(solve, 2)

    def _shape(self, n: int) -> tuple[int, int]:
        count = self._lattice.tiling.count
        return (n * count, count) if self._axis else (count, n)

    def _lay_out(self, n: int) -> tuple[Layout | None, Layout | None]:
        """With free faces, which cut crumbs loose, and with bonded ones."""
        axis, tiling, connectivity = self._axis, self._lattice.tiling, self._lattice.tiles.connectivity
        twice = np.concatenate([np.ones(self._shape(n), dtype=bool)] * 2, axis)
        both = connectivity.bodies(twice, wrap=(axis,))
        bodies, copies = np.split(both, 2, axis)
        # A body runs along the whole strip exactly if it holds its own copy.
        running = (bodies == copies) & (bodies >= 0)
        return (
            Layout(tiling, running, wrap=axis) if len(np.unique(bodies[running])) == 1 else None,
            Layout(tiling, bodies >= 0, wrap=axis) if connectivity.spanning(both, 1 - axis).size else None,
        )

    def _solve(self, level: Level, n: int) -> Array:
        (free, bonded), axis, entries = self._layouts(n), self._axis, np.full(4, np.nan)
        C_macro, columns = self._lattice.tiles.periodic[1], self._columns(level, axis)
        if free:
            about_middle = np.array([[1, -n * np.sqrt(3)], [0, np.sqrt(12) / self._row]])
            section = about_middle.T @ columns.energy(free)[:2, :2] @ about_middle
            entries[:3] = section[[0, 0, 1], [0, 1, 1]] * np.linalg.inv(C_macro)[axis, axis] / self._row
        if bonded:
            first, second = (clamp([side_of(*self._shape(n), 2 * (1 - axis) + end)]) for end in (0, 1))
            entries[3] = C_macro[2, 2] / self._row / columns.energy(bonded, first + second, 2 + axis)[2, 2]
        return entries


def strip_ratio(lattice: Lattice, law: str, direction: str, n: int) -> float:
    """The stiffness of a strip along `direction`, n cells thick, over that of C_macro; NaN if it falls apart."""
    check_law(law)
    return float(ratios_of(Strips(lattice, direction).entries([n]).result, np.array([n]))[LAWS.index(law), 0])


def check_law(law: str) -> None:
    if law not in LAWS:
        raise InputError(f"unknown law {law!r}; choose from {', '.join(LAWS)}")
