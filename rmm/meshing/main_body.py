"""Where a part's grips and forces meet its mesh, and the solid that holds together between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from rmm.geometry.attachments import Pin
from rmm.geometry.cell import TOUCHING
from rmm.geometry.filling import tile_boxes
from rmm.geometry.part import Part
from rmm.geometry.points import components
from rmm.meshing.connectivity import connected_parts, refuse_loose_bodies
from rmm.meshing.mesh import SIDES
from rmm.meshing.mosaic import Mosaic, groups
from rmm.meshing.tiles import Tile
from rmm.meshing.windows import AT_CORNER, FILM
from rmm.tensors import Indices

# The share of its length by which the middle of a curved side may miss the curve.
_SAG = 0.02


class Contact(NamedTuple):
    """The `sides` (side, node) and their `triangles` by which the tile at a `place` meets an attachment."""

    attachment: int
    place: int
    sides: Indices
    triangles: Indices


def contacts(mosaic: Mosaic, stretches: Sequence[shapely.Geometry], unit: float = 1.0) -> Iterator[Contact]:
    """`unit` is the length in which the mesher counted."""
    boxes = shapely.STRtree(tile_boxes(mosaic.origins, mosaic.tiles[0].size))
    slack = (FILM + TOUCHING) * unit
    for attachment, stretch in enumerate(stretches):
        shapely.prepare(stretch)
        for place in sorted(boxes.query(stretch, "dwithin", slack).tolist()):
            mesh = mosaic.tiles[mosaic.kinds[place]].mesh
            sides = mesh.triangles[:, SIDES].reshape(-1, 3)
            outer = np.flatnonzero(np.bincount(sides[:, 1])[sides[:, 1]] == 1)
            points = mosaic.origins[place] + mesh.points[sides[outer]]
            lengths = np.linalg.norm(points[:, 2] - points[:, 0], axis=1)
            at_ends = slack + np.minimum(AT_CORNER * unit, lengths / 4)
            reach = np.column_stack([at_ends, slack + _SAG * lengths, at_ends])
            met = outer[shapely.dwithin(stretch, shapely.points(points), reach).all(axis=1)]
            if len(met):
                yield Contact(attachment, place, sides[met], met // 3)


def main_body(mosaic: Mosaic, part: Part, met: Sequence[Contact]) -> tuple[Mosaic, int]:
    """The mosaic without its crumbs, and their number. Raises InputError unless it joins all grips and forces."""
    pieces = [connected_parts(tile.mesh) for tile in mosaic.tiles]
    areas = np.zeros((len(pieces), 1 + max(own.max() for own in pieces)))
    for kind, tile in enumerate(mosaic.tiles):
        areas[kind] = np.bincount(pieces[kind], tile.mesh.areas(), areas.shape[1])
    # By (place, piece).
    areas = areas[mosaic.kinds]
    numbers = np.arange(areas.size).reshape(areas.shape)

    def pieces_at(places: Indices | int, triangles: Indices) -> Indices:
        return numbers[places][..., pieces[mosaic.kinds[places].flat[0]][triangles]].ravel()

    links = [np.empty((2, 0), dtype=np.intp)]
    for seam, pairs in mosaic.seams:
        links.append(np.array([pieces_at(pairs[:, k], seam.touching[:, k]) for k in (0, 1)]))
    reached: list[list[int]] = [[] for _ in part.attachments()]
    for contact in met:
        reached[contact.attachment] += pieces_at(contact.place, contact.triangles).tolist()
    for attachment, own in zip(part.attachments().values(), reached, strict=True):
        if isinstance(attachment, Pin):
            links.append(np.array([own[:-1], own[1:]], dtype=np.intp))
    first, second = np.hstack(links)
    bodies = components(first, second, areas.size)

    sizes = np.bincount(bodies, areas.ravel())
    main, others = int(sizes.argmax()), np.sort(sizes[sizes > 0])[:-1]
    refuse_loose_bodies(
        part, [set(bodies[own].tolist()) for own in reached], main, others.max(initial=0) / sizes[main]
    )
    kept = bodies.reshape(areas.shape) == main
    return _subset(mosaic, pieces, kept) if len(others) else mosaic, len(others)


def _subset(mosaic: Mosaic, pieces: list[Indices], kept: Indices) -> Mosaic:
    tiles, kinds = list[Tile](), np.full(len(kept), -1)
    for (kind, *own), places in groups(np.column_stack([mosaic.kinds, kept])):
        if any(own):
            tile, triangles = mosaic.tiles[kind], np.array(own, dtype=bool)[pieces[kind]]
            kinds[places] = len(tiles)
            tiles.append(tile if triangles.all() else Tile(tile.mesh.subset(triangles), tile.size))
    stays = kinds >= 0
    pairs = mosaic.pairs[stays[mosaic.pairs[:, :2]].all(axis=1)]
    pairs[:, :2] = np.cumsum(stays)[pairs[:, :2]] - 1
    return replace(mosaic, tiles=tiles, kinds=kinds[stays], origins=mosaic.origins[stays], pairs=pairs)
