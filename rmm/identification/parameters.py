"""Unconstrained coordinates for C_micro, μ·(L_c/l)², μ_c and the split of the curvature between the rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit

from rmm.continuum.material import Material, classical_material
from rmm.continuum.zones import ZonedMaterial
from rmm.errors import InputError
from rmm.tensors import Array
from rmm.tensors.loewner import loewner_bound
from rmm.tensors.symmetry import MANDEL, Symmetry
from rmm.tensors.voigt import is_above, shear_modulus

Function = Callable[[Array], Array]
DERIVATIVES = 12
SCALARS = ["μ·L_c²", "μ_c", "g_x/g_y"]
_TENSOR_LIMIT, _SCALAR_LIMITS = 9.0, np.array([20.0, 20.0, 5.0])


@dataclass(frozen=True, eq=False)
class Parameters:
    """`modulus` is μ·(L_c/l)², and the two rows of P have g/l² = modulus·exp(±split).

    Derivatives run over the nine entries of C_micro, ln modulus, ln μ_c and the split, and then over the
    logarithms of the three factors of each of the `zones`.
    """

    C_micro: Array
    modulus: float
    mu_c: float = 0.0
    split: float = 0.0
    zones: Mapping[str, Array] = field(default_factory=dict)

    def material(self, C_macro: Array, edge: float = 1.0) -> Material:
        """With constant curvature moduli, for cells of height `edge`."""
        curvatures = self.modulus * edge**2 * np.exp([self.split, -self.split])
        return Material(C_macro, self.C_micro, curvatures, self.mu_c)

    def for_parts(self, C_macro: Array, edge: float = 1.0) -> Material | ZonedMaterial:
        """The same with its zones, if it has any."""
        bulk = self.material(C_macro, edge)
        return ZonedMaterial(bulk, self.zones) if self.zones else bulk


def classical_parameters(C_macro: Array) -> Parameters:
    return Parameters(classical_material(C_macro).C_micro, 0.0)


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
        by_row: bool = False,
    ) -> None:
        self.C_macro, self.symmetry, self.fit_mu_c, self.by_row = C_macro, symmetry, fit_mu_c, by_row
        #: Which of SCALARS are fitted.
        self.scalars = np.flatnonzero([True, fit_mu_c, by_row])
        self.basis, self.bounded = symmetry.basis(), bounds is not None
        # The margin keeps C_e finite however far A falls.
        self._low, span = (1 + 1e-5) * C_macro, C_macro
        if bounds is not None:
            self._low = loewner_bound([bounds[0], self._low], symmetry)
            span = symmetry.project(bounds[1]) - self._low
            if not is_above(span + self._low, self._low):
                raise InputError("the bounds leave no room: C_matrix is not above C_loewner")
        self.root = matrix_function(span * MANDEL, np.sqrt)
        self.limits = np.append([_TENSOR_LIMIT] * len(self.basis), _SCALAR_LIMITS[self.scalars])
        self._scalar_directions = np.eye(DERIVATIVES)[:, 9 + self.scalars]

    def parameters(self, x: Array) -> tuple[Parameters, Array]:
        """The parameters at x, and their derivatives by x as a (12, len(x)) matrix."""
        A = np.tensordot(x[: len(self.basis)], self.basis, 1)
        C = self._low + self.root @ matrix_function(A, self._share) @ self.root / MANDEL
        slopes = self.root @ matrix_derivative(A, self._share, self._slope, self.basis) @ self.root / MANDEL
        scalars = np.array([0, -np.inf, 0])
        scalars[self.scalars] = x[len(self.basis) :]
        scalars[:2] = shear_modulus(self.C_macro) * np.exp(scalars[:2])
        modulus, mu_c, split = scalars.tolist()
        return Parameters((C + C.T) / 2, modulus, mu_c, split), self.with_scalars(slopes)

    def with_scalars(self, tensors: Array) -> Array:
        """Directions of C_micro, followed by those of the scalars, as columns."""
        return np.hstack([np.eye(DERIVATIVES, 9) @ tensors.reshape(-1, 9).T, self._scalar_directions])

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
