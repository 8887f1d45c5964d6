"""A part as a deck for Abaqus and CalculiX."""

from typing import Literal

import numpy as np

from rmm.continuum.material import classical_material
from rmm.continuum.zones import ZonedMaterial
from rmm.errors import InputError
from rmm.geometry.footprint import Piece
from rmm.geometry.part import Part
from rmm.geometry.points import ON_EDGE
from rmm.labels import Plane
from rmm.parts.abaqus_input import Deck, abaqus_input
from rmm.parts.deck_meshes import DeckMesh, continuum_mesh, resolved_mesh
from rmm.parts.solver import PartSolver
from rmm.tensors import Array, Mask

DeckModel = Literal["resolved", "classical"] | ZonedMaterial
# What an even traction puts on the start, the middle and the end of a quadratic side.
_SIDE_SHARES = np.array([1, 4, 1]) / 6


def abaqus_deck(
    solver: PartSolver, part: Part, model: DeckModel = "resolved", title: str = "", plane: Plane | None = None
) -> str:
    """The text of an input file, in SI and 1 m thick. The `plane` state, by default the solid's, sets σ33 alone."""
    mesh, aspect = _mesh(solver, part, model), solver.width / solver.edge
    in_cells = mesh.nodes / [aspect, 1]
    stretches = [_on_stretch(in_cells, pieces) for pieces in part.stretches(solver.stagger)]
    grips = {f"GRIP_{k}": grip.u for k, grip in enumerate(part.grips, 1)}
    names = [*grips, *(f"FORCE_{k + 1}" for k in range(len(part.forces)))]
    forces = np.zeros_like(mesh.nodes)
    for force, is_loaded in zip(part.forces, stretches[len(grips) :], strict=True):
        forces += np.outer(_load_shares(mesh, is_loaded), force.force)
    deck = Deck(
        notes=[title, "The total of ELSE, in J, is the stored energy per thickness."],
        nodes=mesh.nodes * solver.edge,
        elements=mesh.elements,
        materials=mesh.materials,
        node_sets={name: np.flatnonzero(members) for name, members in zip(names, stretches, strict=True)},
        displacements=grips,
        forces=forces,
        # C_macro tells nothing of σ33, even where it is isotropic.
        plane=(plane or solver.meshes.plane) if model == "resolved" else None,
    )
    return abaqus_input(deck)


def _mesh(solver: PartSolver, part: Part, model: DeckModel) -> DeckMesh:
    if model == "resolved":
        return resolved_mesh(solver.lattices[0], part)
    if model == "classical":
        model = ZonedMaterial(classical_material(solver.C_macro), {})
    if not (isinstance(model, ZonedMaterial) and model.bulk.is_classical):
        raise InputError(
            "a deck's model is 'resolved', 'classical' or a zoned classical material; "
            "Abaqus and CalculiX have no micromorphic elements"
        )
    return continuum_mesh(part, model, solver.width / solver.edge, solver.stagger)


def _on_stretch(points: Array, pieces: list[Piece]) -> Mask:
    found = np.zeros(len(points), dtype=bool)
    for start, end in np.array(pieces):
        found |= ((points > start - ON_EDGE) & (points < end + ON_EDGE)).all(axis=1)
    return found


def _load_shares(mesh: DeckMesh, is_loaded: Mask) -> Array:
    """Each node's share of a force that is spread evenly over the sides on a stretch."""
    sides = mesh.sides()
    sides = sides[is_loaded[sides[:, 1]]]
    lengths = np.linalg.norm(mesh.nodes[sides[:, 2]] - mesh.nodes[sides[:, 0]], axis=1)
    shares = np.outer(lengths / lengths.sum(), _SIDE_SHARES)
    return np.bincount(sides.ravel(), shares.ravel(), len(mesh.nodes))
