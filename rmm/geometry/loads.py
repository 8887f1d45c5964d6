"""What the loads mean, for the resolved specimens and the continuum alike.

A specimen is `height` × `length`, per unit thickness; x runs from 0 to `length` and y from the mid-line.
"""

import numpy as np

from rmm.errors import InputError
from rmm.labels import ALL_LOADS, FOUR_POINT
from rmm.tensors import Array
from rmm.tensors.voigt import bending_modulus

#: The loads whose fields a study stores.
FIELD_LOADS = ("rotation", "cantilever")
_NOMINAL_STRAIN = 1e-3


def check_load(load: str) -> None:
    if load not in ALL_LOADS:
        raise InputError(f"unknown load {load!r}; choose from {', '.join(ALL_LOADS)}")


def macro_stiffness(load: str, C_macro: Array, height: float, length: float, inner_span: float = 0) -> float:
    """The stiffness that a ratio of one stands for: D in bending, else force over displacement."""
    if load == "shear":
        return float(C_macro[2, 2] * length / height)
    return bending_stiffness(load, bending_modulus(C_macro), height, length, inner_span)


def bending_stiffness(
    load: str, modulus: float, height: float, length: float, inner_span: float = 0
) -> float:
    """By Euler and Bernoulli, which is how a laboratory defines its flexural modulus."""
    rigidity = modulus * height**3 / 12
    if load in FOUR_POINT:
        arm = (length - inner_span) / 2
        under_rollers = arm**2 * (3 * length - 4 * arm) / 12
        at_mid_span = arm * (3 * length**2 - 4 * arm**2) / 48
        return rigidity / (under_rollers if load == "four_point" else at_mid_span)
    check_load(load)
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
