"""A cell drawn elsewhere and saved as a mesh.

Only the phases' outlines are kept, so that windows can be cut from the cell and its mesh can be refined.
"""

from collections.abc import Mapping
from pathlib import Path

from rmm.drawings.assembly import Materials, Phases, assemble, by_label, naming, whole
from rmm.drawings.mesh_file import read_elements
from rmm.drawings.mesh_outlines import mesh_drawing
from rmm.drawings.mesh_phases import element_phases
from rmm.drawings.mesh_sections import with_sections
from rmm.drawings.mesh_sides import outer_sides
from rmm.drawings.skew_cells import rectangular_cut
from rmm.drawings.slits import slits
from rmm.drawings.smoothing import smoothed
from rmm.geometry.cell import Cell
from rmm.tensors import Array


def read_mesh(
    path: str | Path,
    phases: Phases | None = None,
    *,
    width: float | None = None,
    height: float | None = None,
    matrix: Array | None = None,
    mirror: bool = False,
    stagger: bool = False,
) -> Cell:
    """The bounding rectangle of any plane mesh, scaled to `width` or `height`.

    `phases` gives each group's tensor by its name or number, with None for a void. The group that it leaves
    out takes `matrix`, and unmeshed areas are void. With `mirror` the mesh is the cell's upper right quarter.
    """
    with naming(Path(path)):
        elements, materials = read_elements(Path(path)), Materials()
        numbers = element_phases(elements, by_label(phases or {}), matrix, materials)
        sides = outer_sides(elements, with_sections(elements.facts, numbers, materials))
        drawing = mesh_drawing(sides, slits(sides, mirror, stagger))
        period = drawing.mirrored() if mirror else drawing
        if not sides.fills_frame and (
            cut := rectangular_cut(period, width, height, stagger, sides.precision)
        ):
            drawing, width, height, stagger, mirror = cut.drawing, cut.width, cut.height, cut.stagger, False
        else:
            drawing = smoothed(drawing, sides.precision)
        return assemble(whole(drawing, mirror, stagger), materials, matrix, width, height, stagger)


def read_msh(path: str | Path, edge: float, matrix: Array, phases: Mapping[str, Array | None]) -> Cell:
    """`read_mesh` for a square cell."""
    return read_mesh(path, phases, width=edge, height=edge, matrix=matrix)
