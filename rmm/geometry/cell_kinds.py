"""Which cell stands in each place of a part, and whether that makes a difference."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from rmm.errors import InputError
from rmm.geometry.cell import Cell
from rmm.geometry.composition import Composition, require_same_frame
from rmm.geometry.contents import contour_corners
from rmm.geometry.footprint import CLOSE
from rmm.geometry.part import Part
from rmm.tensors import Array, Indices
from rmm.tensors.planes import solid_key

# About so many steps of a grading meet the default tolerance.
_GRADED_CELLS = 60.0


def cell_kinds(
    part: Part, cell: Cell, centres: Array, regions: Indices, steps: int
) -> tuple[list[Cell], Indices]:
    """The cells that differ, and which of them has each of these centres.

    `regions` are as from `Composition.regions_at`. A grading with more than `steps` values is rounded to so many.
    """
    cells, kinds = [cell], np.zeros(len(centres), dtype=np.intp)
    if part.grading and (is_graded := regions < 0).any():
        values, kinds[is_graded] = _in_steps(part.grading.values_at(centres[is_graded], part.aspect), steps)
        cells = [part.grading.cell_at(value) for value in values.tolist()]
        for each in cells:
            require_same_frame(cell, each, "the grading")
    for index, region in enumerate(part.regions):
        if isinstance(region.content, Cell):
            kinds[regions == index] = len(cells)
            cells.append(region.content)
    firsts: dict[Hashable, int] = {}
    first_alike = np.array([firsts.setdefault(cell_key(each), kind) for kind, each in enumerate(cells)])
    used, kinds = np.unique(first_alike[kinds], return_inverse=True)
    return [cells[kind] for kind in used], kinds


def cell_key(cell: Cell) -> Hashable:
    """Equal for cells of one size that are described alike."""
    inclusions = tuple(
        (each.shape.outline().wkb, tuple(each.position), solid_key(each.material)) for each in cell.inclusions
    )
    return solid_key(cell.matrix), tuple(cell.offset), inclusions


def unlike_tile_count(part: Part, stagger: bool) -> float:
    """Roughly, without a mesh. Tiles repeat along level and upright borders, but not along the others."""
    borders = [contour_corners(region.contour, part.aspect) for region in part.regions]
    if part.trim or part.skin:
        borders += [part.outline, *part.hole_corners()]
    count = _GRADED_CELLS if part.grading else 1.0
    for corners in borders:
        steps = np.abs(np.roll(corners, 1, axis=0) - corners)
        is_slanted = (steps > CLOSE).all(axis=1)
        count += 1.3 * steps[is_slanted].sum() + 4 * np.count_nonzero(~is_slanted)
    return min(count, part.region().area + part.region().length) * (2 if stagger else 1)


def simplified(part: Part, cell: Cell | None, stagger: bool) -> Part:
    """Without a trim along the cells' edges, and without regions and a grading that repeat the `cell`."""
    simple = part
    if part.trim and _follows_the_cells(part, stagger):
        simple = replace(simple, trim=False)
    if cell is None or not (part.regions or part.grading):
        return simple
    Composition(part, stagger).check_cells(cell)
    contents = [region.content for region in part.regions]
    if part.grading:
        contents += [part.grading.cell_at(value) for value in np.linspace(*part.grading.values, 3).tolist()]
    if all(isinstance(each, Cell) and cell_key(each) == cell_key(cell) for each in contents):
        simple = replace(simple, regions=(), grading=None)
    return simple


def _follows_the_cells(part: Part, stagger: bool) -> bool:
    domain = part.domain(stagger)
    try:
        whole_cells = part.footprint(stagger).polygon()
    except InputError:
        return False
    return bool(domain.symmetric_difference(whole_cells).area < CLOSE)


def _in_steps(values: Array, steps: int) -> tuple[Array, Indices]:
    """Each step is the mean of the values that it stands for, so that their errors cancel to first order."""
    distinct, step = np.unique(values, return_inverse=True)
    if len(distinct) <= steps:
        return distinct, step
    # A modulus or a wall acts by its ratio, and a hole by what it leaves. The steps suit both.
    scales = [values, np.log(values)] if distinct[0] > 0 else [values]
    shares = np.mean([(scale - scale.min()) / np.ptp(scale) for scale in scales], axis=0)
    step = np.unique(np.minimum(shares * steps, steps - 1).astype(int), return_inverse=True)[1]
    return np.bincount(step, values) / np.bincount(step), step
