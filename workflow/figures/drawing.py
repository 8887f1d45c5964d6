"""Patterns, specimens and meshes as pictures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from rmm.geometry.cell import Cell
from rmm.geometry.regions import phase_regions
from rmm.meshing.mesh import Mesh
from rmm.tensors import Array, Mask
from rmm_workflow.figures.style import COLOURS
from rmm_workflow.report.display import Unit, length_unit

#: An element's nodes in the order that walks round it.
AROUND = {6: [0, 3, 1, 4, 2, 5], 9: [0, 4, 1, 5, 2, 6, 3, 7]}
MATRIX_COLOUR = "#93A7B8"
_INCLUSION_COLOURS = ["#F0C46B", "#56B4E9", "#CC79A7", "#009E73", "#D55E00"]
#: The thinnest line that shows, in cell heights.
_VISIBLE = 0.008
_MOST_CELLS = 3000
_MOST_VERTICES = 300_000


@dataclass(frozen=True)
class Pattern:
    """One cell's coloured regions about its centre, and its width, in units of its height `edge`."""

    regions: Sequence[tuple[str, shapely.Geometry]]
    edge: float
    width: float
    stagger: bool

    @classmethod
    def of_mesh(cls, mesh: Mesh, edge: float) -> "Pattern":
        elements = shapely.polygons(mesh.points[mesh.triangles[:, AROUND[6]]])
        colours = np.array(phase_colours(mesh.tensors))[mesh.phases]
        regions = [(c, shapely.coverage_union_all(elements[colours == c])) for c in np.unique(colours)]
        return cls(regions, edge, mesh.width, mesh.stagger)

    @classmethod
    def of_cell(cls, cell: Cell) -> "Pattern":
        colours = phase_colours(cell.tensors())
        regions = [(colours[phase], region) for phase, region in phase_regions(cell)]
        return cls(regions, cell.edge, cell.aspect, cell.stagger)

    @property
    def unit(self) -> Unit:
        return length_unit(self.edge)

    @property
    def cell(self) -> Array:
        """Its width and height in `unit`."""
        return np.array([self.width, 1]) * self.edge / self.unit.size

    @cached_property
    def tile_paths(self) -> list[tuple[int, str, Path]]:
        """For each kind of tile, which is the cell or one of its halves, a path of each colour in cells."""
        kinds, found = 1 + self.stagger, []
        for colour, region in [*self.regions, ("white", self._slits())]:
            whole = shapely.make_valid(region.simplify(0.001))
            whole = shapely.transform(whole, lambda points: points / [self.width, 1] + 0.5)
            for kind in range(kinds):
                path = as_path(whole.intersection(shapely.box(kind / kinds, 0, (kind + 1) / kinds, 1)))
                found.append((kind, colour, Path(np.asarray(path.vertices) - [kind / kinds, 0], path.codes)))
        return [each for each in found if len(each[2])]

    def _slits(self) -> shapely.Geometry:
        """The voids that are too thin to see, widened."""
        solid = shapely.union_all(
            [shapely.make_valid(each) for colour, each in self.regions if colour != "white"]
        )
        void = shapely.box(-self.width / 2, -0.5, self.width / 2, 0.5).difference(solid)
        wide = void.buffer(-_VISIBLE / 2).buffer(0.6 * _VISIBLE, join_style="mitre")
        thin = shapely.get_parts(void.difference(wide))
        # Round-off leaves slivers of no area between the regions.
        slits = thin[
            (shapely.length(thin) > 10 * _VISIBLE) & (shapely.area(thin) > 1e-5 * shapely.length(thin))
        ]
        return shapely.union_all(shapely.buffer(slits, _VISIBLE / 2, cap_style="flat"))


def phase_colours(tensors: Array) -> list[str]:
    """Phases of one material share a colour, and voids are white."""
    materials = list(dict.fromkeys(tensor.tobytes() for tensor in tensors if tensor.any()))
    palette = [MATRIX_COLOUR, *_INCLUSION_COLOURS * len(materials)]
    return [palette[materials.index(tensor.tobytes())] if tensor.any() else "white" for tensor in tensors]


def as_path(region: shapely.Geometry) -> Path:
    polygons = [part for part in shapely.get_parts(shapely.get_parts(region)) if part.area]
    rings = shapely.get_rings(shapely.orient_polygons(np.array(polygons, dtype=object)))
    return Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))


def draw_mesh(axes: Axes, mesh: Mesh, scale: float) -> None:
    colours = np.array(phase_colours(mesh.tensors))[mesh.phases]
    polygons = list(scale * mesh.points[mesh.triangles[:, AROUND[6]]])
    axes.add_collection(
        PolyCollection(
            polygons, facecolors=colours, edgecolors="0.25", linewidths=0.15, rasterized=len(polygons) > 5000
        )
    )
    axes.set_aspect("equal")
    axes.autoscale_view()


