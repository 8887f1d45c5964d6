"""What fills a part besides its cell: a skin, regions and a grading.

Points count cells. Diameters and thicknesses count cell heights, so that they hold in every direction.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.attachments import PartMap
from rmm.geometry.cell import TOUCHING, Cell
from rmm.geometry.footprint import CLOSE, Point, checked_polygon
from rmm.geometry.quantities import checked_corners, checked_length, checked_pair, checked_point, freeze
from rmm.geometry.shapes import circle
from rmm.tensors import Array
from rmm.tensors.voigt import check_tensor

# In cell heights, as for a cell's own curves.
_CHORD_ERROR = 0.4 * TOUCHING
#: In cell heights. A thinner skin or a smaller disc is below what the mesher tells apart.
SMALLEST_FEATURE = 1e-3


@dataclass(frozen=True)
class Disc:
    """A round hole or region. It is round in metres, whatever the cell's shape."""

    centre: Point
    diameter: float

    def __post_init__(self) -> None:
        freeze(self, centre=checked_point(self.centre), diameter=_feature(self.diameter, "diameter"))


#: A disc, or a polygon's corners.
Contour = Disc | Sequence[Point]


@dataclass(frozen=True, eq=False)
class Skin:
    """A layer of the tensor `material` along the inside of the outline, with mitred corners. Holes get none."""

    thickness: float
    material: Array

    def __post_init__(self) -> None:
        freeze(self, thickness=_feature(self.thickness, "skin's thickness"))
        check_tensor(np.asarray(self.material, dtype=float), "the skin's material")

    def mapped(self, to: PartMap) -> Self:
        return replace(self, thickness=to.length(self.thickness))


@dataclass(frozen=True, eq=False)
class PartRegion:
    """A `contour` whose `content` is a tensor, None for a void, or another cell.

    Another cell replaces those whose centres lie in or on the contour, and must be of their size.
    """

    contour: Contour
    content: Array | Cell | None

    def __post_init__(self) -> None:
        freeze(self, contour=checked_contour(self.contour))
        if not isinstance(self.content, Cell | None):
            check_tensor(np.asarray(self.content, dtype=float), "a region's material")

    def mapped(self, to: PartMap) -> Self:
        return replace(self, contour=mapped_contour(self.contour, to))


@dataclass(frozen=True, eq=False)
class Grading:
    """Each cell is `cell_at(value)`. The value is linear between `values` at `start` and `end`, and constant beyond."""

    cell_at: Callable[[float], Cell]
    start: Point
    end: Point
    values: tuple[float, float]

    def __post_init__(self) -> None:
        freeze(self, start=checked_point(self.start), end=checked_point(self.end))
        freeze(self, values=checked_pair(self.values))
        if np.abs(np.subtract(self.end, self.start)).max() < CLOSE:
            raise InputError("a grading must run between two different points")

    def values_at(self, centres: Array, aspect: float) -> Array:
        """The lines of equal value are at right angles to the grading in metres."""
        along = np.subtract(self.end, self.start) * (aspect, 1)
        shares = (centres - self.start) * (aspect, 1) @ along / (along @ along)
        # Cells on one such line must get the very same value.
        return np.interp(shares.round(12), (0, 1), self.values)

    def mapped(self, to: PartMap) -> Self:
        return replace(self, start=to.point(*self.start), end=to.point(*self.end))


def checked_contour(contour: Contour) -> Contour:
    return contour if isinstance(contour, Disc) else checked_corners(contour)


def mapped_contour(contour: Contour, to: PartMap) -> Contour:
    if isinstance(contour, Disc):
        return Disc(to.point(*contour.centre), to.length(contour.diameter))
    return [to.point(*corner) for corner in contour]


def contour_corners(contour: Contour, aspect: float) -> Sequence[Point]:
    """In cells. `aspect` is their width over their height."""
    if not isinstance(contour, Disc):
        return contour
    ring = shapely.get_coordinates(circle(contour.diameter).outline(_CHORD_ERROR))[:-1]
    return tuple((x, y) for x, y in (ring / (aspect, 1) + contour.centre).tolist())


def contour_polygon(contour: Contour, aspect: float, name: str = "a contour") -> shapely.Polygon:
    return checked_polygon(contour_corners(contour, aspect), name)


def _feature(value: float, name: str) -> float:
    if (length := checked_length(value, name)) < SMALLEST_FEATURE:
        raise InputError(
            f"a {name} of {length:g} cell heights is below {SMALLEST_FEATURE:g}; check its units"
        )
    return length
