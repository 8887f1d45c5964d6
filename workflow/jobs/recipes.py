"""What each result depends on besides its inputs: some settings, and the code that its script imports."""

import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache, reduce
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rmm_workflow.study.load import drawing_of, measurements_of
from rmm_workflow.study.model import STAGES, Stage, Study

_MESHING = ["cell", "cell.mesh_sha256", "plane", "tolerance", "mesh.size", "mesh.refinements"]
_CONTINUUM = ["specimens.aspect", "calibration.scaling", "tolerance"]
#: A script sees these settings and no others, so it cannot depend on one that is not listed.
SETTINGS = {
    "mesh_cell": _MESHING,
    "mesh_windows": [*_MESHING, "micro.windows"],
    "homogenize_cell": ["tolerance"],
    "choose_micro": ["micro.beta", "micro.loewner_windows", "micro.beta_windows", "tolerance"],
    "solve_cluster": ["tolerance"],
    "gather_micro": ["specimens.sizes"],
    "solve_specimen": ["specimens.aspect", "specimens.loads", "tolerance"],
    "gather_resolved": ["specimens.sizes", "specimens.large_sizes"],
    "calibrate_length": ["specimens.sizes", *_CONTINUUM],
    "sweep_coupling": ["coupling.n", "coupling.L_c", "coupling.mu_c_ratios", "specimens.aspect", "tolerance"],
    "sweep_sizes": _CONTINUUM,
    "validate_model": _CONTINUUM,
    "identify_micro": [
        *(
            f"identification.{key}"
            for key in ("experiments", "measurements", "uncertainty", "bounds", "fit_mu_c", "starts")
        ),
        *_CONTINUUM,
    ],
    "recover_resolved_fields": ["coupling.n", "specimens.aspect"],
    "recover_continuum_fields": _CONTINUUM,
    "export_fields": [],
    "draw_preview": [
        "cell",
        "cell.mesh_sha256",
        "plane",
        "specimens.sizes",
        "specimens.aspect",
        "figures.dpi",
        "figures.font_size",
    ],
    "draw_figures": ["figures.dpi", "figures.font_size"],
    "write_tables": [],
    "write_report": [],
    "draw_sweep": ["figures.dpi", "figures.font_size"],
}
STAGE_RULES: dict[Stage, list[str]] = {
    "macro": ["mesh_cell", "homogenize_cell"],
    "micro": ["mesh_windows", "choose_micro"],
    "resolved": ["solve_specimen", "gather_resolved"],
    "calibration": ["calibrate_length"],
    "validation": ["validate_model"],
    "identification": ["solve_cluster", "identify_micro"],
}
_IMPORT = re.compile(r"^\s*from (rmm[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def settings_of(rules: list[str], study: Study, folder: Path) -> dict[str, Any]:
    def value(key: str) -> Any:
        if key == "cell":
            return study.cell.dump()
        if key == "cell.mesh_sha256":
            drawing = drawing_of(study, folder)
            return drawing and hashlib.sha256(drawing.read_bytes()).hexdigest()
        if key == "micro.windows":
            return study.micro.windows()
        if key == "identification.experiments":
            return study.experiments()
        if key == "identification.measurements":
            return measurements_of(study, folder, [])
        return reduce(getattr, key.split("."), study)

    return {key: value(key) for key in dict.fromkeys(key for rule in rules for key in SETTINGS[rule])}


def rules_until(stage: Stage) -> list[str]:
    return [rule for earlier in STAGES[: STAGES.index(stage) + 1] for rule in STAGE_RULES[earlier]]


def recipe(settings: dict[str, Any], scripts: list[str], alone: str | None = None) -> dict[str, Any]:
    """Snakemake reruns a job when this changes. The script `alone` counts without what it imports."""
    files = {file for script in scripts for file in _imported(f"rmm_workflow.scripts.{script}")}
    if alone and (file := _file_of(f"rmm_workflow.scripts.{alone}")):
        files.add(file)
    code = sorted(map(_content_hash, files))
    return {"settings": settings, "fingerprint": digest([settings, code])}


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


@cache
def _imported(module: str) -> frozenset[Path]:
    """The module's file, the project's files that it imports in turn, and their templates."""
    found, waiting = set(), [module]
    while waiting:
        if (file := _file_of(waiting.pop())) and file not in found:
            found.add(file)
            waiting += _imports_in(file)
    return frozenset(
        found | {template for file in found if (template := file.with_suffix(".html.jinja")).exists()}
    )


@cache
def _imports_in(file: Path) -> list[str]:
    def modules() -> Iterator[str]:
        for package, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
            yield package
            yield from (f"{package}.{name}" for name in re.findall(r"\b[a-z_]+\b", names))

    return list(modules())


@cache
def _file_of(module: str) -> Path | None:
    package, *parts = module.split(".")
    spec = find_spec(package)
    assert spec and spec.origin
    file = Path(spec.origin).parent.joinpath(*parts).with_suffix(".py")
    return file if parts and file.is_file() else None


@cache
def _content_hash(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
