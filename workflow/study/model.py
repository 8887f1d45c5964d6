"""A study file's keys, with their defaults and limits. The larger sections have modules of their own."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rmm.labels import ALL_LOADS, LOADS, Load, Plane
from rmm.meshing.generators import MeshGenerator
from rmm_workflow.study.cell import CellSection
from rmm_workflow.study.fields import (
    AnyCase,
    Ascending,
    Count,
    Number,
    OneOrMany,
    Section,
)
from rmm_workflow.study.paper_sections import CalibrationSection, Coupling, IdentificationSection, Micro
from rmm_workflow.study.parts import Parts
from rmm_workflow.study.waves import WavesSection

PaperStage = Literal["macro", "micro", "resolved", "calibration", "validation", "identification"]
#: The NetCDF files up to which a sweep can run.
Stage = Literal[PaperStage, "size_law", "material", "parts", "bands", "waves"]
MOST_POINTS = 2000
_CUTS = 12
Size = Annotated[Count, Field(ge=1, le=300)]
Sizes = Annotated[list[Size], OneOrMany, Ascending]


class Specimens(Section):
    sizes: Sizes = Field(
        [1, 2, 3, 4, 5],
        min_length=1,
        max_length=50,
        description="Cells over the height, n from 1 to 300. The fits use these.",
    )
    large_sizes: Sizes = Field(
        [], max_length=50, description="Further n, resolved for the size-effect figure alone."
    )
    aspect: Number | None = Field(
        None,
        ge=1,
        le=200,
        description="Cells along for each cell across; aspect·n must be whole. "
        "By default the whole number that brings length over height nearest to 12.",
    )
    loads: Annotated[list[Annotated[Load, AnyCase]], OneOrMany] = Field(
        list(LOADS), description="The loads to solve; calibration needs `rotation`."
    )

    @field_validator("loads")
    @classmethod
    def _in_order(cls, loads: list[Load]) -> list[Load]:
        if "rotation" not in loads:
            raise ValueError("must include rotation, which the calibration fits")
        return [load for load in ALL_LOADS if load in loads]

    @model_validator(mode="after")
    def _whole_cells(self) -> Self:
        for n in self.all_sizes():
            if self.aspect and abs(self.aspect * n - round(self.aspect * n)) > 1e-9:
                raise ValueError(
                    f"aspect {self.aspect:g} gives {self.aspect * n:g} cells along n = {n}, not a whole number"
                )
        return self

    def all_sizes(self) -> list[int]:
        return sorted({*self.sizes, *self.large_sizes})


class Meshing(Section):
    size: Number = Field(
        1 / 6,
        ge=0.01,
        le=0.5,
        description="The largest element of the first mesh, as a fraction of the edge.",
    )
    refinements: Count = Field(
        4, ge=0, le=8, description="How often the mesh may be refined where it errs, to meet `tolerance`."
    )
    generator: Annotated[MeshGenerator, AnyCase] = Field(
        "auto",
        description="What fills the outlines with triangles. `auto` takes `gmsh`, or `builtin` where Gmsh cannot load.",
    )


def _cut_count(value: object) -> object:
    switches = dict.fromkeys(["false", "no", "off", "none"], 0) | dict.fromkeys(["true", "yes", "on"], _CUTS)
    return switches.get(str(value).strip().casefold(), value)


class SizeLawSection(Section):
    cuts: Annotated[Count, BeforeValidator(_cut_count)] = Field(
        _CUTS,
        ge=0,
        le=100,
        description="At how many cuts across one period the law is repeated; 0 or `false` for none.",
    )


class Figures(Section):
    dpi: Count = Field(
        200, ge=30, le=1200, description="The resolution of PNG files and of field plots in PDF."
    )
    font_size: Number = Field(9, ge=5, le=14, description="In points.")


class Sweep(Section):
    grid: dict[str, Annotated[list[Any], OneOrMany, Field(min_length=1)]] = Field(
        {},
        description=(
            "Values for each key, such as `cell.inclusions.0.diameter: [8 mm, 12 mm]`; every combination "
            "is run."
        ),
    )
    cases: list[dict[str, Any]] = Field(
        [],
        description=(
            f"In place of `grid`: for each point, its keys and values. Either way at most {MOST_POINTS} "
            "points."
        ),
    )
    until: Annotated[Stage, AnyCase] = Field(
        "calibration",
        description="The last stage that each point runs. One up to `identification` includes those before it; "
        "any other, only `macro` and what it needs.",
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.grid) == bool(self.cases):
            raise ValueError("give either grid or cases")
        return self


def _switched(section: object) -> object:
    word = str(section).casefold()
    if section is None or word in ("true", "yes", "on"):
        return {}
    return None if word in ("false", "no", "off", "none") else section


def _folder_name(name: object) -> str:
    text = unicodedata.normalize("NFC", str(name)).strip()
    if not isinstance(name, str | int) or not re.fullmatch(r"\w([\w .+-]{0,78}[\w+-])?", text):
        raise ValueError(
            f"{name!r} cannot name a folder inside results/: use up to 80 letters, digits, spaces and _ . + -, "
            "starting with a letter or digit"
        )
    return text


class Study(Section):
    name: Annotated[str, BeforeValidator(_folder_name)] = Field(
        description="Results go to `results/<name>/`."
    )
    cell: CellSection
    plane: Annotated[Plane, AnyCase] = Field("strain", description="The plane state.")
    tolerance: Number = Field(
        0.003,
        ge=1e-6,
        le=0.2,
        description="Meshes are refined until each stiffness's estimated relative error is below this.",
    )
    specimens: Specimens = Specimens()
    mesh: Meshing = Meshing()
    size_law: SizeLawSection = SizeLawSection()
    micro: Micro = Micro()
    calibration: CalibrationSection = CalibrationSection()
    coupling: Coupling = Coupling()
    identification: IdentificationSection = IdentificationSection()
    parts: Parts = Field({}, description="Your own parts, by name; see docs/parts.md.")
    waves: WavesSection | None = Field(
        None, description="Asks for bands, band gaps and a material for waves. Every solid needs a `density`."
    )
    figures: Figures = Figures()
    sweep: Sweep | None = None

    @model_validator(mode="before")
    @classmethod
    def _waves_as_a_switch(cls, given: Any) -> Any:
        """A bare `waves:` asks for them too."""
        if not isinstance(given, dict):
            return given
        return {
            key: _switched(value) if str(key).casefold() == "waves" else value for key, value in given.items()
        }

    @model_validator(mode="after")
    def _experiments_are_solved(self) -> Self:
        if unsolved := set(self.experiments()) - {*self.specimens.loads, "clusters"}:
            raise ValueError(
                f"identification.experiments: {', '.join(sorted(unsolved))} is not in specimens.loads"
            )
        if not self.experiments() and self.identification.measurements is None:
            raise ValueError("identification.experiments: is empty, and there are no measurements to fit")
        return self

    @model_validator(mode="after")
    def _swept_stage_exists(self) -> Self:
        until = self.sweep.until if self.sweep else None
        if until == "parts" and not self.parts:
            raise ValueError("sweep.until: is parts, but the study has none")
        if until in ("bands", "waves") and not self.waves:
            raise ValueError(f"sweep.until: is {until}, but the study has no `waves:`")
        return self

    @model_validator(mode="after")
    def _coupling_beam_has_whole_cells(self) -> Self:
        if abs((cells := (self.specimens.aspect or 1) * self.coupling.n) - round(cells)) > 1e-9:
            raise ValueError(f"coupling.n: gives a beam {cells:g} cells long, not a whole number")
        return self

    def experiments(self) -> list[str]:
        chosen = self.identification.experiments
        return [load for load in self.specimens.loads if load != "moment"] if chosen is None else list(chosen)
