"""A solid's constants, as a study writes them."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from rmm.labels import Plane
from rmm.tensors import Array
from rmm.tensors.engineering import anisotropic, orthotropic, young_and_poisson
from rmm.tensors.planes import with_density
from rmm.tensors.voigt import isotropic
from rmm_workflow.study.fields import Angle, Density, Modulus, Number, Section

_ORTHOTROPIC, _THROUGH = ("E1", "E2", "nu12", "G12"), ("E3", "nu13", "nu23")


def _modulus(description: str) -> Any:
    return Field(None, gt=0, le=1e16, description=description)


class Solid(Section):
    E: Modulus | None = _modulus("Young's modulus.")
    nu: Number | None = Field(None, gt=-1, lt=0.5, description="Poisson's ratio.")
    lam: Modulus | None = Field(
        None, alias="lambda", description="The solid's λ: with `mu`, in place of `E` and `nu`."
    )
    mu: Modulus | None = _modulus("The shear modulus.")
    E1: Modulus | None = _modulus(
        "An orthotropic solid's modulus along its axis 1, with `E2`, `nu12` and `G12`."
    )
    E2: Modulus | None = _modulus("Along axis 2.")
    nu12: Number | None = Field(None, description="−ε₂/ε₁ under stress along axis 1.")
    G12: Modulus | None = _modulus("The shear modulus in the plane.")
    E3: Modulus | None = _modulus("Through the thickness. Plane strain needs it, with `nu13` and `nu23`.")
    nu13: Number | None = Field(None, description="−ε₃/ε₁ under stress along axis 1.")
    nu23: Number | None = Field(None, description="−ε₃/ε₂ under stress along axis 2.")
    C: list[list[Modulus]] | None = Field(
        None, description="Or the in-plane tensor, 3 × 3 in the order (11, 22, 12) with engineering shear."
    )
    angle: Angle | None = Field(None, description="Turns axis 1 of such a solid anticlockwise from x.")
    density: Density | None = Field(
        None,
        gt=0,
        le=1e6,
        description="Such as `1200 kg/m3` or `1.2 g/cm3`. Waves, gravity and mass need it.",
    )

    @model_validator(mode="after")
    def _one_set(self) -> Self:
        given = self.model_fields_set - {"density"}
        if given & set(_ORTHOTROPIC) and given <= {*_ORTHOTROPIC, *_THROUGH, "angle"}:
            if missing := [key for key in _ORTHOTROPIC if key not in given]:
                raise ValueError(f"an orthotropic solid takes E1, E2, nu12 and G12: add {', '.join(missing)}")
        elif given not in ({"E", "nu"}, {"lam", "mu"}, {"C"}, {"C", "angle"}):
            raise ValueError(
                "give either E and nu, or lambda and mu; or for an anisotropic solid, with an optional angle, "
                "E1, E2, nu12 and G12, or C"
            )
        if self.lam is not None and self.mu is not None and 3 * self.lam + 2 * self.mu <= 0:
            raise ValueError("lambda must be above -2/3 of mu for a stable solid")
        if self.C is not None and [len(row) for row in self.C] != [3, 3, 3]:
            raise ValueError("C must be three rows of three moduli")
        self.tensor("stress")
        return self

    def tensor(self, plane: Plane) -> Array:
        """It carries the density, if there is one."""
        C = self._stiffness(plane)
        return C if self.density is None else with_density(C, self.density)

    def _stiffness(self, plane: Plane) -> Array:
        if self.C is not None:
            return anisotropic(self.C, self.angle or 0)
        if self.E1 is not None:
            constants = {key: getattr(self, key) for key in (*_ORTHOTROPIC, *_THROUGH)}
            return orthotropic(plane=plane, angle=self.angle or 0, **constants)
        if self.lam is not None and self.mu is not None:
            return isotropic(*young_and_poisson(self.lam, self.mu), plane)
        assert self.E is not None and self.nu is not None
        return isotropic(self.E, self.nu, plane)


def _read_filling(value: object) -> object:
    if isinstance(value, str) and value.strip().casefold() == "void":
        return None
    if not isinstance(value, dict):
        raise ValueError(f"expected `void` or constants such as {{E: 70 GPa, nu: 0.3}}, not {value!r}")
    return value


def _write_filling(solid: Solid | None) -> Any:
    return "void" if solid is None else solid.dump()


Filling = Annotated[Solid | None, BeforeValidator(_read_filling), PlainSerializer(_write_filling)]
