"""A cell drawn elsewhere and saved as a Gmsh mesh.

Only the phases' outlines are kept, so that windows can be cut from the cell and its mesh can be refined.
"""

from collections.abc import Mapping
from pathlib import Path

import meshio
import numpy as np
import shapely

from rmm.errors import InputError
from rmm.geometry.cell import TOUCHING, Cell, Inclusion
from rmm.geometry.shapes import Region
from rmm.tensors import Array

_CORNERS = {"triangle": 3, "triangle6": 3, "quad": 4, "quad8": 4, "quad9": 4}
_MOST_SIDES = 3000
Middles = dict[frozenset[tuple[float, ...]], Array]


def read_msh(path: str | Path, edge: float, matrix: Array, phases: Mapping[str, Array | None]) -> Cell:
    """The drawing's bounding square, scaled to `edge`.

    The physical surface named `matrix` gets `matrix` unless `phases` names it; unmeshed areas are void.
    """
    areas, middles = _read_areas(Path(path))
    materials = {"matrix": matrix} | {name.casefold(): tensor for name, tensor in phases.items()}
    if unmatched := sorted((set(areas) - set(materials)) | (set(materials) - set(areas) - {"matrix"})):
        raise InputError(
            f"{path} has the phases {', '.join(sorted(areas))}, which do not match those given: "
            f"check {', '.join(unmatched)}"
        )
    solid = shapely.union_all(list(areas.values()))
    low, high = np.reshape(solid.bounds, (2, 2))
    width, height = high - low
    if abs(width - height) > TOUCHING * width:
        raise InputError(f"{path} spans {width:g} × {height:g}, but a cell must be a square")

    pieces = [(area, materials[name]) for name, area in areas.items() if materials[name] is not matrix]
    pieces.append((shapely.box(*solid.bounds).difference(solid), None))
    regions = [
        (
            Region(tuple(_loop(ring, middles, width) - (low + high) / 2 for ring in shapely.get_rings(part))),
            material,
        )
        for area, material in pieces
        for part in shapely.get_parts(area)
        if part.area > TOUCHING * width**2
    ]
    if (sides := sum(len(loop) // 2 for region, _ in regions for loop in region.loops)) > _MOST_SIDES:
        raise InputError(
            f"the phases of {path} have {sides} sides, above the limit of {_MOST_SIDES}: mesh it coarser"
        )
    return Cell(
        edge, matrix, [Inclusion(region.scaled(edge / width), material) for region, material in regions]
    )


def _read_areas(path: Path) -> tuple[dict[str, shapely.Geometry], Middles]:
    """Each named phase as a polygon through its elements' corners, and the middle of each curved side."""
    try:
        mesh = meshio.gmsh.read(path)
    except Exception as error:  # meshio's parsers fail in many ways
        raise InputError(f"{path} cannot be read as a Gmsh mesh of format 2.2 or 4.1 ({error!r})") from error
    names = {tag: name.casefold() for name, (tag, dimension) in mesh.field_data.items() if dimension == 2}
    if not names:
        raise InputError(f"{path} names no phases: give each one a named physical surface")
    if np.ptp(mesh.points[:, 2]) > TOUCHING * np.ptp(mesh.points):
        raise InputError(f"{path} does not lie in the x-y plane")
    points, elements = mesh.points[:, :2], dict[str, list[shapely.Geometry]]()
    middles: Middles = {}
    for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True):
        if block.dim != 2:
            continue
        if block.type not in _CORNERS or not set(tags) <= set(names):
            raise InputError(
                f"{path} must hold triangles or quadrilaterals of order 1 or 2, each in a named phase"
            )
        count = _CORNERS[block.type]
        corners = points[block.data[:, :count]]
        for tag in np.unique(tags):
            elements.setdefault(names[tag], []).extend(shapely.polygons(corners[tags == tag]))
        if block.data.shape[1] > count:
            sides = np.stack(
                [corners, np.roll(corners, -1, axis=1), points[block.data[:, count : 2 * count]]], 2
            )
            middles |= {frozenset([tuple(a), tuple(b)]): middle for a, b, middle in sides.reshape(-1, 3, 2)}
    return {name: shapely.union_all(polygons) for name, polygons in elements.items()}, middles


def _loop(ring: shapely.LinearRing, middles: Middles, width: float) -> Array:
    """The ring with its sides' middles, and with runs of collinear sides merged."""
    starts, ends = np.array(ring.coords)[:-1], np.array(ring.coords)[1:]
    halves = (starts + ends) / 2
    centres = np.array(
        [
            middles.get(frozenset([tuple(a), tuple(b)]), h)
            for a, b, h in zip(starts, ends, halves, strict=True)
        ]
    )
    curved = np.linalg.norm(centres - halves, axis=1) > TOUCHING * width
    steps = (ends - starts) @ np.array([1, 1j])
    kept = curved | np.roll(curved, 1) | (np.abs(np.angle(steps / np.roll(steps, 1))) > TOUCHING)
    vertices = starts[kept]
    centres = np.where(curved[kept, None], centres[kept], (vertices + np.roll(vertices, -1, axis=0)) / 2)
    return np.stack([vertices, centres], axis=1).reshape(-1, 2)
