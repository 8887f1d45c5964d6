"""Outlines joined into one network of lines, in which whatever nearly touches does so exactly."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from rmm.geometry.cell import TOUCHING, Window
from rmm.geometry.points import components, wrapped
from rmm.geometry.shapes import as_complex, as_pairs
from rmm.tensors import Array, Indices

_ROUNDS = 8
_ROUND_OFF = 1e-12


def weld(rings: Array, window: Window) -> Array:
    """The window's cuts and what lies within it of the rings, as lines that meet only at their ends.

    The cuts stay straight, and a periodic window has the same vertices on opposite edges.
    """
    across, up = window.cuts()
    cuts = [shapely.linestrings(np.full(2, x), up) for x in across]
    cuts += [shapely.linestrings(across, np.full(len(across), y)) for y in up]
    clipped = shapely.get_parts(shapely.clip_by_rect(rings, across[0], up[0], across[-1], up[-1]))
    lines = np.concatenate([cuts, clipped])
    near = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=TOUCHING)[0]
    alone = (np.bincount(near, minlength=len(lines)) == 1) & shapely.is_simple(lines)
    network = _noded(lines[~alone])
    # Each change can make new crossings, and those can lie close to something else.
    for _ in range(0 if alone[len(cuts) :].all() else _ROUNDS):
        coordinates, line = shapely.get_coordinates(network, return_index=True)
        points = _merged(_on_cuts(as_complex(coordinates), window), window)
        places, extra = _on_sides(points, line, np.append(np.unique(points), _missing_images(points, window)))
        if not len(extra) and (points == as_complex(coordinates)).all():
            break
        points, line = np.insert(points, places, extra), np.insert(line, places, line[places])
        network = _noded(shapely.linestrings(as_pairs(points), indices=line))
    return np.concatenate([network, lines[alone]])


def _noded(lines: Array) -> Array:
    return shapely.get_parts(shapely.union_all(lines[shapely.length(lines) > 0]))


def _on_cuts(points: Array, window: Window) -> Array:
    pairs = as_pairs(points)
    for axis, cuts in enumerate(window.cuts()):
        for cut in cuts:
            pairs[np.abs(pairs[:, axis] - cut) <= TOUCHING, axis] = cut
    return as_complex(pairs)


def _merged(points: Array, window: Window) -> Array:
    """Each cluster of points moved to one of them, on a cut if there is one, and alike on opposite edges."""
    points, copies = np.unique(points, return_inverse=True)
    rank = window.on_cuts(points)
    if window.periodic:
        images = as_complex(wrapped(as_pairs(points[rank > 0]), window.width, window.stagger))
        moves = images[_leaders(images, rank[rank > 0])] - images
        points[rank > 0] += np.where(np.abs(moves) > _ROUND_OFF, moves, 0)
    return points[_leaders(points, rank)][copies]


def _leaders(points: Array, rank: Array) -> Indices:
    """For each point, the one of highest rank in its cluster."""
    pairs = KDTree(as_pairs(points)).query_pairs(TOUCHING, output_type="ndarray")
    if not len(pairs):
        return np.arange(len(points))
    cluster = components(pairs[:, 0], pairs[:, 1], len(points))
    order = np.argsort(-rank, kind="stable")
    return order[np.unique(cluster[order], return_index=True)[1]][cluster]


def _missing_images(points: Array, window: Window) -> Array:
    """The periodic images of points on the frame that are no vertices yet."""
    framed = np.unique(points[window.on_cuts(points) > 0])
    images = _on_cuts((framed[:, None] + window.neighbours()[1:]).ravel(), window)
    images = images[(np.abs(images.real) <= window.width / 2) & (np.abs(images.imag) <= window.edge / 2)]
    return images[KDTree(as_pairs(framed)).query(as_pairs(images))[0] > TOUCHING]


def _on_sides(points: Array, line: Indices, vertices: Array) -> tuple[Indices, Array]:
    """The vertices that touch the inside of a line's side, and where they belong among `points`."""
    first = np.flatnonzero((np.diff(line) == 0) & (np.diff(points) != 0))
    sides = shapely.linestrings(as_pairs(points[first[:, None] + np.arange(2)]))
    boxes = shapely.box(*as_pairs(vertices).T - TOUCHING, *as_pairs(vertices).T + TOUCHING)
    vertex, side = shapely.STRtree(sides).query(boxes)
    found, start, end = vertices[vertex], points[first[side]], points[first[side] + 1]
    local = (found - start) / (end - start)
    touches = (np.abs(local.imag * (end - start)) < TOUCHING) & (local.real > 0) & (local.real < 1)
    touches &= (found != start) & (found != end)
    order = np.flatnonzero(touches)[np.argsort(local.real[touches])]
    return first[side[order]] + 1, found[order]
