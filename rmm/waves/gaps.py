"""Gaps between bands. Samples can only overstate a gap, so each edge is then sought between them."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import minimize

from rmm.tensors import Array
from rmm.waves.zone import BrillouinZone

#: From a wave vector to the ascending frequencies there.
Spectrum = Callable[[Array], Array]
#: Bands that touch are found no closer than this share of their frequency.
NARROWEST_GAP = 0.002
# Samples along each reciprocal vector. Twelve hold the corners of a rectangular zone and of a hexagonal one.
_GRID = 12
_MOST_STARTS = 4
# No cone between the samples closes a gap of this relative width.
_WIDE = 0.15
# The precision of an edge's place, in steps of the samples. Where bands cross, it is that of the frequency too.
_PRECISION = 0.003


@dataclass(frozen=True, eq=False)
class Gap:
    """The lower and the upper of its `edges` occur at the two `wave_vectors`."""

    bands_below: int
    edges: Array
    wave_vectors: Array


def complete_gaps(spectrum: Spectrum, zone: BrillouinZone, edge: float, narrowest: float) -> list[Gap]:
    """Those over the whole zone of cells `edge` high, whose relative width exceeds `narrowest`."""
    steps = zone.reciprocal / _GRID

    def at(place: Array) -> Array:
        return zone.folded(place @ steps) / edge

    # A wave at −k is that at k, run backwards.
    samples = np.array(
        [
            spectrum(at(np.array(min((i, j), (-i % _GRID, -j % _GRID)))))
            for i, j in product(range(_GRID), repeat=2)
        ]
    )
    return _GapSearch(spectrum, at, samples.reshape(_GRID, _GRID, -1), narrowest).gaps()


def leg_gaps(spectrum: Spectrum, leg: Array, narrowest: float) -> list[Gap]:
    """Those along evenly spaced wave vectors on a straight line."""

    def at(place: Array) -> Array:
        return np.array([np.interp(place[0], np.arange(len(leg)), component) for component in leg.T])

    return _GapSearch(spectrum, at, np.array([spectrum(k) for k in leg]), narrowest).gaps()


@dataclass(frozen=True, eq=False)
class _GapSearch:
    """`samples` are by (…, band) on a periodic grid or a line. `at` turns a place among them into its wave vector."""

    spectrum: Spectrum
    at: Callable[[Array], Array]
    samples: Array
    narrowest: float

    def gaps(self) -> list[Gap]:
        found = (self._gap_above(band) for band in range(self.samples.shape[-1] - 1))
        return [gap for gap in found if gap]

    def _gap_above(self, band: int) -> Gap | None:
        edges = np.array([self.samples[..., band].max(), self.samples[..., band + 1].min()])
        if self._width(edges) <= self.narrowest:
            return None
        lower, upper = np.eye(self.samples.shape[-1])[[band, band + 1]]
        closest = [self._closest(upper - lower)] if self._width(edges) < _WIDE else []
        top, at_top = self._least(-lower, [*self._starts(-lower), *closest])
        bottom, at_bottom = self._least(upper, [*self._starts(upper), *closest])
        gap = Gap(band + 1, np.array([-top, bottom]), np.array([self.at(at_top), self.at(at_bottom)]))
        return gap if self._width(gap.edges) > self.narrowest else None

    @staticmethod
    def _width(edges: Array) -> float:
        return float((edges[1] - edges[0]) / edges.mean())

    def _closest(self, distance: Array) -> Array:
        """Two bands may touch in a cone at the end of a narrow valley, which no sample shows as a minimum."""
        return self._least(distance, [*self._starts(distance), *self._starts(distance, reach=1)[1:]])[1]

    def _starts(self, weights: Array, reach: int = 3) -> Array:
        """The lowest samples of a weighted sum of the bands, each the least of so many along each axis."""
        values = self.samples @ weights
        is_minimum = values == minimum_filter(values, reach, mode="wrap" if values.ndim > 1 else "nearest")
        # Symmetry repeats a minimum, and with it its value.
        levels = np.round(values[is_minimum] / np.abs(values).max(), 4)
        return np.argwhere(is_minimum)[np.unique(levels, return_index=True)[1][:_MOST_STARTS]]

    def _least(self, weights: Array, starts: list[Array]) -> tuple[float, Array]:
        return min((self._descend(weights, start) for start in starts), key=lambda each: each[0])

    def _descend(self, weights: Array, start: Array) -> tuple[float, Array]:
        """Without derivatives, as bands have kinks where they cross."""
        # A line ends, so its first step leads inwards.
        step = 0.4 if start[0] < len(self.samples) / 2 else -0.4
        simplex = start + step * np.eye(len(start) + 1, len(start), -1)
        result = minimize(
            lambda place: self.spectrum(self.at(place)) @ weights,
            start,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": _PRECISION, "fatol": np.inf},
        )
        return float(result.fun), result.x
