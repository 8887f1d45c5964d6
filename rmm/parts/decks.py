"""A part as a deck for Abaqus and CalculiX."""

from typing import Literal

import numpy as np

from rmm.continuum.material import classical_material
from rmm.continuum.zones import ZonedMaterial
from rmm.errors import InputError
from rmm.geometry.attachments import Force, Grip, HeldPin, Pin
from rmm.geometry.footprint import Piece
from rmm.geometry.part import Part
from rmm.geometry.points import ON_EDGE
from rmm.labels import Plane
from rmm.meshing.quadratic import SIDE_SHARES
from rmm.parts.abaqus_input import Deck, RigidPin, abaqus_input
from rmm.parts.deck_meshes import DeckMesh, continuum_mesh, resolved_mesh, whole_mesh
from rmm.parts.solver import PartSolver
from rmm.tensors import Array, Indices, Mask

DeckModel = Literal["resolved", "classical"] | ZonedMaterial


def abaqus_deck(
    solver: PartSolver, part: Part, model: DeckModel = "resolved", title: str = "", plane: Plane | None = None
) -> str:
    """The text of an input file, in SI, and 1 m thick unless the part has a thickness.

    The `plane` state, by default the solid's, sets σ33 alone.
    """
    if model not in ("resolved", "classical") and not (
        isinstance(model, ZonedMaterial) and model.bulk.is_classical
    ):
        raise InputError(
            "a deck's model is 'resolved', 'classical' or a zoned classical material; "
            "Abaqus and CalculiX have no micromorphic elements"
        )
    part = part.on_cells(solver.width, solver.edge)
    plain = solver.plain(part)
    mesh, touched, forces = _plain_part(solver, plain, model) if plain else _other_part(solver, part, model)
    nodes, node_sets, displacements, pins = mesh.nodes * solver.edge, {}, {}, []
    for (words, each), own in zip(part.attachments().items(), touched, strict=True):
        name = words.upper().replace(" ", "_")
        node_sets[name] = own
        if isinstance(each, Grip | HeldPin):
            displacements[name] = each.u
        if isinstance(each, Pin):
            pins.append(pin := RigidPin(own, len(nodes), len(nodes) + 1))
            node_sets |= {
                name: np.array([pin.centre]),
                f"{name}_TURN": np.array([pin.turn]),
                f"{name}_RIM": own,
            }
            centre = np.multiply(part.hole_centre(each.hole), (solver.width, solver.edge))
            nodes, forces = np.vstack([nodes, centre, centre]), np.vstack([forces, np.zeros((2, 2))])
            if isinstance(each, HeldPin):
                displacements[f"{name}_TURN"] = each.rotation, None
            else:
                forces[-2:] = each.force, (each.moment, 0)
    deck = Deck(
        notes=[title, "The total of ELSE is the stored energy, in J."],
        nodes=nodes,
        elements=mesh.elements,
        materials=mesh.materials,
        node_sets=node_sets,
        displacements=displacements,
        forces=forces,
        pins=pins,
        gravity=part.gravity,
        thickness=part.thickness or 1,
        # C_macro tells nothing of σ33, even where it is isotropic.
        plane=(plane or solver.meshes.plane) if model == "resolved" else None,
    )
    return abaqus_input(deck)


def _plain_part(solver: PartSolver, plain: Part, model: DeckModel) -> tuple[DeckMesh, list[Indices], Array]:
    """The mesh, the nodes under each grip and force, and the forces on the nodes."""
    aspect = solver.width / solver.edge
    if model == "resolved":
        mesh = resolved_mesh(solver.lattices[0], plain)
    else:
        zoned = ZonedMaterial(classical_material(solver.C_macro), {}) if model == "classical" else model
        mesh = continuum_mesh(plain, zoned, aspect, solver.stagger)
    stretches = [_on_stretch(mesh.nodes / [aspect, 1], pieces) for pieces in plain.stretches(solver.stagger)]
    forces = np.zeros_like(mesh.nodes)
    for force, is_loaded in zip(plain.forces, stretches[len(plain.grips) :], strict=True):
        forces += np.outer(_load_shares(mesh, is_loaded), force.force)
    return mesh, list(map(np.flatnonzero, stretches)), forces


def _other_part(solver: PartSolver, part: Part, model: DeckModel) -> tuple[DeckMesh, list[Indices], Array]:
    """The same for a part that is not plain. A pin's load is not among the forces."""
    if isinstance(model, ZonedMaterial):
        raise solver.refusal(part)
    meshed, mesh = whole_mesh(solver.meshed(part, homogenised=model == "classical"))
    touched = {contact.attachment: np.unique(contact.sides) for contact in meshed.met}
    is_traction = np.repeat([isinstance(each, Force) for each in part.attachments().values()], 3)
    forces = meshed.conditions.on[0].spread @ (is_traction * meshed.conditions.loads)
    return mesh, [touched[number] for number in range(len(touched))], forces.reshape(-1, 2)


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
    shares = np.outer(lengths / lengths.sum(), SIDE_SHARES)
    return np.bincount(sides.ravel(), shares.ravel(), len(mesh.nodes))
