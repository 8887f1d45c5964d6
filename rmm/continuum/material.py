"""The model's parameters and energy density."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rmm.errors import InputError
from rmm.labels import Scaling
from rmm.tensors import Array
from rmm.tensors.voigt import elastic_tensor, is_above, shear_modulus

# Where each part stands among the nine generalised strains (sym Q, sym P, skew Q, Curl Q).
SYM_Q, SYM_P, SKEW, CURL = slice(0, 3), slice(3, 6), 6, slice(7, 9)
ENERGY_DENSITY = (
    "2W = sym(∇u − P)·C_e·sym(∇u − P) + sym P·C_micro·sym P + 2·mu_c·|skew(∇u − P)|² "
    "+ curvature_x·(∂P12/∂x − ∂P11/∂y)² + curvature_y·(∂P22/∂x − ∂P21/∂y)², "
    "in Voigt order (11, 22, 12) with engineering shear."
)


@dataclass(frozen=True, eq=False)
class Material:
    """2W = sym Q·C_e·sym Q + sym P·C_micro·sym P + 2·μ_c·|skew Q|² + Σ g_i·(Curl P)_i², Q = P − ∇u.

    `curvature` is g: one number, or one for each row of P.
    """

    C_macro: Array
    C_micro: Array
    curvature: float | Sequence[float] | Array
    mu_c: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.curvature, float) and np.shape(self.curvature) not in ((), (2,)):
            raise InputError(f"curvature must be one number, or one for each row of P: got {self.curvature}")
        if not all(0 <= modulus < np.inf for modulus in (*self.curvatures, self.mu_c)):
            raise InputError(f"curvature and mu_c must not be negative: got {self.curvature} and {self.mu_c}")

    @cached_property
    def curvatures(self) -> Array:
        """g for each row of P."""
        return np.full(2, self.curvature, dtype=float)

    @property
    def is_classical(self) -> bool:
        """Without a curvature term P relaxes freely, which leaves ordinary elasticity with C_macro."""
        return not self.curvatures.any()

    @cached_property
    def moduli(self) -> Array:
        """The 9 × 9 matrix of 2W."""
        D = np.zeros((9, 9))
        D[SYM_Q, SYM_Q] = _elastic_tensor(np.array([self.C_micro, self.C_macro], dtype=float).tobytes())
        D[SYM_P, SYM_P] = self.C_micro
        D[SKEW, SKEW] = self.mu_c
        D[CURL, CURL] = np.diag(self.curvatures)
        return D


def classical_moduli(C: Array) -> Array:
    """The 9 × 9 matrix of ordinary elasticity, for elements without Q."""
    D = np.zeros((9, 9))
    D[SYM_P, SYM_P] = C
    return D


def admits(C_micro: Array, C_macro: Array) -> bool:
    """Whether the two give a C_e. A choice of C_micro that a cell does not have is NaN."""
    return bool(np.isfinite(C_micro).all()) and is_above(C_micro, C_macro)


def curvature_modulus(mu: float, L_c: float, n: float, scaling: Scaling = "per_cell_count") -> float:
    """The whole factor g of |Curl P|² for a specimen n cells high."""
    if scaling not in ("per_cell_count", "constant"):
        raise InputError(f"scaling must be 'per_cell_count' or 'constant', not {scaling!r}")
    return mu * (L_c / n if scaling == "per_cell_count" else L_c) ** 2


def relative_length(modulus: ArrayLike, C_macro: Array) -> Array:
    """L_c/l at μ = μ_macro, for the `modulus` μ·(L_c/l)²."""
    return np.sqrt(np.divide(modulus, shear_modulus(C_macro)))


def sized_material(
    C_macro: Array, C_micro: Array, modulus: float, n: float, scaling: Scaling, mu_c: float = 0.0
) -> Material:
    """The material of a specimen n cells high, scaled to unit height. `modulus` is μ·(L_c/l)²."""
    return Material(C_macro, C_micro, curvature_modulus(modulus, 1 / n, n, scaling), mu_c)


def classical_material(C: Array) -> Material:
    """Ordinary elasticity: the limit in which C_micro falls to C_macro and P = ∇u."""
    return Material(C, (1 + 1e-6) * C, 0.0)


@lru_cache(maxsize=8)
def _elastic_tensor(tensors: bytes) -> Array:
    """A sweep's materials share a few pairs of tensors."""
    return elastic_tensor(*np.frombuffer(tensors).reshape(2, 3, 3))
