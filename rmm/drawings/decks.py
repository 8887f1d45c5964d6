"""What the input decks of Abaqus and Nastran have in common: numbered nodes and elements, and their sections."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import meshio
import numpy as np
from numpy.typing import ArrayLike

from rmm.errors import InputError
from rmm.labels import Plane
from rmm.tensors import Array, Mask

VOLUME_ELEMENTS = "it holds volume elements, but a cell is a two-dimensional mesh"
KINDS = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9", 2: "line"}
Groups = dict[str, Mask]


@dataclass(frozen=True)
class DeckSection:
    """What a deck says of an element. `axes` is the entry that turns its material, if one does."""

    material: str = ""
    thickness: float = np.nan
    plane: Plane | None = None
    axes: str = ""


@dataclass(frozen=True, eq=False)
class DeckFacts:
    """For each plane element its section; further names for groups of them; and the cards that were not used.

    `namesakes` has the full names of sets that have one name in different parts.
    """

    sections: Sequence[DeckSection] = ()
    aliases: Groups = field(default_factory=dict)
    unused: set[str] = field(default_factory=set)
    namesakes: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class MeshDeck:
    """An element with two nodes is a line that marks a boundary. None stands for a side's missing middle node."""

    nodes: dict[Hashable, Sequence[float]] = field(default_factory=dict)
    elements: dict[Hashable, Sequence[Hashable]] = field(default_factory=dict)
    sections: dict[Hashable, DeckSection] = field(default_factory=dict)
    sets: defaultdict[str, set[Hashable]] = field(default_factory=lambda: defaultdict(set))
    aliases: defaultdict[str, set[Hashable]] = field(default_factory=lambda: defaultdict(set))
    unused: set[str] = field(default_factory=set)
    namesakes: dict[str, list[str]] = field(default_factory=dict)

    def add_element(self, label: Hashable, nodes: Sequence[Hashable]) -> None:
        if self.elements.setdefault(label, nodes) != nodes:
            raise InputError(f"two of its elements have the number {label}")

    def mesh(self) -> meshio.Mesh:
        """With a cell set for each set, and the `DeckFacts` as its `info`."""
        points = list(self.nodes.values())
        index = {label: i for i, label in enumerate(self.nodes)}

        def numbered(label: Hashable) -> list[int]:
            nodes = self.elements[label]
            if missing := [node for node in nodes if node is not None and node not in index]:
                raise InputError(f"its element {label} has the node {missing[0]}, which is missing")
            found, corners = [index.get(node, -1) for node in nodes], 3 if len(nodes) == 6 else 4
            for place in (place for place in range(corners, len(nodes)) if nodes[place] is None):
                points.append(np.mean([points[found[(place + end) % corners]] for end in (0, 1)], axis=0))
                found[place] = len(points) - 1
            return found

        blocks = {n: [label for label, nodes in self.elements.items() if len(nodes) == n] for n in KINDS}
        blocks = {n: labels for n, labels in blocks.items() if labels}
        cells = [(KINDS[n], [numbered(label) for label in labels]) for n, labels in blocks.items()]
        sets = {
            name: [np.flatnonzero([label in members for label in labels]) for labels in blocks.values()]
            for name, members in self.sets.items()
        }
        plane = [label for n, labels in blocks.items() if n > 2 for label in labels]
        aliases = {
            name.casefold(): np.array([label in members for label in plane], dtype=bool)
            for name, members in self.aliases.items()
        }
        sections = [self.sections.get(label, DeckSection()) for label in plane]
        facts = DeckFacts(sections, aliases, self.unused, self.namesakes)
        return meshio.Mesh(points, cells, cell_sets=sets, info=facts)


def unknown_elements(kind: str) -> InputError:
    return InputError(
        f"its {kind.upper()} elements are no plane solids, and a cell has only those. Draw bars, springs and "
        "joints as strips of plane elements, or delete them if they carry no load"
    )


def axes_through(origin: ArrayLike, on_first: ArrayLike, in_plane: ArrayLike) -> Array:
    """Three unit rows: the first points to `on_first`, and the second to the side of `in_plane`."""
    first = np.subtract(on_first, origin)
    third = np.cross(first, np.subtract(in_plane, origin))
    axes = np.array([first, np.cross(third, first), third])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def from_cylindrical(radius: float, degrees: float, z: float) -> Array:
    return np.array([radius * np.cos(np.radians(degrees)), radius * np.sin(np.radians(degrees)), z])
