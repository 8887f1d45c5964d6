"""A mesh of curved quadratic triangles with its materials."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from rmm.errors import InputError, RmmError
from rmm.geometry.points import ON_EDGE, label_points, wrapped
from rmm.geometry.shapes import as_complex, rotation
from rmm.tensors import Array, Indices, Mask

# Each side of a triangle as (end, middle, end).
SIDES = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])


class MeshingError(RmmError):
    """The mesher failed at this element size; a smaller one may succeed."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """The solid part of a cell or window, about its centre, in cell heights and the lattice's axes.

    Its frame is `width` × `edge`, turned by `angle`. A staggered cell's triangles do not cross x = 0.
    `tensors` and `densities` are by phase; a density is zero for a void, and NaN where none was given.
    """

    points: Array
    triangles: Indices
    phases: Indices
    tensors: Array
    edge: float = 1.0
    angle: float = 0.0
    width: float = 1.0
    stagger: bool = False
    densities: Array = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not len(self.densities):
            object.__setattr__(self, "densities", np.where(self.tensors.any(axis=(1, 2)), np.nan, 0))

    @property
    def half_size(self) -> Array:
        """Half the frame's width and height."""
        return np.array([self.width, self.edge]) / 2

    @property
    def area(self) -> float:
        """Of the frame, voids included."""
        return self.width * self.edge

    @cached_property
    def has_voids(self) -> bool:
        """Whether the triangles leave any of the frame empty; a void phase may be covered entirely."""
        return bool(self.areas().sum() < self.area * (1 - 1e-10))

    def on_frame(self) -> Mask:
        """Which nodes lie on the frame."""
        return (np.abs(self.points @ rotation(self.angle)) > self.half_size - ON_EDGE).any(axis=1)

    def areas(self) -> Array:
        return np.abs(signed_areas(as_complex(self.points)[self.triangles]))

    def masses(self) -> Array:
        """∫ ρ dA of each triangle, in cell heights; NaN where its solid has no density."""
        return self.densities[self.phases] * self.areas()

    def triangle_densities(self) -> Array:
        """Raises an error that names the first phase without one."""
        densities = self.densities[self.phases]
        if np.isnan(densities).any():
            phase = self.phases[np.isnan(densities)].min()
            name = f"inclusions[{phase - 1}]" if phase else "the matrix"
            raise InputError(f"phase {phase}, {name}, has no density: give one for each solid")
        return densities

    def subset(self, keep: Mask) -> "Mesh":
        """The mesh of the kept triangles, without unused nodes."""
        nodes, triangles = np.unique(self.triangles[keep], return_inverse=True)
        return replace(
            self, points=self.points[nodes], triangles=triangles.reshape(-1, 6), phases=self.phases[keep]
        )


def signed_areas(triangles: Array) -> Array:
    """Of triangles of six nodes x + iy, by Green's formula, which is exact for parabolic sides."""
    start, middle, end = np.moveaxis(triangles[:, SIDES], -1, 0)
    return (4 * (start.conj() * middle + middle.conj() * end) - start.conj() * end).imag.sum(axis=1) / 6


def unknowns(nodes: Indices) -> Indices:
    """The (u_x, u_y) unknowns of the nodes on the last axis."""
    return (2 * nodes[..., None] + np.arange(2)).reshape(*nodes.shape[:-1], -1)


def periodic_unknowns(points: Array, width: float, stagger: bool) -> sparse.csr_array:
    """The map from a periodic field's own unknowns to those at these points of a cell, with one node at rest."""
    masters = unknowns(label_points(wrapped(points, width, stagger)))
    return sparse.csr_array((np.ones(len(masters)), (np.arange(len(masters)), masters)))[:, 2:]
