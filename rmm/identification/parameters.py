"""Unconstrained coordinates for C_micro, μ·(L_c/l)² and μ_c."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from rmm.errors import InputError
from rmm.loewner import loewner_bound
from rmm.symmetry import MANDEL, Symmetry
from rmm.tensors import Array, is_above, shear_modulus

Function = Callable[[Array], Array]
_TENSOR_LIMIT, _SCALAR_LIMIT = 9.0, 20.0


@dataclass(frozen=True, eq=False)
class Parameters:
    """`modulus` is μ·(L_c/l)². Derivatives run over the nine entries of C_micro, ln modulus and ln μ_c."""

    C_micro: Array
    modulus: float
    mu_c: float = 0.0


class Coordinates:
    """C_micro = low + R·f(A)·R, with A any matrix of the symmetry class, and logarithms for the scalars.

    Without bounds, low = C_macro, R = C_macro^½ and f = exp. Between bounds, R = (high − low)^½ and f is the
    logistic function. The class is closed under these operations, and the bounds hold for every A.
    """

    def __init__(
        self,
        C_macro: Array,
        symmetry: Symmetry,
        bounds: tuple[Array, Array] | None = None,
        fit_mu_c: bool = False,
    ) -> None:
        self.C_macro, self.symmetry, self.fit_mu_c = C_macro, symmetry, fit_mu_c
        self.basis, self.bounded = symmetry.basis(), bounds is not None
        # The margin keeps C_e finite however far A falls.
        self._low, span = (1 + 1e-5) * C_macro, C_macro
        if bounds is not None:
            self._low = loewner_bound([bounds[0], self._low], symmetry)
            span = symmetry.project(bounds[1]) - self._low
            if not is_above(span + self._low, self._low):
                raise InputError("the bounds leave no room: C_matrix is not above C_loewner")
        self.root = matrix_function(span * MANDEL, np.sqrt)
        self.limits = np.array([_TENSOR_LIMIT] * len(self.basis) + [_SCALAR_LIMIT] * (1 + fit_mu_c))

    def parameters(self, x: Array) -> tuple[Parameters, Array]:
        """The parameters at x, and their derivatives by x as an (11, len(x)) matrix."""
        A = np.tensordot(x[: len(self.basis)], self.basis, 1)
        C = self._low + self.root @ matrix_function(A, self._share) @ self.root / MANDEL
        slopes = self.root @ matrix_derivative(A, self._share, self._slope, self.basis) @ self.root / MANDEL
        scalars = shear_modulus(self.C_macro) * np.exp(x[len(self.basis) :])
        return Parameters((C + C.T) / 2, *map(float, scalars)), self.with_scalars(slopes)

    def with_scalars(self, tensors: Array) -> Array:
        """Directions of C_micro, followed by those of the scalars, as columns."""
        return block_diag(tensors.reshape(-1, 9).T, np.eye(2)[:, : 1 + self.fit_mu_c])

    def shares(self, x: Array) -> tuple[Array, Array]:
        """The eigenvalues of f(A), which are 0 on the lower bound, and their Mandel vectors as rows."""
        values, vectors = np.linalg.eigh(np.tensordot(x[: len(self.basis)], self.basis, 1))
        return self._share(values), (self.root @ vectors).T

    def starts(self, count: int) -> Array:
        """Points from barely above C_macro to far above it, scattered by a fixed seed."""
        scatter = np.random.default_rng(0).uniform(-1, 1, (count, len(self.limits)))
        identity = np.trace(self.basis, axis1=1, axis2=2)
        scatter[:, : len(self.basis)] *= 0.5
        scatter[:, : len(self.basis)] += np.outer(np.linspace(-1, 3, count), identity)
        return scatter

    def _share(self, a: Array) -> Array:
        return expit(a) if self.bounded else np.exp(a)

    def _slope(self, a: Array) -> Array:
        return expit(a) * expit(-a) if self.bounded else np.exp(a)


def matrix_function(A: Array, f: Function) -> Array:
    values, vectors = np.linalg.eigh(A)
    return vectors * f(values) @ vectors.T


def matrix_derivative(A: Array, f: Function, slope: Function, directions: Array) -> Array:
    """The derivative of f(A) along each direction, by divided differences of its eigenvalues."""
    values, vectors = np.linalg.eigh(A)
    gaps = values[:, None] - values
    close = np.abs(gaps) < 1e-6
    divided = (f(values)[:, None] - f(values)) / np.where(close, 1, gaps)
    divided = np.where(close, slope((values[:, None] + values) / 2), divided)
    return vectors @ (divided * (vectors.T @ directions @ vectors)) @ vectors.T
