"""The named quantities in which a fit is reported."""

from dataclasses import dataclass

import numpy as np

from rmm.continuum.material import relative_length
from rmm.identification.parameters import Coordinates, Parameters
from rmm.tensors import Array

#: The statement that the report looks for.
SPLIT_IS_OPEN = "The split of E′ into λ and μ is not determined."
#: Voigt entries by name.
ENTRIES = {"C11": (0, 0), "C22": (1, 1), "C12": (0, 1), "C66": (2, 2), "C16": (0, 2), "C26": (1, 2)}


@dataclass(frozen=True, eq=False)
class Quantity:
    """A value, its gradient in the order that `Parameters` gives, and the size its error is judged against."""

    value: float
    gradient: Array
    scale: float


def quantities(parameters: Parameters, coordinates: Coordinates) -> dict[str, Quantity]:
    """The moduli that bending and shear probe, the entries of C_micro, and the scalars."""
    C, S, symmetry = parameters.C_micro, np.linalg.inv(parameters.C_micro), coordinates.symmetry

    def linear(weights: Array, scale: float | None = None) -> Quantity:
        value = float(np.sum(weights * C))
        return Quantity(value, np.append(weights, [0, 0, 0]), scale or value)

    def entry(i: int, j: int) -> Quantity:
        return linear(np.outer(np.eye(3)[i], np.eye(3)[j]), float(np.sqrt(C[i, i] * C[j, j])))

    def scalar(value: float, powers: tuple[float, float, float]) -> Quantity:
        return Quantity(value, value * np.append(np.zeros(9), powers), value)

    found = {"E′": linear(np.outer(S[0], S[0]) / S[0, 0] ** 2)}
    if has_lame_constants(coordinates):
        mu = linear(np.outer([1, -1, 0], [1, -1, 0]) / 4)
        found |= {"λ": linear(np.outer([1, 0, 0], [0, 1, 0]), max(abs(C[0, 1]), mu.value)), "μ": mu}
        if symmetry.name == "cubic":
            found["μ*"] = entry(2, 2)
    found |= {name: entry(*place) for name, place in ENTRIES.items()}
    found["μ·(L_c/l)²"] = scalar(parameters.modulus, (1, 0, 0))
    found["L_c/l"] = scalar(float(relative_length(parameters.modulus, coordinates.C_macro)), (0.5, 0, 0))
    if coordinates.fit_mu_c:
        found["μ_c"] = scalar(parameters.mu_c, (0, 1, 0))
    if coordinates.by_row:
        for name, sign in (("g_x/l²", 1), ("g_y/l²", -1)):
            found[name] = scalar(parameters.modulus * np.exp(sign * parameters.split), (1, 0, sign))
    return found


def has_lame_constants(coordinates: Coordinates) -> bool:
    return coordinates.symmetry.name in ("isotropic", "cubic") and coordinates.symmetry.angle == 0
