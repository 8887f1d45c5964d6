"""The layout that docs/extending.md describes."""

import ast
from collections import Counter

from runs import ROOT

LAYERS = [
    "tensors",
    "geometry",
    "drawings",
    "meshing",
    "continuum",
    "resolved",
    "waves",
    "parts",
    "identification",
]


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, kind)]


def height(module):
    """Loose modules stand beside the tensors."""
    return LAYERS.index(module[1]) if module[1] in LAYERS else 0


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in (ROOT / "rmm").glob("*/__init__.py")} == set(LAYERS)


def test_no_import_runs_upwards():
    upwards = [
        (path.name, node.module)
        for path in (ROOT / "rmm").rglob("*.py")
        for node in nodes(path, ast.ImportFrom)
        if node.module.startswith("rmm.")
        and height(node.module.split(".")) > height(path.relative_to(ROOT).parts)
    ]
    assert not upwards


def test_one_class_to_a_name():
    paths = [*(ROOT / "rmm").rglob("*.py"), *(ROOT / "workflow").rglob("*.py")]
    counts = Counter(node.name for path in paths for node in nodes(path, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []
