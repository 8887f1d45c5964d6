"""A part's grips and forces on its meshes, in cell heights.

Each attachment has three amplitudes: its motion along x and along y, and its turn about its centre. The nodes
of a grip or a pin follow them. A force spreads over its nodes as the traction that is linear like those motions.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from rmm.geometry.attachments import Force, Grip, HeldPin, Pin
from rmm.geometry.cell import TOUCHING
from rmm.geometry.filling import Filling
from rmm.meshing.main_body import Contact
from rmm.meshing.mesh import unknowns
from rmm.meshing.mosaic import Mosaic
from rmm.meshing.quadratic import SIDE_SHARES
from rmm.resolved.actions import rigid_motions
from rmm.resolved.singularities import BoundaryState
from rmm.tensors import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Attached:
    """The attachments on one mesh, as matrices (unknown, amplitude). The `held` unknowns are `follow` · amplitudes.

    `spread` takes the loads to the `nodes`; its transpose takes the displacements to their means.
    """

    nodes: Indices
    held: Mask
    follow: sparse.csr_array
    spread: sparse.csr_array


class Conditions:
    """`on[place]` is what acts on a tile. By amplitude: the `loads`, and the `values` of all but the `free` ones."""

    def __init__(self, filling: Filling, mosaic: Mosaic, met: Sequence[Contact]) -> None:
        self._filling, self._mosaic = filling, mosaic
        self._attachments = list(filling.part.attachments().values())
        count = len(self._attachments)
        #: By (attachment, x or y).
        self.centres, self._inertias = np.zeros((count, 2)), np.zeros((count, 3, 3))
        for number, attachment in enumerate(self._attachments):
            own = [self._quadrature(contact) for contact in met if contact.attachment == number]
            points, weights = map(np.concatenate, zip(*own, strict=True))
            self.centres[number] = np.average(points, axis=0, weights=weights)
            if isinstance(attachment, Pin):
                self.centres[number] = np.multiply(
                    filling.part.hole_centre(attachment.hole), (filling.part.aspect, 1)
                )
            motions = rigid_motions(points - self.centres[number])
            self._inertias[number] = motions.T @ (weights.repeat(2)[:, None] * motions)

        by_place = defaultdict(list)
        for contact in met:
            by_place[contact.place].append(contact)
        self.on = {place: self._attached(own) for place, own in by_place.items()}

        values, loads = np.zeros((2, count, 3))
        for number, each in enumerate(self._attachments):
            if isinstance(each, Grip | HeldPin):
                turn = each.rotation if isinstance(each, HeldPin) else 0.0
                values[number] = np.array([*each.u, turn], dtype=float) * [1, 1, filling.edge]
            else:
                values[number], loads[number] = np.nan, [*each.force, each.moment / filling.edge]
        is_followed = sum(abs(each.follow).sum(axis=0) for each in self.on.values()) > 0
        self.free: Mask = np.isnan(values).ravel() & is_followed
        self.values, self.loads = np.nan_to_num(values).ravel(), loads.ravel()
        #: The force per mass, in units that make it a force per thickness on an area in cell heights.
        self.gravity = np.array(filling.part.gravity) * filling.edge**2

    def state_at(self, place: Array) -> BoundaryState:
        held, traction = np.zeros(2, dtype=bool), np.zeros(2)
        # The middle of a curved side may miss the curve.
        is_there = shapely.dwithin(self._filling.stretches, shapely.Point(place), 10 * TOUCHING)
        for number in np.flatnonzero(is_there).tolist():
            held |= self._held_components(number)
            slopes = np.linalg.solve(self._inertias[number], self.loads.reshape(-1, 3)[number])
            traction += rigid_motions(place[None] - self.centres[number]) @ slopes
        return BoundaryState(held, traction)

    def _held_components(self, number: int) -> Mask:
        attachment = self._attachments[number]
        if isinstance(attachment, Grip):
            return np.array([value is not None for value in attachment.u])
        return np.full(2, not isinstance(attachment, Force))

    def _quadrature(self, contact: Contact) -> tuple[Array, Array]:
        """Each side's nodes in turn: their positions and weights."""
        mesh = self._mosaic.tiles[self._mosaic.kinds[contact.place]].mesh
        points = self._mosaic.origins[contact.place] + mesh.points[contact.sides]
        lengths = np.linalg.norm(np.diff(points, axis=1), axis=2).sum(axis=1)
        return points.reshape(-1, 2), np.outer(lengths, SIDE_SHARES).ravel()

    def _attached(self, met: list[Contact]) -> Attached:
        mesh = self._mosaic.tiles[self._mosaic.kinds[met[0].place]].mesh
        shape = 2 * len(mesh.points), 3 * len(self._attachments)
        held, follow, spread = (
            np.zeros(shape[0], dtype=bool),
            sparse.csr_array(shape),
            sparse.csr_array(shape),
        )

        def block(rows: Indices, number: int, values: Array) -> sparse.csr_array:
            columns = np.tile(3 * number + np.arange(3), len(rows))
            return sparse.csr_array((values.ravel(), (rows.repeat(3), columns)), shape=shape)

        for contact in met:
            number, rows = contact.attachment, unknowns(contact.sides.ravel())
            points, weights = self._quadrature(contact)
            motions = rigid_motions(points - self.centres[number])
            spread += block(
                rows, number, weights.repeat(2)[:, None] * motions @ np.linalg.inv(self._inertias[number])
            )
            # Where two attachments meet, the first one holds the node.
            rows, firsts = np.unique(rows, return_index=True)
            new = self._held_components(number)[rows % 2] & ~held[rows]
            follow += block(rows[new], number, motions[firsts[new]])
            held[rows[new]] = True
        return Attached(np.unique(np.vstack([contact.sides for contact in met])), held, follow, spread)
