"""Rectangular meshes of unit height, graded towards the boundary layers and the corners."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import skfem

from rmm.continuum.element import element_of
from rmm.continuum.space import Space
from rmm.errors import InputError
from rmm.tensors import Array

DEFAULT_LEVEL, EDGE_LAYER = 1, 0.02
LEVELS = range(-3, 5)
# For each level: its order, the first element along a 12:1 beam and across it, and the growth from there.
_ORDERS = [3, 3, 3, 3, 3, 4, 5, 5]
_GRADINGS = np.log(
    [
        [1.0, 0.35, 0.2, 0.1, 0.035, 0.012, 0.003, 0.0007],
        [0.5, 0.2, 0.11, 0.07, 0.02, 0.007, 0.002, 0.0005],
        [9.0, 8.0, 7.0, 5.5, 4.5, 4.0, 3.7, 3.3],
    ]
)
# The last step of the growth is shorter, because the solution there is no longer that of a corner.
_LAST_STEP = 0.75
# Round-off takes over in thinner elements.
_THINNEST = 1e-7


@dataclass(frozen=True)
class Grid:
    """The lines of a tensor grid on [0, length] × [−1/2, 1/2], symmetric about each line that serves as a mirror."""

    order: int
    x: tuple[float, ...]
    y: tuple[float, ...]

    def space(self, *mirrors: str) -> Space:
        """On the whole, or on the upper left piece whose `bottom` or `right` edge is a mirror line."""
        x = self.x[: len(self.x) // 2 + 1] if "right" in mirrors else self.x
        return _space(self.order, x, self.y[len(self.y) // 2 :] if "bottom" in mirrors else self.y)


def order_at(level: float) -> int:
    if not LEVELS[0] <= level <= LEVELS[-1]:
        raise InputError(f"the level must be from {LEVELS[0]} to {LEVELS[-1]}, not {level}")
    return _ORDERS[int(np.ceil(level)) - LEVELS[0]]


def beam_grid(length: float, level: float, layer: float, order: int | None, split: bool) -> Grid:
    """It resolves a `layer` of that thickness on the faces, and if `split` has a line across its middle."""
    if not (0 < length < np.inf and 0 < layer < np.inf):
        raise InputError(f"the aspect and the layer must be positive, not {length} and {layer}")
    own_order = order_at(level)
    order = element_of(own_order if order is None else order).order
    if order == 2:
        growth = 4 ** (1.5**-level)
        x = _bounded(length, EDGE_LAYER * 2.0**-level, growth, max(2.0, length / 6) * 1.5**-level)
        y = _bounded(1.0, layer * 2.0**-level, growth, 0.5 * 1.5**-level)
    else:
        along, across, growth = _grading(level, length)
        x = _geometric(length, along, growth, split)
        y = _geometric(1.0, np.clip(across * layer / EDGE_LAYER, _THINNEST, 2 * along), growth, split=True)
    return Grid(order, tuple(x), tuple(y - 0.5))


def four_point_grid(arm: float, inner_span: float, level: float) -> Grid:
    """From a support to mid-span, graded towards the support and both sides of the roller at x = `arm`."""
    outer = beam_grid(arm, level, EDGE_LAYER, None, split=False)
    inner = beam_grid(inner_span, level, EDGE_LAYER, None, split=True)
    to_mid_span = inner.x[1 : len(inner.x) // 2 + 1]
    return Grid(outer.order, outer.x + tuple(arm + x for x in to_mid_span), outer.y)


def cluster_grid(width: float, level: float) -> Grid:
    """All four edges are graded like a beam's ends."""
    order, (first, _, growth) = order_at(level), _grading(level, min(width, 1.0))
    x, y = (_geometric(length, first, growth, split=True) for length in (width, 1.0))
    return Grid(order, tuple(x), tuple(y - 0.5))


def _grading(level: float, length: float) -> tuple[float, float, float]:
    along, across, growth = (float(np.exp(np.interp(level, LEVELS, row))) for row in _GRADINGS)
    # The corners hold more of a stubby specimen's energy.
    return along * min(length / 12, 1) ** 0.6, across, growth


def _geometric(length: float, first: float, growth: float, split: bool) -> Array:
    """From order 3 on, one long element holds a bent beam's solution away from its ends."""
    last = length / 2 / (1 if split else np.sqrt(growth))
    steps = max(round(np.log(last / first) / np.log(growth) + 0.1), 0)
    shares = np.minimum(np.arange(steps + 1) / (steps - 1 + _LAST_STEP), 1)
    half = np.append(0, min(first, last) * (last / first) ** shares)
    if split:
        half[-1] = last
    return np.concatenate([half, length - half[-1 - split :: -1]])


def _bounded(length: float, first: float, growth: float, largest: float) -> Array:
    """Order 2 bends with one curvature an element, so its elements must stay short."""
    sizes = [first]
    while sum(sizes) + min(sizes[-1] * growth, largest) / 2 < length / 2:
        sizes.append(min(sizes[-1] * growth, largest))
    half = np.cumsum([0, *sizes]) * length / 2 / sum(sizes)
    return np.concatenate([half, length - half[-2::-1]])


@lru_cache(maxsize=4)
def _space(order: int, x: tuple[float, ...], y: tuple[float, ...]) -> Space:
    return Space(skfem.MeshQuad.init_tensor(np.array(x), np.array(y)), order)
