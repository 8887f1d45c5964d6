"""XDMF files. meshio reads only those with one grid, and DOLFINx writes another for each set of tags."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import h5py
import meshio
import numpy as np

from rmm.drawings.companions import bytes_of, data_file, require_small
from rmm.drawings.decks import KINDS, VOLUME_ELEMENTS
from rmm.errors import InputError
from rmm.tensors import Array

# The numbers of nodes of a mixed topology's plane types. Its points and lines give their own.
_MIXED = {4: 3, 5: 4, 35: 9, 36: 6, 37: 8}
_POINT, _LINE, _CURVE = 1, 2, 34
# An element's nodes in ascending order, which are the same in each grid that has it.
Key = tuple[int, ...]


@dataclass(frozen=True)
class _Document:
    path: Path
    root: Element

    def data(self, item: Element) -> Array:
        text, form = (item.text or "").strip(), item.get("Format", "XML")
        if reference := item.get("Reference"):
            steps = (text if reference == "XML" else reference).split("/")[2:]
            return self.data(self.root.findall(".//" + "/".join(steps))[0])
        if len(item):
            raise InputError(f"its data items of the type {item.get('ItemType')} are not read")
        if form == "XML":
            return np.array(text.split(), dtype=float)
        if form == "Binary":
            kind = (item.get("DataType") or item.get("NumberType", "Float"))[0].lower()
            order = ">" if item.get("Endian") == "Big" else "<"
            content = bytes_of(data_file(self.path, text))[int(item.get("Seek", 0)) :]
            count = np.prod([int(length) for length in item.attrib["Dimensions"].split()])
            return np.frombuffer(content, f"{order}{kind}{item.get('Precision', 4)}", int(count))
        with h5py.File(data_file(self.path, text), "r") as file:
            array = file[text.rpartition(":")[2]]
            if array.file != file or array.is_virtual or array.external:
                raise InputError(f"{text} leads on to another file, which is not read")
            require_small(array.nbytes)
            return array[()].ravel()

    def points(self, geometry: Element) -> Array:
        if (axes := _type(geometry) or "xyz") not in ("xy", "xyz"):
            raise InputError(f"its geometry of the type {axes.upper()} is not read")
        return np.pad(self.data(geometry[0]).reshape(-1, len(axes)), ((0, 0), (0, 3 - len(axes))))

    def rows(self, topology: Element) -> list[list[int]]:
        """Each element's nodes: a line has its ends, and a point none."""
        kind = _type(topology)
        if kind.startswith(("tet", "hex", "wedge", "pyramid")):
            raise InputError(VOLUME_ELEMENTS)
        if not kind.startswith(("tri", "quad", "mixed", "polyline", "edge", "polyvertex")):
            raise InputError(f"its topology of the type {kind} is not read")
        nodes = self.data(topology[0]).astype(int)
        if kind == "mixed":
            return list(_unmixed(iter(nodes.tolist())))
        usual = {"tri": 3, "qua": 4}.get(kind[:3]) or topology.get(
            "NodesPerElement", 1 + (kind == "polyline")
        )
        rows = nodes.reshape(-1, int(kind.partition("_")[2] or usual))
        return rows[
            :, : 0 if kind == "polyvertex" else None if kind.startswith(("tri", "quad")) else 2
        ].tolist()


def read(path: Path) -> meshio.Mesh:
    """The elements of all grids. A grid that repeats some of them only adds its arrays."""
    document = _Document(path, ElementTree.fromstring(bytes_of(path)))
    if other := next((each.get("href") for each in document.root.iter() if each.get("href")), None):
        raise InputError(f"it includes {other}, which is not opened: write the mesh and its tags to one file")
    geometries, first_keys = list[Array](), list[Key]()
    elements, arrays = dict[Key, list[int]](), defaultdict[str, dict[Key, float]](dict)
    for grid in _grids(document.root):
        # A grid without points or elements of its own refers to those of the first.
        offset, keys = 0, first_keys
        for geometry in grid.iterfind("Geometry[DataItem]"):
            offset = _place(document.points(geometry), geometries)
        for topology in grid.iterfind("Topology[DataItem]"):
            rows = [[node + offset for node in row] for row in document.rows(topology)]
            keys = [tuple(sorted(row)) for row in rows]
            elements.update(zip(keys, rows, strict=True))
        first_keys = first_keys or keys
        for attribute in grid.iterfind("Attribute[@Center='Cell']"):
            if len(values := document.data(attribute[0])) == len(keys):
                arrays[attribute.get("Name", "")].update(zip(keys, values.tolist(), strict=True))
    blocks = [block for count in KINDS if (block := [key for key in elements if len(key) == count])]
    cells = [(KINDS[len(block[0])], [elements[key] for key in block]) for block in blocks]
    data = {
        name: [np.array([values.get(key, np.nan) for key in block]) for block in blocks]
        for name, values in arrays.items()
    }
    points = np.vstack([np.zeros((0, 3)), *geometries])
    return meshio.Mesh(points, cells, cell_data=data, field_data=dict(_tag_names(document.root)))


def _tag_names(root: Element) -> Iterator[tuple[str, list[int]]]:
    """Each name with its tag and dimension. meshio wrote them as a small document in an Information element."""
    for information in root.iter("Information"):
        with suppress(ElementTree.ParseError, KeyError, ValueError):  # any other remark
            for entry in ElementTree.fromstring((information.text or "").strip()):
                yield entry.attrib["key"], [int(entry.text or ""), int(entry.attrib["dim"])]


def _place(points: Array, geometries: list[Array]) -> int:
    """The number of the first of these points among all. They are added unless they are known."""
    offset = 0
    for known in geometries:
        if np.array_equal(known, points):
            return offset
        offset += len(known)
    geometries.append(points)
    return offset


def _grids(parent: Element) -> Iterator[Element]:
    """Of a series in time, only the first."""
    children = [child for child in parent if child.tag in ("Domain", "Grid")]
    if parent.tag == "Grid" and not children:
        yield parent
    for child in children[: 1 if parent.get("CollectionType") == "Temporal" else None]:
        yield from _grids(child)


def _type(element: Element) -> str:
    return (element.get(f"{element.tag}Type") or element.get("Type", "")).lower()


def _unmixed(numbers: Iterator[int]) -> Iterator[list[int]]:
    for kind in numbers:
        if kind not in (*_MIXED, _POINT, _LINE, _CURVE):
            raise InputError(f"its mixed topology has elements of the type {kind}, which are not plane")
        count = _MIXED.get(kind) or (3 if kind == _CURVE else next(numbers))
        nodes = [next(numbers) for _ in range(count)]
        yield nodes if kind in _MIXED else [] if kind == _POINT else nodes[:2]
