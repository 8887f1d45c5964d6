"""Solve a cantilever in NGSolve with the micromorphic material of parameters.json, and print its energy in J/m.

python docs/ngsolve_part.py results/paper/parameters.json
"""

import json
import sys
from pathlib import Path

import ngsolve as ng
import numpy as np
from ngsolve.meshes import MakeStructured2DMesh

COLUMNS, ROWS, FORCE = 8, 2, -1000.0  # Cells, and N/m along y on the right end. The left end is clamped.
ORDER, ELEMENTS_PER_CELL = 4, 4

study = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
zoned = study["zoned_micromorphic"]
material = zoned if zoned["status"] == "ok" else study["material"]
if material["status"] != "ok":
    sys.exit(f"This cell has no micromorphic material: {zoned['status']}.")
length, height = COLUMNS * study["width"], ROWS * study["edge"]
mesh = MakeStructured2DMesh(
    nx=COLUMNS * ELEMENTS_PER_CELL, ny=ROWS * ELEMENTS_PER_CELL, mapping=lambda x, y: (length * x, height * y)
)

# The zones of this part by zone_rule, each as its side and the depths in cells between which it lies.
x, y = ng.x / study["width"], ng.y / study["edge"]
depths = {"left": x, "right": COLUMNS - x, "bottom": y, "top": ROWS - y}
zones = [("grip", "left", 0, 0.5), ("load", "right", 0, 0.5)]
for side in ("right", "bottom", "top"):
    zones += [("face", side, 0, 0.5), ("subface", side, 0.5, 1)]
D = [ng.CF(1)] * 3
for kind, side, near, far in zones if "zones" in material else []:
    is_inside = (depths[side] - near) * (far - depths[side])
    roots = np.sqrt(material["zones"][f"{kind} {side}"])
    D = [each * ng.IfPos(is_inside, root, 1) for each, root in zip(D, roots, strict=True)]


def voigt_energy(tensor: ng.CF, name: str) -> ng.CF:
    strain = ng.CF((D[0] * tensor[0, 0], D[1] * tensor[1, 1], D[2] * (tensor[0, 1] + tensor[1, 0])))
    return strain * (ng.CF(tuple(np.ravel(material[name])), dims=(3, 3)) * strain)


# With Q = P − ∇u as the unknown, coupling_rule sets the tangential part of a row of Q to zero.
space = (
    ng.VectorH1(mesh, order=ORDER, dirichlet="left")
    * ng.HCurl(mesh, order=ORDER - 1, dirichlet="left|right")
    * ng.HCurl(mesh, order=ORDER - 1, dirichlet="left|bottom|top")
)
u, first_row, second_row = space.TrialFunction()
Q = ng.CF((first_row, second_row), dims=(2, 2))
twice_W = (
    voigt_energy(Q, "C_e")
    + voigt_energy(ng.Grad(u) + Q, "C_micro")
    + material["mu_c"] * (Q[0, 1] - Q[1, 0]) ** 2
    + material["curvature"][0] * ng.curl(first_row) ** 2
    + material["curvature"][1] * ng.curl(second_row) ** 2
)

solution = ng.GridFunction(space)
stiffness = ng.BilinearForm(space, symmetric=True)
stiffness += ng.Variation(twice_W.Compile() / 2 * ng.dx)
stiffness.AssembleLinearization(solution.vec)
load = ng.LinearForm(FORCE / height * space.TestFunction()[0][1] * ng.ds("right")).Assemble()
solution.vec.data = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
print(ng.InnerProduct(load.vec, solution.vec) / 2)
