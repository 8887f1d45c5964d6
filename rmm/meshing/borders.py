"""The borders of a window's solid regions, as smooth chains between the vertices that every mesh must have."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from rmm.geometry.cell import Window
from rmm.geometry.points import label_points, wrapped
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Array, Indices, Mask

# A vertex is one of a curve unless it turns more than this, or stands out from the curve by more than that.
_SHARP, _STANDS_OUT = np.radians(20), 1e-4
_BETWEEN_CHAINS = 1e-3


class Borders:
    """Chains of points x + iy, end to end in `points`. A place on them is a length `along` them all.

    `first` and `last` index each chain's ends, and `ends` numbers them among the `vertices`.
    `twins` names the chain that each is a periodic image of, or itself. The solid regions are
    the faces. Their `loops` list chains, counted from 1 and negative if reversed, with the face on their left;
    `owners` holds each loop's face, and `beside` the faces on each chain's left and right, or -1.
    A chain also ends at each of the `marks`, which must be among the polygons' corners.
    """

    def __init__(
        self, solids: Sequence[tuple[int, shapely.Polygon]], window: Window, marks: Sequence[complex] = ()
    ) -> None:
        self.window, self.marks = window, np.array(marks, dtype=complex)
        polygons = shapely.orient_polygons([polygon for _, polygon in solids])
        rings, self.owners = shapely.get_rings(polygons, return_index=True)
        coordinates, ring = shapely.get_coordinates(shapely.remove_repeated_points(rings), return_index=True)
        points, numbers = np.unique(as_complex(coordinates), return_inverse=True)
        loops = [loop[:-1] for loop in np.split(numbers, np.flatnonzero(np.diff(ring)) + 1)]
        fixed = _fixed_vertices(points, loops, window) | np.isin(points, marks)

        self.phases, self.areas = np.array([phase for phase, _ in solids]), shapely.area(polygons)
        chains: dict[bytes, tuple[int, Indices]] = {}
        self.loops = [np.array([_enter(chain, chains) for chain in _split(loop, fixed)]) for loop in loops]
        self.beside = np.full((len(chains), 2), -1)
        for owner, signed in zip(self.owners, self.loops, strict=True):
            self.beside[np.abs(signed) - 1, (signed < 0).astype(int)] = owner
        joined = np.concatenate([chain for _, chain in chains.values()])
        counts = np.array([len(chain) for _, chain in chains.values()])
        self.last = np.cumsum(counts) - 1
        self.first = self.last - counts + 1
        self.points: Array = points[joined]
        vertices, ends = np.unique(joined[np.column_stack([self.first, self.last])], return_inverse=True)
        self.vertices, self.ends = points[vertices], ends.reshape(-1, 2)

        steps = np.abs(np.diff(self.points))
        steps[self.last[:-1]] = _BETWEEN_CHAINS
        self.along: Array = np.append(0, np.cumsum(steps))
        self.starts, self.lengths = self.along[self.first], self.along[self.last] - self.along[self.first]
        self.middles = self.at(self.starts + self.lengths / 2)
        self.on_cut: Mask = window.on_cuts(self.middles) > 0
        _, leaders, labels = np.unique(sites(self.middles, window), return_index=True, return_inverse=True)
        self.twins = leaders[labels]

    def pinches(self) -> Array:
        """The vertices at which solids meet in a point between voids."""
        solids = np.bincount(self.twins, (self.beside >= 0).sum(axis=1), len(self.twins))
        free = (solids == 1) & (self.window.periodic | ~self.on_cut)
        labels = sites(self.vertices, self.window)
        return self.vertices[np.bincount(labels[self.ends[free]].ravel(), minlength=len(labels))[labels] > 2]

    def at(self, places: Array) -> Array:
        return np.interp(places, self.along, self.points)

    def bulges(self, start: Array, end: Array) -> Array:
        """The area between the border and its chord from `start` to `end`, positive on the chord's right."""
        swept = np.append(0, np.cumsum((self.points[:-1].conj() * self.points[1:]).imag))
        between = np.interp(end, self.along, swept) - np.interp(start, self.along, swept)
        bulges = (between - (self.at(start).conj() * self.at(end)).imag) / 2
        # Exactly zero along a single side, and along the cuts.
        straight = np.searchsorted(self.along, start, "right") >= np.searchsorted(self.along, end, "left")
        return np.where(straight | (self.window.on_cuts(self.at((start + end) / 2)) > 0), 0, bulges)


def sites(points: Array, window: Window) -> Indices:
    """Consecutive labels, equal for points x + iy that coincide or are periodic images."""
    pairs = as_pairs(points)
    return label_points(wrapped(pairs, window.width, window.stagger) if window.periodic else pairs)


def _fixed_vertices(points: Array, loops: Sequence[Indices], window: Window) -> Mask:
    """Junctions, corners, where a line runs into a curve, and the periodic images of all these."""
    here = np.concatenate(loops)
    before, after = (np.concatenate([np.roll(loop, step) for loop in loops]) for step in (1, -1))
    arriving, leaving = points[here] - points[before], points[after] - points[here]
    turn = np.abs(np.angle(leaving * arriving.conj()))
    short, long = np.sort(np.abs([arriving, leaving]), axis=0)
    corner = (turn > _SHARP) | (turn * short / 8 > _STANDS_OUT)
    corner |= (turn > 1e-3) & (long > np.maximum(8 * short, 0.01))
    cuts = window.on_cuts(points)
    # A border that joins a cut does so at a vertex, however gently.
    corner |= (cuts[here] > 0) & (
        window.on_cuts(points[here] + leaving / 2) * window.on_cuts(points[here] - arriving / 2) == 0
    )
    # Where borders branch, the loops through a vertex disagree on its neighbours.
    neighbours = np.minimum(before, after) * len(points) + np.maximum(before, after)
    fixed, seen = cuts > 1, np.zeros(len(points), dtype=np.intp)
    seen[here] = neighbours
    corner |= seen[here] != neighbours
    fixed[here[corner]] = True
    if cuts.any():
        labels = sites(points[cuts > 0], window)
        fixed[cuts > 0] = np.bincount(labels, fixed[cuts > 0])[labels] > 0
    # Three vertices keep a loop from collapsing, however coarse the mesh.
    for loop in loops:
        if fixed[loop].sum() < 3:
            thirds = np.arange(3) * len(loop) // 3
            fixed[np.roll(loop, -fixed[loop].argmax())[thirds] if fixed[loop].any() else loop[thirds]] = True
    return fixed


def _split(loop: Indices, fixed: Mask) -> list[Indices]:
    breaks = np.flatnonzero(fixed[loop])
    twice = np.tile(loop, 2)
    return [twice[start : end + 1] for start, end in pairwise([*breaks, breaks[0] + len(loop)])]


def _enter(chain: Indices, chains: dict[bytes, tuple[int, Indices]]) -> int:
    """The chain's signed number. Chains run up or to the right, so that periodic images run alike."""
    sign = 1 if chain[0] < chain[-1] else -1
    return sign * chains.setdefault(chain[::sign].tobytes(), (len(chains) + 1, chain[::sign]))[0]
