"""Abaqus input files. meshio's reader knows few plane elements, and puts sets on the wrong ones."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import meshio
import numpy as np

from rmm.drawings.companions import ABAQUS_INCLUDE
from rmm.errors import InputError
from rmm.geometry.shapes import rotation

_PLANE = re.compile(r"(?:CPEG|CPE|CPS|CAX|DC2D|AC2D|M3D|R3D|STRI|S)([34689])")
_KINDS = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
_DEEPEST_INCLUDE = 5
Rows = list[list[str]]
# Nodes and elements are numbered within their instance.
Label = tuple[str, int]


@dataclass
class _Model:
    nodes: dict[Label, list[float]] = field(default_factory=dict)
    elements: dict[Label, list[Label]] = field(default_factory=dict)
    sets: dict[str, set[Label]] = field(default_factory=dict)

    def add(self, keyword: str, options: dict[str, str], rows: Rows, instance: str) -> None:
        values = [value for row in rows for value in row]
        members = self.sets.setdefault(options["elset"], set()) if "elset" in options else set()
        if keyword == "node":
            self.nodes |= {(instance, int(row[0])): [*map(float, row[1:]), 0, 0, 0][:3] for row in rows}
        elif keyword == "element" and options["type"].startswith("c3d"):
            raise InputError("it holds volume elements, but a cell is a two-dimensional mesh")
        elif keyword == "element" and (plane := _PLANE.match(options["type"].upper())):
            for number, *nodes in np.array(values, dtype=int).reshape(-1, int(plane[1]) + 1).tolist():
                self.elements[instance, number] = [(instance, node) for node in nodes]
                members.add((instance, number))
        elif keyword == "elset" and "generate" in options:
            for first, last, step, *_ in ([*map(int, row), 1] for row in rows):
                members |= {(instance, number) for number in range(first, last + 1, step)}
        elif keyword == "elset":
            for value in values:
                members |= {(instance, int(value))} if value.isdigit() else self.sets.get(value, set())
        elif keyword.endswith("section") and "material" in options:
            self.sets.setdefault(options["material"], set()).update(members)

    def place(self, instance: str, rows: Rows) -> None:
        """An instance's first row moves it, and its second turns it about an axis along z."""
        shift, *turning = (np.array(row, dtype=float) for row in rows)
        labels = [label for label in self.nodes if label[0] == instance]
        points = np.array([self.nodes[label] for label in labels]) + np.append(shift, 0)[:3]
        for row in turning:
            turn = rotation(row[6] * np.sign(row[5] - row[2]))
            points[:, :2] = (points[:, :2] - row[:2]) @ turn.T + row[:2]
        self.nodes |= dict(zip(labels, points.tolist(), strict=True))


def read(path: Path) -> meshio.Mesh:
    """The plane elements of all instances, with a cell set for each element set and each material."""
    model, parts = _Model(), dict[str, list[tuple[str, dict[str, str], Rows]]]()
    part, instance, placement = None, "", Rows()
    for keyword, options, rows in _cards(_text(path, path.parent, 0)):
        if keyword in ("part", "endpart"):
            part = parts.setdefault(options["name"], []) if keyword == "part" else None
        elif part is not None:
            part.append((keyword, options, rows))
        elif keyword == "instance":
            instance, placement = options["name"], rows
            for card in parts[options["part"]]:
                model.add(*card, instance)
        elif keyword == "endinstance":
            if placement:
                model.place(instance, placement)
            instance = ""
        else:
            model.add(keyword, options, rows, options.get("instance", instance))
    if not model.elements:
        for name, cards in parts.items():
            for card in cards:
                model.add(*card, name)
    index = {label: i for i, label in enumerate(model.nodes)}
    blocks = {n: [label for label, nodes in model.elements.items() if len(nodes) == n] for n in _KINDS}
    blocks = {n: labels for n, labels in blocks.items() if labels}
    cells = [(_KINDS[n], [[index[node] for node in model.elements[e]] for e in blocks[n]]) for n in blocks]
    sets = {
        name: [np.flatnonzero([label in members for label in labels]) for labels in blocks.values()]
        for name, members in model.sets.items()
        if not name.startswith("_")  # Abaqus's own
    }
    return meshio.Mesh(list(model.nodes.values()), cells, cell_sets=sets)


def _text(path: Path, folder: Path, depth: int) -> str:
    if depth > _DEEPEST_INCLUDE:
        raise InputError("its *INCLUDE lines lead round in a circle")
    text = path.read_text("utf-8-sig", errors="replace")
    return ABAQUS_INCLUDE.sub(lambda match: _text(folder / match[1], folder, depth + 1), text)


def _cards(text: str) -> Iterator[tuple[str, dict[str, str], Rows]]:
    """Each keyword with its options and its rows of data, all in lower case."""
    text = re.sub(r"^\*\*.*$", "", text.casefold().replace('"', ""), flags=re.M)
    for card in re.split(r"^[ \t]*\*", text, flags=re.M)[1:]:
        (keyword, *options), *rows = (
            [value.strip() for value in line.split(",") if value.strip()] for line in card.splitlines()
        )
        pairs = (option.partition("=") for option in options)
        settings = {name.strip(): value.strip() for name, _, value in pairs}
        yield keyword.replace(" ", ""), settings, [row for row in rows if row]
