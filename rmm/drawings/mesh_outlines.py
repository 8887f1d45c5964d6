"""The outlines between a mesh's phases, node by node."""

import numpy as np
import shapely

from rmm.drawings import arcs, warn
from rmm.drawings.arcs import Points
from rmm.drawings.assembly import VOID
from rmm.drawings.mesh_sides import Sides, twin_steps
from rmm.drawings.outlines import Drawing, Outline, enclosed_faces, link, on_frame
from rmm.drawings.slits import SLIT_WIDTH
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Indices

# In cell heights: the mean width of the gaps that two separate meshes of one curve leave between them.
_SLIVER = 3e-3


def mesh_drawing(sides: Sides, slits: list[shapely.Polygon]) -> Drawing:
    outer = np.flatnonzero((sides.twins < 0) | (sides.phases != sides.phases[sides.twins]))
    starts, ends, phases = (
        sides.points[sides.starts[outer]],
        sides.points[sides.ends[outer]],
        sides.phases[outer],
    )
    once = sides.twins[outer] < outer
    empty = Drawing([], sides.size, SLIT_WIDTH / 2)
    lines = [*arcs.segments(starts[once], ends[once]), *shapely.boundary(slits), empty.frame.exterior]
    faces = np.array(enclosed_faces(lines))
    inside = arcs.coordinates(shapely.point_on_surface(faces))
    within = shapely.contains_xy(empty.frame, inside.real, inside.imag)
    faces, inside = faces[within], inside[within]
    filled = _fill(faces, inside, starts, ends, phases)
    filled[shapely.STRtree(slits).query(shapely.points(as_pairs(inside)), "within")[0]] = VOID
    return drawing_of_faces(faces, filled, sides.size, empty.precision)


def drawing_of_faces(faces: np.ndarray, phases: Indices, size: complex, precision: float) -> Drawing:
    """The faces fill the frame from 0 to `size` and share their nodes, as those of `enclosed_faces` do."""
    return Drawing(_between(faces, phases, size), size, precision, int(phases[0]))


def _fill(faces: np.ndarray, inside: Points, starts: Points, ends: Points, phases: Indices) -> Indices:
    """Each face's phase: the one whose sides wind round it. Of several, the smallest lies on top."""
    rays = arcs.segments(inside, starts.real.max() + 1 + 1j * inside.imag)
    face, side = shapely.STRtree(arcs.segments(starts, ends)).query(rays)
    a, b = starts[side] - inside[face], ends[side] - inside[face]
    rising = (b.imag > 0).astype(int) - (a.imag > 0)
    windings = np.zeros((len(faces), phases.max() + 1), dtype=int)
    np.add.at(windings, (face, phases[side]), rising * (rising * (a.conj() * b).imag > 0))
    areas = shapely.area(faces) @ (windings > 0)
    layers = windings.sum(axis=1)
    filled = np.where(layers > 0, np.where(windings > 0, areas, np.inf).argmin(axis=1), VOID)
    if (overlap := shapely.area(faces[layers > 1]).sum() / shapely.area(faces).sum()) > 1e-7:
        filled[(layers == 0) & (2 * shapely.area(faces) < _SLIVER * shapely.length(faces))] = areas.argmax()
        warn(
            f"The mesh's elements overlap on {100 * overlap:.2g} % of the cell. The smaller phase covers the "
            "larger one there, and thin gaps are filled. Mesh the phases together to avoid this."
        )
    return filled


def _between(faces: np.ndarray, phases: Indices, size: complex) -> list[Outline]:
    rings, face = shapely.get_rings(faces, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    points, node = np.unique(as_complex(xy), return_inverse=True)
    step = np.flatnonzero(np.diff(ring) == 0)
    starts, ends, left = node[step], node[step + 1], phases[face[ring[step]]]
    twins = twin_steps(starts, ends)
    step = np.flatnonzero((twins >= 0) & (left < left[twins]))
    outlines = []
    for run, is_loop in link(starts[step], ends[step], np.flatnonzero(on_frame(points, size))):
        run = step[run]
        if is_loop:
            # A loop starts at its sharpest corner, which is a vertex in any case.
            heading = points[ends[run]] - points[starts[run]]
            run = np.roll(run, -np.abs(np.angle(heading / np.roll(heading, 1))).argmax())
        vertices = points[np.append(starts[run], ends[run[-1]])]
        outlines.append(Outline(vertices, np.zeros(len(run)), int(left[run[0]]), int(left[twins[run[0]]])))
    return outlines
