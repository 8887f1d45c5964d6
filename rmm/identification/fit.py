"""Weighted least squares on relative errors, from one start."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtri

from rmm.identification.model import Model, Observation
from rmm.identification.parameters import Coordinates, Parameters, matrix_derivative, matrix_function
from rmm.symmetry import MANDEL
from rmm.tensors import Array

#: The relative uncertainty of an observation that states none, where its scatter cannot be estimated.
DEFAULT_UNCERTAINTY = 0.01
# The standard deviation, in the logarithm, of the pull of C_micro towards a multiple of C_macro.
_TIE_BREAK_WIDTH = 3.0
_MOST_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class Fit:
    """`slopes` are the weighted residuals' derivatives; `scatter` is their estimated standard deviation."""

    x: Array
    parameters: Parameters
    predicted: Array
    cost: float
    slopes: Array
    scatter: float
    converged: bool


def fit_from(
    start: Array, model: Model, coordinates: Coordinates, observations: Sequence[Observation]
) -> Fit:
    """Minimise on the model's remembered solutions, solve in full there, and repeat until the two agree.

    Where the data leave a direction free, a pull far weaker than their scatter picks the C_micro nearest
    to a multiple of C_macro. It vanishes for exact data, and takes no part in the standard errors.
    """
    observed = np.array([observation.ratio for observation in observations])
    weights = 1 / np.array([observation.uncertainty or DEFAULT_UNCERTAINTY for observation in observations])
    x, scatter, settled = start, 1.0, False

    @lru_cache(maxsize=1)
    def estimate(point: tuple[float, ...]) -> tuple[Array, Array]:
        parameters, chain = coordinates.parameters(np.array(point))
        ratios, slopes = model.predict(parameters, observations, estimate=True)
        shape, shape_slopes = _shape_of(parameters.C_micro, chain, coordinates)
        pull = scatter / _TIE_BREAK_WIDTH
        residuals = np.append(weights * (ratios / observed - 1), pull * shape)
        return residuals, np.vstack([(weights / observed)[:, None] * slopes @ chain, pull * shape_slopes])

    for rounds in count():
        parameters = coordinates.parameters(x)[0]
        expected = model.predict(parameters, observations, estimate=True)[0]
        predicted, slopes = model.predict(parameters, observations)
        residuals = weights * (predicted / observed - 1)
        previous, scatter = scatter, max(float(np.sqrt(np.mean(residuals**2))), 1e-4)
        agree = np.abs(expected / predicted - 1).max() < 1e-6 and abs(previous / scatter - 1) < 0.05
        converged = bool(settled and agree)
        if converged or rounds == _MOST_ROUNDS:
            break
        estimate.cache_clear()
        result = least_squares(
            lambda point: estimate(tuple(point))[0],
            x,
            jac=lambda point: estimate(tuple(point))[1],
            bounds=(-coordinates.limits, coordinates.limits),
            xtol=1e-6,
            ftol=1e-7,
            gtol=None,
            max_nfev=60,
        )
        x, settled = result.x, result.success
    cost = float(residuals @ residuals)
    stated = all(observation.uncertainty for observation in observations)
    spread = _scatter(cost, len(observations) - len(x), stated)
    return Fit(x, parameters, predicted, cost, (weights / observed)[:, None] * slopes, spread, converged)


def _scatter(cost: float, freedom: int, stated: bool) -> float:
    """One where the stated uncertainties explain the residuals; else what the residuals show."""
    if freedom <= 0 or (stated and cost <= chdtri(freedom, 0.01)):
        return 1.0
    # Even a perfect fit is only as good as the continuum's mesh, about 0.1 %.
    return max(float(np.sqrt(cost / freedom)), 0.1)


def _shape_of(C_micro: Array, chain: Array, coordinates: Coordinates) -> tuple[Array, Array]:
    """The deviator of ln(C_macro^-½·C_micro·C_macro^-½), and its derivatives by the coordinates."""
    whiten = matrix_function(coordinates.C_macro * MANDEL, lambda values: values**-0.5)
    relative = whiten @ (C_micro * MANDEL) @ whiten
    directions = whiten @ (chain[:9].T.reshape(-1, 3, 3) * MANDEL) @ whiten
    deviator = np.eye(9) - np.outer(np.eye(3), np.eye(3)) / 3
    slopes = matrix_derivative(relative, np.log, np.reciprocal, directions).reshape(-1, 9)
    return deviator @ matrix_function(relative, np.log).ravel(), deviator @ slopes.T
