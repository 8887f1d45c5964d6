"""Pores whose corners are rounded by circular arcs. Points are x + iy."""

import numpy as np
from numpy.typing import ArrayLike

from rmm.errors import InputError
from rmm.geometry.shapes import Region, Shape, as_complex, as_pairs, polygon

# Fillets that leave less than this share of the side between them meet.
_MEETING = 1e-9


def rounded_polygon(vertices: ArrayLike, radius: float, angle: float = 0.0) -> Shape:
    """With its convex corners rounded, which are the notches of the solid round it."""
    _require_radius(radius)
    sharp = polygon(vertices, angle)
    if not radius:
        return sharp
    assert isinstance(sharp, Region)
    corners = as_complex(sharp.loops[0][::2])
    sides = np.roll(corners, -1) - corners
    leaving = sides / np.abs(sides)
    arriving = np.roll(leaving, 1)
    turns = np.angle(leaving / arriving)
    # Half the turn at a convex corner, and nothing at the others.
    halves = np.maximum(turns * np.sign(turns.sum()), 0) / 2
    setbacks = radius * np.tan(halves)
    taken = (setbacks + np.roll(setbacks, -1)) / np.abs(sides)
    _require_room(radius, radius / taken.max())
    starts, ends = corners - setbacks * arriving, corners + setbacks * leaving
    inwards = np.exp(1j * np.angle(leaving - arriving))
    crowns = corners + radius * (1 / np.cos(halves) - 1) * inwards
    middles = (ends + np.roll(starts, -1)) / 2
    # By (corner, its arc or the side after it, start or middle).
    loop = np.column_stack([starts, crowns, ends, middles]).reshape(-1, 2, 2)
    has_length = np.column_stack([halves > _MEETING, taken < 1 - _MEETING])
    return Region((as_pairs(loop[has_length].ravel()),))


def chiral_pore(pitch: float, diameter: float, thickness: float, radius: float) -> Shape:
    """The pore between four rings, about its centre, with a fillet where each ligament leaves a ring."""
    _require_radius(radius)
    outer, inner = (diameter + thickness) / 2, (diameter - thickness) / 2
    ligament = np.sqrt(pitch**2 - diameter**2)
    # A larger fillet would pass the next ligament's start, or its own ligament's end.
    _require_room(radius, min(inner, (ligament**2 - diameter * thickness) / (2 * diameter)))
    # From the ring at the pore's lower left, towards where the upright ligament touches its middle line.
    across = 1j * np.exp(1j * np.arccos(diameter / pitch))
    along = -1j * across
    sweep = np.arccos((inner - radius) / (outer + radius))
    to_fillet = across * np.exp(-1j * sweep)
    centre = (outer + radius) * to_fillet
    far_end = inner * across + ligament * along
    on_ligament = centre + radius * across
    quarter = [
        far_end,
        (far_end + on_ligament) / 2,
        on_ligament,
        centre + radius * np.exp(1j * np.angle(across - to_fillet)),
        outer * to_fillet,
        outer * np.exp(1j * np.angle(to_fillet + along)),
    ]
    about_pore = np.array(quarter) - pitch * (1 + 1j) / 2
    return Region((as_pairs(np.outer(1j ** np.arange(4), about_pore).ravel()),))


def _require_radius(radius: float) -> None:
    if not 0 <= radius < np.inf:
        raise InputError(f"the fillet is a radius, which must be zero or positive, not {radius}")


def _require_room(radius: float, largest: float) -> None:
    if radius > largest * (1 + _MEETING):
        raise InputError(
            f"a fillet of {radius:.4g} m does not fit the pores, which have room for {largest:.4g} m"
        )
