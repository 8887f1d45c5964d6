"""The continuum's sweeps in NGSolve. The matrix's eight parts and the factor's ordering are computed once."""

from collections.abc import Sequence
from typing import Any

import ngsolve as ng
import numpy as np
from ngsolve.meshes import MakeStructured2DMesh

import rmm
from rmm.continuum.grids import Grid
from rmm.tensors import Array

# The edges that hold u_x, u_y and the two rows of Q: on the whole beam, and on its upper left piece.
_HELD = {
    ("rotation", False): ["left|right", "", "left", "left"],
    ("rotation", True): ["left|right|bottom", "", "left|bottom", "left"],
    ("shear", False): ["left|right|top|bottom"] * 4,
    ("shear", True): ["left|top|bottom", "left|top|right"] * 2,
}


def stiffness_ratios(
    load: str, materials: Sequence[rmm.Material], grid: Grid, mirrored: bool, lean: bool
) -> Array:
    """Of cubic materials with one C_macro: in `shear`, or under `rotation` with the left end coupled.

    If `mirrored`, only the half or quarter between the grid's middle lines is modelled. NGSolve's H(curl) space
    is ours; if `lean`, it is the smaller `type1`.
    """
    length, copies = grid.x[-1], {"rotation": 2, "shear": 4}[load] if mirrored else 1
    space = _space(grid, copies, _HELD[load, mirrored], lean)
    trial, test = _strains(*space.TrialFunction()), _strains(*space.TestFunction())
    forms = [
        ng.BilinearForm(ng.InnerProduct(a, b) * ng.dx, symmetric=True).Assemble()
        for a, b in zip(trial, test, strict=True)
    ]
    parts = np.array([form.mat.AsVector().FV().NumPy() for form in forms])
    matrix, inverse = forms[0].mat.CreateMatrix(), None
    entries, prescribed, free = matrix.AsVector().FV().NumPy(), ng.GridFunction(space), space.FreeDofs()
    prescribed.components[0].Set(ng.CF((ng.y, 0) if load == "shear" else (-ng.x * ng.y, 0)))
    free.Clear(space.components[0].ndof // 2)
    v = space.TestFunction()[0]
    form = ng.LinearForm(copies * v[1] * ng.ds("left"))
    if load == "rotation":
        form += (-v[1])(length, 0)
    deflection = form.Assemble().vec
    residual, step, found = deflection.CreateVector(), deflection.CreateVector(), []
    for weights in _weights(materials):
        np.dot(weights, parts, out=entries)
        if inverse is None:
            inverse = matrix.Inverse(free, inverse="sparsecholesky")
        else:
            inverse.Update()
        matrix.Mult(prescribed.vec, residual)
        inverse.Mult(residual, step)
        energy = copies * (residual.InnerProduct(prescribed.vec) - residual.InnerProduct(step))
        found.append(energy if load == "shear" else energy * length / (2 * deflection.InnerProduct(step)))
    C = materials[0].C_macro
    return np.array(found) / (C[2, 2] * length if load == "shear" else rmm.bending_modulus(C) / 12)


def _space(grid: Grid, copies: int, held: list[str], lean: bool) -> Any:
    x = grid.x[: len(grid.x) // 2 + 1] if copies == 4 else grid.x
    y = grid.y[len(grid.y) // 2 :] if copies > 1 else grid.y
    columns, rows = len(x) - 1, len(y) - 1
    mesh = MakeStructured2DMesh(
        nx=columns, ny=rows, mapping=lambda s, t: (x[round(s * columns)], y[round(t * rows)])
    )
    rows_of_Q = [ng.HCurl(mesh, order=grid.order - 1, type1=lean, dirichlet=edges) for edges in held[2:]]
    return ng.FESpace(
        [ng.VectorH1(mesh, order=grid.order, dirichletx=held[0], dirichlety=held[1]), *rows_of_Q]
    )


def _weights(materials: Sequence[rmm.Material]) -> Array:
    D = np.array([material.moduli for material in materials]).T
    cubic = [[(D[k, k] + D[k, k + 1]) / 2, (D[k, k] - D[k, k + 1]) / 2, D[k + 2, k + 2]] for k in (0, 3)]
    return np.column_stack([*cubic[0], *cubic[1], D[6, 6], D[7, 7]])


def _strains(u: Any, first: Any, second: Any) -> list[Any]:
    """The three cubic modes of sym Q and of sym P, skew Q, and Curl Q."""
    Q = ng.CF((first[0], first[1], second[0], second[1]), dims=(2, 2))
    modes = [
        mode
        for T in (Q, ng.Grad(u) + Q)
        for mode in (T[0, 0] + T[1, 1], T[0, 0] - T[1, 1], T[0, 1] + T[1, 0])
    ]
    return [*modes, Q[0, 1] - Q[1, 0], ng.CF((ng.curl(first), ng.curl(second)))]
