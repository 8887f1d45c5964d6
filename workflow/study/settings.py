"""A study's values as plain data, by their keys and by the names under which scripts take them."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, reduce
from pathlib import Path
from typing import Any, NamedTuple

from shapely import Polygon

from rmm.drawings.companions import companions
from rmm.errors import InputError
from rmm.geometry.loads import default_aspect
from rmm_workflow.study.fields import Section
from rmm_workflow.study.measurements import Measurement, read_measurements
from rmm_workflow.study.model import Study
from rmm_workflow.study.sources import Sources

# Up to this size a specimen costs less than condensing its cell, so such sizes share a job.
_SMALL_SIZE = 10
_WHOLE = ("cell", "parts")
# The keys of a part that do not change its solution at one scale.
_BESIDE_SOLVING = ("scales", "export")
_DERIVED = {
    "drawing": "cell.mesh_sha256",
    "windows": "micro.windows",
    "measured_parts": "identification.parts",
    "input_warnings": "warnings",
}


class AbsentFile(InputError):
    """A file that the study names is not there."""


class CellFrame(NamedTuple):
    """Of the cell, in metres."""

    width: float
    height: float
    stagger: bool


_outlines: dict[str, CellFrame] = {}


@cache
def keys() -> dict[str, str]:
    """By parameter: `specimens.aspect` is `specimens_aspect`, and `aspect` if no earlier key ends so."""
    found: dict[str, str] = {}
    for name, field in Study.model_fields.items():
        if isinstance(field.default, Section) and name not in _WHOLE:
            for key in type(field.default).model_fields:
                found[f"{name}_{key}"] = f"{name}.{key}"
                found.setdefault(key, f"{name}.{key}")
        elif name not in ("name", "sweep"):
            found[name] = name
    return found | _DERIVED


class Settings:
    """`swept` are the keys that a sweep has set. What cannot be known without an absent file reads as None."""

    def __init__(
        self, study: Study, sources: Sources, swept: Sequence[str] = (), warnings: Sequence[str] = ()
    ) -> None:
        self._study, self._sources, self._swept = study, sources, [key.casefold() for key in swept]
        self._values: dict[str, Any] = {"warnings": list(warnings)}

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            try:
                self._values[key] = self._value(key)
            except AbsentFile:
                self._values[key] = None
        return self._values[key]

    def arguments(
        self, names: Iterable[str], wildcards: Mapping[str, str]
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """The values that these parameters stand for, and the same by key."""
        named = {
            name: keys()[name]
            for name in names
            if name in keys() and not (name == "n" and "sizes" in wildcards)
        }
        stored = {key: self[key] for key in named.values()}
        arguments = {name: stored[key] for name, key in named.items()}
        if "drawing" in named:
            arguments["drawing"] = self.drawing() if stored[named["drawing"]] else None
        if "part" in wildcards:
            name = next(name for name in self["parts"] if _file_name(name) == wildcards["part"])
            part = {key: value for key, value in self["parts"][name].items() if key not in _BESIDE_SOLVING}
            arguments |= {"part_name": name, "part": part, "scale": float(wildcards["scale"])}
            arguments["part_tiles"] = self._tiles(name) * arguments["scale"] ** 2
            stored[f"parts.{name}"] = part
        return arguments, stored

    def differ_from(self, stored: Mapping[str, Any]) -> bool:
        known = stored.keys() & set(keys().values())
        return any(json.loads(json.dumps(self[key])) != stored[key] for key in known)

    def size_groups(self, large: bool) -> list[str]:
        """The values of the wildcard `sizes`."""
        specimens = self._study.specimens
        small = [n for n in specimens.sizes if n <= _SMALL_SIZE]
        alone = [n for n in (specimens.all_sizes() if large else specimens.sizes) if n not in small]
        return ["-".join(map(str, group)) for group in (small, *([n] for n in alone)) if group]

    def part_cases(self) -> list[dict[str, str]]:
        """The values of the wildcards `part` and `scale`."""
        parts = self._study.parts.items()
        return [{"part": _file_name(name), "scale": f"{k:.15g}"} for name, part in parts for k in part.scales]

    def drawing(self) -> Path | None:
        if not (named := self._study.cell.drawing):
            return None
        key, name = named
        return self._file(f"cell.{key}", name)

    @cached_property
    def outline(self) -> CellFrame:
        """Building the cell checks it. A sweep over materials does that once, as reading a drawing takes time."""
        key = json.dumps([_without_constants(self["cell"]), self["cell.mesh_sha256"], str(self.drawing())])
        if key not in _outlines:
            cell = self._study.cell.build(self._study.plane, self.drawing())
            _outlines[key] = CellFrame(cell.aspect * cell.edge, cell.edge, cell.stagger)
        return _outlines[key]

    def measurements(self, warnings: list[str]) -> list[Measurement]:
        if not (name := self._study.identification.measurements):
            return []
        path = self._file("identification.measurements", name)
        study, (width, height, _) = self._study, self.outline
        slenderness = self["specimens.aspect"] * width / height
        return read_measurements(path, height, warnings, study.parts, study.identification, slenderness)

    def _tiles(self, part: str) -> float:
        """About how many the part has at scale 1, or none while the cell's drawing is absent."""
        try:
            width, height, stagger = self.outline
        except AbsentFile:
            return 0
        shape = self._study.parts[part].build(width, height)
        return Polygon(shape.outline, shape.holes).area * (2 if stagger else 1)

    def _file(self, key: str, name: str) -> Path:
        swept = any(f"{key}.".startswith(f"{each}.") for each in self._swept)
        if not (path := self._sources.path("sweep" if swept else key, name)).is_file():
            raise AbsentFile(f"{key}: there is no file {path}")
        return path

    def _value(self, key: str) -> Any:
        study = self._study
        match key:
            case "cell":
                return study.cell.dump()
            case "cell.mesh_sha256":
                return (drawing := self.drawing()) and _checksum(drawing, drawing.stat().st_mtime_ns)
            case "specimens.aspect":
                return study.specimens.aspect or float(
                    default_aspect(self.outline.width / self.outline.height)
                )
            case "micro.windows":
                return study.micro.windows()
            case "identification.experiments":
                return study.experiments()
            case "identification.measurements":
                return self.measurements([])
            case "identification.parts":
                named = {row["load"] for row in self["identification.measurements"] or []}
                return {name: part for name, part in self["parts"].items() if name in named}
            case "parts":
                return {name: part.dump() for name, part in study.parts.items()}
        return reduce(getattr, key.split("."), study)


@cache
def _checksum(drawing: Path, modified: int) -> str:
    """Once for all of a sweep's points."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in (drawing, *companions(drawing)))).hexdigest()


def _file_name(name: str) -> str:
    safe = re.sub(r"[^A-Za-z0-9_]", "_", name)
    return safe if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def _without_constants(value: Any, is_material: bool = False) -> Any:
    if isinstance(value, list):
        return [_without_constants(each) for each in value]
    if not isinstance(value, dict):
        return value
    if is_material:
        return "solid"
    found = {key: _without_constants(each, key in ("matrix", "material")) for key, each in value.items()}
    return found | {"phases": {name: each == "void" for name, each in value.get("phases", {}).items()}}
