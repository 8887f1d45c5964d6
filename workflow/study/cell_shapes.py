"""One of a cell's `inclusions`, as a study writes it."""

from collections.abc import Collection, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rmm.geometry import shapes
from rmm_workflow.study.cell_materials import Filling
from rmm_workflow.study.fields import Angle, AnyCase, CellLength, Section

_DIMENSIONS = {
    "circle": ("diameter",),
    "ellipse": ("width", "height"),
    "rectangle": ("width", "height"),
    "cross": ("width", "height", "thickness"),
    "polygon": ("vertices",),
    "strut": ("from", "to", "thickness"),
}
Point = tuple[CellLength, CellLength]


def check_keys(
    what: str, given: Collection[str], needed: Sequence[str], optional: Sequence[str] = ()
) -> None:
    """Name the first key to add, or else to remove."""
    faults = [f"add {key}" for key in needed if key not in given]
    faults += [f"remove {key}" for key in sorted(given) if key not in (*needed, *optional)]
    if faults:
        more = f", and may take {', '.join(optional)}" if optional else ""
        raise ValueError(f"{what} takes {' and '.join(needed)}{more}: {faults[0]}")


class InclusionSection(Section):
    shape: Annotated[Literal["circle", "ellipse", "rectangle", "cross", "polygon", "strut"], AnyCase] = Field(
        description="The outline."
    )
    material: Filling = Field(description="`void`, or constants as for `cell.matrix`.")
    position: Point = Field((0.0, 0.0), description="The shape's origin `[x, y]`, from the cell's centre.")
    diameter: CellLength | None = Field(None, gt=0, description="Of a circle.")
    width: CellLength | None = Field(
        None, gt=0, description="The full extent along x of an ellipse, rectangle or cross."
    )
    height: CellLength | None = Field(None, gt=0, description="The full extent along y.")
    thickness: CellLength | None = Field(None, gt=0, description="Of a strut, or of a cross's two bars.")
    vertices: list[Point] | None = Field(
        None, max_length=1000, description="A polygon's corners `[[x, y], …]`, from `position`."
    )
    start: Point | None = Field(
        None, alias="from", description="One end `[x, y]` of a strut, from `position`."
    )
    to: Point | None = Field(None, description="Its other end. Both are round, so that joints are whole.")
    angle: Angle = Field(
        0.0, description="Turns the shape anticlockwise about `position`; a bare number is in degrees."
    )

    @model_validator(mode="after")
    def _fits_shape(self) -> Self:
        given = self.dump().keys() - {"shape", "material", "position", "angle"}
        check_keys(f"the {self.shape}", given, _DIMENSIONS[self.shape])
        self.outline()
        return self

    def outline(self) -> shapes.Shape:
        given = self.dump()
        dimensions = [given[key] for key in _DIMENSIONS[self.shape]]
        return getattr(shapes, self.shape)(*dimensions, *([] if self.shape == "circle" else [self.angle]))
