"""The Brillouin zone of a cell's lattice, and paths through it. Wave vectors are in radians per cell height."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from rmm.errors import InputError
from rmm.tensors import Array, Indices

#: A point's name, or the phases over π that a wave gains over the cell's width and height.
Corner = str | Sequence[float]
_SPELLINGS = {"G": "Γ", "GAMMA": "Γ"}
# Drawings give a square or hexagonal lattice to about this precision.
_REGULAR = 2e-3


@dataclass(frozen=True, eq=False)
class WavePath:
    """Straight legs through `wave_vectors`, which turn at the indices `corners` with these `names`."""

    wave_vectors: Array
    corners: Indices
    names: list[str]

    def legs(self) -> list[Array]:
        """Each leg's wave vectors, with both ends."""
        return [self.wave_vectors[start : end + 1] for start, end in pairwise(self.corners)]


@dataclass(frozen=True)
class BrillouinZone:
    """Of cells `width` × 1."""

    width: float
    stagger: bool

    @cached_property
    def reciprocal(self) -> Array:
        """The rows b_j with a_i·b_j = 2π·δ_ij, for the lattice vectors a_i."""
        lattice = np.array([[self.width, 0], [self.stagger * self.width / 2, 1]])
        return 2 * np.pi * np.linalg.inv(lattice).T

    @cached_property
    def radius(self) -> float:
        """Of the largest circle within the zone."""
        return float(np.sort(np.linalg.norm(self._neighbours, axis=1))[1] / 2)

    def folded(self, k: Array) -> Array:
        """The shortest wave vector that gives the same Bloch wave."""
        near = k - np.round(k @ np.linalg.inv(self.reciprocal)) @ self.reciprocal
        images = near - self._neighbours
        return images[np.linalg.norm(images, axis=1).argmin()]

    def reach(self, direction: Array) -> float:
        """How far the zone extends along a unit vector."""
        ahead = self._neighbours[self._neighbours @ direction > 1e-9]
        return float(((ahead**2).sum(axis=1) / (2 * ahead @ direction)).min())

    def path(self, corners: Sequence[Corner] | None = None, points: int = 60) -> WavePath:
        """So many nearly even points, with one or more within each leg. By default the lattice's usual path."""
        named, usual = self._named_points()
        stops = [self._stop(corner, named) for corner in (usual if corners is None else corners)]
        ends = np.array([k for _, k in stops]).reshape(-1, 2)
        lengths = np.linalg.norm(np.diff(ends, axis=0), axis=1)
        if not len(lengths) or not lengths.all():
            raise InputError("a path needs two points or more, each unlike the one before")
        reached = np.round((points - 1) * lengths.cumsum() / lengths.sum()).astype(np.intp)
        steps = np.maximum(np.diff(reached, prepend=0), 2)
        indices = np.append(0, np.cumsum(steps))
        along = np.arange(indices[-1] + 1)
        wave_vectors = np.column_stack([np.interp(along, indices, component) for component in ends.T])
        return WavePath(wave_vectors, indices, [name for name, _ in stops])

    @cached_property
    def _neighbours(self) -> Array:
        return np.array(list(product(range(-2, 3), repeat=2))) @ self.reciprocal

    def _stop(self, corner: Corner, named: dict[str, Array]) -> tuple[str, Array]:
        if not isinstance(corner, str):
            if np.shape(corner) != (2,) or not np.isfinite(corner).all():
                raise InputError(f"a point of a path is a name or two phases over π, not {corner}")
            return f"({corner[0]:.3g}, {corner[1]:.3g})", np.pi * np.divide(corner, (self.width, 1))
        name = corner.strip().upper()
        if (name := _SPELLINGS.get(name, name)) not in named:
            raise InputError(f"this lattice has no point {corner!r}; choose from {', '.join(named)}")
        return name, named[name]

    def _named_points(self) -> tuple[dict[str, Array], list[str]]:
        """Those of the zone's first quadrant, and the usual path through them."""
        X, Y = (self.reach(axis) * axis for axis in np.eye(2))
        points = {"Γ": np.zeros(2), "X": X, "Y": Y}
        if not self.stagger:
            if abs(self.width - 1) < _REGULAR:
                return points | {"M": X + Y}, ["Γ", "X", "M", "Γ"]
            return points | {"S": X + Y}, ["Γ", "X", "S", "Y", "Γ", "S"]
        # The zone is a hexagon. S is the middle of its slanted side, which runs from one axis to the corner C.
        S = np.pi * np.array([1 / self.width, 0.5])
        on_axis = X if self.width < 2 else Y
        if min(abs(self.width / regular - 1) for regular in (2 / 3**0.5, 2 * 3**0.5)) < _REGULAR:
            return points | {"M": S, "K": on_axis}, ["Γ", "M", "K", "Γ"]
        if abs(self.width / 2 - 1) < _REGULAR:
            return points | {"S": S}, ["Γ", "X", "S", "Y", "Γ", "S"]
        middle = ["S", "C"] if self.width < 2 else ["C", "S"]
        return points | {"S": S, "C": 2 * S - on_axis}, ["Γ", "X", *middle, "Y", "Γ", "S"]


def unit_vectors(degrees: Array) -> Array:
    """By (angle from x, x or y)."""
    return np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
