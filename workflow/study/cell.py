"""The `cell` section of a study."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from rmm.errors import InputError
from rmm.geometry import shapes
from rmm.geometry.cell import Cell, Inclusion
from rmm.labels import Plane
from rmm.tensors import Array, isotropic
from rmm_workflow.study.fields import Angle, AnyCase, CellLength, Modulus, Number, OneOrMany, Section

_DIMENSIONS = {
    "circle": ("diameter",),
    "ellipse": ("width", "height"),
    "rectangle": ("width", "height"),
    "cross": ("width", "height", "thickness"),
    "polygon": ("vertices",),
}
_LARGEST_CONTRAST = 1e10
Point = tuple[CellLength, CellLength]


class Solid(Section):
    E: Modulus | None = Field(None, gt=0, le=1e16, description="Young's modulus.")
    nu: Number | None = Field(None, gt=-1, lt=0.5, description="Poisson's ratio.")
    lam: Modulus | None = Field(
        None, alias="lambda", description="The solid's λ: with `mu`, in place of `E` and `nu`."
    )
    mu: Modulus | None = Field(None, gt=0, le=1e16, description="The shear modulus.")

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        if self.model_fields_set not in ({"E", "nu"}, {"lam", "mu"}):
            raise ValueError("give either E and nu, or lambda and mu")
        if self.lam is not None and self.mu is not None and 3 * self.lam + 2 * self.mu <= 0:
            raise ValueError("lambda must be above -2/3 of mu for a stable solid")
        return self

    def young_poisson(self) -> tuple[float, float]:
        if self.lam is not None and self.mu is not None:
            nu = self.lam / (2 * (self.lam + self.mu))
            return 2 * self.mu * (1 + nu), nu
        assert self.E is not None and self.nu is not None
        return self.E, self.nu


def _read_filling(value: object) -> object:
    if isinstance(value, str) and value.strip().casefold() == "void":
        return None
    if not isinstance(value, dict):
        raise ValueError(f"expected `void` or constants such as {{E: 70 GPa, nu: 0.3}}, not {value!r}")
    return value


def _write_filling(solid: Solid | None) -> Any:
    return "void" if solid is None else solid.dump()


Filling = Annotated[Solid | None, BeforeValidator(_read_filling), PlainSerializer(_write_filling)]


class InclusionSection(Section):
    shape: Annotated[Literal["circle", "ellipse", "rectangle", "cross", "polygon"], AnyCase] = Field(
        description="The outline."
    )
    material: Filling = Field(description="`void`, or constants as for `cell.matrix`.")
    position: Point = Field((0.0, 0.0), description="The shape's origin `[x, y]`, from the cell's centre.")
    diameter: CellLength | None = Field(None, gt=0, description="Of a circle.")
    width: CellLength | None = Field(
        None, gt=0, description="The full extent along x of an ellipse, rectangle or cross."
    )
    height: CellLength | None = Field(None, gt=0, description="The full extent along y.")
    thickness: CellLength | None = Field(None, gt=0, description="Of a cross's two bars.")
    vertices: list[Point] | None = Field(
        None, max_length=1000, description="A polygon's corners `[[x, y], …]`, from `position`."
    )
    angle: Angle = Field(
        0.0, description="Turns the shape anticlockwise about `position`; a bare number is in degrees."
    )

    @model_validator(mode="after")
    def _fits_shape(self) -> Self:
        needed = _DIMENSIONS[self.shape]
        for key in sorted(
            {key for keys in _DIMENSIONS.values() for key in keys}, key=lambda key: key not in needed
        ):
            if (getattr(self, key) is None) == (key in needed):
                raise ValueError(
                    f"the {self.shape} takes {' and '.join(needed)}: {'add' if key in needed else 'remove'} {key}"
                )
        self.outline()
        return self

    def outline(self) -> shapes.Shape:
        dimensions = [getattr(self, key) for key in _DIMENSIONS[self.shape]]
        return getattr(shapes, self.shape)(*dimensions, *([] if self.shape == "circle" else [self.angle]))


class CellSection(Section):
    edge: CellLength = Field(ge=1e-10, le=1e4, description="The edge l of the square cell.")
    matrix: Solid = Field(description="The solid around the inclusions.")
    inclusions: Annotated[list[InclusionSection], OneOrMany] = Field(
        [],
        max_length=200,
        description="Shapes, which may touch and may cross the cell's edge, but not overlap.",
    )
    mesh: str | None = Field(
        None, description="In place of `inclusions`: a Gmsh `.msh` file, relative to the study file."
    )
    phases: dict[str, Filling] = Field(
        {}, description="The material of each physical surface in `mesh` but the one named `matrix`."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.mesh is not None and self.inclusions:
            raise ValueError("give either inclusions or mesh, not both")
        if self.mesh is None and self.phases:
            raise ValueError("phases names the surfaces of a mesh, but no mesh is given")
        solids = [self.matrix, *(inclusion.material for inclusion in self.inclusions), *self.phases.values()]
        moduli = [solid.young_poisson()[0] for solid in solids if solid]
        if max(moduli) > _LARGEST_CONTRAST * min(moduli):
            raise ValueError(
                f"the moduli E = {min(moduli):g} Pa and {max(moduli):g} Pa differ by more than the limit of "
                f"{_LARGEST_CONTRAST:g}: check their units, or use `material: void`"
            )
        return self

    def build(self, plane: Plane, drawing: Path | None = None) -> Cell:
        """`drawing` is where the file named by `mesh` lies."""

        def tensor(solid: Solid | None) -> Array | None:
            return None if solid is None else isotropic(*solid.young_poisson(), plane)

        matrix = isotropic(*self.matrix.young_poisson(), plane)
        try:
            if drawing is None:
                return Cell(
                    self.edge,
                    matrix,
                    [Inclusion(i.outline(), tensor(i.material), i.position) for i in self.inclusions],
                )
            from rmm.geometry.msh import read_msh  # meshio is slow to import

            return read_msh(
                drawing, self.edge, matrix, {name: tensor(solid) for name, solid in self.phases.items()}
            )
        except InputError as error:
            raise InputError(f"cell.mesh: {error}" if drawing else f"cell.{error}") from error
