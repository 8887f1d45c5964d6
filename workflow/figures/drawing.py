"""Cells, specimens and meshes as pictures."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from rmm.geometry.mesh import Mesh
from rmm.tensors import Array
from rmm_workflow.report.display import length_unit

#: An element's nodes in the order that walks round it.
AROUND = {6: [0, 3, 1, 4, 2, 5], 9: [0, 4, 1, 5, 2, 6, 3, 7]}
Outlines = list[tuple[str, shapely.Geometry]]
MATRIX_COLOUR = "#B8C4CE"
_INCLUSION_COLOURS = ["#F0C46B", "#56B4E9", "#CC79A7", "#009E73", "#D55E00"]
_MOST_CELLS = 3000


def phase_colours(tensors: Array) -> list[str]:
    """Phases of one material share a colour, and voids are white."""
    materials = list(dict.fromkeys(tensor.tobytes() for tensor in tensors if tensor.any()))
    palette = [MATRIX_COLOUR, *_INCLUSION_COLOURS * len(materials)]
    return [palette[materials.index(tensor.tobytes())] if tensor.any() else "white" for tensor in tensors]


def mesh_outlines(mesh: Mesh) -> Outlines:
    elements, colours = (
        shapely.polygons(mesh.points[mesh.triangles[:, AROUND[6]]]),
        phase_colours(mesh.tensors),
    )
    return [
        (colours[phase], shapely.union_all(shapely.make_valid(elements[mesh.phases == phase])))
        for phase in np.unique(mesh.phases)
    ]


def draw_mesh(axes: Axes, mesh: Mesh, points: Array, lines: bool = True) -> None:
    """The mesh with its nodes at `points`."""
    colours = np.array(phase_colours(mesh.tensors))[mesh.phases]
    polygons = list(points[mesh.triangles[:, AROUND[6]]])
    axes.add_collection(
        PolyCollection(polygons, facecolors=colours, edgecolors="0.3" if lines else colours, linewidths=0.15)
    )
    axes.set_aspect("equal")
    axes.autoscale_view()


def draw_lattice(
    axes: Axes, outlines: Outlines, columns: int, rows: int, corner: Sequence[float] = (0, 0), edge: float = 1
) -> None:
    """A rectangle of cells with its lower left at `corner`; cells too many to tell apart are left plain."""
    drawn = columns * rows <= _MOST_CELLS
    centres = np.indices((columns, rows)).reshape(2, -1).T + 0.5 if drawn else np.empty((0, 2))
    for colour, outline in outlines if drawn else []:
        polygons = [
            part for part in shapely.get_parts(shapely.orient_polygons(outline.simplify(0.002))) if part.area
        ]
        rings = [Path(np.array(ring.coords), closed=True) for ring in shapely.get_rings(polygons)]
        if rings:
            cell = Path.make_compound_path(*rings)
            vertices = (centres[:, None] + np.asarray(cell.vertices)).reshape(-1, 2) * edge + corner
            axes.add_artist(
                PathPatch(
                    Path(vertices, np.tile(np.asarray(cell.codes), len(centres))),
                    facecolor=colour,
                    linewidth=0,
                )
            )
    frame = Rectangle((corner[0], corner[1]), columns * edge, rows * edge, edgecolor="0.2", linewidth=0.5)
    frame.set_facecolor("none" if drawn else MATRIX_COLOUR)
    axes.add_patch(frame)
    axes.set_aspect("equal")
    axes.autoscale_view()


def draw_specimens(
    axes: Axes, outlines: Outlines, captions: dict[int, str], aspect: float, edge: float
) -> None:
    """The specimens to one scale, each under its caption."""
    unit = length_unit(edge)
    size, top = edge / unit.size, 0.0
    gap = max(0.055 * aspect, 0.3) * max(captions)
    for n, caption in captions.items():
        top -= (n + gap) * size
        draw_lattice(axes, outlines, round(aspect * n), n, (0, top), size)
        axes.annotate(caption, (0, top + n * size), (0, 2), textcoords="offset points", fontsize="small")
    axes.set(xlabel=f"$x$ [{unit.symbol}]", yticks=[], ylim=(top - gap * size / 4, 0))
    axes.spines["left"].set_visible(False)


def label_plane(axes: Axes, symbol: str) -> None:
    axes.set(xlabel=f"$x$ [{symbol}]", ylabel=f"$y$ [{symbol}]")
