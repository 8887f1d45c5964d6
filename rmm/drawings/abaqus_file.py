"""Abaqus and CalculiX input files. meshio's reader knows few plane elements, and puts sets on the wrong ones."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np
from scipy.spatial.transform import Rotation

from rmm.drawings.companions import ABAQUS_INCLUDE, with_includes
from rmm.drawings.decks import (
    VOLUME_ELEMENTS,
    DeckSection,
    MeshDeck,
    axes_through,
    from_cylindrical,
    unknown_elements,
)
from rmm.errors import InputError
from rmm.labels import Plane

_PLANE = re.compile(r"(cpeg|cpe|cps|cax|dc2d|ac2d|m3d|r3d|stri|s)([34689])")
_STATES: dict[str, Plane] = {
    **dict.fromkeys(("cpe", "cpeg"), "strain"),
    **dict.fromkeys(("cps", "m3d", "stri", "s"), "stress"),
}
_LINE = re.compile(r"t[23]d[23]|b[23][123]")
_VOLUME = re.compile(r"[ad]?c3d|sc[68]|css8")
# Gmsh and meshio write the same types whatever the problem.
_MESHERS = re.compile(r"\* E L E M E N T S \*|written by meshio")
_MASS = ("mass", "rotaryi")
_SECTIONS = ("solidsection", "shellsection", "membranesection", "shellgeneralsection")
# These make or move nodes and elements, so without them the mesh is another.
_GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import")
# The study gives the materials and the loads, so these have no bearing on the cell.
_WITHOUT_BEARING = re.compile(
    r"heading|preprint|parameter|(end)?(assembly|step|loadcase)|nset|surface|orientation|transform|amplitude"
    r"|material|(hyper|visco)?elastic|plastic|density|expansion|conductivity|specificheat|damping|depvar"
    r"|usermaterial|damage.*|.*testdata|(section)?controls|hourglassstiffness|transverseshear.*|bulkviscosity"
    r"|static|dynamic|frequency|buckle|boundary|[cd]s?load|temperature|initialconditions|physicalconstants"
    r"|restart|monitor|timepoints|.*(output|print|file)|fileformat"
)


class _Card(NamedTuple):
    keyword: str
    options: dict[str, str]
    rows: list[list[str]]

    def values(self) -> list[str]:
        return [value for row in self.rows for value in row if value]


class _Model:
    """Nodes, elements and sets are labelled `instance.name`, as Abaqus does outside their instance."""

    def __init__(self, types_are_chosen: bool) -> None:
        self.types_are_chosen = types_are_chosen
        self.deck = MeshDeck()
        # Each element's type, and each instance's part.
        self.kinds: dict[str, str] = {}
        self.parts: dict[str, str] = {}
        self.sets = defaultdict[str, set[str]](set)
        self.sections: list[tuple[_Card, str]] = []
        self.origin, self.axes = np.zeros(3), np.eye(3)

    def add(self, card: _Card, scope: str) -> None:
        """`scope` is the instance's name with its dot, or empty."""
        if card.keyword == "node":
            self._add_nodes(card, scope)
        elif card.keyword == "element":
            self._add_elements(card, scope)
        elif card.keyword == "elset":
            self._add_set(card, scope)
        elif card.keyword == "system":
            self._set_system(card)
        elif card.keyword in _GENERATORS:
            raise InputError(f"*{card.keyword.upper()} is not read: list the nodes and elements themselves")
        elif card.keyword.endswith("section") and "elset" in card.options:
            self.sections.append((card, scope))
        elif not _WITHOUT_BEARING.fullmatch(card.keyword):
            self.deck.unused.add(f"*{card.keyword.upper()}")

    def add_instance(self, name: str, part: str, cards: list[_Card], placement: list[list[str]]) -> None:
        """The first row of `placement` moves it, and the second then turns it about an axis."""
        self.parts[name] = part
        node_count, element_count = len(self.deck.nodes), len(self.deck.elements)
        for card in cards:
            self.add(card, f"{name}.")
        self.origin, self.axes = np.zeros(3), np.eye(3)
        for alias in (name, part):
            self.deck.aliases[alias].update(list(self.deck.elements)[element_count:])
        if placement and (labels := list(self.deck.nodes)[node_count:]):
            points = np.array([self.deck.nodes[label] for label in labels]) + _numbers(placement[0], 3)
            for row in placement[1:]:
                start, end, (degrees,) = np.split(np.array(_numbers(row, 7)), [3, 6])
                axis = (end - start) / np.linalg.norm(end - start)
                points = Rotation.from_rotvec(degrees * axis, degrees=True).apply(points - start) + start
            self.deck.nodes.update(zip(labels, points.tolist(), strict=True))

    def _add_nodes(self, card: _Card, scope: str) -> None:
        system = card.options.get("system", "r")
        if system not in ("r", "c"):
            raise InputError(f"*NODE with SYSTEM={system.upper()} is not read: give x and y")
        rows = [_numbers(row[1:], 3) for row in card.rows]
        local = np.reshape([from_cylindrical(*row) for row in rows] if system == "c" else rows, (-1, 3))
        labels = (f"{scope}{int(row[0])}" for row in card.rows)
        self.deck.nodes.update(zip(labels, (self.origin + local @ self.axes).tolist(), strict=True))

    def _set_system(self, card: _Card) -> None:
        first, second = [*card.rows, [], []][:2]
        self.origin, on_x = np.reshape(_numbers(first, 6), (2, 3))
        if not any(first[3:]):
            self.axes = np.eye(3)
        elif second:
            self.axes = axes_through(self.origin, on_x, _numbers(second, 3))
        else:
            on_x[2] = self.origin[2]
            self.axes = axes_through(self.origin, on_x, self.origin + np.cross([0, 0, 1], on_x - self.origin))

    def _add_elements(self, card: _Card, scope: str) -> None:
        kind = card.options["type"]
        if plane := _PLANE.match(kind):
            rows = np.array(card.values(), dtype=int).reshape(-1, int(plane[2]) + 1).tolist()
        elif _LINE.match(kind):
            end = 3 if re.match("t.d3|b.2", kind) else 2
            rows = [[int(row[0]), int(row[1]), int(row[end])] for row in card.rows]
        elif kind in _MASS:
            rows = []
        else:
            raise InputError(VOLUME_ELEMENTS) if _VOLUME.match(kind) else unknown_elements(kind)
        state = _STATES.get(plane[1]) if plane and self.types_are_chosen else None
        if kind in _MASS or (self.types_are_chosen and kind.startswith(("cax", "r3d"))):
            self.deck.unused.add(f"the type {kind.upper()}")
        members = self.sets[scope + card.options["elset"]] if "elset" in card.options else set()
        for number, *nodes in rows:
            label = f"{scope}{number}"
            self.deck.add_element(label, [f"{scope}{node}" if node else None for node in nodes])
            self.deck.sections[label] = DeckSection(plane=state)
            self.kinds[label] = kind
            members.add(label)

    def _add_set(self, card: _Card, scope: str) -> None:
        members = self.sets[scope + card.options["elset"]]
        scope = f"{card.options['instance']}." if "instance" in card.options else scope
        if "generate" in card.options:
            for first, last, step in (map(int, _numbers(row, 3)) for row in card.rows):
                numbers = range(first, last + 1, step or 1)
                if len(numbers) > 10 * len(self.kinds) + 10**5:
                    raise InputError(
                        f"its set {card.options['elset']} has far more numbers than there are elements"
                    )
                members.update(f"{scope}{number}" for number in numbers)
            return
        for value in card.values():
            is_number = value.rpartition(".")[2].isdigit() and scope + value not in self.sets
            members |= {scope + (value.lstrip("0") or value)} if is_number else self._members(scope + value)

    def _members(self, name: str) -> set[str]:
        if name not in self.sets:
            raise InputError(f"it uses the element set {name}, which it does not define")
        return self.sets[name]

    def finished(self) -> MeshDeck:
        """A set's bare name stands for its elements in all instances."""
        for card, scope in self.sections:
            self._assign(card, self._members(scope + card.options["elset"]) & self.kinds.keys())
        owners = defaultdict[str, dict[str, str]](dict)
        for name, members in self.sets.items():
            instance = next((one for one in self.parts if name.startswith(f"{one}.")), "")
            bare = name.removeprefix(f"{instance}.")
            if not bare.startswith("_"):  # Abaqus's own
                self.deck.sets[bare].update(members)
                self.deck.aliases[name].update(members)
                owners[bare][name] = self.parts.get(instance, "")
        self.deck.namesakes = {
            bare: list(parts) for bare, parts in owners.items() if len(set(parts.values())) > 1
        }
        return self.deck

    def _assign(self, card: _Card, members: set[str]) -> None:
        if line := next((label for label in members if len(self.deck.elements[label]) == 2), None):
            raise unknown_elements(self.kinds[line])
        material, options = card.options.get("material", ""), card.options.keys()
        extras = sorted(options & {"composite", "nodalthickness", "shellthickness", "membranethickness"})
        extras += [value for value in card.values()[:1] if value.startswith("<")]  # a parameter
        if extras or card.keyword not in _SECTIONS:
            self.deck.unused.add(" ".join([f"*{card.keyword}", *extras]).upper())
            thickness = np.nan
        else:
            thickness = _numbers(card.rows[0] if card.rows else [], 1)[0] or 1.0
        axes = f"*ORIENTATION {card.options['orientation']}" if "orientation" in options else ""
        for label in members:
            self.deck.sections[label] = DeckSection(
                material, thickness, self.deck.sections[label].plane, axes
            )
        if material:
            self.deck.sets[material].update(members)


