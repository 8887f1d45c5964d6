"""The `cell` section of a study."""

import inspect
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

import rmm
from rmm.drawings import DrawingWarning
from rmm.geometry.cell import Cell, Inclusion
from rmm.geometry.patterns import PATTERNS
from rmm.labels import Plane
from rmm.tensors import Array
from rmm_workflow.study.cell_materials import Filling, Solid
from rmm_workflow.study.cell_shapes import InclusionSection, Point, check_keys
from rmm_workflow.study.fields import (
    Angle,
    AnyCase,
    CellLength,
    Flag,
    Number,
    OneOrMany,
    Section,
    led_by,
    suggest,
)

_LARGEST_CONTRAST = 1e10
_MOST_SHAPES, _MOST_VERTICES = 200, 5000
_SIZE_KEYS = ("edge", "width", "height")
# Each kind of drawing, and the keys that only it takes.
_DRAWING_KEYS = {"mesh": (), "image": ("threshold", "crop"), "outlines": ("slit", "layers")}


def _known_pattern(name: str) -> str:
    if name not in PATTERNS:
        raise ValueError(f"unknown pattern {name!r}; {suggest(name, PATTERNS)}")
    return name


def _named_by_text(phases: object) -> object:
    return {str(name): filling for name, filling in phases.items()} if isinstance(phases, dict) else phases


def _as_text(name: object) -> object:
    return str(name) if isinstance(name, int | float) else name


def _crop(given: object) -> object:
    if isinstance(given, str) and given.strip().casefold() in ("true", "false"):
        given = given.strip().casefold() == "true"
    if isinstance(given, bool):
        return given
    sides = [str(side).strip() for side in (given if isinstance(given, list | tuple) else [given] * 4)]
    if len(sides) != 4 or not all(re.fullmatch(r"\d+(\.0*)?", side) for side in sides):
        raise ValueError(
            "expected true, or the whole pixels to take off all sides or off [left, top, right, bottom]"
        )
    return [int(float(side)) for side in sides]


def _length(description: str) -> Any:
    return Field(None, ge=1e-10, le=1e4, description=description)


def _check_pattern_keys(pattern: str, given: set[str]) -> None:
    keys = inspect.signature(PATTERNS[pattern]).parameters
    needed = [key for key in keys if keys[key].default is inspect.Parameter.empty]
    check_keys(f"the pattern {pattern}", given, needed, [key for key in keys if key not in needed])


