"""What lies where in a part: its solid regions, the room left for the lattice, and which cell is in each place."""

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.cell import TOUCHING, Cell
from rmm.geometry.contents import contour_polygon
from rmm.geometry.footprint import CLOSE
from rmm.geometry.part import Part
from rmm.tensors import Array, Indices

# Far above the mitre of any corner that can be meshed.
_MITRE_LIMIT = 1e3


class Composition:
    """Shapely geometry, in cells.

    `domain` is the outline less the holes, or the whole cells that stand for it. `solids` has the name, what shows
    and the tensor of the skin and of each solid region. `lattice` is what they and the voids leave of the domain.
    """

    def __init__(self, part: Part, stagger: bool = False) -> None:
        self._part, self._stagger = part, stagger
        self.domain = part.domain(stagger)
        self._contours = [
            contour_polygon(region.contour, part.aspect, f"region {number}")
            for number, region in enumerate(part.regions, 1)
        ]
        layers: list[tuple[str, shapely.Geometry, Array | Cell | None]] = []
        if part.skin:
            layers.append(("SKIN", self._skin(part.skin.thickness), part.skin.material))
        for number, (contour, region) in enumerate(zip(self._contours, part.regions, strict=True), 1):
            area = self._frames(contour, number) if isinstance(region.content, Cell) else contour
            if not area.intersection(self.domain).area:
                raise InputError(f"region {number} lies outside the part")
            layers.append((f"REGION_{number}", area, region.content))

        self.solids: list[tuple[str, shapely.Geometry, Array]] = []
        self.lattice, covered = self.domain, shapely.Polygon()
        for name, area, content in reversed(layers):
            if not isinstance(content, Cell):
                shown = polygons_of(area.difference(covered))
                self.lattice = polygons_of(self.lattice.difference(shown))
                if content is not None and (solid := polygons_of(shown.intersection(self.domain))).area:
                    self.solids.insert(0, (name, solid, content))
            covered = covered.union(area)

    def regions_at(self, centres: Array) -> Indices:
        """For the cells with these centres, the index of the region whose cell replaces each, or -1."""
        found = np.full(centres.shape[:-1], -1)
        for index, (contour, region) in enumerate(zip(self._contours, self._part.regions, strict=True)):
            if isinstance(region.content, Cell):
                found[_holds(contour, centres)] = index
        return found

    def check_cells(self, cell: Cell) -> None:
        """Raises InputError unless the cells of the regions, and at the grading's ends, are of this one's size."""
        for number, region in enumerate(self._part.regions, 1):
            if isinstance(region.content, Cell):
                require_same_frame(cell, region.content, f"region {number}")
        if grading := self._part.grading:
            for value in grading.values:
                require_same_frame(cell, grading.cell_at(value), "the grading")

    def _skin(self, thickness: float) -> shapely.Geometry:
        part = self._part
        outer = shapely.Polygon(part.outline) if part.trim else Part(part.outline, ()).domain(self._stagger)
        in_heights = scaled_across(outer, part.aspect)
        core = in_heights.buffer(-thickness, join_style="mitre", mitre_limit=_MITRE_LIMIT)
        return outer.difference(scaled_across(core, 1 / part.aspect))

    def _frames(self, contour: shapely.Polygon, number: int) -> shapely.Geometry:
        """Those of the part's cells whose centres the contour holds."""
        low, high = np.reshape(self.domain.bounds, (2, 2))
        count = 2 if self._stagger else 1
        columns = np.arange(np.floor(low[0] * count), np.ceil(high[0] * count))
        rows = np.arange(np.floor(low[1]), np.ceil(high[1]))
        tiles = np.stack(np.meshgrid(columns, rows, indexing="ij"), axis=-1)
        held = _holds(contour, cell_centres(tiles, self._stagger))
        if not held.any():
            raise InputError(f"region {number} holds the centre of none of the part's cells")
        # One box for each run of tiles in a column.
        column, row = np.nonzero(np.diff(np.pad(held, ((0, 0), (1, 1)))))
        left, bottom, top = columns[column[::2]], rows[0] + row[::2], rows[0] + row[1::2]
        return shapely.union_all(shapely.box(left / count, bottom, (left + 1) / count, top)).simplify(0)


def cell_centres(tiles: Array, stagger: bool) -> Array:
    """In cells, for the tiles (…, column or row). A staggered cell is two tiles, the first at an even sum."""
    if not stagger:
        return tiles + 0.5
    column, row = np.moveaxis(tiles, -1, 0)
    return np.stack([(column - (column + row) % 2 + 1) / 2, row + 0.5], axis=-1)


def require_same_frame(cell: Cell, other: Cell, name: str) -> None:
    sizes = np.array([[each.aspect * each.edge, each.edge] for each in (cell, other)])
    if np.ptp(sizes, axis=0).max() > TOUCHING * cell.edge:
        (width, height), (other_width, other_height) = sizes
        raise InputError(
            f"{name} changes the cell's size from {width:g} × {height:g} m to {other_width:g} × {other_height:g} m; "
            "all cells of a part must be of one size"
        )
    if other.stagger != cell.stagger:
        raise InputError(
            f"{name} changes whether the rows are staggered; all cells of a part must agree on that"
        )


def scaled_across(geometry: shapely.Geometry, factor: float) -> shapely.Geometry:
    """With x times the factor: from cells to cell heights, if that is the cell's aspect."""
    return shapely.transform(geometry, lambda points: points * (factor, 1))


def polygons_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Without the lines and points that an overlay leaves where shapes touch."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _holds(contour: shapely.Polygon, centres: Array) -> Array:
    widened = contour.buffer(CLOSE, join_style="mitre")
    shapely.prepare(widened)
    return shapely.contains_xy(widened, centres[..., 0], centres[..., 1])
