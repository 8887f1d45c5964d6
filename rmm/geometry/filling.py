"""A part's solids as polygons, in cell heights, for any window of it.

A tile is a cell, or half of a staggered one. Its pattern is what the cell has there.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.cell import Cell
from rmm.geometry.cell_kinds import cell_kinds
from rmm.geometry.composition import Composition, cell_centres, scaled_across
from rmm.geometry.part import Part
from rmm.geometry.regions import phase_regions
from rmm.memory import require_memory
from rmm.tensors import Array, Indices
from rmm.tensors.planes import density_of, solid_key, solid_labels

#: A phase and where it lies.
Layer = tuple[int, shapely.Geometry]
#: The phase of what is cut away.
VOID = 0
_BYTES_PER_PLACE = 500


class NamedSolid(NamedTuple):
    name: str
    material: Array


class Filling:
    """`solids` names each phase. The tiles at `origins` cover the part; `patterns[pattern_at[tile]]` fills one.

    The patterns show within the `lattice` alone. `stretches` holds the
    boundary under each grip and then each force. `stand_in` replaces each cell, and a grading has `steps` at most.
    """

    def __init__(
        self, part: Part, cell: Cell, steps: int, stand_in: Callable[[Cell], Cell] | None = None
    ) -> None:
        composition, count = Composition(part, cell.stagger), 2 if cell.stagger else 1
        composition.check_cells(cell)
        self.part, self.edge, self.size = part, cell.edge, np.array([cell.aspect / count, 1])
        self.domain = scaled_across(composition.domain, cell.aspect)
        self.stretches = [
            scaled_across(shapely.MultiLineString(pieces), cell.aspect)
            for pieces in part.stretches(cell.stagger)
        ]
        self.places = self._places()
        self.origins = self.places * self.size

        centres = cell_centres(self.places, cell.stagger)
        cells, kinds = cell_kinds(part, cell, centres, composition.regions_at(centres), steps)
        #: Whether more steps may change the grading.
        self.is_rounded = (
            part.grading is not None and len(np.unique(part.grading.values_at(centres, part.aspect))) > steps
        )
        self.solids = [NamedSolid("VOID", np.zeros((3, 3)))]
        self._phases: dict[Hashable, int] = {}
        cells = list(map(stand_in, cells)) if stand_in else cells
        self.fillet = max(each.fillet for each in cells) / cell.edge
        self.patterns = [pattern for each in cells for pattern in self._patterns(each)]
        self.pattern_at: Indices = count * kinds + self.places.sum(axis=1) % count

        self.lattice = scaled_across(composition.lattice, cell.aspect)
        #: The skin and the solid regions.
        self.areas: list[Layer] = []
        for name, area, material in composition.solids:
            self.areas.append((len(self.solids), scaled_across(area, cell.aspect)))
            self.solids.append(NamedSolid(name, material))
        self.tensors = np.array([solid.material for solid in self.solids])
        self.densities = np.array([0, *(density_of(solid.material) for solid in self.solids[1:])])
        if any(part.gravity):
            self._require_densities()

    def materials(self) -> Indices:
        """A label for each phase, equal for those of one tensor and density."""
        return solid_labels(each.material for each in self.solids)

    def cover(self, box: shapely.Polygon) -> list[Layer]:
        """What hides the patterns within a box: a void wherever the lattice is not, and the solids on that."""
        solids = [(phase, area.intersection(box)) for phase, area in self.areas]
        return [(VOID, box.difference(self.lattice)), *solids]

    def marks(self) -> Array:
        """The points where a grip or a force ends."""
        return shapely.get_coordinates(shapely.boundary(shapely.line_merge(self.stretches)))

    def _places(self) -> Indices:
        """The (column, row) of each tile that the domain reaches."""
        low, high = np.reshape(self.domain.bounds, (2, 2)) / self.size
        first, counts = np.floor(low).astype(int), (np.ceil(high) - np.floor(low)).astype(int)
        require_memory(
            _BYTES_PER_PLACE * counts.prod(dtype=float),
            f"a part of {counts[0]:,} × {counts[1]:,} tiles",
            "a smaller part",
        )
        places = first + np.indices(counts).reshape(2, -1).T
        shapely.prepare(self.domain)
        return places[shapely.intersects(self.domain, tile_boxes(places * self.size, self.size, -1e-9))]

    def _patterns(self, cell: Cell) -> list[list[Layer]]:
        """Those of its tiles, each from its lower left corner."""
        patterns: list[list[Layer]] = [[], []] if cell.stagger else [[]]
        fillings = cell.fillings()
        for phase, region in phase_regions(cell):
            if (material := fillings[phase]) is not None and material.any():
                half = int(cell.stagger and region.centroid.x > 0)
                corner = np.array([(half - 1) * cell.aspect / 2, -0.5])
                patterns[half].append((self._phase(phase, material), moved(region, -corner)))
        return patterns

    def _phase(self, in_cell: int, material: Array) -> int:
        if (key := solid_key(material)) not in self._phases:
            name = f"INCLUSION_{in_cell}" if in_cell else "MATRIX"
            namesakes = sum(solid.name.partition("_V")[0] == name for solid in self.solids)
            self._phases[key] = len(self.solids)
            self.solids.append(NamedSolid(f"{name}_V{namesakes + 1}" if namesakes else name, material))
        return self._phases[key]

    def _require_densities(self) -> None:
        for solid, density in zip(self.solids, self.densities, strict=True):
            if np.isnan(density):
                name = solid.name.partition("_V")[0].lower().replace("_", " ")
                raise InputError(f"gravity needs a density for each solid, but the part's {name} has none")


def tile_boxes(origins: Array, size: Array, margin: float = 0.0) -> Array:
    return shapely.box(*(origins - margin).T, *(origins + size + margin).T)


def moved(geometry: shapely.Geometry, shift: Array) -> shapely.Geometry:
    return shapely.transform(geometry, lambda points: points + shift)
