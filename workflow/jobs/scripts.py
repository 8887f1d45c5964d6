"""What a script takes and which code it runs, read from its text so that Snakemake need not import it."""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import rmm

SCRIPTS = "rmm_workflow.scripts"
_IMPORT = re.compile(r"^[ \t]*(?:from (rmm[\w.]*) import (\([^)]*\)|.*)|import (rmm[\w.]*))", re.MULTILINE)


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


@cache
def parameters(script: str) -> list[str]:
    """Those of the function that has the script's name."""
    file = _file_of(f"{SCRIPTS}.{script}")
    assert file
    functions = {
        node.name: node for node in ast.parse(file.read_bytes()).body if isinstance(node, ast.FunctionDef)
    }
    return [argument.arg for argument in functions[script].args.args]


@cache
def modules(script: str) -> dict[str, Path]:
    """The script and the project's modules that it imports in turn, also inside functions."""
    found, waiting = dict[str, Path](), [f"{SCRIPTS}.{script}"]
    while waiting:
        if (module := waiting.pop()) not in found and (file := _file_of(module)):
            found[module] = file
            waiting += _read(file)[1]
    return found


@cache
def code_digest(script: str) -> str:
    return digest(sorted(_read(file)[0] for file in modules(script).values()))


@cache
def _read(file: Path) -> tuple[str, list[str]]:
    """A module's hash and its imports. One that finds files by its own place counts the templates there."""
    text = file.read_text(encoding="utf-8")
    content = hashlib.sha256(text.encode())
    if "__file__" in text or "PackageLoader" in text:
        for path in sorted(file.parent.rglob("[!.]*")):
            if path.is_file() and path.suffix != ".py" and "__pycache__" not in path.parts:
                content.update(path.read_bytes())
    return content.hexdigest(), list(_imports(text))


def _imports(text: str) -> Iterator[str]:
    public = re.findall(r"\brmm\.(\w+)", text)
    for package, names, module in _IMPORT.findall(text):
        yield package or module
        yield from (f"{package}.{name}" for name in re.findall(r"\w+", names))
        public += re.findall(r"\w+", names) if package == "rmm" else []
    yield from (f"rmm.{home}" for home, names in rmm._HOMES.items() if not set(names).isdisjoint(public))


@cache
def _file_of(module: str) -> Path | None:
    package, *parts = module.split(".")
    place = _folder_of(package).joinpath(*parts)
    files = [place.with_suffix(".py"), place / "__init__.py"] if parts else []
    # Where names are blind to case, the class Cell would pass for the module cell.
    return next((file for file in files if module.islower() and file.is_file()), None)


@cache
def _folder_of(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent
