"""The size law of a cell. Two columns give its `Terms`, and the others check them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from rmm.errors import InputError
from rmm.labels import LAWS
from rmm.resolved.lattice import Lattice
from rmm.resolved.law_terms import Terms, ratios_of
from rmm.resolved.strips import Strips, check_law
from rmm.tensors import Array

#: The shorter of the two columns that set the law doubles until the others agree with it.
_BASES = (2, 4, 8, 16, 32)
_COLUMNS = (1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 64, 96)


@dataclass(frozen=True, eq=False)
class SizeLaw:
    """The law of the strips along one axis, with the solved ones as `strips` (law, size).

    `first_sizes` holds for each law the n from which it meets the tolerance, or NaN if it is not reached.
    `doubts` (law, power) is what boundary layers and edge modes may leave in the coefficients.
    """

    terms: Terms
    sizes: Array
    strips: Array
    mode_errors: Array
    first_sizes: Array
    doubts: Array

    def coefficients(self, law: str) -> Array:
        """Of 1, 1/n, 1/n² and 1/n³; for shear, those of the inverse ratio. NaN if the law is not reached."""
        return self.terms.coefficients()[self._row(law)] + 0 * self.holds_from(law)

    def ratio(self, law: str, n: ArrayLike) -> Array:
        """The law's stiffness over that of C_macro at any n; NaN where it gives none."""
        sizes = np.asarray(n, dtype=float)
        values = self.terms.ratios(sizes.ravel())[self._row(law)] + 0 * self.holds_from(law)
        return np.where(np.isfinite(values) & (values > 0), values, np.nan).reshape(sizes.shape)

    def strip_ratio(self, law: str, n: Sequence[int]) -> Array:
        if unsolved := set(n) - set(self.sizes):
            raise InputError(f"no strip of size {min(unsolved)} was solved: list it in `sizes`")
        return self.strips[self._row(law), np.searchsorted(self.sizes, n)]

    def strip_error(self, law: str, n: Sequence[int]) -> Array:
        """What the edge modes may add to `strip_ratio`."""
        return self.strip_ratio(law, n) * self.mode_errors[self._row(law), np.searchsorted(self.sizes, n)]

    def coefficient_errors(self, law: str) -> Array:
        return self.doubts[self._row(law)]

    def holds_from(self, law: str) -> float:
        return float(self.first_sizes[self._row(law)])

    def small_specimens(self, law: str, noise: float = 1e-3) -> str:
        """`stiffer` or `softer`, by the smallest strip that is more than `noise` off C_macro; else `none`."""
        excess = self.strips[self._row(law)] - 1
        clear = excess[np.abs(excess) > noise]
        return "none" if not clear.size else "stiffer" if clear[0] > 0 else "softer"

    def is_reversed_by(self, other: "SizeLaw", noise: float) -> bool:
        """Whether the other law's small strips bend the opposite way, by more than `noise`, where these do not."""
        sign = {"stiffer": 1, "softer": -1, "none": 0}[self.small_specimens("bending")]
        sizes = np.intersect1d(self.sizes, other.sizes).tolist()
        own, others = (sign * (law.strip_ratio("bending", sizes) - 1) for law in (self, other))
        clear = np.flatnonzero(np.abs(others) > noise)
        return bool(clear.size and others[clear[0]] < 0 and not own[clear[0]] < 0)

    def turns_at(self, law: str, noise: float = 1e-3) -> float:
        """The n at which the smallest strips' effect first reverses by more than `noise`.

        Infinite if it never does, and NaN without a law.
        """
        if np.isnan(first := self.holds_from(law)):
            return np.nan
        before, beyond = self.sizes < first, np.geomspace(first, 1e4, 400)
        sizes = np.append(self.sizes[before], beyond)
        excess = np.append(self.strips[self._row(law), before], self.ratio(law, beyond)) - 1
        sizes, excess = sizes[np.abs(excess) > noise], excess[np.abs(excess) > noise]
        if not (turns := np.flatnonzero(np.diff(np.sign(excess)))).size:
            return np.inf
        (low, high), (start, end) = sizes[turns[0] : turns[0] + 2], excess[turns[0] : turns[0] + 2]
        if low < first:
            return float(low + (high - low) * start / (start - end))
        return float(brentq(lambda n: self.ratio(law, n) - 1, low, high))

    def enough_cells(self, law: str, within: float) -> float:
        """The n from which classical elasticity stays within this share of the stiffness; NaN without a law."""
        if not 1e-4 <= within < 1:
            raise InputError(f"`within` is a share from 0.0001 to 1, not {within}")
        if np.isnan(self.holds_from(law)):
            return np.nan
        far = np.abs(self.coefficients(law)[1:] * 4 / within) ** (1 / np.arange(1, 4))
        sizes = np.arange(1, int(min(max(*far, self.sizes[-1]), 1e7)) + 2)
        ratios = np.where(sizes >= self.holds_from(law), self.ratio(law, sizes), np.nan)
        ratios[self.sizes - 1] = self.strips[self._row(law)]
        return float(sizes[~(np.abs(ratios - 1) <= within)].max(initial=0) + 1)

    def _row(self, law: str) -> int:
        check_law(law)
        return LAWS.index(law)


def size_law(
    lattice: Lattice, direction: str = "x", tolerance: float = 0.003, sizes: Sequence[int] = ()
) -> SizeLaw:
    """The law of the strips along `direction`. Strips of these `sizes` are solved too."""
    strips = Strips(lattice, direction)
    # Columns of two rows are good to about a per cent at best.
    for base in _BASES[tolerance < 0.01 :]:
        columns = np.array(sorted({*sizes, *(n for n in _COLUMNS if n <= 3 * base)}))
        settled = strips.entries(columns.tolist())
        setting, checking = (np.isin(columns, base * np.array(pair)) for pair in ((1, 2), (1.5, 3)))
        terms, other = (Terms.through(columns[pair], settled.result[pair]) for pair in (setting, checking))
        solved = ratios_of(settled.result, columns)
        misfits = np.abs(terms.ratios(columns) / solved - 1)
        # A law without any strip stays without one, however tall the columns.
        if (
            not (np.nan_to_num(misfits[:, checking]) > tolerance / 20).any()
            and (np.isnan(misfits[:, checking]) == np.isnan(solved[:, -1:])).all()
        ):
            break
    holding = np.logical_and.accumulate((misfits <= tolerance)[:, ::-1], axis=1)[:, ::-1] & ~setting
    first_sizes = np.where(holding[:, checking].all(axis=1), columns[holding.argmax(axis=1)], np.nan)
    mode_errors = settled.errors.reshape(solved.shape)
    doubts = np.abs(terms.coefficients() - other.coefficients())
    doubts[:, 1:] += mode_errors.max(axis=1, keepdims=True) * (terms.coefficients()[:, 1:] != 0)
    return SizeLaw(terms, columns, solved, mode_errors, first_sizes, doubts)
