"""A part: an outline filled with cells, and what holds and loads it.

Coordinates count cells, x in widths and y in heights, from the lower left corner of an unshifted cell.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.attachments import Attachment, Force, Grip, HeldPin, LoadedPin, PartMap, Pin
from rmm.geometry.boundary import inward_area, pin_pieces, stretch_pieces
from rmm.geometry.contents import (
    Contour,
    Disc,
    Grading,
    PartRegion,
    Skin,
    checked_contour,
    contour_corners,
    contour_polygon,
    mapped_contour,
)
from rmm.geometry.footprint import Footprint, Piece, Point, outlined_region, show
from rmm.geometry.quantities import checked_corners, checked_length, checked_pair, freeze
from rmm.geometry.supports import Support, check_pins_are_clear, check_supports


@dataclass(frozen=True)
class Part:
    """The cells whose centres lie strictly inside `outline` and outside the `holes`; with `trim`, cut along them.

    A later one of the `regions` covers an earlier one, and all cover the `skin` and the `grading`. `gravity` is in
    m/s². The `thickness`, in m, changes no result per thickness. `aspect` is the cell's width over its height,
    which a solver sets by `on_cells`.
    """

    outline: Sequence[Point]
    grips: Sequence[Grip | HeldPin]
    forces: Sequence[Force | LoadedPin] = ()
    holes: Sequence[Contour] = ()
    trim: bool = False
    skin: Skin | None = None
    regions: Sequence[PartRegion] = ()
    grading: Grading | None = None
    gravity: tuple[float, float] = (0.0, 0.0)
    thickness: float | None = None
    aspect: float = 1.0

    def __post_init__(self) -> None:
        freeze(self, outline=checked_corners(self.outline), holes=tuple(map(checked_contour, self.holes)))
        freeze(self, grips=tuple(self.grips), forces=tuple(self.forces), regions=tuple(self.regions))
        freeze(self, gravity=checked_pair(self.gravity, "gravity"))
        if self.thickness is not None:
            freeze(self, thickness=checked_length(self.thickness, "thickness"))

    @property
    def is_plain(self) -> bool:
        """Whether it is whole cells of one kind under grips and even tractions, which every model can solve."""
        return not self.extras()

    def extras(self) -> list[str]:
        """What keeps it from being plain."""
        found = {
            "trimmed cells": self.trim,
            "a skin": self.skin,
            "regions": self.regions,
            "a grading": self.grading,
            "pins": any(isinstance(each, Pin) for each in self.attachments().values()),
            "gravity": any(self.gravity),
            "moments": any(each.moment for each in self.forces),
        }
        return [name for name, is_there in found.items() if is_there]

    def stiffness(self, energy: float) -> float:
        """Force over displacement along it, per thickness, if one force or one moved grip is the only load; else NaN.

        Pressures count once `on_cells` has made forces of them.
        """
        forces = [np.hypot(*each.force) for each in self.forces if any(each.force)]
        moves = [np.hypot(each.u[0] or 0, each.u[1] or 0) for each in self.grips if any(each.u)]
        others = [*self.gravity, *(each.moment for each in self.forces)]
        others += [each.pressure for each in self.forces if isinstance(each, Force)]
        others += [each.rotation or 0 for each in self.grips if isinstance(each, HeldPin)]
        if len(forces + moves) != 1 or any(others) or not energy > 0:
            return np.nan
        return float(forces[0] ** 2 / (2 * energy) if forces else 2 * energy / moves[0] ** 2)

    @property
    def energy_power(self) -> int:
        """The stored energy goes with this power of the stiffness: under forces, a stiffer part stores less."""
        return -1 if any(any(each.force) for each in self.forces) else 1

    def attachments(self) -> dict[str, Attachment]:
        """The grips and then the forces, by the names that messages give them."""
        grips = {f"grip {number}": each for number, each in enumerate(self.grips, 1)}
        return {**grips, **{f"force {number}": each for number, each in enumerate(self.forces, 1)}}

    def on_cells(self, width: float, height: float) -> "Part":
        """The part for cells of this size in m: with their `aspect`, and each pressure as the force that it makes."""
        part, forces = replace(self, aspect=width / height), list(self.forces)
        for index, each in enumerate(forces):
            if isinstance(each, Force) and each.pressure and each.start != each.end:
                area = height * inward_area(part.region(), each.start, each.end, part.aspect)
                forces[index] = replace(each, force=tuple(each.force + each.pressure * area), pressure=0.0)
        return replace(part, forces=forces)

    def scaled(self, k: float) -> "Part":
        """The part k times as large, skin included, of the same cells and thickness and under the same loads."""
        if not 0 < k < np.inf:
            raise InputError(f"a part's scale must be positive, not {k}")
        return self.mapped(lambda x, y: (k * x, k * y), lambda x, y: (x, y))

    def turned(self) -> "Part":
        """The part and its loads turned by 90° anticlockwise, with its former top on x = 0."""
        top = max(y for _, y in self.outline)
        return self.mapped(lambda x, y: (top - y, x), lambda x, y: (None if y is None else -y, x))

    def mapped(self, point: Callable[..., Point], vector: Callable[..., Any]) -> "Part":
        """The part with each point and each vector replaced by these functions of its x and y."""
        to = PartMap(point, vector)
        return replace(
            self,
            outline=[point(*corner) for corner in self.outline],
            grips=[each.mapped(to) for each in self.grips],
            forces=[each.mapped(to) for each in self.forces],
            holes=[mapped_contour(hole, to) for hole in self.holes],
            skin=self.skin and self.skin.mapped(to),
            regions=[region.mapped(to) for region in self.regions],
            grading=self.grading and self.grading.mapped(to),
            gravity=vector(*self.gravity),
        )

    def hole_corners(self) -> tuple[Sequence[Point], ...]:
        """Each hole as a polygon."""
        return tuple(contour_corners(hole, self.aspect) for hole in self.holes)

    def hole_centre(self, index: int) -> Point:
        hole = self.holes[index]
        return hole.centre if isinstance(hole, Disc) else shapely.Polygon(hole).centroid.coords[0]

    def region(self) -> shapely.Geometry:
        """The outline less the holes."""
        return _region(self.outline, self.hole_corners())

    def footprint(self, stagger: bool = False) -> Footprint:
        """The whole cells that stand for the outline, whether the part is trimmed or not."""
        return _footprint(self.outline, self.hole_corners(), stagger)

    def domain(self, stagger: bool = False) -> shapely.Geometry:
        """What is solved: the region if the part is trimmed, and else its whole cells. Its area counts the cells."""
        if not self.trim:
            return self.footprint(stagger).polygon()
        pieces = shapely.get_parts(self.region())
        if not shapely.area(pieces).sum():
            raise InputError("its holes leave nothing of it")
        if len(pieces) > 1:
            place = min(pieces, key=shapely.area).point_on_surface().coords[0]
            raise InputError(
                f"it falls apart into {len(pieces)} pieces between its holes; one is at {show(place)}"
            )
        return pieces[0]

    def cell_count(self, stagger: bool = False) -> float:
        """A trimmed cell counts by the share that is left of it."""
        return self.region().area if self.trim else self.footprint(stagger).cells

    def stretches(self, stagger: bool = False) -> list[list[Piece]]:
        """For each grip and then each force, the pieces of the domain's boundary on which it acts.

        On whole cells a piece runs along +x or +y, and may end within a tile's edge. Raises InputError unless the
        part is in one piece, held and loaded.
        """
        boundary, found = self.domain() if self.trim else self.footprint(stagger), {}
        attachments = self.attachments()
        for name, each in attachments.items():
            try:
                found[name] = self._pieces(each, boundary)
            except InputError as error:
                raise InputError(f"{name} {error}") from error
        check_pins_are_clear(attachments, found)
        stretches = list(found.values())
        check_supports(list(map(self._support, self.grips, stretches)), self._is_loaded())
        return stretches

    def _pieces(self, attachment: Attachment, boundary: shapely.Geometry | Footprint) -> list[Piece]:
        if not isinstance(attachment, Pin):
            ends = attachment.start, attachment.end
            return stretch_pieces(boundary, *ends) if self.trim else boundary.pieces(*ends)
        if not (isinstance(attachment.hole, Integral) and 0 <= int(attachment.hole) < len(self.holes)):
            raise InputError(
                f"names hole {attachment.hole}, but the part has {len(self.holes)}, and they count from 0"
            )
        if not self.trim:
            raise InputError("is a pin, which needs the hole's true shape: set `trim`")
        return pin_pieces(boundary, contour_polygon(self.holes[attachment.hole], self.aspect))

    def _support(self, grip: Grip | HeldPin, pieces: list[Piece]) -> Support:
        if isinstance(grip, Grip):
            return Support(grip.u, pieces)
        centre = self.hole_centre(grip.hole)
        return Support(grip.u, [(centre, centre)], grip.rotation)

    def _is_loaded(self) -> bool:
        has_pressure = any(isinstance(each, Force) and each.pressure for each in self.forces)
        return (
            has_pressure or any(self.gravity) or any(any(each.force) or each.moment for each in self.forces)
        )


_footprint = lru_cache(maxsize=16)(Footprint)
_region = lru_cache(maxsize=16)(outlined_region)
