"""A study's values as plain data, by their keys and by the names under which scripts take them."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property, reduce
from pathlib import Path
from typing import Any

from rmm.errors import InputError
from rmm.geometry.loads import default_aspect
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.fields import Section, led_by
from rmm_workflow.study.measurements import Measurement, read_measurements
from rmm_workflow.study.model import Study
from rmm_workflow.study.part_files import OutlineFile
from rmm_workflow.study.parts import PartSection
from rmm_workflow.study.sources import Sources
from rmm_workflow.study.waves import WavesSection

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


@cache
def keys() -> dict[str, str]:
    """By parameter: `specimens.aspect` is `specimens_aspect`, and `aspect` if no earlier key ends so."""
    found: dict[str, str] = {}
    for name, field in Study.model_fields.items():
        if isinstance(field.default, Section) and name not in _WHOLE:
            for key in type(field.default).model_fields:
                found[f"{name}_{key}"] = f"{name}.{key}"
                found.setdefault(key, f"{name}.{key}")
        elif name == "waves":
            found |= {f"waves_{key}": f"waves.{key}" for key in WavesSection.model_fields}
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
            arguments["part_tiles"], arguments["unlike_tiles"] = self._tiles(name, arguments["scale"])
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
    def cells(self) -> CellFamily:
        return CellFamily(self["cell"], self._study.plane, self.drawing())

    def parts(self, warnings: list[str]) -> dict[str, PartSection]:
        """With the corners and holes of the files that they name, so that a fingerprint holds those."""
        found = dict(self._study.parts)
        for name, part in found.items():
            if isinstance(part.outline, OutlineFile):
                key = f"parts.{name}.outline"
                path = self._file(f"{key}.file", part.outline.file)
                with led_by(f"{key}: "):
                    outline, holes, doubts = part.outline.read(path)
                found[name] = part.model_copy(update={"outline": outline, "holes": [*holes, *part.holes]})
                warnings += [f"{key}: {doubt}" for doubt in doubts]
        return found

    def measurements(self, warnings: list[str]) -> list[Measurement]:
        if not (name := self._study.identification.measurements):
            return []
        path = self._file("identification.measurements", name)
        study, (width, height, _) = self._study, self.cells.frame
        slenderness = self["specimens.aspect"] * width / height
        return read_measurements(path, height, warnings, study.parts, study.identification, slenderness)

    def _tiles(self, name: str, scale: float) -> tuple[float, float]:
        """About how many the part has, and how many differ unless it is plain; none while a drawing is absent."""
        from rmm.geometry.cell_kinds import unlike_tile_count  # SciPy is slow to import

        try:
            part, stagger = self.parts([])[name].build(self.cells, scale), self.cells.frame.stagger
        except AbsentFile:
            return 0, 0
        return part.region().area * (2 if stagger else 1), 0 if part.is_plain else unlike_tile_count(
            part, stagger
        )

    def _file(self, key: str, name: str) -> Path:
        swept = any(f"{key}.".casefold().startswith(f"{each}.") for each in self._swept)
        if not (path := self._sources.path("sweep" if swept else key, name)).is_file():
            raise AbsentFile(f"{key}: there is no file {path}")
        return path

    def _value(self, key: str) -> Any:
        study = self._study
        match key:
            case "cell":
                return study.cell.dump()
            case "cell.mesh_sha256":
                return self.cells.checksum
            case "specimens.aspect":
                return study.specimens.aspect or float(
                    default_aspect(self.cells.frame.width / self.cells.frame.height)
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
                parts = study.parts
                with suppress(AbsentFile):
                    parts = self.parts([])
                return {name: part.dump() for name, part in parts.items()}
            case _ if key.startswith("waves.") and not study.waves:
                return None
        return reduce(getattr, key.split("."), study)


def _file_name(name: str) -> str:
    safe = re.sub(r"[^A-Za-z0-9_]", "_", name)
    return safe if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
