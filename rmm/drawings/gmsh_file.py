"""Gmsh files. Gmsh itself never opens them, as it runs whatever it takes for a script.

meshio fails on format 4 where only some entities are in physical groups, as "save all" leaves them.
So it gets the nodes and elements alone, and the groups are read here.
"""

import io
import re
import struct
import tempfile
from collections.abc import Iterator
from contextlib import redirect_stderr
from pathlib import Path

import meshio
import numpy as np

from rmm.drawings import warn
from rmm.errors import InputError

_HEADER = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])")
_NAME = re.compile(r'^\s*2\s+(\d+)\s+"(.*)"', re.M)
_GROUPS_LOST = (
    'No element is in the physical groups that the mesh names: in format 2.2, "save all" drops them. '
    "Its phases are the numbers of its surfaces instead. Save it in format 4.1 to keep the names."
)


def read(path: Path) -> meshio.Mesh:
    """With a cell set for each physical surface, under its name and under its number."""
    content = path.read_bytes()
    if not (header := _HEADER.search(content)):
        raise InputError("it has no $MeshFormat line")
    # Gmsh calls format 4.0 just 4, which meshio takes for 4.1.
    version, binary = b"4.0" if header[1] == b"4" else header[1], header[2] == b"1"
    if b"$PartitionedEntities" in content:
        raise InputError("it is partitioned")
    content = content[: header.start(1)] + version + content[header.end(1) :]
    if b"$ElementData" in content:
        warn("The file's $ElementData is not used: its phases are its physical surfaces.")
    # meshio prints a note on the partitions' tags in format 2.2.
    with tempfile.TemporaryDirectory() as folder, redirect_stderr(io.StringIO()):
        bare = Path(folder) / "bare.msh"
        bare.write_bytes(b"".join(_section(content, name) for name in ("MeshFormat", "Nodes", "Elements")))
        mesh = meshio.gmsh.read(bare)
    return _with_sets(mesh, content, version, binary)


def _with_sets(mesh: meshio.Mesh, content: bytes, version: bytes, binary: bool) -> meshio.Mesh:
    """Where no physical surface has an element, the surfaces' numbers stand in for them."""
    if entities := _section(content, "Entities"):
        tags, groups = mesh.cell_data["gmsh:geometrical"], _groups(entities, version, binary)
    else:
        tags = mesh.cell_data.get("gmsh:physical", [])
        groups = {tag: [tag] for block in tags for tag in np.unique(block).tolist() if tag}
    names = dict(_NAME.findall(_section(content, "PhysicalNames").decode(errors="replace")))
    members = {str(number): found for number, found in groups.items() if str(number) not in names.values()}
    for number, name in names.items():
        members[name] = members.get(name, []) + groups.get(int(number), [])
    sets = {
        name: [np.flatnonzero(np.isin(block, found)) for block in tags] for name, found in members.items()
    }
    surfaces = mesh.cell_data.get("gmsh:geometrical")
    named = any(len(c) and b.dim == 2 for s in sets.values() for c, b in zip(s, mesh.cells, strict=True))
    if names and not named:
        warn(_GROUPS_LOST)
    data = {"surface": surfaces} if surfaces and not named else {}
    return meshio.Mesh(mesh.points, mesh.cells, cell_data=data, cell_sets=sets)


def _section(content: bytes, name: str) -> bytes:
    start, closing = content.find(f"${name}".encode()), f"$End{name}".encode()
    if start < 0:
        return b""
    if (end := content.find(closing, start)) < 0:
        raise InputError(f"it ends within its ${name}")
    return content[start:end] + closing + b"\n"


def _groups(entities: bytes, version: bytes, binary: bool) -> dict[int, list[int]]:
    """The surfaces in each physical group."""
    body, position = entities.partition(b"\n")[2], 0
    words: Iterator[bytes] = iter(body.split())

    def take(code: str, count: int = 1) -> list[int]:
        nonlocal position
        if not binary:
            return [int(float(next(words))) for _ in range(count)]
        values = struct.unpack_from(layout := f"={count}{code}", body, position)
        position += struct.calcsize(layout)
        return list(values)

    groups: dict[int, list[int]] = {}
    for dimension, count in enumerate(take("Q", 4)[:3]):
        for _ in range(count):
            (tag,) = take("i")
            take("d", 3 if dimension == 0 and version != b"4.0" else 6)
            for group in take("i", *take("Q")):
                if dimension == 2:
                    groups.setdefault(abs(group), []).append(tag)
            if dimension:
                take("i", *take("Q"))
    return groups
