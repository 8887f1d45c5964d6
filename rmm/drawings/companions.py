"""The other files that are opened with a mesh file. The readers and the fingerprint both find them here."""

import codecs
import gzip
import re
from pathlib import Path

from rmm.errors import InputError

MOST_BYTES = 256 * 2**20
_MOST_INCLUDES, _DEEPEST_INCLUDE = 1000, 10
NASTRAN_SUFFIXES = (".bdf", ".nas", ".nastran", ".fem", ".blk", ".bulk", ".dat")
# The group `card` stays, and the file's text follows it.
ABAQUS_INCLUDE = re.compile(
    r"^[ \t]*(?:\*include|(?P<card>\*(?:node|element)))[ \t]*"
    r'(?=(?P<options>,(?:.*,[ \t]*\n)?.*))(?:.*?,)\s*input[ \t]*=[ \t]*(?P<name>"[^"\n]+"|[^,\n]+).*$',
    re.I | re.M,
)
NASTRAN_INCLUDE = re.compile(r"""^[ \t]*include[ \t]*(?P<name>'[^']+'|"[^"]+"|[^\s$]+).*$""", re.I | re.M)
_DATA_ITEM = re.compile(r"<DataItem[^<>]*Format\s*=\s*.(?:HDF|Binary)[^<>]*>([^<>]+)<", re.I)


def companions(path: Path) -> list[Path]:
    """Those that exist, each once. What is wrong with the mesh is left for its reader to say."""
    name, found = path.name.lower(), list[Path]()
    try:
        if name.endswith((".xml", ".xml.gz")):
            found = region_files(path)
        elif name.endswith((".xdmf", ".xmf")):
            for item in _DATA_ITEM.findall(text_of(path)):
                found.append(data_file(path, item))
        elif name.endswith((".inp", *NASTRAN_SUFFIXES)):
            with_includes(path, ABAQUS_INCLUDE if name.endswith(".inp") else NASTRAN_INCLUDE, found)
    except (InputError, OSError):
        pass
    return list(dict.fromkeys(found))


def bytes_of(path: Path) -> bytes:
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    require_small(len(content))
    return content


def text_of(path: Path) -> str:
    content = bytes_of(path)
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    return content.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")


def require_small(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"it holds more than the limit of {MOST_BYTES >> 20} MB: save a coarser mesh alone")


def region_files(mesh: Path) -> list[Path]:
    """DOLFIN keeps the regions of cell.xml beside it, as in cell_physical_region.xml."""
    pattern = re.compile(re.escape(mesh.name[: mesh.name.lower().rindex(".xml")]) + r"_[^.]+\.xml(\.gz)?")
    return sorted(file for file in mesh.parent.iterdir() if pattern.fullmatch(file.name) and file.is_file())


def data_file(xdmf: Path, item: str) -> Path:
    """The file in a data item's text, which is `file` or `file:dataset`."""
    return _located(item.rpartition(":")[0] or item, xdmf.parent)


def with_includes(path: Path, pattern: re.Pattern[str], opened: list[Path] | None = None) -> str:
    """The text with each included file in its place. `opened` collects those files."""
    files, size = [] if opened is None else opened, 0

    def expanded(file: Path, depth: int) -> str:
        nonlocal size
        if depth > _DEEPEST_INCLUDE or len(files) > _MOST_INCLUDES:
            raise InputError(
                f"its includes lead round in a circle, or beyond the limit of {_MOST_INCLUDES} files "
                f"and {_DEEPEST_INCLUDE} levels"
            )
        require_small(size := size + file.stat().st_size)

        def included(match: re.Match[str]) -> str:
            files.append(other := _located(match["name"], path.parent, file.parent))
            card = match["card"] + match["options"] if match.groupdict().get("card") else ""
            return f"{card}\n{expanded(other, depth + 1)}"

        return pattern.sub(included, text_of(file))

    return expanded(path, 0)


def _located(written: str, *folders: Path) -> Path:
    """The name may be quoted, run over several lines, and have Windows's separators."""
    name = re.sub(r"\s*\n\s*", "", written).strip().strip("'\"").replace("\\", "/")
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    raise InputError(f"it refers to the file {name}, which is not there")
