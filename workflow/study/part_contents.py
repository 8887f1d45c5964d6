"""A part's holes, skin, regions and grading, as a study writes them."""

from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from rmm.geometry.cell import Cell
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.cell_materials import Filling, Solid
from rmm_workflow.study.fields import Section
from rmm_workflow.study.part_values import Extent, PartUnits, Point, Ring
from rmm_workflow.study.sources import steps

if TYPE_CHECKING:
    from rmm.geometry.contents import Contour, Grading, PartRegion, Skin

_REMEMBERED_CELLS = 32


class ContourSection(Section):
    outline: Ring | None = Field(None, description="Its corners.")
    centre: Point | None = Field(None, description="Or the centre of a round one.")
    diameter: Extent | None = Field(None, description="With `centre`. A bare number counts cell heights.")

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if (self.centre is not None) + (self.diameter is not None) != (0 if self.outline else 2):
            raise ValueError("give either the corners as `outline`, or both `centre` and `diameter`")
        return self

    def contour(self, given_in: PartUnits) -> "Contour":
        from rmm.geometry.contents import Disc  # SciPy is slow to import

        if self.centre and self.diameter:
            return Disc(given_in.point(self.centre), given_in.length(self.diameter))
        return [given_in.point(corner) for corner in self.outline or ()]


class HoleSection(ContourSection):
    """One with corners is written as their bare list."""

    @model_validator(mode="before")
    @classmethod
    def _from_corners(cls, given: Any) -> Any:
        return {"outline": given} if isinstance(given, list | tuple) else given

    @model_serializer(mode="wrap")
    def _as_corners(self, serialize: SerializerFunctionWrapHandler) -> Any:
        return serialize(self)["outline"] if self.outline else serialize(self)


def _holes(given: Any) -> Any:
    """One hole may be given without the list around it."""
    starts_with_list = isinstance(given, list) and given and isinstance(given[0], list) and given[0]
    is_one_ring = starts_with_list and not isinstance(given[0][0], list | tuple)
    return [given] if is_one_ring or isinstance(given, dict) else given


Holes = Annotated[list[HoleSection], BeforeValidator(_holes)]


class SkinSection(Section):
    thickness: Extent = Field(description="A bare number counts cell heights.")
    material: Solid = Field(description="Constants as for `cell.matrix`.")

    def build(self, given_in: PartUnits, cells: CellFamily) -> "Skin":
        from rmm.geometry.contents import Skin  # SciPy is slow to import

        return Skin(given_in.length(self.thickness), self.material.tensor(cells.plane))


def _changes(given: object) -> object:
    if not (isinstance(given, dict) and given):
        raise ValueError(f"expected the cell's keys that change, such as {{thickness: 2 mm}}, not {given!r}")
    return {str(key): value for key, value in given.items()}


class RegionSection(ContourSection):
    material: Filling = Field(None, description="`void`, or constants as for `cell.matrix`.")
    cell: Annotated[dict[str, Any], BeforeValidator(_changes)] | None = Field(
        None, description="Or the keys of `cell` that change in the cells whose centres it holds."
    )

    @model_validator(mode="after")
    def _one_content(self) -> Self:
        if ("material" in self.model_fields_set) == bool(self.cell):
            raise ValueError(
                "give either a `material`, which may be `void`, or the changed keys of its `cell`"
            )
        return self

    @model_serializer(mode="wrap")
    def _without_unused_material(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A missing material would be written as `void`."""
        return serialize(self) | ({"material": None} if self.cell else {})

    def build(self, given_in: PartUnits, cells: CellFamily) -> "PartRegion":
        from rmm.geometry.contents import PartRegion  # SciPy is slow to import

        if self.cell:
            return PartRegion(self.contour(given_in), cells.changed(self.cell))
        return PartRegion(
            self.contour(given_in), self.material.tensor(cells.plane) if self.material else None
        )


def _within_the_cell(key: object) -> object:
    path = steps(key) if isinstance(key, str) else []
    return ".".join(path[1:]) if len(path) > 1 and path[0].casefold() == "cell" else key


def _two_values(given: object) -> object:
    if not (isinstance(given, list | tuple) and len(given) == 2 and None not in given):
        raise ValueError(f"expected the two values at `from` and at `to`, not {given!r}")
    return given


class GradingSection(Section):
    key: Annotated[str, BeforeValidator(_within_the_cell)] = Field(
        description="A number of `cell` that leaves its size alone, such as `thickness` or `inclusions.0.diameter`."
    )
    start: Point = Field(alias="from", description="Where it has its first value, and keeps it beyond.")
    end: Point = Field(alias="to", description="Where it has its second value.")
    values: Annotated[tuple[Any, Any], BeforeValidator(_two_values)] = Field(
        description="The two values. Each cell takes the one at its centre."
    )

    def build(self, given_in: PartUnits, cells: CellFamily) -> "Grading":
        from rmm.geometry.contents import Grading  # SciPy is slow to import

        @lru_cache(_REMEMBERED_CELLS)
        def cell_at(value: float) -> Cell:
            return cells.changed({self.key: float(value)})

        first, second = (cells.number(self.key, value) for value in self.values)
        for value in (first, second):
            cell_at(value)
        return Grading(cell_at, given_in.point(self.start), given_in.point(self.end), (first, second))
