"""What the loads mean, for the resolved specimens and the continuum alike.

A specimen is `height` × `length`, per unit thickness; x runs from 0 to `length` and y from the mid-line.
"""

import numpy as np

from rmm.errors import InputError
from rmm.labels import ALL_LOADS
from rmm.tensors import Array
from rmm.tensors.voigt import bending_modulus

#: The loads whose fields a study stores.
FIELD_LOADS = ("rotation", "cantilever")
_NOMINAL_STRAIN = 1e-3


def check_load(load: str) -> None:
    if load not in ALL_LOADS:
        raise InputError(f"unknown load {load!r}; choose from {', '.join(ALL_LOADS)}")


def macro_stiffness(load: str, C_macro: Array, height: float, length: float) -> float:
    """The stiffness that a ratio of one stands for: D in bending, else force over displacement."""
    check_load(load)
    if load == "shear":
        return float(C_macro[2, 2] * length / height)
    rigidity = bending_modulus(C_macro) * height**3 / 12
    return rigidity * {"cantilever": 3 / length**3, "three_point": 48 / length**3}.get(load, 1)


def default_aspect(cell_aspect: float) -> int:
    """The cells along for each cell across that bring a specimen nearest to 12:1, given a cell's width over height."""
    return max(round(12 / cell_aspect), 1)


def flexural_rigidity(moment: float, deflection: float, length: float) -> float:
    """D = −M·L²/(2·w(0)), with w(0) the left edge's mean deflection."""
    return -moment * length**2 / (2 * deflection)


def nominal_amplitudes(C_macro: Array, height: float, aspect: float) -> Array:
    """The curvature and the force of `FIELD_LOADS` under which a beam of C_macro is strained by 0.1 % at most."""
    return _NOMINAL_STRAIN * np.array([2 / height, bending_modulus(C_macro) * height / (6 * aspect)])
