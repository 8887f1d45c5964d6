"""The zones along a part's boundary whose material differs from the bulk. Coordinates count cells.

A zone's name is its kind, the sides that the boundary faces there, and `odd` for every second point of a
staggered pattern: "face top", "corner top right", "grip_end left odd".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rmm.geometry.footprint import CLOSE, Piece
from rmm.geometry.part import Part
from rmm.tensors import Array

DEPTH = 0.5
#: Each side by its outward normal.
SIDES = {"top": (0, 1), "bottom": (0, -1), "left": (-1, 0), "right": (1, 0)}
STRIPS = ("face", "subface", "load", "grip", "roller", "slider")
POINTS = ("grip_end", "roller_end", "grip_corner", "roller_corner")
ZONE_RULE = (
    "Lengths count cells: x in widths and y in heights. A side is named by its outward normal. "
    "Each stretch of a side has a strip from the boundary to the depth 0.5: `grip` where both displacements are "
    "prescribed, `roller` where only the normal one is, `slider` where only the tangential one is, and else `face`. "
    "A face also has `subface` from the depth 0.5 to 1, and `load` from 0 to 0.5 where a force acts. "
    "A square of 1 × 1 is centred on each re-entrant corner: `grip_corner` with the side of a grip that ends there, "
    "else `roller_corner` with that of a roller or slider, else `corner` with both sides. "
    "Where a grip ends within a side, `grip_end` reaches 0.5 to either hand along that side and 0.5 deep; "
    "so does `roller_end` between a face and a roller or slider. "
    "In a staggered pattern a corner or end at (x, y) is `odd` if the whole number nearest to 2x + y is odd. "
    "Factors multiply where zones of different names overlap. With D² = diag(factors) in the order xx, yy, xy, "
    "C_macro, C_e and C_micro become D·C·D; mu_c and the curvature moduli stay."
)


@dataclass(frozen=True)
class Zone:
    """A rectangle (x0, y0, x1, y1)."""

    name: str
    box: tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class _Span:
    """A piece of one side that is held or loaded in one way."""

    side: str
    start: Array
    end: Array
    kind: str
    is_loaded: bool

    @property
    def inward(self) -> Array:
        return -np.array(SIDES[self.side])

    @property
    def holder(self) -> str:
        """What its ends are named after; nothing for a face."""
        return {"grip": "grip", "face": ""}.get(self.kind, "roller")


def zone_names(stagger: bool) -> list[str]:
    """Every name that a zone can have."""
    corners = [f"corner {level} {upright}" for level in ("top", "bottom") for upright in ("left", "right")]
    points = corners + [f"{kind} {side}" for kind in POINTS for side in SIDES]
    odd = [f"{name} odd" for name in points] if stagger else []
    return [f"{kind} {side}" for kind in STRIPS for side in SIDES] + points + odd


def boundary_zones(part: Part, stagger: bool = False) -> list[Zone]:
    """By ZONE_RULE. They may reach beyond the part."""
    stretches = part.stretches(stagger)
    zones, corners = list[Zone](), dict[tuple[float, ...], list[tuple[_Span, Array]]]()
    for normal, piece in part.footprint(stagger).sides():
        side = next(name for name, each in SIDES.items() if each == normal)
        spans = list(_spans(part, stretches, side, piece))
        zones += [zone for span in spans for zone in _strips(span)]
        zones += _ends(spans, stagger)
        first, last = spans[0], spans[-1]
        corners.setdefault(piece[0], []).append((first, first.end - first.start))
        corners.setdefault(piece[1], []).append((last, last.start - last.end))
    for point, ((level, along_level), (upright, _)) in corners.items():
        # At a re-entrant corner, each side runs off towards where the other one faces.
        if along_level @ upright.inward < 0:
            zones.append(_corner(np.array(point), level, upright, stagger))
    return zones


def _spans(part: Part, stretches: Sequence[list[Piece]], side: str, piece: Piece) -> Iterator[_Span]:
    start, end = np.array(piece)
    across = int(SIDES[side][1] != 0)
    along = 1 - across
    # For each grip and then each force, where it acts on this line.
    ranges = [
        [
            (first[along], last[along])
            for first, last in pieces
            if first[across] == last[across] == start[across]
        ]
        for pieces in stretches
    ]
    limits = [limit for own in ranges for pair in own for limit in pair if start[along] < limit < end[along]]
    cuts = sorted({start[along], end[along], *limits})
    for low, high in pairwise(cuts):
        if high - low < CLOSE:
            continue
        acts = [any(first < (low + high) / 2 < last for first, last in own) for own in ranges]
        grips = [grip for grip, active in zip(part.grips, acts, strict=False) if active]
        forces = [each for each, active in zip(part.forces, acts[len(part.grips) :], strict=True) if active]
        normal, tangential = (any(grip.u[axis] is not None for grip in grips) for axis in (across, along))
        kind = [["face", "slider"], ["roller", "grip"]][normal][tangential]
        first, last = start.copy(), end.copy()
        first[along], last[along] = low, high
        yield _Span(side, first, last, kind, any(any(each.force) for each in forces))


def _strips(span: _Span) -> Iterator[Zone]:
    step = DEPTH * span.inward
    yield _zone(f"{span.kind} {span.side}", span.start, span.end + step)
    if span.kind == "face":
        yield _zone(f"subface {span.side}", span.start + step, span.end + 2 * step)
        if span.is_loaded:
            yield _zone(f"load {span.side}", span.start, span.end + step)


def _ends(spans: Sequence[_Span], stagger: bool) -> Iterator[Zone]:
    for before, after in pairwise(spans):
        if before.holder != after.holder:
            holder = "grip" if "grip" in (before.holder, after.holder) else "roller"
            point = before.end
            first, last = np.clip([point - DEPTH, point + DEPTH], spans[0].start, spans[-1].end)
            name = f"{holder}_end {before.side}{_parity(point, stagger)}"
            yield _zone(name, first, last + DEPTH * before.inward)


def _corner(point: Array, level: _Span, upright: _Span, stagger: bool) -> Zone:
    held = [span for holder in ("grip", "roller") for span in (level, upright) if span.holder == holder]
    name = f"{held[0].holder}_corner {held[0].side}" if held else f"corner {level.side} {upright.side}"
    return _zone(name + _parity(point, stagger), point - DEPTH, point + DEPTH)


def _parity(point: Array, stagger: bool) -> str:
    return " odd" if stagger and np.floor(2 * point[0] + point[1] + 0.5) % 2 else ""


def _zone(name: str, first: Array, second: Array) -> Zone:
    (x0, y0), (x1, y1) = np.sort([first, second], axis=0).tolist()
    return Zone(name, (x0, y0, x1, y1))
