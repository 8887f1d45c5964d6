"""The sections of a study file that set the paper's own studies and the identification."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from rmm.labels import BETA_WINDOWS, LOEWNER_WINDOWS, Load, Scaling, WindowName
from rmm_workflow.study.fields import (
    AnyCase,
    Ascending,
    CellLength,
    Count,
    Distinct,
    Flag,
    Length,
    Number,
    OneOrMany,
    Section,
    suggest,
)

Windows = Annotated[list[Annotated[WindowName, AnyCase]], OneOrMany, Distinct]
Experiment = Annotated[Literal[Load, "clusters"], AnyCase]
Extent = Literal["height", "thickness", "length", "span", "inner_span"]
#: What a column of measurements can hold.
Role = Literal["load", "n", Extent, "ratio", "stiffness", "flexural_modulus", "uncertainty"]


def _keyed_by(names: tuple[str, ...]) -> BeforeValidator:
    def match(given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        matched = {}
        for key, value in given.items():
            name = "_".join(str(key).casefold().replace("-", " ").split())
            if name not in names:
                raise ValueError(f"unknown key {key!r}; {suggest(name, names)}")
            if name in matched:
                raise ValueError(f"{name} is given twice")
            if value is not None:
                matched[name] = value
        return matched

    return BeforeValidator(match)


class Micro(Section):
    beta: Number | None = Field(
        None,
        gt=1,
        le=1e4,
        description="The factor of the `beta` choice; by default the largest β of `beta_windows`.",
    )
    loewner_windows: Windows = Field(
        list(LOEWNER_WINDOWS), min_length=1, description="The windows that C_loewner bounds."
    )
    beta_windows: Windows = Field(
        list(BETA_WINDOWS), min_length=1, description="The windows searched for the largest β."
    )

    def windows(self) -> list[WindowName]:
        return [name for name in get_args(WindowName) if name in (*self.loewner_windows, *self.beta_windows)]


class CalibrationSection(Section):
    scaling: Annotated[Scaling, AnyCase] = Field(
        "per_cell_count",
        description="The curvature factor in the beams' calibration: μ·(L_c/n)² as in the paper, or μ·L_c².",
    )


class Coupling(Section):
    n: Annotated[Count, Field(ge=1, le=10)] = Field(
        2, description="The size, up to 10, of the beam in the coupling study and the field plots."
    )
    L_c: Annotated[list[Annotated[Length, Field(gt=0)]], OneOrMany, Ascending] = Field(
        [], max_length=200, description="The lengths to sweep; by default seven decades around the edge."
    )
    mu_c_ratios: Annotated[list[Annotated[Number, Field(ge=0, le=1e3)]], OneOrMany, Ascending] = Field(
        [0, 0.01, 0.1, 1], min_length=1, max_length=8, description="The values of μ_c/μ_macro."
    )


class IdentificationSection(Section):
    experiments: Annotated[list[Experiment], OneOrMany, Distinct] | None = Field(
        None,
        description=(
            "The simulations to fit; by default those of `rotation`, `shear` and `cantilever` that are "
            "solved. `[]` fits the measurements alone."
        ),
    )
    measurements: str | None = Field(
        None, description="A CSV file of measured stiffnesses, relative to the study file."
    )
    load: str | None = Field(None, description="The load of the measurements, if their table names none.")
    columns: Annotated[dict[Role, str], _keyed_by(get_args(Role))] = Field(
        {}, description="The heading that holds each quantity, as in `{height: Thickness, thickness: Width}`."
    )
    ignored_columns: Annotated[list[str], OneOrMany] = Field(
        [], description="The headings of columns to leave out."
    )
    dimensions: Annotated[dict[Extent, Annotated[CellLength, Field(gt=0)]], _keyed_by(get_args(Extent))] = (
        Field(
            {}, description="What all measured specimens share and their table lacks, as in `{span: 64 mm}`."
        )
    )
    uncertainty: Number | None = Field(
        None,
        gt=0,
        lt=1,
        description=(
            "The relative uncertainty of the simulations, and of measurements that state none; by "
            "default from the fit's scatter."
        ),
    )
    bounds: Flag = Field(False, description="Keep C_loewner ≤ C_micro ≤ C_matrix.")
    fit_mu_c: Flag = Field(False, description="Fit μ_c too; otherwise it is zero.")
    starts: Count = Field(4, ge=1, le=50, description="How many starting points to try.")
