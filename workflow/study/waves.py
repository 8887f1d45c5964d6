"""The `waves` section of a study."""

from typing import Annotated

from pydantic import BeforeValidator, Field, PlainValidator

from rmm.waves.limits import FEWEST_BANDS, LEAST_WAVELENGTH, MOST_BANDS, MOST_WAVELENGTH
from rmm_workflow.study import units
from rmm_workflow.study.fields import Count, Number, Section


def _read_corner(given: object) -> str | list[float]:
    if isinstance(given, str):
        return units.plain(given)
    if not (isinstance(given, list | tuple) and len(given) == 2):
        raise ValueError(f"expected a point's name, such as X, or two phases over π, not {given!r}")
    return [units.quantity(phase, units.NUMBER) for phase in given]


def _split_names(path: object) -> object:
    """`G-X-M-G` stands for the list of those names."""
    return path.translate(str.maketrans("-–,", "   ")).split() if isinstance(path, str) else path


_Corner = Annotated[str | list[float], PlainValidator(_read_corner)]


class WavesSection(Section):
    bands: Count = Field(
        8, ge=FEWEST_BANDS, le=MOST_BANDS, description="How many of the lowest bands to find."
    )
    path: Annotated[list[_Corner], BeforeValidator(_split_names)] | None = Field(
        None,
        min_length=2,
        max_length=50,
        description="Named points such as `[G, X, M, G]`, or the phases over π that a wave gains over the cell's "
        "width and height, such as `[1, 0.5]`. By default the lattice's usual path.",
    )
    points: Count = Field(60, ge=3, le=2000, description="How many wave vectors the path has.")
    wavelength: Number = Field(
        2,
        ge=LEAST_WAVELENGTH,
        le=MOST_WAVELENGTH,
        description="The model is fitted to the waves of so many cells and more.",
    )
