"""DOLFIN's XML meshes. meshio takes the facets' markers for the cells', and knows one layout of them."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import meshio
import numpy as np

from rmm.drawings import warn
from rmm.drawings.companions import bytes_of, region_files
from rmm.drawings.decks import VOLUME_ELEMENTS
from rmm.errors import InputError
from rmm.tensors import Array


def read(path: Path) -> meshio.Mesh:
    """With an array for each function on the cells, in the file itself or beside it."""
    root = ElementTree.fromstring(bytes_of(path))
    if (mesh := root.find(".//mesh")) is None:
        raise InputError("it holds no mesh. Give the mesh's own file; its regions are found beside it")
    if (kind := mesh.get("celltype", "")) in ("tetrahedron", "hexahedron"):
        raise InputError(VOLUME_ELEMENTS)
    vertices = sorted(mesh.iter("vertex"), key=lambda vertex: int(vertex.attrib["index"]))
    points = [[float(vertex.get(axis, 0)) for axis in "xyz"] for vertex in vertices]
    # A quadrilateral's vertices come row by row.
    order = (0, 1, 2) if kind == "triangle" else (0, 1, 3, 2)
    cells = sorted(mesh.iter(kind), key=lambda cell: int(cell.attrib["index"]))
    nodes = [[int(cell.attrib[f"v{corner}"]) for corner in order] for cell in cells]
    documents = {path.name: mesh}
    for file in region_files(path):
        try:
            other = ElementTree.fromstring(bytes_of(file))
        except ElementTree.ParseError as error:
            raise InputError(f"{file.name} beside it is no XML: {error}") from error
        if other.find(".//mesh") is None:
            documents[file.name] = other
    data = {
        f"{name} {number}" if number else name: [values]
        for name, document in documents.items()
        for number, values in enumerate(_on_cells(document, len(cells), name))
    }
    return meshio.Mesh(points, [("triangle" if kind == "triangle" else "quad", nodes)], cell_data=data)


def _on_cells(root: Element, count: int, name: str) -> Iterator[Array]:
    """Functions on facets and vertices mark boundaries, and are passed over."""
    for function in root.iter():
        if (
            function.tag in ("mesh_function", "meshfunction", "mesh_value_collection")
            and function.get("dim") == "2"
        ):
            entries = [entry for entry in function if "value" in entry.attrib]
            places = [int(entry.get("cell_index") or entry.attrib["index"]) for entry in entries]
            may_be_partial = function.tag == "mesh_value_collection"
            if max(places, default=0) >= count or (len(places) != count and not may_be_partial):
                warn(
                    f"The {len(places)} values in {name} do not fit the mesh's {count} cells, and are not used."
                )
            elif places:
                values = np.full(count, np.nan)
                values[places] = [float(entry.attrib["value"]) for entry in entries]
                yield values
