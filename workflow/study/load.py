"""From the files that a user wrote to a study that is known to be sound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rmm.errors import InputError
from rmm.waves.zone import BrillouinZone
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.fields import explain, led_by
from rmm_workflow.study.model import Study
from rmm_workflow.study.part_checks import check_measured, check_parts
from rmm_workflow.study.settings import AbsentFile, Settings
from rmm_workflow.study.sources import Source, Sources
from rmm_workflow.study.sweep import Point, sweep_points
from rmm_workflow.study.waves import WavesSection
from rmm_workflow.study.yaml_file import read_yaml


@dataclass(frozen=True)
class LoadedStudy:
    """`absent` is the fault of a file that the study names and that is not there."""

    study: Study
    sources: Sources
    points: list[Point]
    warnings: list[str]
    absent: InputError | None


def load_study(
    files: Sequence[Path], overrides: Mapping[str, Any] | None = None, files_needed: bool = True
) -> LoadedStudy:
    """Later files and then `overrides` replace values of earlier ones."""
    layers = [_read(path) for path in files]
    if overrides:
        layers.append(
            Source("--config" if files else "config", files[0].parent if files else Path(), overrides)
        )
    sources, warnings, absent = Sources(layers), list[str](), None
    try:
        try:
            study = Study.model_validate(sources.merged(), context={"warnings": warnings})
        except ValidationError as error:
            raise InputError(explain(error)) from error
        points = sweep_points(study, warnings)
        try:
            _check(study, Settings(study, sources), warnings)
        except AbsentFile as error:
            if files_needed:
                raise
            absent = _blamed(error, sources)
        points = [_checked(point, sources) for point in points]
    except InputError as error:
        raise _blamed(error, sources) from error
    return LoadedStudy(study, sources, points, list(dict.fromkeys(warnings)), absent)


def _read(path: Path) -> Source:
    try:
        return Source(str(path), path.parent, read_yaml(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _blamed(error: InputError, sources: Sources) -> InputError:
    """Each fault is led by its key."""
    return InputError(f"{sources.of(str(error).partition(':')[0]).name}: {error}")


def _check(study: Study, settings: Settings, warnings: list[str]) -> None:
    stagger, parts = settings.cells.frame.stagger, settings.parts(warnings)
    warnings += check_parts(parts, settings.cells)
    for name in parts.keys() & {row["load"] for row in settings.measurements(warnings)}:
        check_measured(name, parts[name], settings.cells)
    if study.waves:
        _check_waves(study.waves, settings.cells)
    if "three_point" in study.specimens.loads and not stagger:
        for n in study.specimens.all_sizes():
            if (columns := round(settings["specimens.aspect"] * n)) % 2:
                raise InputError(
                    f"specimens.aspect: three_point needs an even number of cells along the span, but n = {n} "
                    f"has {columns}"
                )


def _check_waves(waves: WavesSection, cells: CellFamily) -> None:
    for key, solid in cells.section.solids().items():
        if solid.density is None:
            raise InputError(f"cell.{key}: has no `density`, which waves need for each solid")
    width, height, stagger = cells.frame
    with led_by("waves.path: "):
        BrillouinZone(width / height, stagger).path(waves.path, waves.points)


def _checked(point: Point, sources: Sources) -> Point:
    warnings = list(point.warnings)
    try:
        if point.study:
            _check(point.study, settings := Settings(point.study, sources, list(point.values)), warnings)
            if point.values.get("specimens.aspect") == "none":
                point.values["specimens.aspect"] = float(settings["specimens.aspect"])
    except InputError as error:
        return Point(point.values, None, str(error), warnings)
    return replace(point, warnings=list(dict.fromkeys(warnings)))
