"""Named lattices of one material, each cut so that a single row of cells is a whole specimen.

Lengths are measured along the middle of the walls, and angles are in degrees. A cut along a wall leaves half
of its thickness to each side. A `fillet` is the radius of the arcs that fill the solid's re-entrant corners.
"""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.cell import Cell, Inclusion
from rmm.geometry.fillets import chiral_pore, rounded_polygon
from rmm.geometry.shapes import as_pairs, circle, require_positive, strut
from rmm.tensors import Array

_SIN_60 = 3**0.5 / 2


def honeycomb(side: float, thickness: float, material: Array, fillet: float = 0) -> Cell:
    """Regular hexagons with two upright walls, through whose middles the rows are cut."""
    return _hexagons(side, side, 30, thickness, material, fillet)


def reentrant(
    side: float,
    thickness: float,
    material: Array,
    angle: float = 30,
    upright: float | None = None,
    fillet: float = 0,
) -> Cell:
    """A honeycomb whose slanted walls dip inwards by `angle`. By default the `upright` ones are twice as long."""
    upright = 2 * side if upright is None else upright
    if not (0 <= angle < 90 and upright > 2 * side * np.sin(np.radians(angle))):
        raise InputError(
            "the slanted walls cross: angle must lie in [0°, 90°), and upright exceed 2·side·sin(angle)"
        )
    return _hexagons(side, upright, -angle, thickness, material, fillet)


def square(side: float, thickness: float, material: Array, fillet: float = 0) -> Cell:
    """Square pores, cut along their walls."""
    pore = side / 2 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    return Cell(side, material, _pores([pore], side, thickness, fillet), fillet=fillet)


def triangular(side: float, thickness: float, material: Array, fillet: float = 0) -> Cell:
    """Equilateral triangles, whose rows are cut along the level walls."""
    up = side / 2 * np.array([-1 - _SIN_60 * 1j, 1 - _SIN_60 * 1j, _SIN_60 * 1j])
    pores = _pores([up, side / 2 - up], side, thickness, fillet)
    return Cell(_SIN_60 * side, material, pores, width=side, stagger=True, fillet=fillet)


def kagome(side: float, thickness: float, material: Array, fillet: float = 0) -> Cell:
    """Hexagons and triangles of one `side`, whose rows are cut along the level walls."""
    hexagon = side * np.exp(1j * np.pi / 3 * np.arange(6))
    triangle = side + np.array([0, hexagon[1], hexagon[2]])
    pores = _pores([hexagon, triangle, triangle.conj()], side, thickness, fillet)
    return Cell(2 * _SIN_60 * side, material, pores, width=2 * side, stagger=True, fillet=fillet)


def tetrachiral(pitch: float, diameter: float, thickness: float, material: Array, fillet: float = 0) -> Cell:
    """Rings on a square grid, joined by tangent ligaments, through whose middles the cells are cut."""
    require_positive(pitch, diameter, thickness)
    if not thickness < diameter < pitch - thickness:
        raise InputError("the rings' diameter must lie between thickness and pitch less thickness")
    bore = Inclusion(circle(diameter - thickness), None)
    if fillet:
        pore = Inclusion(chiral_pore(pitch, diameter, thickness, fillet), None, (pitch / 2, pitch / 2))
        return Cell(pitch, material, [bore, pore], fillet=fillet)
    tangent = diameter / 2 * np.exp(1j * np.arccos(diameter / pitch))
    start, end = as_pairs(np.array([tangent, pitch - tangent]))
    ligaments = [strut(start, end, thickness, angle) for angle in (0, 90)]
    solids = [Inclusion(shape, material) for shape in (circle(diameter + thickness), *ligaments)]
    return Cell(pitch, None, [*solids, bore])


def rotating_squares(
    side: float, hinge: float, material: Array, angle: float = 15, fillet: float = 0
) -> Cell:
    """Four whole squares, turned by ± `angle` and joined at their corners by necks of width `hinge`.

    A `fillet` fills the tips of the gaps, and so widens the necks.
    """
    require_positive(side, hinge)
    long, short = side * np.cos(np.radians(angle)), side * np.sin(np.radians(angle))
    if not (0 < angle <= 45 and hinge < long):
        raise InputError("the squares need an angle in (0°, 45°] and a hinge narrower than side·cos(angle)")
    rhombus, step = np.array([(long - hinge, 0), (0, short), (hinge - long, 0), (0, -short)]), long + short
    gaps = [
        Inclusion(rounded_polygon(rhombus, fillet, 90 * (i + j)), None, (i * step, j * step))
        for i in (0, 1)
        for j in (0, 1)
    ]
    return Cell(2 * step, material, gaps, fillet=fillet)


def perforated(pitch: float, diameter: float, material: Array, stagger: bool = False) -> Cell:
    """Round holes on a square grid, cut between them; or staggered at 60°, with rows cut through their centres."""
    require_positive(pitch, diameter)
    if diameter >= pitch:
        raise InputError("the holes' diameter must be less than their pitch")
    height = _SIN_60 * pitch if stagger else pitch
    hole = Inclusion(circle(diameter), None, (0.0, stagger * height / 2))
    return Cell(height, material, [hole], width=pitch, stagger=stagger)


def _hexagons(
    side: float, upright: float, slope: float, thickness: float, material: Array, fillet: float
) -> Cell:
    slanted = side * np.exp(1j * np.radians(slope))
    corner, height = slanted.real + 0.5j * upright, upright + slanted.imag
    half = np.array([corner.conj(), corner, corner - slanted.conj()])
    pores = _pores([np.append(half, -half)], side, thickness, fillet, (0.0, height / 2))
    return Cell(height, material, pores, width=2 * slanted.real, stagger=True, fillet=fillet)


def _pores(
    outlines: Sequence[Array],
    side: float,
    thickness: float,
    fillet: float,
    position: tuple[float, float] = (0.0, 0.0),
) -> list[Inclusion]:
    """The voids that walls of this thickness leave in polygons x + iy."""
    require_positive(side, thickness)
    pores = [
        shapely.Polygon(as_pairs(outline)).buffer(-thickness / 2, join_style="mitre", mitre_limit=1e3)
        for outline in outlines
    ]
    if any(pore.is_empty or not isinstance(pore, shapely.Polygon) for pore in pores):
        raise InputError(f"a thickness of {thickness / side:.3g} sides closes the pores")
    # The last pore is the smallest, so a refusal names the fillet that fits them all.
    shapes = [rounded_polygon(pore.exterior.coords, fillet) for pore in reversed(pores)]
    return [Inclusion(shape, None, position) for shape in reversed(shapes)]


#: A study passes its keys to these by their parameters' names.
PATTERNS: dict[str, Callable[..., Cell]] = {
    pattern.__name__: pattern
    for pattern in (
        honeycomb,
        reentrant,
        square,
        triangular,
        kagome,
        tetrachiral,
        rotating_squares,
        perforated,
    )
}
