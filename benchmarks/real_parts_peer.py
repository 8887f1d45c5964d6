"""The trimmed and skinned bracket in NGSolve, in cell edges. Its pin is a far stiffer solid."""

from itertools import product
from typing import Any

import ngsolve as ng
import shapely
from netgen import occ
from real_parts_work import FORCE, RESIN, SKIN, Bracket

import rmm

_PIN = 1e5


def bracket_shape(bracket: Bracket, cell: str) -> Any:
    outline = shapely.Polygon(bracket.outline)
    core = _polygon(outline.buffer(-SKIN, join_style="mitre")) - _disc(*bracket.centre, bracket.boss)
    _, _, width, height = outline.bounds
    pores = [
        _disc(x + 0.5, y + 0.5, 0.6)
        if cell == "perforated"
        else _polygon(shapely.box(x + 0.05, y + 0.05, x + 0.95, y + 0.95))
        for x, y in product(range(int(width) + 1), range(int(height) + 1))
    ]
    pin = _disc(*bracket.centre, bracket.hole)
    solid = _polygon(outline) - occ.Compound([pore * core for pore in pores]) - pin
    solid.faces.name, pin.faces.name = "solid", "pin"
    solid.edges.Min(occ.X).name = "held"
    for vertex in solid.vertices:
        vertex.hpref = int(cell == "square")
    return occ.OCCGeometry(occ.Glue([solid, pin]), dim=2)


def bracket_mesh(shape: Any, order: int, size: float, layers: int) -> Any:
    """With so many `layers` of ever smaller elements at the corners."""
    mesh = ng.Mesh(shape.GenerateMesh(maxh=size, curvaturesafety=1, segmentsperedge=0.1, grading=0.9))
    if layers:
        mesh.RefineHP(layers, 0.2)
    mesh.Curve(order)
    return mesh


def bracket_energy(mesh: Any, order: int) -> float:
    space, C = (
        ng.VectorH1(mesh, order=order, dirichlet="held"),
        rmm.isotropic(RESIN["E"], RESIN["nu"], "stress"),
    )
    u, v = space.TnT()
    shear = 2 * C[2, 2] * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v)))
    form = ng.BilinearForm(space, symmetric=True, condense=True)
    form += mesh.MaterialCF({"pin": _PIN}, default=1) * (shear + C[0, 1] * ng.div(u) * ng.div(v)) * ng.dx
    form.Assemble()
    pin = mesh.Materials("pin")
    load = ng.LinearForm(FORCE / ng.Integrate(1, mesh, definedon=pin) * v[1] * ng.dx(pin)).Assemble().vec
    load.data += form.harmonic_extension_trans * load
    moved = form.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky") * load
    return ng.InnerProduct(load, moved.Evaluate()) / 2


def _polygon(polygon: shapely.Polygon) -> Any:
    first, *others = shapely.orient_polygons(polygon).exterior.coords[:-1]
    plane = occ.WorkPlane().MoveTo(*first)
    for corner in others:
        plane.LineTo(*corner)
    return plane.Close().Face()


def _disc(x: float, y: float, diameter: float) -> Any:
    return occ.WorkPlane().Circle(x, y, diameter / 2).Face()
