"""From a drawing and its materials to a cell."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from rmm.drawings import arcs
from rmm.drawings.opposite_edges import joined, warn_of_mismatch
from rmm.drawings.outlines import Drawing, on_frame, require_few_sides
from rmm.errors import InputError
from rmm.geometry.cell import Cell, Inclusion
from rmm.geometry.shapes import Region, as_pairs
from rmm.tensors import Array
from rmm.tensors.planes import solid_key

VOID = 0
# By name, number or colour; None is a void.
Phases = Mapping[Any, Array | None]
Middles = dict[frozenset[complex], complex]


class Materials:
    """Numbers the different materials, so that no outline runs between two phases of the same one."""

    def __init__(self) -> None:
        self.tensors: list[Array | None] = [None]

    def number(self, tensor: Array | None) -> int:
        if tensor is None:
            return VOID
        for number, known in enumerate(self.tensors):
            if known is not None and solid_key(known) == solid_key(tensor):
                return number
        self.tensors.append(tensor)
        return len(self.tensors) - 1


def by_label(phases: Phases) -> dict[str, Array | None]:
    labelled = {str(key).strip().casefold(): tensor for key, tensor in phases.items()}
    if len(labelled) < len(phases):
        raise InputError("`phases` lists one phase twice, as capitals and quotes make no difference")
    return labelled


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Start each error's message with the file."""
    try:
        if not path.is_file():
            raise InputError("there is no such file")
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def whole(drawing: Drawing, mirror: bool, stagger: bool) -> Drawing:
    """The drawing as one period of its pattern."""
    drawing = drawing.mirrored() if mirror else drawing
    require_few_sides(sum(outline.sides for outline in drawing.outlines))
    drawing = joined(drawing, stagger)
    warn_of_mismatch(drawing, stagger, mirror)
    return drawing


def assemble(
    drawing: Drawing,
    materials: Materials,
    matrix: Array | None,
    width: float | None,
    height: float | None,
    stagger: bool,
) -> Cell:
    """Without a `matrix`, the solid whose one piece spans the most of the cell takes its place."""
    width, height = dimensions(drawing, width, height)
    solids = [(face.convex_hull.area, phase) for face, phase in drawing.faces if phase != VOID]
    if not solids:
        raise InputError("all of it is void")
    background = max(solids)[1] if matrix is None else materials.number(matrix)
    middles: Middles = {}
    for outline in drawing.outlines:
        sides = outline.in_sides()
        points = sides.divided(np.full(len(sides.turns), 2)).vertices.tolist()
        middles |= {frozenset(points[i : i + 3 : 2]): points[i + 1] for i in range(0, len(points) - 1, 2)}
    vertices = np.array([vertex for side in middles for vertex in side])
    scale = np.array([width, height]) / as_pairs(np.array(drawing.size))
    inclusions = []
    for face, phase in drawing.faces:
        if phase != background:
            loops = (_loop(ring, vertices, middles, drawing.size) for ring in shapely.get_rings(face))
            region = Region(tuple(as_pairs(loop - drawing.size / 2) * scale for loop in loops))
            inclusions.append(Inclusion(region, materials.tensors[phase]))
    return Cell(height, materials.tensors[background], inclusions, width=width, stagger=stagger)


def _loop(ring: shapely.LinearRing, vertices: arcs.Points, middles: Middles, size: complex) -> arcs.Points:
    """The ring's vertices, alternating with the middles of its sides."""
    points = arcs.coordinates(ring)[:-1]
    starts = points[np.isin(points, vertices) | on_frame(points, size)]
    ends = np.roll(starts, -1)
    centres = [middles.get(frozenset(side), sum(side) / 2) for side in zip(starts, ends, strict=True)]
    return np.column_stack([starts, centres]).ravel()


def dimensions(drawing: Drawing, width: float | None, height: float | None) -> tuple[float, float]:
    """The frame's width and height, of which one is enough."""
    aspect = drawing.size.real / drawing.size.imag
    if not all(length is None or 0 < length < np.inf for length in (width, height)):
        raise InputError("the cell's width and height must be positive")
    if height is None:
        if width is None:
            raise InputError("give the cell's width or its height")
        return width, width / aspect
    if width is None:
        return height * aspect, height
    # Rounded dimensions and whole pixels stretch a drawing a little.
    if abs(width / height / aspect - 1) > max(
        2e-3, 2 * drawing.precision / min(as_pairs(np.array(drawing.size)))
    ):
        shape = "must be a square" if width == height else f"is given as {width / height:.5g} times"
        raise InputError(
            f"it is {aspect:.5g} times as wide as high, but the cell {shape}: "
            "give `width` alone, and the height follows"
        )
    return width, height
