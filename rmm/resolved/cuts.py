"""The size law over the place where the pattern is cut."""

from collections.abc import Sequence
from dataclasses import replace

from rmm.geometry.cell import Cell
from rmm.labels import DIRECTIONS
from rmm.meshing.cells import mesh_cell
from rmm.meshing.generators import MeshGenerator
from rmm.resolved.lattice import Lattice
from rmm.resolved.size_law import SizeLaw, size_law

#: Cuts show a trend, so one coarse mesh and this tolerance serve.
CUT_TOLERANCE = 0.02


def cut_laws(
    cell: Cell, share: float, size: float = 0.25, sizes: Sequence[int] = (), generator: MeshGenerator = "auto"
) -> dict[str, SizeLaw]:
    """The laws by direction with the pattern moved by this share of its period across each strip.

    A strip does not notice a move along itself, so one mesh, moved both ways, serves both directions.
    """
    offset = cell.offset[0] + share * cell.aspect * cell.edge, cell.offset[1] + share * cell.edge
    lattice = Lattice(mesh_cell(replace(cell, offset=offset), size, generator), CUT_TOLERANCE / 4)
    return {direction: size_law(lattice, direction, CUT_TOLERANCE, sizes) for direction in DIRECTIONS}


def reverses(own: SizeLaw, others: Sequence[SizeLaw]) -> bool:
    """Whether another cut turns small beams from stiffer to softer, or back."""
    return any(own.is_reversed_by(other, CUT_TOLERANCE) for other in others)
