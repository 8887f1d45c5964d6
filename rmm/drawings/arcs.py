"""Circular arcs between complex points. An arc's `turn` is the angle by which it bends to the left."""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from rmm.geometry.points import ranks
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Array, Indices

Points = NDArray[np.complex128]
LONGEST_TURN = 1.5 * np.pi


def coordinates(geometry: shapely.Geometry) -> Points:
    return as_complex(shapely.get_coordinates(geometry))


def segments(starts: Points, ends: Points) -> NDArray[np.object_]:
    return shapely.linestrings(as_pairs(np.column_stack([starts, ends])))


def enclosed(points: Points) -> float:
    """The polygon's area, positive if it runs anticlockwise."""
    local = points - points[0]
    return float((local[:-1].conj() * local[1:]).imag.sum() / 2)


def bulge(turn: ArrayLike) -> Array:
    """The area between an arc and its chord of unit length: (θ − sin θ) / (8 sin²(θ/2))."""
    turn = np.asarray(turn)
    safe = np.where(np.abs(turn) < 1e-3, 1.0, turn)
    return np.where(np.abs(turn) < 1e-3, turn / 12, (safe - np.sin(safe)) / (8 * np.sin(safe / 2) ** 2))


_TURNS = np.linspace(-1.9 * np.pi, 1.9 * np.pi, 8001)
_BULGES = bulge(_TURNS)


def equal_area_turn(points: Points) -> float:
    """The turn of the arc from the first point to the last that leaves the area on either side as it is."""
    return float(np.interp(enclosed(points) / max(abs(points[-1] - points[0]), 1e-12) ** 2, _BULGES, _TURNS))


def divide(starts: Points, ends: Points, turns: Array, counts: Indices) -> tuple[Points, Indices]:
    """Where each of an arc's `counts` equal pieces starts, and which arc that is."""
    arc = np.repeat(np.arange(len(counts)), counts)
    t, half = ranks(counts) / counts[arc], turns[arc] / 2
    along = np.exp(1j * half * (t - 1)) * t * np.sinc(half * t / np.pi) / np.sinc(half / np.pi)
    return starts[arc] + (ends - starts)[arc] * along, arc


def pieces(turns: Array, step: float) -> Indices:
    """Into how many pieces each arc falls, if none may turn by more than `step` degrees."""
    return np.maximum(np.ceil(np.abs(turns) / np.radians(step) - 0.01), 1).astype(np.intp)


def distances(points: Points, start: complex, end: complex, turn: float) -> Array:
    """From the arc's circle or line."""
    chord = end - start
    local = (points - start) * np.exp(1j * (turn / 2 - np.angle(chord)))
    curvature = 2 * np.sin(turn / 2) / abs(chord)
    return np.abs(2 * local.imag - curvature * np.abs(local) ** 2) / (1 + np.abs(1j - curvature * local))


def equal_circle(loop: Points, tolerance: ArrayLike) -> tuple[Points, Array] | None:
    """The circle of the loop's area as vertices and turns, if the loop stays within `tolerance` of it."""
    area = enclosed(loop)
    if abs(area) < 1e-14:
        return None
    centre, radius = coordinates(shapely.Polygon(as_pairs(loop)).centroid)[0], np.sqrt(abs(area) / np.pi)
    if (np.abs(np.abs(loop - centre) - radius) > tolerance).any():
        return None
    sense = np.sign(area)
    return centre + radius * np.array([1, 1j * sense, -1, -1j * sense, 1]), np.full(4, sense * np.pi / 2)


def longest_runs(last: int, fits: Callable[[int, int], bool]) -> list[int]:
    """Breaks from 0 to `last`, each as far from the one before as `fits` allows. One step always fits."""
    breaks = [0]
    while (start := breaks[-1]) < last:
        good, bad = start + 1, last + 1
        if good == last or fits(start, last):
            return [*breaks, last]
        while bad - good > 1:
            trial = min(2 * good - start, (good + bad) // 2)
            good, bad = (trial, bad) if fits(start, trial) else (good, trial)
        breaks.append(good)
    return breaks


def corner_turns(points: Points) -> Array:
    """By how much a polyline turns at each corner, to either side."""
    steps = np.diff(points)
    steps = steps[steps != 0]
    return np.abs(np.angle(steps[1:] * steps[:-1].conj()))


def estimated_sides(points: Points) -> float:
    """One for each corner of a polyline, and for each 45° by which it curves. Far quicker than a fit."""
    return float(1 + np.minimum(corner_turns(points) / np.radians(45), 1).sum())
