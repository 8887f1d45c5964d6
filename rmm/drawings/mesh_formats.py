"""The reader for a mesh file's format, and what to do about a file that has none."""

import io
import re
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from rmm.drawings import abaqus_file, dolfin_file, gmsh_file, nastran_file, warn, xdmf_file
from rmm.drawings.companions import NASTRAN_SUFFIXES, bytes_of, require_small
from rmm.errors import InputError

# What to do with files that are not read as meshes, by their suffixes.
_ADVICE = {
    (".geo", ".geo_unrolled", ".step", ".stp", ".iges", ".igs", ".brep"): (
        "it is a geometry or a script for one, which is never run here: "
        "mesh it with `gmsh -2 -order 2 FILE -o cell.msh` and give that file"
    ),
    (".unv",): "it is a universal file: convert it with `gmsh FILE -save -o cell.msh` and give that file",
    (".mph", ".mphtxt", ".mphbin"): (
        "it is in COMSOL's own format: convert it with COMSOL, by exporting the mesh as a NASTRAN file (.nas) "
        "with its geometric entity information. The domains' numbers are then the phases"
    ),
    (".h5", ".hdf5"): "it holds only arrays: give the .xdmf file that describes them",
    (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".npy"): "it is a picture: give it as `image`, not as `mesh`",
    (".dxf", ".svg"): "it is a drawing: give it as `outlines`, not as `mesh`",
}
_OWN_READERS = {
    "abaqus": abaqus_file.read,
    "dolfin-xml": dolfin_file.read,
    "gmsh": gmsh_file.read,
    "nastran": nastran_file.read,
    "xdmf": xdmf_file.read,
}
_TECPLOT = re.compile(rb"^\s*(VARIABLES\s*=|ZONE\b)", re.I | re.M)
# Of these formats meshio reads only volumes.
_NOT_PLANE = ("tetgen", "cgns", "flac3d")
# Of several pieces it reads only one.
_PIECES = {"vtu": rb"<Piece\b", "tecplot": rb"(?im)^\s*ZONE\b", "gmsh": rb"(?m)^\$Elements\b"}
# These readers wait for ever at the end of a file that was cut short.
_WAITING = ("ansys", "mdpa", "ply", "tecplot")
_MOST_EMPTY_READS = 100


def read_any(path: Path) -> meshio.Mesh:
    require_small(path.stat().st_size)
    name = _format(path)
    try:
        if name in _PIECES and (count := len(re.findall(_PIECES[name], bytes_of(path)))) > 1:
            raise InputError(f"it is in {count} pieces or zones, and must be saved as one")
        with np.errstate(all="ignore"):
            return _OWN_READERS[name](path) if name in _OWN_READERS else _read_by_meshio(name, path)
    except ImportError as error:
        raise InputError(f"this format needs the package {error.name}: install that") from error
    except Warning:
        raise
    except Exception as error:  # parsers fail in many ways
        cause = error if isinstance(error, InputError) else repr(error)[:200]
        raise InputError(f"it cannot be read as a mesh in {name} format: {cause}") from error


def _format(path: Path) -> str:
    name = path.name.lower()
    for suffixes, advice in _ADVICE.items():
        if name.endswith(suffixes):
            raise InputError(advice)
    with path.open("rb") as file:
        opening = file.read(4000)
    if b"$MeshFormat" in opening or name.endswith(".msh"):
        return "ansys" if opening.lstrip().startswith(b"(") else "gmsh"
    if name.endswith(NASTRAN_SUFFIXES) and not _TECPLOT.search(opening):
        return "nastran"
    known = meshio.extension_to_filetypes | {".xml.gz": ["dolfin-xml"]}
    formats = [formats[0] for suffix, formats in known.items() if name.endswith(suffix)]
    if not formats or formats[0] in _NOT_PLANE:
        raise InputError(
            "its suffix is of no known format for plane meshes: export it as .msh, .inp, .bdf, .vtu or .xdmf"
        )
    return formats[0]


def _read_by_meshio(name: str, path: Path) -> meshio.Mesh:
    """What meshio skips, it prints."""
    # meshio.read would end the process on a bad file, so its readers are called directly.
    read = getattr(meshio, name).read
    if name == "wkt" and (text := path.read_text()).count("(") != text.count(")"):
        raise InputError("it ends too early")
    with redirect_stderr(io.StringIO()) as printed:
        if name in _WAITING:
            with io.TextIOWrapper(io.BufferedReader(_Finite(path)), errors="replace") as file:
                mesh = read(file if name == "tecplot" else file.buffer)
        else:
            mesh = read(str(path))
    plain = " ".join(re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue()).split())
    if skipped := " ".join(dict.fromkeys(part.strip() for part in plain.split("Warning:"))).strip()[:400]:
        if "cannot handle" in skipped:
            raise InputError(skipped)
        warn(f"Part of the file is not read: {skipped}")
    return mesh


class _Finite(io.FileIO):
    empty_reads = 0

    def readinto(self, buffer: Any) -> int | None:
        count = super().readinto(buffer)
        self.empty_reads += not count
        if self.empty_reads > _MOST_EMPTY_READS:
            raise InputError("it ends too early")
        return count
