"""What the loads mean, for the resolved specimens and the continuum alike.

A specimen is `height` × `length`, per unit thickness; x runs from 0 to `length` and y from the mid-line.
"""

from rmm.errors import InputError
from rmm.labels import LOADS
from rmm.tensors import Array, bending_modulus


def check_load(load: str) -> None:
    if load not in LOADS:
        raise InputError(f"unknown load {load!r}; choose from {', '.join(LOADS)}")


def macro_stiffness(load: str, C_macro: Array, height: float, length: float) -> float:
    """The stiffness that a ratio of one stands for: D in bending, else force over displacement."""
    check_load(load)
    if load == "shear":
        return float(C_macro[2, 2] * length / height)
    rigidity = bending_modulus(C_macro) * height**3 / 12
    return 3 * rigidity / length**3 if load == "cantilever" else rigidity


def flexural_rigidity(moment: float, deflection: float, length: float) -> float:
    """D = −M·L²/(2·w(0)), with w(0) the left edge's mean deflection."""
    return -moment * length**2 / (2 * deflection)
