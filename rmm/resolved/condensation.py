"""A mesh's stiffness as seen from some of its nodes, by nested dissection.

A sparse factorisation would need a solve for each of those unknowns; this costs about as much as the factorisation.
"""

from typing import NamedTuple

import numpy as np

from rmm.dissection import Front, dissect
from rmm.linalg import half_solve
from rmm.meshing.mesh import Mesh, unknowns
from rmm.tensors import Array, Indices


class Equations(NamedTuple):
    """K·u = f, with K as (unknown, unknown) and f as (unknown, case). Triangles add a first axis."""

    K: Array
    f: Array


def condense_mesh(mesh: Mesh, matrices: Array, loads: Array, kept: Indices) -> Equations:
    """The Schur complement on the `kept` nodes, ascending, and the equivalent loads there.

    `matrices` is (triangle, unknown, unknown) and `loads` is (triangle, unknown, case).
    """
    centres = mesh.points[mesh.triangles[:, :3]].mean(axis=1)
    fixed = np.zeros(len(mesh.points), dtype=bool)
    handed_on: list[Equations] = []
    # The dissection orders whole nodes, of two unknowns each.
    for front in dissect(mesh.triangles, centres, fixed, kept):
        if len(front.elements):
            summands = [Equations(matrices[front.elements], loads[front.elements])]
        else:
            summands = [handed_on.pop(-2), handed_on.pop()]
        handed_on.append(_eliminated(_summed(front, summands), 2 * len(front.own)))
    return handed_on.pop()


def _summed(front: Front, summands: list[Equations]) -> Equations:
    """On the front's own unknowns and then the rest."""
    size = 2 * (len(front.own) + len(front.rest))
    cases = summands[0].f.shape[-1]
    K, f = np.zeros(size * size), np.zeros(size * cases)
    for nodes, summand in zip(front.places, summands, strict=True):
        places = unknowns(nodes)
        rows, columns = places[..., :, None], places[..., None, :]
        # Flat indices are several times faster than pairs of them.
        np.add.at(K, (size * rows + columns).ravel(), summand.K.ravel())
        np.add.at(f, (cases * rows + np.arange(cases)).ravel(), summand.f.ravel())
    return Equations(K.reshape(size, size), f.reshape(size, cases))


def _eliminated(equations: Equations, count: int) -> Equations:
    """What remains when the first `count` unknowns, o, are solved for in terms of the rest, r:

    K_rr − K_ro·K_oo⁻¹·K_or    and    f_r − K_ro·K_oo⁻¹·f_o
    """
    if not count:
        return equations
    K, f = equations
    own, rest = slice(count), slice(count, None)
    _, W = half_solve(K[own, own], np.hstack([K[own, rest], f[own]]), "the cell's stiffness matrix")
    cases = f.shape[1]
    W_K, W_f = W[:, :-cases], W[:, -cases:]
    return Equations(K[rest, rest] - W_K.T @ W_K, f[rest] - W_K.T @ W_f)
