"""Parts drawn by lot: a box with notches or a hole, held by a clamp or by rollers, and driven in one place."""

import math
from contextlib import suppress
from random import Random

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.footprint import Piece, Point
from rmm.geometry.part import Force, Grip, Part

_MOVE, _FORCE = 1e-3, 1e3


class _Lot:
    """Draws from `Random.random` alone, whose sequence Python keeps the same in every version."""

    def __init__(self, seed: int) -> None:
        self.share = Random(seed).random

    def between(self, low: float, high: float) -> int:
        """A whole number; both limits can occur."""
        return int(low + self.share() * (high - low + 1))

    def direction(self, length: float) -> Point:
        """Along an axis or a diagonal."""
        angle = math.pi / 4 * self.between(0, 7)
        return round(math.cos(angle), 12) * length, round(math.sin(angle), 12) * length


def random_part(seed: int) -> Part:
    """At scale 1, where its thinnest member is one cell across.

    Consecutive seeds take turns: the drive is a moved clamp, a force or a moved roller, and every fourth part
    rests on rollers.
    """
    lot = _Lot(seed)
    while True:
        with suppress(InputError):
            part = _attempt(lot, drive=("clamp", "force", "roller")[seed % 3], on_rollers=seed % 4 == 3)
            part.stretches()
            return part


def _attempt(lot: _Lot, drive: str, on_rollers: bool) -> Part:
    shape = _shape(lot)
    outline, *holes = (list(ring.coords)[:-1] for ring in (shape.exterior, *shape.interiors))
    sides = list(zip(outline, [*outline[1:], outline[0]], strict=True))
    held, other, driven = (_stretch(lot, sides[lot.between(0, len(sides) - 1)]) for _ in range(3))
    supports = [_roller(held, 0), _roller(other, 0)] if on_rollers else [Grip(*held, (0, 0))]
    if not on_rollers and shapely.LineString(held).distance(shapely.LineString(driven)) < 1:
        raise InputError("the drive touches the clamp")
    if on_rollers and (_axis(held) == _axis(other) or _shares_a_line(driven, held, other)):
        raise InputError("the rollers are parallel, or in line with the drive")
    if drive == "force":
        return Part(outline, supports, [Force(*driven, lot.direction(_FORCE))], holes)
    if drive == "clamp":
        moved = Grip(*driven, lot.direction(_MOVE))
    else:
        moved = _roller(driven, _MOVE, along=lot.share() < 0.25)
    return Part(outline, [*supports, moved], holes=holes)


def _shape(lot: _Lot) -> shapely.Polygon:
    size = [lot.between(2, 5), lot.between(1, 3)]
    columns, rows = size if lot.share() < 0.5 else size[::-1]
    shape = shapely.box(0, 0, columns, rows)
    for _ in range(lot.between(0, 2)):
        x, y = lot.between(0, columns - 1), lot.between(0, rows - 1)
        shape = shape.difference(shapely.box(x, y, x + lot.between(1, 3), y + lot.between(1, 3)))
    if shape.geom_type != "Polygon" or shape.area < 2:
        raise InputError("too little is left")
    # The same corners in the same order, whatever the version of GEOS.
    return shapely.normalize(shapely.simplify(shapely.normalize(shape), 0))


def _stretch(lot: _Lot, side: Piece) -> Piece:
    """Mostly the whole side, and else a whole number of its cells."""
    start, end = np.array(side)
    length = round(float(np.abs(end - start).sum()))
    if lot.share() < 0.6:
        return side
    first = lot.between(0, length - 1)
    last = lot.between(first + 1, length)
    (x0, y0), (x1, y1) = (start + (end - start) / length * step for step in (first, last))
    return (x0, y0), (x1, y1)


def _axis(stretch: Piece) -> int:
    """The one along which it runs."""
    return int(stretch[0][0] == stretch[1][0])


def _shares_a_line(stretch: Piece, *others: Piece) -> bool:
    across = 1 - _axis(stretch)
    return any(_axis(each) == _axis(stretch) and each[0][across] == stretch[0][across] for each in others)


def _roller(stretch: Piece, move: float, along: bool = False) -> Grip:
    """It prescribes the displacement across the stretch, or that `along` it."""
    holds_x = (_axis(stretch) == 0) == along
    return Grip(*stretch, (move, None) if holds_x else (None, move))
