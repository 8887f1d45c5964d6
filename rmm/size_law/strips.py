"""Infinite strips of n rows, each solved on one period."""

from functools import cache

import numpy as np
from scipy import sparse

from rmm.errors import InputError
from rmm.labels import DIRECTIONS, LAWS
from rmm.linalg import half_solve
from rmm.resolved.actions import clamp, side_of
from rmm.resolved.lattice import Lattice, Settled
from rmm.resolved.layout import Layout
from rmm.resolved.plan import address, coordinates
from rmm.resolved.solver import Form, Level, Solution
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
        self._lattice, self._axis, tiling = lattice, DIRECTIONS.index(direction), lattice.tiling
        cell = np.array([lattice.mesh.width, 1.0])
        self._row, self._period = cell[1 - self._axis], tiling.count * tiling.size[self._axis]
        self._entries, self._layouts = cache(self._solve), cache(self._lay_out)

    def entries(self, sizes: list[int]) -> Settled[Array]:
        """As (size, entry). One choice of modes serves all, so that differences between them are true."""

        def solve(level: Level) -> tuple[Array, Array]:
            entries = np.array([self._entries(level, n) for n in sizes])
            return entries, ratios_of(entries, np.array(sizes)).ravel()

        return self._lattice.settle(solve, max(self._shape(max(sizes))))

    def _shape(self, n: int) -> tuple[int, int]:
        count = self._lattice.tiling.count
        return (n * count, count) if self._axis else (count, n)

    def _lay_out(self, n: int) -> tuple[Layout | None, Layout | None]:
        """With free faces, which cut crumbs loose, and with bonded ones."""
        axis, tiling, connectivity = self._axis, self._lattice.tiling, self._lattice.tiles.connectivity
        twice = np.concatenate([np.ones(self._shape(n), dtype=bool)] * 2, axis)
        bodies, copies = np.split(connectivity.bodies(twice, wrap=(axis,)), 2, axis)
        # A body runs along the whole strip exactly if it holds its own copy.
        running, kinds = (bodies == copies) & (bodies >= 0), tiling.kinds(*twice.shape)
        both = np.concatenate([bodies, copies], axis)
        faces = [
            connectivity.on_side(both.take(-end, 1 - axis), kinds.take(-end, 1 - axis), 2 * (1 - axis) + end)
            for end in (0, 1)
        ]
        return (
            Layout(tiling, running, wrap=axis) if len(np.unique(bodies[running])) == 1 else None,
            Layout(tiling, bodies >= 0, wrap=axis) if np.intersect1d(*faces).size else None,
        )

    def _solve(self, level: Level, n: int) -> Array:
        (free, bonded), axis, entries = self._layouts(n), self._axis, np.full(4, np.nan)
        C_macro = self._lattice.tiles.periodic[1]
        if free:
            # From one period to the next, stretching and bending are rigid motions.
            jumps = np.zeros((3, 2))
            jumps[axis], jumps[2, 1] = (1, -n * self._row / 2), 2 * axis - 1
            jumps *= self._period * np.array([1, np.sqrt(12) / self._row])
            section = self._periodic(Solution(level, free, []).forms[0], jumps)
            entries[:3] = section[[0, 0, 1], [0, 1, 1]] * np.linalg.inv(C_macro)[axis, axis] / self._row
        if bonded:
            first, second = (side_of(*self._shape(n), 2 * (1 - axis) + end) for end in (0, 1))
            form = Solution(level, bonded, [*clamp([first]), *clamp([second])]).forms[0]
            entries[3] = (
                C_macro[2, 2] / self._row / self._periodic(form, np.empty((3, 0)))[2 + axis, 2 + axis]
            )
        return entries

    def _periodic(self, form: Form, jumps: Array) -> Array:
        """Twice the energy per length, as a form of the jumps' amplitudes and then the actions'."""
        size, period = len(form.addresses), 2 * self._lattice.tiling.count
        far = coordinates(form.addresses)[self._axis] == period
        step = address(0, period, 0) if self._axis else address(period, 0, 0)
        masters = np.unique(form.addresses - far * step, return_inverse=True)[1]
        moved = far[:, None] * form.motions @ jumps
        loads, work = np.hstack([form.stiffness @ moved, form.loads]), moved.T @ form.loads
        energy = np.block([[moved.T @ form.stiffness @ moved, work], [work.T, form.energy]])
        if size:
            T = sparse.csr_array((np.ones(size), (masters, np.arange(size))))
            W = half_solve(T @ (T @ form.stiffness).T, T @ loads, "a strip's period", redundant=True)[1]
            energy -= W.T @ W
        return energy / self._period


def ratios_of(entries: Array, n: Array) -> Array:
    """The stiffness ratios (law, size): A at zero moment, D at zero axial force, and shear."""
    A, B, D, T = entries.T
    return np.array([(A - B**2 / D) / n, (D - B**2 / A) / n**3, n / T])


def strip_ratio(lattice: Lattice, law: str, direction: str, n: int) -> float:
    """The stiffness of a strip along `direction`, n cells thick, over that of C_macro; NaN if it falls apart."""
    check_law(law)
    return float(ratios_of(Strips(lattice, direction).entries([n]).result, np.array([n]))[LAWS.index(law), 0])


def check_law(law: str) -> None:
    if law not in LAWS:
        raise InputError(f"unknown law {law!r}; choose from {', '.join(LAWS)}")
