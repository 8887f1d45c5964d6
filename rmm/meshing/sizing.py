"""Element sizes along the borders: small at tight curves, thin ligaments and singular corners."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from rmm.geometry.cell import Window
from rmm.geometry.points import ranks
from rmm.geometry.shapes import as_pairs
from rmm.meshing.borders import Borders, sites
from rmm.tensors import Array, Indices, Mask

# The constants give sizes in cell heights where the largest element is this.
_REFERENCE = 0.25
_PER_RADIUS, _PER_ROOT_RADIUS = 0.6, 0.15
_PER_FILLET = 0.2
_PER_ROOT_GAP, _PER_SLENDER_GAP = 0.4, 0.85
_PER_CORNER_GAP = 0.06
# More corners than this share their nodes, so that the first mesh stays affordable.
_MANY_CORNERS = 100
_AT_CROSSING, _AT_MARK = 0.025, 0.01
_GROWTH = 0.9
# Shrinking with this power of the size keeps the energy's rate above two at a singular corner.
_SINGULAR = 2.5
# Thinner slivers between a wall and a cut, or at a cusp, need elements only fine enough not to fold.
_THIN_WALL, _THIN_HINGE, _THINNEST = 0.004, 5e-4, 1e-5
# A wall with two free faces is followed down to this: half of a kagome lattice's at t/s = 0.001.
_THIN_FREE_WALL = 2.5e-4
# The triangulation tells nodes apart down to about a tenth of this.
_SMALLEST = 2e-6
_FEW_SOURCES = 8000


class SizeField:
    """h(x) = min over sources of √(size² + (growth·distance)²), and at most `largest`."""

    def __init__(self, window: Window, places: Array, sizes: Array, largest: float, growth: float) -> None:
        self.largest, self.growth = largest, growth
        pairs = as_pairs((places[:, None] + window.neighbours()).ravel())
        # The floor too differs between a mesh and its twin, or their difference would hide what it cuts off.
        sizes = np.repeat(
            np.maximum(sizes, _SMALLEST * max(2 * (6 * largest) ** 2, 1)), len(window.neighbours())
        )
        near = (np.abs(pairs) < np.array([window.width, window.edge]) / 2 + largest / growth).all(axis=1)
        self.smallest = float(sizes.min(initial=largest))
        # With the size as a third coordinate, the field is the distance to the nearest source.
        self._tree = KDTree(np.column_stack([pairs, sizes / growth])[near & (sizes < largest)])

    def at(self, points: Array) -> Array:
        """The size at points x + iy."""
        lifted = np.column_stack([points.real, points.imag, np.zeros(len(points))])
        reach = self._tree.query(lifted, distance_upper_bound=self.largest / self.growth)[0]
        return np.minimum(self.largest, self.growth * reach)

    def at_point(self, x: float, y: float) -> float:
        """The same for one point. Below some thousand sources, trying each is faster than a search."""
        if self._tree.n > _FEW_SOURCES:
            return float(self.at(np.array([complex(x, y)]))[0])
        reach = cdist([[x, y, 0.0]], self._tree.data).min(initial=np.inf)
        return min(self.largest, self.growth * reach)


class Features:
    """The places along the borders that ask for small elements."""

    def __init__(self, borders: Borders, materials: Indices, cells: float = 1, fillet: float = 0) -> None:
        """`materials` labels the phases, alike for those of one tensor. The borders are those of so many `cells`.

        `fillet` is the radius of the curves on which stress peaks.
        """
        self._many_corners, self._fillet = _MANY_CORNERS * cells, fillet
        self._borders, self._materials = borders, materials[borders.phases]
        self._sides = np.delete(np.arange(len(borders.points)), borders.last)
        ends = borders.points[self._sides[:, None] + np.arange(2)]
        self._tree = shapely.STRtree(shapely.linestrings(as_pairs(ends)))
        short = borders.middles, np.maximum(3 * borders.lengths, 0.02)
        corners, crossings = self._corners(), self._crossings()
        self._singular = KDTree(as_pairs(np.append(corners[0], crossings[0])))
        # Each has a place, a size, and the power of the scale with which that shrinks.
        self._sources = [(*self._walls(), 1.0), (*short, 1.0), (*corners, _SINGULAR), (*crossings, 2.0)]
        self._sources.append((borders.marks, np.full(len(borders.marks), _AT_MARK), _SINGULAR))

    def field(self, size: float, largest: float) -> SizeField:
        """All sizes shrink at least as fast as `size`, which is usually the `largest`."""
        scale = size / _REFERENCE
        places = np.concatenate([places for places, _, _ in self._sources])
        sizes = np.concatenate([sizes * _shrunk(scale, power) for _, sizes, power in self._sources])
        return SizeField(self._borders.window, places, sizes, largest, min(_GROWTH * scale, 0.9))

    def add(self, triangles: Array, excesses: Array, size: float) -> None:
        """Ask for smaller elements than these, whose errors in the mesh of `size` are too large by `excesses`."""
        centres, corners = triangles.mean(axis=1, keepdims=True), triangles[:, :3]
        sizes = np.minimum(
            self.field(size, size).at(centres[:, 0]), np.abs(corners - np.roll(corners, 1, 1)).max(axis=1)
        )
        spread = np.hstack([centres, centres + 0.7 * (triangles - centres)])
        scale = size / _REFERENCE
        self._sources.append(
            (spread.ravel(), np.repeat(sizes * excesses ** (-1 / 6), 7) / _shrunk(scale, 1), 1.0)
        )
        # At a singular corner the error falls only about as fast as the size.
        singular = np.isfinite(self._singular.query(as_pairs(corners), distance_upper_bound=1e-9)[0])
        wanted = (sizes * excesses ** (-1 / 1.5))[np.nonzero(singular)[0]]
        self._sources.append((corners[singular], wanted / _shrunk(scale, _SINGULAR), _SINGULAR))

    def _walls(self) -> tuple[Array, Array]:
        """Quadratic elements bend well, so a wall of thickness t and radius R needs only h ∝ √(t·R).

        Where the nodes of its two faces do not lie opposite each other, bending also strains its thickness, with
        an energy error of h⁶/(t⁴·R²). In a slender wall with free faces that is the larger one, and asks for
        h ∝ ∛(t²·R).
        """
        borders = self._borders
        steps = np.diff(borders.points)[self._sides]
        turns = np.abs(np.angle(steps[1:] * steps[:-1].conj())) * (np.diff(self._sides) == 1)
        turned = np.zeros(len(borders.points))
        turned[self._sides[1:]] = turns
        turned = np.cumsum(turned) - turned / 2
        signed = np.concatenate(borders.loops)
        chain, facing = np.abs(signed) - 1, 1j * np.sign(signed)
        counts = np.ceil(borders.lengths[chain] / 0.06).astype(int)
        span, facing = np.repeat(borders.lengths[chain] / counts, counts), np.repeat(facing, counts)
        place = np.repeat(borders.starts[chain], counts) + (ranks(counts) + 0.5) * span
        found = []
        while len(place):
            turn = np.interp(place + span / 2, borders.along, turned) - np.interp(
                place - span / 2, borders.along, turned
            )
            radius, points = span / np.maximum(turn, 1e-9), borders.at(place)
            tangent = borders.at(place + span / 2) - borders.at(place - span / 2)
            rays = points, facing * tangent / np.abs(tangent), np.minimum(radius, _REFERENCE)
            gap, to_free_face = self._depths(*rays)
            free_wall = np.where(self._is_free(place), to_free_face, np.inf)
            length = np.minimum(radius, 1)
            sizes = np.minimum.reduce(
                [
                    np.where(radius < 1.5 * self._fillet, _PER_FILLET, _PER_RADIUS) * radius,
                    _PER_ROOT_RADIUS * np.sqrt(radius),
                    _PER_ROOT_GAP * np.sqrt(np.maximum(gap, _THIN_WALL) * length),
                    _PER_SLENDER_GAP * np.cbrt(np.maximum(free_wall, _THIN_FREE_WALL) ** 2 * length),
                    # A curved side must not bulge across the gap.
                    np.sqrt(np.maximum(gap, _THINNEST) * radius),
                ]
            )
            again = span > np.maximum(sizes, 8 * _THINNEST)
            found.append((points[~again], sizes[~again]))
            place = (place[again, None] + span[again, None] * [-0.25, 0.25]).ravel()
            span, facing = np.repeat(span[again] / 2, 2), np.repeat(facing[again], 2)
        return np.concatenate([points for points, _ in found]), np.concatenate([sizes for _, sizes in found])

    def _corners(self) -> tuple[Array, Array]:
        """Re-entrant corners, in proportion to the solid behind them. Those between short sides matter less."""
        borders = self._borders
        leaving = np.concatenate(borders.loops)
        arriving = np.concatenate([np.roll(loop, 1) for loop in borders.loops])
        points, ahead = self._outset(leaving)
        angle = np.pi + np.angle(-self._outset(-arriving)[1] / ahead)
        # A cut may divide a corner among several faces.
        material = self._materials[borders.beside[np.abs(leaving) - 1, (leaving < 0).astype(int)]]
        corner = np.unique(sites(points, borders.window) + len(points) * material, return_inverse=True)[1]
        excess = np.bincount(corner, angle)[corner] - np.pi
        kept = (excess > np.radians(20)) & (excess < np.pi - 1e-9)
        side = np.maximum(borders.lengths[np.abs(leaving) - 1], borders.lengths[np.abs(arriving) - 1])
        points, ahead, angle, excess, side = (a[kept] for a in (points, ahead, angle, excess, side))
        fan = ahead[:, None] * np.exp(1j * angle[:, None] * np.linspace(0.2, 0.8, 7))
        reach = np.minimum(4 * side, _REFERENCE)
        depths, _ = self._depths(np.repeat(points, 7), fan.ravel(), np.repeat(reach, 7))
        gap = np.clip(depths.reshape(-1, 7).min(axis=1), _THIN_HINGE, _REFERENCE)
        relief = np.maximum(gap / side, 1) * np.maximum(np.pi / 2 / excess, 1) ** 2
        return points, _PER_CORNER_GAP * gap * relief * max(np.sum(1 / relief) / self._many_corners, 1)

    def _crossings(self) -> tuple[Array, Array]:
        """Where a border meets a cut, at which a specimen may be held or free, and where three borders meet."""
        borders, window = self._borders, self._borders.window
        inner = ~borders.on_cut
        meeting = np.bincount(borders.ends[inner].ravel(), minlength=len(borders.vertices))
        found = meeting > np.where(window.on_cuts(borders.vertices), 0, 2)
        # A cut through a hinge leaves a short piece of solid.
        widths = np.full(len(found), np.inf)
        np.minimum.at(widths, borders.ends[~inner], borders.lengths[~inner, None])
        return borders.vertices[found], np.minimum(_AT_CROSSING, 0.3 * np.maximum(widths[found], _THIN_WALL))

    def _outset(self, signed: Array) -> tuple[Array, Array]:
        """The first point of each signed chain, and the direction in which it sets out."""
        borders = self._borders
        first = np.where(signed > 0, borders.first[np.abs(signed) - 1], borders.last[np.abs(signed) - 1])
        step = borders.points[first + np.sign(signed)] - borders.points[first]
        return borders.points[first], step / np.abs(step)

    def _is_free(self, places: Array) -> Mask:
        """Which places on the borders face a void, or lie on a cut, where a specimen may end."""
        borders = self._borders
        chains = np.searchsorted(borders.starts, places, "right") - 1
        return (borders.beside[chains] < 0).any(axis=1) | borders.on_cut[chains]

    def _depths(self, points: Array, directions: Array, reach: Array) -> tuple[Array, Array]:
        """How far each ray runs to the next border, and to the next free one; infinite beyond its `reach`."""
        rays = np.column_stack([points + 1e-8 * directions, points + reach * directions])
        ray, side = self._tree.query(shapely.linestrings(as_pairs(rays)), predicate="intersects")
        start, end = (self._borders.points[self._sides[side] + k] for k in (0, 1))
        across = (end - start).conj()
        with np.errstate(divide="ignore", invalid="ignore"):
            runs = np.abs((across * (start - points[ray])).imag / (across * directions[ray]).imag)
        is_free = self._is_free(self._borders.along[self._sides[side]])
        to_any, to_free = np.full((2, len(points)), np.inf)
        np.fmin.at(to_any, ray, runs)
        np.fmin.at(to_free, ray[is_free], runs[is_free])
        return to_any, to_free


def _shrunk(scale: float, power: float) -> float:
    return float(min(scale**power, scale))
