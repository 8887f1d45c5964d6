"""A mesh's stiffness as seen from some of its nodes, by nested dissection.

A sparse factorisation would need a solve for each of those unknowns; this costs about as much as the factorisation.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from rmm.dissection import Front, dissect
from rmm.linalg import half_solve
from rmm.meshing.mesh import Mesh, unknowns
from rmm.tensors import Array, Indices


class Equations(NamedTuple):
    """K·u = f, with K as (unknown, unknown) and f as (unknown, case). Triangles add a first axis."""

    K: Array
    f: Array


class Substitution(NamedTuple):
    """How the `own` unknowns follow the `rest` and the loads: u_o = `response` · (−u_r, each case's share)."""

    own: Indices
    rest: Indices
    response: Array


def condense_mesh(
    mesh: Mesh, matrices: Array, loads: Array, kept: Indices, steps: list[Substitution] | None = None
) -> Equations:
    """The Schur complement on the `kept` nodes, ascending, and the equivalent loads there.

    `matrices` is (triangle, unknown, unknown) and `loads` is (triangle, unknown, case).
    A list given as `steps` receives what `fill_in` needs, which takes several times the matrices' memory.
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
        handed_on.append(_eliminated(front, _summed(front, summands), steps))
    return handed_on.pop()


def fill_in(u: Array, shares: Array, steps: list[Substitution]) -> None:
    """Complete the displacements (unknown, state) from the kept nodes' and the loads' `shares` (case, state)."""
    for own, rest, response in reversed(steps):
        u[own] = response @ np.vstack([-u[rest], shares])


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


def _eliminated(front: Front, equations: Equations, steps: list[Substitution] | None) -> Equations:
    """What remains when the front's own unknowns, o, are solved for in terms of the rest, r:

    K_rr − K_ro·K_oo⁻¹·K_or    and    f_r − K_ro·K_oo⁻¹·f_o
    """
    count = 2 * len(front.own)
    if not count:
        return equations
    K, f = equations
    own, rest = slice(count), slice(count, None)
    U, W = half_solve(K[own, own], np.hstack([K[own, rest], f[own]]), "the cell's stiffness matrix")
    if steps is not None:
        steps.append(Substitution(unknowns(front.own), unknowns(front.rest), blas.dtrsm(1.0, U, W)))
    cases = f.shape[1]
    W_K, W_f = W[:, :-cases], W[:, -cases:]
    return Equations(K[rest, rest] - W_K.T @ W_K, f[rest] - W_K.T @ W_f)
