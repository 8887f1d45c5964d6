"""The reader for a mesh file's format, and what to do about a file that has none."""

import io
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from rmm.drawings import abaqus_file, gmsh_file
from rmm.errors import InputError

_CONVERT = "convert it with `meshio convert FILE cell.vtu`, or open it in Gmsh and export a .msh file"
_MESH_IT = "mesh it with `gmsh -2 -order 2 FILE -o cell.msh` and give that file"
_GEOMETRIES = (".geo", ".geo_unrolled", ".step", ".stp", ".iges", ".igs", ".brep")
_OWN_READERS = {"abaqus": abaqus_file.read, "gmsh": gmsh_file.read}
# Of these formats meshio reads only volumes, or nothing.
_NOT_PLANE = ("svg", "tetgen", "cgns", "flac3d")
# These readers wait for ever at the end of a file that was cut short.
_WAITING = ("ansys", "mdpa", "ply", "tecplot")
_MOST_EMPTY_READS = 100


def read_any(path: Path) -> meshio.Mesh:
    name = path.name.lower()
    if name.endswith(_GEOMETRIES):
        raise InputError(f"it is a geometry or a script for one, which is never run here: {_MESH_IT}")
    if name.endswith((".png", ".tif", ".tiff")):
        raise InputError("it is a picture: give it as `image`, not as `mesh`")
    with path.open("rb") as file:
        opening = file.read(1000)
    formats = [f for end, known in meshio.extension_to_filetypes.items() if name.endswith(end) for f in known]
    if b"$MeshFormat" in opening or name.endswith(".msh"):
        formats = ["ansys" if opening.lstrip().startswith(b"(") else "gmsh"]
    if not formats or formats[0] in _NOT_PLANE:
        raise InputError(
            f"its suffix is of no known format for plane meshes, such as .msh, .inp, .mesh, .vtk, .vtu or .xdmf: "
            f"{_CONVERT}"
        )
    try:
        with redirect_stderr(io.StringIO()), np.errstate(all="ignore"):
            return _read_as(formats[0], path)
    except ImportError as error:
        raise InputError(
            f"this format needs the package {error.name}: install that, or {_CONVERT}"
        ) from error
    except Exception as error:  # meshio's parsers fail in many ways
        cause = error if isinstance(error, InputError) else repr(error)[:200]
        raise InputError(
            f"it cannot be read as a mesh in {formats[0]} format ({cause}). Export it again, or {_CONVERT}"
        ) from error


def _read_as(name: str, path: Path) -> meshio.Mesh:
    if name in _OWN_READERS:
        return _OWN_READERS[name](path)
    # meshio.read would end the process on a bad file, so its readers are called directly.
    read = getattr(meshio, name.removesuffix("-xml")).read
    if name in _WAITING:
        with io.TextIOWrapper(io.BufferedReader(_Finite(path)), errors="replace") as file:
            return read(file if name == "tecplot" else file.buffer)
    if name == "wkt" and (text := path.read_text()).count("(") != text.count(")"):
        raise InputError("it ends too early")
    return read(str(path))


class _Finite(io.FileIO):
    empty_reads = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.empty_reads += not count
        if self.empty_reads > _MOST_EMPTY_READS:
            raise InputError("it ends too early")
        return count
