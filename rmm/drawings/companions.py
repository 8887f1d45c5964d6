"""The files that a mesh file refers to, and without which it cannot be read."""

import re
from pathlib import Path

ABAQUS_INCLUDE = re.compile(r'^\*include\s*,\s*input\s*=\s*"?([^"\r\n]+?)"?[ \t\r]*$', re.I | re.M)
_HDF_ITEM = re.compile(r">\s*([^<>]+?\.(?:h5|hdf5?)):", re.I)
_REFERENCES = {".inp": ABAQUS_INCLUDE, ".xdmf": _HDF_ITEM, ".xmf": _HDF_ITEM}


def companions(path: Path) -> list[Path]:
    """Those that exist, each once."""
    pattern = _REFERENCES.get(path.suffix.lower())
    found = [path] if pattern and path.is_file() else []
    for file in found:
        if pattern and (file == path or pattern is ABAQUS_INCLUDE):
            named = dict.fromkeys(path.parent / name for name in pattern.findall(file.read_text("latin-1")))
            found += [other for other in named if other.is_file() and other not in found]
    return found[1:]
