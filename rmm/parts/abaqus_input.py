"""A linear static problem in the plane as Abaqus input, in the subset that CalculiX also reads.

All elements are those of plane strain. CalculiX turns plane elements into solids, whose plane stress would depend
on the thickness. A tensor that is given in the plane alone is not coupled to the third direction, so σ33 = 0.
"""

import io
import json
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rmm.labels import Plane
from rmm.tensors import Array, Indices
from rmm.tensors.engineering import isotropic_constants

# Reduced integration keeps the quadrilaterals from locking: a honeycomb's area is all but fixed.
_TYPES = {6: "CPE6", 8: "CPE8R"}
# The places of (11, 22, 12) in the solid's order (11, 22, 33, 12, 13, 23).
_IN_PLANE = [0, 1, 3]


class ElementSet(NamedTuple):
    """Elements of one material, with its in-plane tensor and what it stands for."""

    elements: Indices
    tensor: Array
    meaning: str
    density: float = np.nan


class RigidPin(NamedTuple):
    """The `rim` nodes follow the node `centre`, and turn about it by the first unknown of the node `turn`."""

    rim: Indices
    centre: int
    turn: int


@dataclass(frozen=True, eq=False)
class Deck:
    """In SI. Names of sets are the deck's own; any other text goes into the `notes`.

    `elements` list their corners anticlockwise and then the middles of their sides.
    `displacements` are prescribed on the node sets of their names, and `forces` (node, xy) are per thickness.
    With the `plane` state known to be strain, isotropic solids get E and ν, and so their σ33.
    """

    notes: Sequence[str]
    nodes: Array
    elements: Indices
    materials: Mapping[str, ElementSet]
    node_sets: Mapping[str, Indices]
    displacements: Mapping[str, tuple[float | None, float | None]]
    forces: Array
    pins: Sequence[RigidPin]
    gravity: tuple[float, float]
    thickness: float
    plane: Plane | None


def abaqus_input(deck: Deck) -> str:
    text = io.StringIO()
    for section in (_heading, _mesh, _pins, _materials, _step):
        text.writelines(f"{line}\n" for line in section(deck))
    return text.getvalue()


def _heading(deck: Deck) -> Iterator[str]:
    yield "*HEADING"
    yield f"A part from rmm, in m, N and Pa, and {deck.thickness:g} m thick"
    for note in deck.notes:
        yield from _comment(note)


def _mesh(deck: Deck) -> Iterator[str]:
    yield "*NODE, NSET=ALL_NODES"
    for number, point in enumerate(deck.nodes, 1):
        yield f"{number}, {_reals(point.tolist())}"
    yield f"*ELEMENT, TYPE={_TYPES[deck.elements.shape[1]]}, ELSET=ALL_ELEMENTS"
    for number, nodes in enumerate(deck.elements + 1, 1):
        yield ", ".join(map(str, [number, *nodes.tolist()]))
    for name, members in deck.node_sets.items():
        yield f"*NSET, NSET={name}"
        yield from _members(members)


def _pins(deck: Deck) -> Iterator[str]:
    """CalculiX has no rigid bodies of plane elements, so each node gets its two equations."""
    for rim, centre, turn in deck.pins:
        yield "*EQUATION"
        for node, (x, y) in zip(rim, deck.nodes[rim] - deck.nodes[centre], strict=True):
            for direction, lever in ((1, y), (2, -x)):
                yield "3"
                yield f"{node + 1}, {direction}, 1., {centre + 1}, {direction}, -1., {turn + 1}, 1, {_reals([lever])}"


def _materials(deck: Deck) -> Iterator[str]:
    # Abaqus wants axes for any anisotropic material, even the global ones.
    yield "*ORIENTATION, NAME=AXES"
    yield "1., 0., 0., 0., 1., 0."
    for name, material in deck.materials.items():
        yield from _comment(material.meaning)
        yield f"*ELSET, ELSET={name}"
        yield from _members(material.elements)
        yield f"*MATERIAL, NAME={name}"
        yield from _elastic(material.tensor, deck.plane)
        if material.density > 0:
            yield from ("*DENSITY", _reals([material.density]))
        yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}, ORIENTATION=AXES"
        yield _reals([deck.thickness])


def _elastic(tensor: Array, plane: Plane | None) -> Iterator[str]:
    if plane == "strain" and (constants := isotropic_constants(tensor, plane)):
        yield "*ELASTIC"
        yield _reals(constants[:2])
        return
    solid = tensor.max() * np.eye(6)
    solid[np.ix_(_IN_PLANE, _IN_PLANE)] = tensor
    yield "*ELASTIC, TYPE=ANISOTROPIC"
    yield from map(_reals, np.split(solid[np.tril_indices(6)], [8, 16]))


def _step(deck: Deck) -> Iterator[str]:
    yield from ("*STEP", "*STATIC", "*BOUNDARY")
    for name, u in deck.displacements.items():
        for direction, value in enumerate(u, 1):
            if value is not None:
                yield f"{name}, {direction}, {direction}, {_reals([value])}"
    if deck.forces.any():
        yield "*CLOAD"
        for node, component in np.argwhere(deck.forces):
            yield f"{node + 1}, {component + 1}, {_reals([deck.thickness * deck.forces[node, component]])}"
    if strength := float(np.hypot(*deck.gravity)):
        yield "*DLOAD"
        yield f"ALL_ELEMENTS, GRAV, {_reals([strength, *np.divide(deck.gravity, strength), 0])}"
    for name in deck.displacements:
        yield from (f"*NODE PRINT, NSET={name}, TOTALS=YES", "RF")
    yield from ("*EL PRINT, ELSET=ALL_ELEMENTS, TOTALS=YES", "ELSE")
    yield from ("*NODE FILE", "U", "*EL FILE", "S", "*END STEP")


def _comment(text: str) -> list[str]:
    """In short lines of printable ASCII, so that no text can end the comment."""
    return [f"** {line}" for line in textwrap.wrap(json.dumps(text)[1:-1], 100)]


def _members(indices: Indices) -> Iterator[str]:
    numbers = (indices + 1).tolist()
    for start in range(0, len(numbers), 10):
        yield ", ".join(map(str, numbers[start : start + 10]))


def _reals(values: Iterable[float]) -> str:
    """CalculiX reads 20 characters of a number."""
    return ", ".join(f"{value:.12e}" for value in values)