class CellSection(Section):
    edge: CellLength | None = _length("The edge l of a square cell.")
    width: CellLength | None = _length(
        "With `height`, in place of `edge`. For a drawing one of them is enough."
    )
    height: CellLength | None = _length("The height l of a row.")
    stagger: Flag | None = Field(None, description="Whether every second row is shifted by half a width.")
    offset: Point | None = Field(None, description="Moves the pattern by `[x, y]` under the cut.")
    matrix: Filling = Field(
        None, description="The solid around the inclusions or in a pattern's pores; `void` if left out."
    )
    inclusions: Annotated[list[InclusionSection], OneOrMany] = Field(
        [],
        max_length=_MOST_SHAPES,
        description=f"Up to {_MOST_SHAPES} shapes. They wrap round the cell's edges; a later one covers an earlier.",
    )
    pattern: Annotated[str, AnyCase, AfterValidator(_known_pattern)] | None = Field(
        None,
        description=f"A named lattice, which sets the cell's size: {', '.join(f'`{n}`' for n in PATTERNS)}.",
    )
    material: Solid | None = Field(
        None, description="A pattern's solid, with constants as for `cell.matrix`."
    )
    side: CellLength | None = _length("The length of a pattern's walls, or the side of its rotating squares.")
    thickness: CellLength | None = _length("Of a pattern's walls.")
    fillet: CellLength | None = Field(
        None, ge=0, le=1e4, description="The radius that rounds the corners of a pattern's pores."
    )
    upright: CellLength | None = _length(
        "The length of the upright walls of `reentrant`; by default two sides."
    )
    angle: Angle | None = Field(
        None,
        description="The dip of the walls of `reentrant` (30°), or the turn of `rotating_squares` (15°).",
    )
    hinge: CellLength | None = _length("The width of the necks between `rotating_squares`.")
    pitch: CellLength | None = _length("The distance between the centres of `perforated` or `tetrachiral`.")
    diameter: CellLength | None = _length("Of their holes, or of their rings' middle line.")
    mesh: str | None = Field(
        None, description="In place of shapes: a plane mesh file, relative to the study file."
    )
    image: str | None = Field(None, description="Or a PNG, TIFF or JPEG picture, or an array as `.npy`.")
    threshold: Number | None = Field(
        None, description="Parts the values or the brightness of `image` into the phases 1, above it, and 0."
    )
    crop: Annotated[bool | list[int], BeforeValidator(_crop)] | None = Field(
        None,
        description="The pixels to take off all sides of `image`, or off `[left, top, right, bottom]`; "
        "`true` takes off an empty margin and a plot's frame.",
    )
    outlines: str | None = Field(
        None, description="Or a DXF or SVG file, whose nested loops are `matrix` and void in turn."
    )
    slit: CellLength | None = _length("The width of the slits that the open lines of `outlines` stand for.")
    layers: Annotated[list[Annotated[str, BeforeValidator(_as_text)]], OneOrMany] | None = Field(
        None, min_length=1, description="The layers of `outlines` to read; by default all that are shown."
    )
    phases: Annotated[dict[str, Filling], BeforeValidator(_named_by_text)] = Field(
        {},
        description="The material of each phase of `mesh`, by name or number, or of each colour of `image`.",
    )
    mirror: Flag | None = Field(None, description="Whether the drawing is the cell's upper right quarter.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        drawn = bool(self.drawing)
        self._check_source(drawn)
        always_allowed = {"offset", "matrix", "inclusions", "phases"}
        given = {key for key, value in self if value is not None} - always_allowed
        if self.pattern:
            _check_pattern_keys(self.pattern, given - {"pattern"})
        else:
            self._check_size(given, drawn)
        if (count := sum(len(shape.vertices or ()) for shape in self.inclusions)) > _MOST_VERTICES:
            raise ValueError(
                f"the polygons have {count} vertices in all, above the limit of {_MOST_VERTICES}"
            )
        self._check_solids(drawn)
        return self

    def _check_source(self, drawn: bool) -> None:
        sources = [key for key in ("inclusions", "pattern", *_DRAWING_KEYS) if getattr(self, key)]
        if len(sources) > 1 and sources != ["inclusions", "pattern"]:
            raise ValueError(f"give either {sources[0]} or {sources[-1]}, not both")
        for owner, own_keys in _DRAWING_KEYS.items():
            if not getattr(self, owner) and (stray := [k for k in own_keys if getattr(self, k) is not None]):
                raise ValueError(f"{stray[0]} belongs to `{owner}`, which is not given")
        if self.outlines and (self.phases or not self.matrix):
            raise ValueError("outlines have one solid: give its constants as matrix, and no phases")
        if self.phases and not drawn:
            raise ValueError(
                "phases names the surfaces of a mesh or the colours of an image, but no mesh is given"
            )

    def _check_size(self, given: set[str], drawn: bool) -> None:
        sizes = [key for key in _SIZE_KEYS if key in given]
        if sizes not in (["edge"], ["width", "height"], *([["width"], ["height"]] if drawn else [])):
            raise ValueError(f"give either edge, or width {'or' if drawn else 'and'} height")
        of_drawings = {"mirror", *_DRAWING_KEYS, *chain(*_DRAWING_KEYS.values())} if drawn else set()
        if extra := sorted(given - {*_SIZE_KEYS, "stagger", *of_drawings}):
            owner = "a mesh, an image or outlines" if extra[0] == "mirror" else "a pattern"
            raise ValueError(f"{extra[0]} belongs to {owner}, but none is given")

    def _check_solids(self, drawn: bool) -> None:
        moduli = np.array([np.diag(solid.tensor("stress")) for solid in self.solids().values()])
        if not moduli.size:
            raise ValueError(f"nothing is solid: give matrix{' or phases' if drawn else ''} its constants")
        if moduli[:, :2].max() > _LARGEST_CONTRAST * (1 + 1e-9) * moduli[:, :2].min():
            raise ValueError(
                f"the moduli {moduli[:, :2].min():.3g} Pa and {moduli[:, :2].max():.3g} Pa differ by more than the "
                f"limit of {_LARGEST_CONTRAST:g}: check their units, or use `material: void`"
            )

    def solids(self) -> dict[str, Solid]:
        """By their keys."""
        found = {"matrix": self.matrix, "material": self.material}
        found |= {
            f"inclusions[{index}].material": each.material for index, each in enumerate(self.inclusions)
        }
        found |= {f"phases.{name}": filling for name, filling in self.phases.items()}
        return {key: solid for key, solid in found.items() if solid}

    @property
    def drawing(self) -> tuple[str, str] | None:
        """The key that names a file, and that file."""
        return next(((key, name) for key in _DRAWING_KEYS if (name := getattr(self, key))), None)

    def build(self, plane: Plane, drawing: Path | None = None) -> Cell:
        """`drawing` is where the file named by `mesh`, `image` or `outlines` lies."""
        return self.build_with_doubts(plane, drawing)[0]

    def build_with_doubts(self, plane: Plane, drawing: Path | None = None) -> tuple[Cell, list[str]]:
        """The cell, and what the reader of its drawing has to say."""

        def tensor(solid: Solid | None, key: str) -> Array | None:
            return None if solid is None else _blaming(f"cell.{key}: ", solid.tensor, plane)

        matrix, doubts = tensor(self.matrix, "matrix"), list[str]()
        shapes = [
            Inclusion(
                shape.outline(), tensor(shape.material, f"inclusions[{number}].material"), shape.position
            )
            for number, shape in enumerate(self.inclusions)
        ]
        if drawing is not None:
            phases = {name: tensor(solid, f"phases.{name}") for name, solid in self.phases.items()}
            cell, doubts = self._drawn(drawing, matrix, phases)
        elif self.pattern:
            cell = self._patterned(self.pattern, tensor(self.material, "material"), matrix, shapes)
        else:
            height, stagger = self.edge or self.height, bool(self.stagger)
            cell = _blaming("cell.", Cell, height, matrix, shapes, width=self.width, stagger=stagger)
        return replace(cell, offset=self.offset) if self.offset else cell, doubts

    def _patterned(
        self, name: str, solid: Array | None, filling: Array | None, shapes: list[Inclusion]
    ) -> Cell:
        keys = inspect.signature(PATTERNS[name]).parameters
        given = {key: value for key, value in self if key in keys and value is not None}
        cell = _blaming(f"cell.pattern {name}: ", PATTERNS[name], **given | {"material": solid})
        own = [replace(i, material=filling) if i.material is None else i for i in cell.inclusions]
        matrix = filling if cell.matrix is None else cell.matrix
        # On their own, so that a fault carries the shape's number in the study.
        _blaming("cell.", replace, cell, inclusions=shapes)
        return replace(cell, matrix=matrix, inclusions=[*own, *shapes])

    def _drawn(
        self, path: Path, matrix: Array | None, phases: dict[str, Array | None]
    ) -> tuple[Cell, list[str]]:
        kind = self.drawing[0] if self.drawing else "mesh"
        # Through `rmm` a reader loads on first use, as each is slow to import.
        read, key = getattr(rmm, f"read_{kind}"), f"cell.{kind}: "
        own = {name: value for name in _DRAWING_KEYS[kind] if (value := getattr(self, name)) is not None}
        solids = {"matrix": matrix} if self.outlines else {"matrix": matrix, "phases": phases}
        size = {"width": self.edge or self.width, "height": self.edge or self.height}
        flags = {"mirror": bool(self.mirror), "stagger": bool(self.stagger)}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DrawingWarning)
            cell = _blaming(key, read, path, **solids, **size, **flags, **own)
        return cell, [f"{key}{each.message}" for each in caught if issubclass(each.category, DrawingWarning)]


def _blaming(key: str, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    with led_by(key):
        return function(*arguments, **keywords)
