"""The highest mean of the von Mises stress over the solid within a radius of one of its points.

Unlike the peak, it has a limit at a singular corner too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import skfem
from scipy import sparse
from scipy.spatial import KDTree

from rmm.geometry.shapes import as_complex
from rmm.meshing.mesh import signed_areas
from rmm.meshing.quadratic import triangle_shapes
from rmm.tensors import Array, Indices, Mask

# The mean is worked out at nodes near so many of the places where it is roughly highest.
_CANDIDATES, _MOST_CENTRES = 24, 200
# Each triangle is sampled at the centres of its 64 pieces.
_PIECES = skfem.MeshTri.init_refdom().refined(3)
_SAMPLES = _PIECES.p[:, _PIECES.t].mean(axis=1)
_SHAPES = triangle_shapes(_SAMPLES)


class AveragedStress(NamedTuple):
    value: float
    position: tuple[float, float]
    radius: float


def rough_averaging(triangles: Array, radius: float) -> tuple[Array, sparse.csr_array]:
    """Places all over these triangles (triangle, node, x or y), and the map from their vertices' values to means."""
    centres = triangles.mean(axis=1)
    places = centres[_spaced(centres, radius / 2)]
    pairs = KDTree(places).sparse_distance_matrix(KDTree(centres), radius, output_type="ndarray")
    rows, areas = pairs["i"], np.abs(signed_areas(as_complex(triangles)))[pairs["j"]]
    shares = areas / np.bincount(rows, areas)[rows] / 3
    columns = (3 * pairs["j"][:, None] + np.arange(3)).ravel()
    return places, sparse.csr_array(
        (shares.repeat(3), (rows.repeat(3), columns)), shape=(len(places), 3 * len(centres))
    )


def highest_average(
    triangles: Array, terms: Array, radius: float, may_be_centre: Callable[[Array], Mask]
) -> AveragedStress:
    """The von Mises stress is the length of `terms` (triangle, node, term), which are quadratic in each triangle."""
    places, averaging = rough_averaging(triangles, radius)
    rough = np.where(may_be_centre(places), averaging @ np.linalg.norm(terms[:, :3], axis=2).ravel(), -1)
    best = KDTree(places[np.argsort(-rough)[: min(_CANDIDATES, np.count_nonzero(rough >= 0))]])
    distances, ranks = best.query(triangles.mean(axis=1))
    chosen = np.flatnonzero(distances < radius)
    centres = triangles[chosen[np.argsort(ranks[chosen], kind="stable")]].reshape(-1, 2)
    centres = centres[np.sort(_spaced(centres, radius / 5))[:_MOST_CENTRES]]
    roughly = centres[_means(triangles, terms, radius, centres).argmax()]
    # The mean falls steeply away from a surface, so the nodes between those centres count too.
    nodes = triangles.reshape(-1, 2)
    nodes = nodes[np.linalg.norm(nodes - roughly, axis=1) < radius / 2]
    centres = nodes[_spaced(nodes, radius / 20)]
    means = _means(triangles, terms, radius, centres)
    x, y = centres[means.argmax()].tolist()
    return AveragedStress(float(means.max()), (x, y), radius)


def _means(triangles: Array, terms: Array, radius: float, centres: Array) -> Array:
    middles = triangles.mean(axis=1)
    sizes = np.linalg.norm(triangles - middles[:, None], axis=2).max(axis=1)
    near = KDTree(centres).query(middles)[0] < radius + sizes
    triangles, middles, sizes = triangles[near], as_complex(middles[near]), sizes[near]
    samples, values = as_complex(_SHAPES @ triangles), np.linalg.norm(_SHAPES @ terms[near], axis=2)
    areas, means = np.abs(signed_areas(as_complex(triangles)))[:, None], []
    for centre in as_complex(centres):
        own = np.abs(middles - centre) < radius + sizes
        # A sample that the circle cuts counts in part.
        inside = 0.5 + (radius - np.abs(samples[own] - centre)) / (sizes[own, None] / 4)
        means.append(np.average(values[own], weights=areas[own] * inside.clip(1e-12, 1)))
    return np.array(means)


def _spaced(points: Array, spacing: float) -> Indices:
    """The first of the points in each square of a grid."""
    return np.unique(as_complex(np.floor(points / spacing)), return_index=True)[1]
