"""A cell as its rim, the nodes that it shares with its neighbours, and its interior."""

from typing import NamedTuple

import numpy as np

from rmm.geometry.points import label_points, wrapped
from rmm.linalg import factor_sparse
from rmm.memory import require_memory
from rmm.meshing.mesh import Mesh, unknowns
from rmm.resolved.elasticity import Elements
from rmm.tensors import Array, Indices


class RimPiece(NamedTuple):
    """An edge or a corner of the lattice, which a cell meets two to four times.

    `places` are its unknowns among the rim's, by (copy, unknown). `shifts` are the copies' lattice vectors.
    """

    places: Indices
    shifts: Array


class SplitCell:
    """Any displacement is `static` times the rim's, plus one that vanishes on the rim. No energy couples the two."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, elements = mesh, Elements(mesh)
        self.K, self.M = elements.stiffness(), elements.mass()
        self.rim, self.seams = _seams(mesh)
        self._inner = np.setdiff1d(np.arange(self.K.shape[0]), self.rim)
        require_memory(32 * self.K.shape[0] * len(self.rim), "this cell's waves", "a larger tolerance")
        self._solve = factor_sparse(self.K[self._inner][:, self._inner], "the cell's stiffness matrix")
        #: The displacements in equilibrium, by (unknown, unknown of the rim).
        self.static = self.clamped(-self.K[:, self.rim].toarray())
        self.static[self.rim, np.arange(len(self.rim))] = 1
        self.rim_stiffness: Array = self.K[self.rim] @ self.static

    def clamped(self, loads: Array) -> Array:
        """The displacements under each column of loads, with the rim at rest."""
        u = np.zeros_like(loads)
        u[self._inner] = self._solve(loads[self._inner])
        return u


def _seams(mesh: Mesh) -> tuple[Indices, list[RimPiece]]:
    """The rim's unknowns. Nodes whose copies lie at the same lattice vectors make one seam."""
    images = wrapped(mesh.points, mesh.width, mesh.stagger)
    labels, shifts = label_points(images), mesh.points - images
    kinds = label_points(shifts)
    # By (point of the lattice, kind of shift): the node, or -1.
    copies = np.full((labels.max() + 1, kinds.max() + 1), -1)
    copies[labels, kinds] = np.arange(len(labels))
    copies = copies[(copies >= 0).sum(axis=1) > 1]
    rim = np.sort(copies[copies >= 0])
    patterns, pattern_of = np.unique(copies >= 0, axis=0, return_inverse=True)
    seams = []
    for number, pattern in enumerate(patterns):
        nodes = copies[pattern_of == number][:, pattern].T
        seams.append(RimPiece(unknowns(np.searchsorted(rim, nodes)), shifts[nodes[:, 0]]))
    return unknowns(rim), seams
