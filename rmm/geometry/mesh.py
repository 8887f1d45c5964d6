"""A mesh of curved quadratic triangles with its materials."""

from dataclasses import dataclass, replace

import numpy as np

from rmm.geometry.shapes import rotation
from rmm.tensors import Array, Indices, Mask

# Each side of a triangle as (end, middle, end).
SIDES = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])
ON_EDGE = 1e-7


@dataclass(frozen=True, eq=False)
class Mesh:
    """The solid part of a cell or window, about its centre, in cell heights and the lattice's axes.

    Its frame is `width` × `edge`, turned by `angle`. A staggered cell's triangles do not cross x = 0.
    """

    points: Array
    triangles: Indices
    phases: Indices
    tensors: Array
    edge: float = 1.0
    angle: float = 0.0
    width: float = 1.0
    stagger: bool = False

    @property
    def half_size(self) -> Array:
        """Half the frame's width and height."""
        return np.array([self.width, self.edge]) / 2

    @property
    def area(self) -> float:
        """Of the frame, voids included."""
        return self.width * self.edge

    @property
    def has_voids(self) -> bool:
        return not self.tensors[:, 0, 0].all()

    def on_frame(self) -> Mask:
        """Which nodes lie on the frame."""
        return (np.abs(self.points @ rotation(self.angle)) > self.half_size - ON_EDGE).any(axis=1)

    def sides_on(self, axis: int, sign: int) -> tuple[Indices, Indices]:
        """The triangles with a side on one edge of the cell, and those sides' nodes."""
        sides = self.triangles[:, SIDES]
        found = (sign * self.points[sides, axis] > self.half_size[axis] - ON_EDGE).all(axis=2)
        return np.nonzero(found)[0], sides[found]

    def wrapped_points(self) -> Array:
        """The nodes, with those on the cell's top and right edge moved to their periodic images."""
        x, y = self.points.T
        top = y > 0.5 - ON_EDGE
        x = x + top * self.stagger * self.width / 2
        return np.column_stack([x - self.width * (x > self.width / 2 - ON_EDGE), y - top])

    def tiled_nodes(self, columns: int, rows: int) -> int:
        """How many nodes a rectangle of these cells has; for staggered cells, nearly."""
        right, top = (self.points > self.half_size - ON_EDGE).T
        shared_sides, shared_tops, corner = right.sum(), top.sum(), (right & top).sum()
        repeated = (columns - 1) * rows * shared_sides + columns * (rows - 1) * shared_tops
        return int(columns * rows * len(self.points) - repeated + (columns - 1) * (rows - 1) * corner)

    def subset(self, keep: Mask) -> "Mesh":
        """The mesh of the kept triangles, without unused nodes."""
        nodes, triangles = np.unique(self.triangles[keep], return_inverse=True)
        return replace(
            self, points=self.points[nodes], triangles=triangles.reshape(-1, 6), phases=self.phases[keep]
        )


def unknowns(nodes: Indices) -> Indices:
    """The (u_x, u_y) unknowns of the nodes on the last axis."""
    return (2 * nodes[..., None] + np.arange(2)).reshape(*nodes.shape[:-1], -1)
