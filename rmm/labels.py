"""The names of loads, windows and choices, free of heavy imports so that a study validates quickly."""

from collections.abc import Iterable
from typing import Literal, get_args

Load = Literal["rotation", "moment", "shear", "cantilever", "three_point"]
Choice = Literal["loewner", "matrix", "beta", "cosserat"]
Scaling = Literal["per_cell_count", "constant"]
Plane = Literal["strain", "stress"]
WindowName = Literal[
    "centred", "corner", "rotated_centred", "rotated_corner", "shifted_x", "shifted_y", "rotated_shifted"
]

ALL_LOADS: tuple[Load, ...] = get_args(Load)
#: Those that a study solves unless it says otherwise.
LOADS = ALL_LOADS[:4]
#: Measured only. The deflection is the loading rollers' travel, or that of mid-span.
FOUR_POINT = ("four_point", "four_point_mid_span")
BEAM_LOADS = (*ALL_LOADS, *FOUR_POINT)
LAWS = ("tension", "bending", "shear")
DIRECTIONS = ("x", "y")
CHOICES: tuple[Choice, ...] = get_args(Choice)
LOEWNER_WINDOWS: tuple[WindowName, ...] = get_args(WindowName)[:4]
BETA_WINDOWS: tuple[WindowName, ...] = get_args(WindowName)[:6]

#: The models of a part beside the resolved one, and how a sentence names them.
MODEL_WORDS = {
    "classical": "classical elasticity",
    "micromorphic": "the relaxed micromorphic material",
    "zoned_classical": "the zoned classical material",
    "zoned_micromorphic": "the zoned micromorphic material",
}
CONTINUA = list(MODEL_WORDS)
#: The same for a legend or a table, with the resolved one.
MODEL_NAMES = {
    "resolved": "resolved",
    "classical": "classical",
    "micromorphic": "relaxed micromorphic",
    "zoned_classical": "zoned classical",
    "zoned_micromorphic": "zoned micromorphic",
}


def listed(values: Iterable[object], word: str = "and") -> str:
    """As a sentence names them: a, b and c."""
    *first, last = map(str, values)
    return f"{', '.join(first)} {word} {last}" if first else last