def read(path: Path) -> meshio.Mesh:
    """The elements of all instances, with a cell set for each element set and each material."""
    text = with_includes(path, ABAQUS_INCLUDE)
    model = _Model(not _MESHERS.search(text) or bool(re.search(r"^\*\w+ *section", text, re.I | re.M)))
    cards, parts = _cards(text), dict[str, list[_Card]]()
    for card in cards:
        if card.keyword == "part":
            parts[card.options["name"]] = list(_until("endpart", cards))
        elif card.keyword == "instance":
            name, part = card.options["name"], card.options.get("part")
            if part not in parts:
                raise InputError(f"its instance {name} is of a part that it does not define")
            model.add_instance(name, part, [*parts[part], *_until("endinstance", cards)], card.rows)
        else:
            model.add(card, "")
    if not model.kinds:
        for name, part_cards in parts.items():
            model.add_instance(name, name, part_cards, [])
    return model.finished().mesh()


def _until(keyword: str, cards: Iterator[_Card]) -> Iterator[_Card]:
    for card in cards:
        if card.keyword == keyword:
            return
        yield card
    raise InputError(f"it ends before its *END {keyword.removeprefix('end').upper()}")


def _cards(text: str) -> Iterator[_Card]:
    """In lower case. A keyword's line goes on in the next if it ends with a comma and options follow."""
    text = re.sub(r"^[ \t]*\*\*.*\n?", "", text.casefold().replace('"', ""), flags=re.M)
    for card in re.split(r"^[ \t]*\*", text, flags=re.M)[1:]:
        lines = card.split("\n")
        while len(lines) > 1 and lines[0].rstrip().endswith(",") and re.search("=|^ *generate", lines[1]):
            lines[:2] = [lines[0] + lines[1]]
        (keyword, *options), *rows = ([value.strip() for value in line.split(",")] for line in lines)
        pairs = (option.partition("=") for option in options)
        settings = {name.replace(" ", ""): value.strip() for name, _, value in pairs}
        yield _Card(keyword.replace(" ", ""), settings, [row for row in rows if any(row)])


def _numbers(row: list[str], count: int) -> list[float]:
    """An entry that is blank or left out is zero."""
    return [float(value.replace("d", "e") or 0) for value in row[:count]] + [0.0] * (count - len(row))
