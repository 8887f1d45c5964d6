"""The study's cell, and the cells that a part makes of it by changing some of its keys."""

import copy
import hashlib
import inspect
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from rmm.drawings.companions import companions
from rmm.errors import InputError
from rmm.geometry.cell import Cell
from rmm.geometry.patterns import PATTERNS
from rmm.labels import Plane
from rmm_workflow.study.cell import CellSection
from rmm_workflow.study.cell_materials import Solid
from rmm_workflow.study.fields import explain
from rmm_workflow.study.key_paths import locate


class CellFrame(NamedTuple):
    """Of the cell, in metres."""

    width: float
    height: float
    stagger: bool


_frames: dict[str, CellFrame] = {}


@dataclass(frozen=True, eq=False)
class CellFamily:
    """`settings` are the study's `cell`, and `drawing` is where the file that it names lies."""

    settings: dict[str, Any]
    plane: Plane
    drawing: Path | None = None

    @cached_property
    def section(self) -> CellSection:
        return CellSection.model_validate(self.settings)

    @cached_property
    def cell(self) -> Cell:
        return self.section.build(self.plane, self.drawing)

    @cached_property
    def frame(self) -> CellFrame:
        """Building the cell checks it. A sweep over materials does that once, as reading a drawing takes time."""
        key = json.dumps([_without_constants(self.settings), self.checksum, str(self.drawing)])
        if key not in _frames:
            _frames[key] = CellFrame(self.cell.aspect * self.cell.edge, self.cell.edge, self.cell.stagger)
        return _frames[key]

    @property
    def checksum(self) -> str | None:
        """Of the drawing."""
        return _checksum(self.drawing, self.drawing.stat().st_mtime_ns) if self.drawing else None

    def changed(self, changes: Mapping[str, Any]) -> Cell:
        """The very `cell`, if the changes leave all as it is."""
        section = self.changed_section(changes)
        return self.cell if section == self.section else section.build(self.plane, self.drawing)

    def changed_section(self, changes: Mapping[str, Any]) -> CellSection:
        """A key may be a path such as `inclusions.0.diameter`."""
        content = self.section.dump()
        for key, value in changes.items():
            _change(content, key, copy.deepcopy(value))
        _drop_former_pattern(content, self.section.pattern)
        try:
            section = CellSection.model_validate(content)
        except ValidationError as error:
            raise InputError(explain(error)) from error
        if section.drawing != self.section.drawing:
            raise InputError("all cells of a part must come from the study's own drawing, if from any")
        return section

    def number(self, key: str, value: object) -> float:
        """The value in SI, read as this key reads it."""
        holder, place = locate(self.changed_section({key: value}).dump(), key)
        if not isinstance(holder[place], float):
            raise InputError(f"{key} is not a number, so it cannot be graded")
        return float(holder[place])


@cache
def _checksum(drawing: Path, modified: int) -> str:
    """Once for all of a sweep's points."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in (drawing, *companions(drawing)))).hexdigest()


def _without_constants(value: Any, is_material: bool = False) -> Any:
    if isinstance(value, list):
        return [_without_constants(each) for each in value]
    if not isinstance(value, dict):
        return value
    if is_material:
        return "solid"
    found = {key: _without_constants(each, key in ("matrix", "material")) for key, each in value.items()}
    return found | {"phases": {name: each == "void" for name, each in value.get("phases", {}).items()}}


def _change(content: dict[str, Any], key: str, value: Any) -> None:
    """Mappings change key by key. A whole set of a solid's constants replaces the former one, but not its density."""
    holder, place = locate(content, key)
    former = holder.get(place) if isinstance(holder, dict) else holder[place]
    if not (isinstance(former, dict) and isinstance(value, dict)):
        holder[place] = value
        return
    if _is_solid(value):
        holder[place] = former = {"density": former.get("density")}
    for name, each in value.items():
        _change(former, str(name), each)


def _is_solid(value: dict[str, Any]) -> bool:
    try:
        Solid.model_validate(value)
    except ValidationError:
        return False
    return True


def _drop_former_pattern(content: dict[str, Any], former: str | None) -> None:
    """Another pattern has no use for the former one's dimensions."""
    if former and (pattern := PATTERNS.get(str(content["pattern"]).casefold())):
        own = inspect.signature(pattern).parameters
        for key in inspect.signature(PATTERNS[former]).parameters.keys() - own.keys():
            content.pop(key, None)