def draw_tiles(
    axes: Axes,
    pattern: Pattern,
    mask: Mask,
    first: Sequence[int] = (0, 0),
    origin: Sequence[float] | Array = (0, 0),
    cell: Array | None = None,
    alpha: float = 1,
) -> None:
    """The tiles `mask[column, row]`, counted from the tile `first`, with the pattern's origin at `origin`.

    `cell` is the size to draw a cell at. Cells too many to tell apart are left plain.
    """
    kinds, cell = 1 + pattern.stagger, pattern.cell if cell is None else cell
    places, tile = np.argwhere(mask) + first, np.array([1 / kinds, 1])
    cells, vertices = len(places) / kinds, sum(len(path) for _, _, path in pattern.tile_paths)
    axes.update_datalim(np.array([first, np.add(first, mask.shape)]) * tile * cell + origin)
    if cells > _MOST_CELLS or (cells > 30 and cells * vertices > _MOST_VERTICES):
        steps = np.diff(np.pad(mask, ((1, 1), (0, 0))).T.astype(int))
        (rows, starts), (_, ends) = np.nonzero(steps == 1), np.nonzero(steps == -1)
        runs = shapely.multipolygons(shapely.box(starts, rows, ends, rows + 1))
        path = as_path(shapely.transform(runs, lambda xy: (xy + first) * tile * cell + origin))
        axes.add_artist(PathPatch(path, facecolor=MATRIX_COLOUR, linewidth=0, alpha=alpha))
    else:
        for colour in dict.fromkeys(colour for _, colour, _ in pattern.tile_paths):
            # One path of all tiles shows no seams between them.
            copies = [
                _copies(path, places[places.sum(axis=1) % kinds == kind] * tile, cell, origin)
                for kind, own, path in pattern.tile_paths
                if own == colour
            ]
            path = Path.make_compound_path(*filter(len, copies))
            axes.add_artist(PathPatch(path, facecolor=colour, linewidth=0, alpha=alpha))
    axes.set_aspect("equal")
    axes.autoscale_view()


def draw_rectangle(
    axes: Axes, pattern: Pattern, columns: int, rows: int, origin: Sequence[float], cell: Array
) -> None:
    """A framed specimen with its lower left at `origin`."""
    mask = np.ones((columns * (1 + pattern.stagger), rows), dtype=bool)
    draw_tiles(axes, pattern, mask, origin=origin, cell=cell)
    width, height = cell * [columns, rows]
    axes.add_patch(
        Rectangle((origin[0], origin[1]), width, height, fill=False, edgecolor=COLOURS[1], linewidth=0.3)
    )


def draw_cut(axes: Axes, pattern: Pattern) -> None:
    """A few cells, paler around the framed one, with the lines on which a specimen's faces lie."""
    kinds, cell = 1 + pattern.stagger, pattern.cell
    # As many cells on each side as make the picture about square.
    beside, above = (
        int(np.clip(round(1.5 * share - 0.5), 1, 4)) for share in (1 / pattern.width, pattern.width)
    )
    around = np.ones((kinds * (2 * beside + 1), 2 * above + 1), dtype=bool)
    draw_tiles(axes, pattern, around, (-kinds * beside, -above), -cell / 2, alpha=0.55)
    draw_tiles(axes, pattern, np.ones((kinds, 1), dtype=bool), origin=-cell / 2)
    right, top = cell * [beside + 0.5, above + 0.5]
    axes.hlines(cell[1] * np.array([-0.5, 0.5]), -right, right, COLOURS[1], "--", linewidth=0.6)
    axes.add_patch(Rectangle(tuple(-cell / 2), *cell, fill=False, edgecolor=COLOURS[1], linewidth=1))
    axes.set(xlim=(-right, right), ylim=(-top, top))
    label_plane(axes, pattern.unit.symbol)


def draw_specimens(axes: Axes, pattern: Pattern, captions: dict[int, str], aspect: float) -> None:
    """The specimens to one scale, each under its caption."""
    height, top = pattern.cell[1], 0.0
    gap = max(0.06 * aspect * pattern.width, 0.3) * max(captions)
    for n, caption in captions.items():
        top -= (n + gap) * height
        draw_rectangle(axes, pattern, round(aspect * n), n, (0, top), pattern.cell)
        axes.annotate(caption, (0, top + n * height), (0, 3), textcoords="offset points")
    axes.set(xlabel=f"$x$ [{pattern.unit.symbol}]", yticks=[], ylim=(top - gap * height / 4, 0))
    axes.spines["left"].set_visible(False)


def label_plane(axes: Axes, symbol: str) -> None:
    axes.set(xlabel=f"$x$ [{symbol}]", ylabel=f"$y$ [{symbol}]")


def _copies(path: Path, corners: Array, cell: Array, origin: Iterable[float]) -> Path:
    vertices = (corners[:, None] + np.asarray(path.vertices)).reshape(-1, 2) * cell + list(origin)
    return Path(vertices, np.tile(np.asarray(path.codes), len(corners)))
