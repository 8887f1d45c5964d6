"""One cell condensed to its boundary."""

from dataclasses import dataclass

import numpy as np

from rmm.geometry.mesh import ON_EDGE, Mesh, unknowns
from rmm.linalg import extend
from rmm.resolved.blocks import without_rigid_stiffness
from rmm.resolved.elasticity import Elements, label_points
from rmm.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class Frame:
    """The nodes by which cells meet: bottom, lower corners, sides, upper corners, top.

    Opposite edges get the same nodes even where a void leaves one of them bare.
    """

    points: Array
    bottom: int

    @classmethod
    def of(cls, mesh: Mesh) -> "Frame":
        def along(axis: int) -> Array:
            across, position = np.abs(mesh.points[:, 1 - axis]), mesh.points[:, axis]
            found = position[(across > 0.5 - ON_EDGE) & (np.abs(position) < 0.5 - ON_EDGE)]
            return found[np.unique(label_points(found[:, None]), return_index=True)[1]]

        xs, ys = along(0), [-0.5, *along(1), 0.5]
        sides = [(x, y) for y in ys for x in (-0.5, 0.5)]
        return cls(np.array([*((x, -0.5) for x in xs), *sides, *((x, 0.5) for x in xs)]), len(xs))

    def slots(self, points: Array) -> Indices:
        """Where each of these boundary points stands in the frame."""
        return np.abs(points[:, None] - self.points).sum(axis=2).argmin(axis=1)

    @property
    def edge_unknowns(self) -> int:
        """The unknowns that each row of cells adds to a beam's cross-section; they set its cost."""
        return len(self.points) - 2 * self.bottom - 2


class CondensedCell:
    """The solid parts of a cell as seen from the frame. Nodes in a void have no stiffness."""

    def __init__(self, mesh: Mesh, frame: Frame) -> None:
        self.mesh = mesh
        size = 2 * len(frame.points)
        self.stiffness = np.zeros((size, size), order="F")
        #: The displacement of every node for a unit displacement of each unknown of the frame.
        self.extension = np.zeros((2 * len(mesh.points), size))
        #: ∫ u_y·(1, x, x²) dA as functionals of the frame's displacements.
        self.deflection_moments = np.zeros((size, 3))
        #: ∫ (1, x, x²) ⊗ (1, x, x²) dA.
        self.area_moments = np.zeros((3, 3))
        #: ∫ N dy of each of the frame's nodes along the solid part of the left and right edges.
        self.edge_weights = np.zeros(len(frame.points))
        if len(mesh.triangles):
            self._condense(frame)

    def _condense(self, frame: Frame) -> None:
        mesh, elements = self.mesh, Elements(self.mesh)
        K, boundary = elements.stiffness(), mesh.on_frame()
        fixed, slots = np.repeat(boundary, 2), unknowns(frame.slots(mesh.points[boundary]))
        self.extension = extend(K, fixed, np.eye(len(self.stiffness))[slots], "the cell's stiffness matrix")
        self.stiffness[slots] = K[fixed] @ self.extension
        upper = np.asfortranarray(np.triu(self.stiffness + self.stiffness.T) / 2)
        self.stiffness = without_rigid_stiffness(upper, frame.points)

        x = np.einsum("tqn,tn->tq", elements.values, mesh.points[mesh.triangles, 0])
        powers = x[..., None] ** np.arange(3)
        weighted = powers * elements.weights[..., None]
        nodal = np.zeros((len(mesh.points), 3))
        np.add.at(nodal, mesh.triangles, elements.values.transpose(0, 2, 1) @ weighted)
        self.deflection_moments = np.einsum("ni,nk->ik", self.extension[1::2], nodal)
        self.area_moments = np.einsum("tqi,tqj->ij", powers, weighted)

        for sign in (-1, 1):
            sides = mesh.points[mesh.sides_on(0, sign)[1]]
            simpson = np.outer(np.abs(sides[:, 2, 1] - sides[:, 0, 1]), [1 / 6, 4 / 6, 1 / 6])
            np.add.at(self.edge_weights, frame.slots(sides.reshape(-1, 2)), simpson.ravel())

    def symmetric_stiffness(self) -> Array:
        return self.stiffness + np.triu(self.stiffness, 1).T
