"""A part's outline that a study gives as a DXF or SVG file."""

import warnings
from functools import cache
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, TypeAdapter

from rmm.drawings import DrawingWarning
from rmm.errors import InputError
from rmm.tensors import Array
from rmm_workflow.study import units
from rmm_workflow.study.fields import OneOrMany, Section
from rmm_workflow.study.part_contents import HoleSection
from rmm_workflow.study.part_values import MOST_CORNERS, Ring

Corners = list[tuple[float | str, float | str]]


def _read_unit(value: object) -> float:
    """A unit's symbol, or the length that one unit stands for."""
    is_symbol = isinstance(value, str) and value.strip()[:1].isalpha()
    return units.quantity(f"1 {value}" if is_symbol else value, units.LENGTH)


class OutlineFile(Section):
    file: str = Field(
        min_length=1, description="In place of corners: a DXF or SVG file with the outline and its holes."
    )
    unit: Annotated[float, BeforeValidator(_read_unit)] | None = Field(
        None, gt=0, description="Of the file's coordinates, such as `mm`; by default the one that it states."
    )
    layers: Annotated[list[Annotated[str, BeforeValidator(str)]], OneOrMany] | None = Field(
        None, min_length=1, description="The layers to read; by default all that are shown."
    )

    def read(self, path: Path) -> tuple[Corners, list[HoleSection], list[str]]:
        """The part's `outline` and `holes`, and what the reader has to say."""
        return _read(path, path.stat().st_mtime_ns, self.unit, tuple(self.layers or ()))


def _read_outline(given: object) -> Corners | OutlineFile:
    """Chooses the form itself, so that a fault speaks of that form alone."""
    if isinstance(given, str | dict):
        return OutlineFile.model_validate({"file": given} if isinstance(given, str) else given)
    return _RING.validate_python(given)


def _write_outline(outline: Corners | OutlineFile) -> object:
    return outline.dump() if isinstance(outline, OutlineFile) else list(map(list, outline))


_RING: TypeAdapter[Corners] = TypeAdapter(Ring, config={"defer_build": True})
Outline = Annotated[Ring | OutlineFile, PlainValidator(_read_outline), PlainSerializer(_write_outline)]


@cache
def _read(
    path: Path, modified: int, unit: float | None, layers: tuple[str, ...]
) -> tuple[Corners, list[HoleSection], list[str]]:
    """Once for all of a sweep's points."""
    from rmm.drawings.part_outlines import RoundHole, read_part_outline  # slow to import

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DrawingWarning)
        drawn = read_part_outline(path, unit, layers or None)
    holes = [
        HoleSection(centre=_point(hole.centre), diameter=_length(hole.diameter))
        if isinstance(hole, RoundHole)
        else HoleSection(outline=_ring(hole, path))
        for hole in drawn.holes
    ]
    doubts = [str(each.message) for each in caught if issubclass(each.category, DrawingWarning)]
    return _ring(drawn.corners, path), holes, doubts


def _ring(corners: Array, path: Path) -> Corners:
    if len(corners) > MOST_CORNERS:
        raise InputError(
            f"{path}: a loop has {len(corners)} corners, above the limit of {MOST_CORNERS}; a full turn takes 480"
        )
    return [_point(corner) for corner in corners]


def _point(point: Array) -> tuple[str, str]:
    return _length(point[0]), _length(point[1])


def _length(metres: float) -> str:
    """Without the round-off of the change of unit."""
    return f"{float(f'{metres:.12g}')!r} m"
