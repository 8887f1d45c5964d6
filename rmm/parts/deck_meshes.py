"""A whole part as one mesh of quadratic elements, which any finite element program can solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.spatial import KDTree

from rmm.continuum.part_grids import PartGrid
from rmm.continuum.zones import ZonedMaterial, Zoning
from rmm.errors import InputError
from rmm.geometry.part import Part
from rmm.geometry.points import ON_EDGE, components
from rmm.geometry.zones import boundary_zones
from rmm.parts.abaqus_input import ElementSet
from rmm.resolved.lattice import Lattice
from rmm.resolved.parts import lay_out
from rmm.resolved.real_parts import MeshedPart
from rmm.tensors import Array, Indices, Mask

#: A deck of this many elements has about 80 MB.
MOST_ELEMENTS = 500_000
# The continuum's grid starts this thin, in cell heights, and has this many rings round each singular point.
# With more, a cell of 1 µm would have elements that CalculiX takes for flat.
_FIRST, _RINGS = 0.25, 2
# Halving its elements stands in for our high orders. A grid of up to this many is halved twice.
_SMALL_GRID = 2500


@dataclass(frozen=True, eq=False)
class DeckMesh:
    """In cell heights. An element lists its corners anticlockwise, and then the middles of its sides."""

    nodes: Array
    elements: Indices
    materials: Mapping[str, ElementSet]

    def sides(self) -> Indices:
        """The (start, middle, end) of every side of every element."""
        corners, middles = np.hsplit(self.elements, 2)
        return np.stack([corners, middles, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 3)


def resolved_mesh(lattice: Lattice, part: Part) -> DeckMesh:
    """The very mesh that `resolve_part` solves."""
    lattice, layout, _, origin, _ = lay_out(lattice, part)
    tiles, tile_parts = lattice.tiling.tiles, lattice.tiles.connectivity.parts
    places = [np.argwhere(layout.kept.any(axis=2) & (layout.kinds == kind)) for kind in range(len(tiles))]
    _check_count(sum(len(own) * len(tile.mesh.triangles) for own, tile in zip(places, tiles, strict=True)))
    points, on_rim, triangles, phases, first_node = [], [], [], [], 0
    for own, tile, parts in zip(places, tiles, tile_parts, strict=True):
        copies, kept = np.nonzero(layout.kept[tuple(own.T)][:, parts])
        triangles.append(first_node + copies[:, None] * len(tile.mesh.points) + tile.mesh.triangles[kept])
        phases.append(tile.mesh.phases[kept])
        points.append((origin + own[:, None] * tile.size + tile.mesh.points).reshape(-1, 2))
        on_rim.append(np.tile(tile.on_side.any(axis=0), len(own)))
        first_node += len(points[-1])
    nodes, elements = _welded(np.vstack(points), np.concatenate(on_rim), np.vstack(triangles))
    materials = _phase_sets(np.concatenate(phases), lattice.mesh.tensors)
    return DeckMesh(nodes, _anticlockwise(nodes, elements), materials)


def whole_mesh(meshed: MeshedPart) -> tuple[MeshedPart, DeckMesh]:
    """The part on one conforming mesh, as fine as its tiles."""
    _check_count(meshed.mosaic.triangle_count())
    whole = meshed.as_one_mesh()
    mesh, filling = whole.mosaic.tiles[0].mesh, whole.filling
    materials = {
        solid.name: ElementSet(members, solid.material, "", filling.densities[phase])
        for phase, solid in enumerate(filling.solids)
        if len(members := np.flatnonzero(mesh.phases == phase))
    }
    nodes = whole.mosaic.origins[0] + mesh.points
    return whole, DeckMesh(nodes, _anticlockwise(nodes, mesh.triangles), materials)


def continuum_mesh(part: Part, material: ZonedMaterial, width: float, stagger: bool) -> DeckMesh:
    """`width` is the cell's, in cell heights. The zones that have factors get elements of their own."""
    zones = [zone for zone in boundary_zones(part, stagger) if zone.name in material.factors]
    grid = PartGrid(part.footprint(stagger), part.stretches(stagger), width, _FIRST, zones)
    halvings = 2 if grid.elements(_RINGS) <= _SMALL_GRID else 1
    _check_count(4**halvings * grid.elements(_RINGS))
    mesh = grid.mesh(_RINGS).refined(halvings)
    nodes = np.hstack([mesh.p, mesh.p[:, mesh.facets].mean(axis=1)]).T
    elements = np.vstack([mesh.t, mesh.nvertices + mesh.t2f]).T
    zoning = Zoning(zones, nodes[elements].mean(axis=1) / [width, 1])
    return DeckMesh(nodes, _anticlockwise(nodes, elements), _zone_sets(zoning, material))


def _check_count(elements: int) -> None:
    if elements > MOST_ELEMENTS:
        raise InputError(
            f"its {elements:,} elements are above a deck's limit of {MOST_ELEMENTS:,}; choose a smaller scale"
        )


def _welded(points: Array, on_rim: Mask, elements: Indices) -> tuple[Array, Indices]:
    """With one node where the rims of tiles meet, and none that no element uses."""
    rim = np.flatnonzero(on_rim)
    first, second = rim[KDTree(points[rim]).query_pairs(ON_EDGE / 10, output_type="ndarray")].T
    labels = components(first, second, len(points))
    _, places, numbers = np.unique(labels[elements], return_index=True, return_inverse=True)
    return points[elements.flat[places]], numbers.reshape(elements.shape)


def _phase_sets(phases: Indices, tensors: Array) -> dict[str, ElementSet]:
    """Phases of one material share a set, named after the first."""
    firsts: dict[bytes, int] = {}
    owners = np.array([firsts.setdefault(tensor.tobytes(), phase) for phase, tensor in enumerate(tensors)])
    return {
        f"INCLUSION_{phase}" if phase else "MATRIX": ElementSet(
            np.flatnonzero(owners[phases] == phase), tensors[phase], f"The solid of the cell's phase {phase}"
        )
        for phase in np.unique(owners[phases])
    }


def _zone_sets(zoning: Zoning, material: ZonedMaterial) -> dict[str, ElementSet]:
    """One for each way in which zones overlap."""
    scales, sets = np.sqrt(zoning.element_factors(material.factors)), {}
    numbers = count(1)
    for group, names in enumerate(zoning.group_zones):
        elements = np.flatnonzero(zoning.groups == group)
        tensor = material.C_macro * np.outer(scales[elements[0]], scales[elements[0]])
        meaning = f"C_macro with the factors of: {', '.join(names)}" if names else "C_macro"
        sets[f"ZONE_{next(numbers)}" if names else "BULK"] = ElementSet(elements, tensor, meaning)
    return sets


def _anticlockwise(nodes: Array, elements: Indices) -> Indices:
    corners, middles = np.hsplit(elements, 2)
    first, second, third = (nodes[corners[:, :3]] @ np.array([1, 1j])).T
    is_clockwise = ((third - first) / (second - first)).imag < 0
    turned_over = np.hstack([np.roll(corners[:, ::-1], 1, axis=1), middles[:, ::-1]])
    return np.where(is_clockwise[:, None], turned_over, elements)
