"""The `parts` section of a study."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from rmm.errors import InputError
from rmm_workflow.study import units
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.fields import Ascending, CellLength, Flag, Number, OneOrMany, Section, led_by
from rmm_workflow.study.part_contents import GradingSection, Holes, RegionSection, SkinSection
from rmm_workflow.study.part_files import Outline, OutlineFile
from rmm_workflow.study.part_loads import ForceSection, GripSection, warn_of_bare_loads
from rmm_workflow.study.part_values import Acceleration, Extent, PartUnits, Two

if TYPE_CHECKING:
    from rmm.geometry.part import Part


def _named(parts: object) -> object:
    if not isinstance(parts, dict):
        raise ValueError("expected a name for each part, as in `parts: {bracket: {outline: ...}}`")
    named = {units.plain(str(name)): part for name, part in parts.items()}
    for name in named:
        if not (0 < len(name) <= 60 and name.isprintable()):
            raise ValueError(f"{name!r} cannot name a part: use 1 to 60 characters on one line")
    if len({name.casefold() for name in named}) < len(parts):
        raise ValueError("two parts have names that differ in letter case or spaces only")
    return named


class PartSection(Section):
    outline: Outline = Field(
        description="The corners `[[x, y], …]`, where bare numbers count cells and a length takes its unit; "
        "or a DXF or SVG file."
    )
    holes: Holes = Field(
        [], max_length=500, description="Each is a list of corners, or round. They count on from a file's."
    )
    trim: Flag | None = Field(None, description="`true` cuts the cells at the outline and the holes.")
    whole_walls: Flag | None = Field(
        None,
        description="`true` moves the outline out by half a wall, where it would halve a pattern's walls.",
    )
    thickness: CellLength | None = Field(
        None,
        ge=1e-10,
        le=1e4,
        description="Out of the plane. It allows loads in N, and gives totals in the report.",
    )
    skin: SkinSection | None = Field(None, description="A solid layer along the outline's inside.")
    regions: Annotated[list[RegionSection], OneOrMany] | None = Field(
        None, max_length=200, description="A later one covers an earlier one, and all cover skin and grading."
    )
    grading: GradingSection | None = Field(None, description="A key of `cell` that changes linearly.")
    scales: Annotated[list[Annotated[Number, Field(gt=0)]], OneOrMany, Ascending] = Field(
        [1.0],
        min_length=1,
        max_length=20,
        description="Each enlarges the part with its skin, but not the cell, the thickness or the loads' values.",
    )
    grips: Annotated[list[GripSection], OneOrMany] = Field(
        [], max_length=100, description="Where displacements are prescribed."
    )
    forces: Annotated[list[ForceSection], OneOrMany, BeforeValidator(warn_of_bare_loads)] = Field(
        [], max_length=100, description="Where loads act."
    )
    gravity: Annotated[tuple[Acceleration, Acceleration], Two] | None = Field(
        None, description="Such as `[0, -9.81]` in m/s², or `[0, -1 g]`. Every solid needs a `density`."
    )
    averaging_radius: Extent | None = Field(
        None,
        description="Over which the stress is averaged. A bare number counts cell heights; by default 0.05.",
    )
    export: Flag | None = Field(
        None, description="`true` writes decks for Abaqus and CalculiX; see docs/parts.md."
    )

    def shape(self, width: float, height: float) -> "Part":
        """The outline and the loads without the contents, for a cell of this size in metres."""
        from rmm.geometry.part import Part  # SciPy is slow to import

        assert not isinstance(self.outline, OutlineFile)
        given_in = PartUnits(width, height, self.thickness)
        return Part(
            [given_in.point(corner) for corner in self.outline],
            [grip.build(given_in) for grip in self.grips],
            [force.build(given_in) for force in self.forces],
            [hole.contour(given_in) for hole in self.holes],
            trim=bool(self.trim),
            gravity=self.gravity or (0.0, 0.0),
            thickness=self.thickness,
            aspect=width / height,
        )

    def build(self, cells: CellFamily, scale: float = 1) -> "Part":
        given_in = PartUnits(cells.frame.width, cells.frame.height, self.thickness)
        regions = []
        for index, region in enumerate(self.regions or ()):
            with led_by(f"regions[{index}]: "):
                regions.append(region.build(given_in, cells))
        with led_by("skin: "):
            skin = self.skin.build(given_in, cells) if self.skin else None
        with led_by("grading: "):
            grading = self.grading.build(given_in, cells) if self.grading else None
        shape = self.shape(given_in.width, given_in.height)
        part = replace(shape, skin=skin, regions=regions, grading=grading).scaled(scale)
        return self._with_whole_walls(part, cells) if self.whole_walls else part

    def radius(self, height: float) -> float | None:
        """The `averaging_radius` in metres, for cells of this height."""
        if self.averaging_radius is None:
            return None
        return height * PartUnits(height, height, None).length(self.averaging_radius)

    def _with_whole_walls(self, part: "Part", cells: CellFamily) -> "Part":
        from rmm.geometry.whole_walls import HALVED_WALLS, with_whole_walls  # SciPy is slow to import

        cell = cells.section
        if cell.pattern not in HALVED_WALLS or any(cell.offset or ()):
            raise InputError(
                f"whole_walls is for the patterns {', '.join(HALVED_WALLS)} without an offset, whose cuts halve "
                "walls; for another cell, draw the outline where it should be cut and set `trim`"
            )
        assert cell.thickness
        upright, level = (cell.thickness * is_halved for is_halved in HALVED_WALLS[cell.pattern])
        return with_whole_walls(part, cells.cell, upright, level)


Parts = Annotated[dict[str, PartSection], BeforeValidator(_named), Field(max_length=50)]


def build_parts(settings: Mapping[str, Any], cells: CellFamily) -> dict[str, dict[float, "Part"]]:
    """Each part at each of its scales, from sections or their dumps."""
    sections = {name: PartSection.model_validate(each) for name, each in settings.items()}
    return {name: {k: each.build(cells, k) for k in each.scales} for name, each in sections.items()}
