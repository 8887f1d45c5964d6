"""From the files that a user wrote to a study that is known to be sound."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rmm.errors import InputError
from rmm_workflow.study.fields import explain
from rmm_workflow.study.measurements import Measurement, read_measurements
from rmm_workflow.study.model import Study
from rmm_workflow.study.sweep import Point, sweep_points
from rmm_workflow.study.yaml_file import read_yaml


@dataclass(frozen=True)
class LoadedStudy:
    """`folder` is where the paths in the study start from."""

    study: Study
    folder: Path
    points: list[Point]
    warnings: list[str]


def load_study(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> LoadedStudy:
    """Later files and then `overrides` replace values of earlier ones."""
    content: dict[str, Any] = {}
    warnings: list[str] = []
    try:
        for path in files:
            content = _merged(content, read_yaml(path))
        try:
            study = Study.model_validate(_merged(content, overrides or {}), context={"warnings": warnings})
        except ValidationError as error:
            raise InputError(explain(error)) from error
        folder = files[0].parent
        study.cell.build(study.plane, drawing_of(study, folder))
        measurements_of(study, folder, warnings)
        points = [_with_files_checked(point, folder) for point in sweep_points(study, warnings)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return LoadedStudy(study, folder, points, list(dict.fromkeys(warnings)))


def _beside(folder: Path, name: str) -> Path:
    """A path from a study file, which may have been typed on Windows."""
    return folder / Path(name.strip().replace("\\", "/")).expanduser()


def drawing_of(study: Study, folder: Path) -> Path | None:
    if study.cell.mesh is None:
        return None
    if not (path := _beside(folder, study.cell.mesh)).is_file():
        raise InputError(f"cell.mesh: there is no file {path}")
    return path


def measurements_of(study: Study, folder: Path, warnings: list[str]) -> list[Measurement]:
    name = study.identification.measurements
    return read_measurements(_beside(folder, name), study.cell.edge, warnings) if name else []


def _with_files_checked(point: Point, folder: Path) -> Point:
    try:
        if point.study:
            drawing_of(point.study, folder)
            measurements_of(point.study, folder, [])
    except InputError as error:
        return Point(point.values, None, str(error))
    return point


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if nested else value
    return merged
