"""Weighted least squares on relative errors, from one start."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtri

from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import Coordinates, Parameters, matrix_derivative, matrix_function
from rmm.tensors import Array
from rmm.tensors.symmetry import MANDEL

#: The relative uncertainty of an observation that states none, where its scatter cannot be estimated.
DEFAULT_UNCERTAINTY = 0.01
# Standard deviations, in logarithms, of the pulls towards a multiple of C_macro and away from the limits.
_SHAPE_WIDTH, _RANGE_WIDTH = 3.0, 50.0
_FIRST_REACH, _MOST_ROUNDS = 3.0, 20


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


@dataclass(frozen=True, eq=False)
class _Point:
    x: Array
    ratios: Array
    misfits: Array
    slopes: Array
    chain: Array
    pulls: Array
    pull_slopes: Array

    def scaled(self, spread: float) -> tuple[Array, Array]:
        """All residuals in standard deviations, and their derivatives by x."""
        return np.append(self.misfits / spread, self.pulls), np.vstack(
            [self.slopes @ self.chain / spread, self.pull_slopes]
        )


def fit_from(
    start: Array, model: Model, coordinates: Coordinates, observations: Sequence[Observation]
) -> Fit:
    """Minimise on the model's remembered solutions, solve in full there, and repeat until nothing is gained.

    Where the data leave a direction free, a pull far weaker than their scatter picks the C_micro nearest
    to a multiple of C_macro, and equal curvature moduli. It vanishes for exact data, and takes no part in
    the standard errors.
    """
    observed = np.array([observation.ratio for observation in observations])
    weights = 1 / np.array([observation.uncertainty or DEFAULT_UNCERTAINTY for observation in observations])

    def evaluate(x: Array, estimate: bool = False) -> _Point:
        parameters, chain = coordinates.parameters(x)
        ratios, slopes = model.predict(parameters, observations, estimate)
        shape, shape_slopes = _shape_of(parameters, chain, coordinates)
        pulls = np.append(shape / _SHAPE_WIDTH, x / _RANGE_WIDTH)
        pull_slopes = np.vstack([shape_slopes / _SHAPE_WIDTH, np.eye(len(x)) / _RANGE_WIDTH])
        return _Point(
            x,
            ratios,
            weights * (ratios / observed - 1),
            (weights / observed)[:, None] * slopes,
            chain,
            pulls,
            pull_slopes,
        )

    best, reach, converged = evaluate(start), _FIRST_REACH, False
    for _ in range(_MOST_ROUNDS):
        spread = max(float(np.sqrt(np.mean(best.misfits**2))), 1e-3)
        box = np.maximum(best.x - reach, -coordinates.limits), np.minimum(best.x + reach, coordinates.limits)
        candidate = evaluate(_descend(partial(evaluate, estimate=True), best.x, box, spread))
        gain = np.sum(best.scaled(spread)[0] ** 2) - np.sum(candidate.scaled(spread)[0] ** 2)
        # The remembered solutions mislead far from where they were found.
        best, reach = (candidate, min(1.5 * reach, _FIRST_REACH)) if gain > 0 else (best, reach / 3)
        # A gain of a hundredth is a step of a tenth of a standard error.
        if converged := bool(abs(gain) < 0.01):
            break
    cost, stated = (
        float(best.misfits @ best.misfits),
        all(observation.uncertainty for observation in observations),
    )
    scatter = scatter_of(cost, len(observations) - len(start), stated)
    return Fit(best.x, coordinates.parameters(best.x)[0], best.ratios, cost, best.slopes, scatter, converged)


def _descend(
    evaluate: Callable[[Array], _Point], start: Array, box: tuple[Array, Array], spread: float
) -> Array:
    cached = lru_cache(maxsize=1)(lambda x: evaluate(np.array(x)).scaled(spread))
    return least_squares(
        lambda x: cached(tuple(x))[0],
        start,
        lambda x: cached(tuple(x))[1],
        box,
        ftol=1e-6,
        xtol=1e-6,
        gtol=None,
        max_nfev=25,
    ).x


def scatter_of(cost: float, freedom: int, stated: bool) -> float:
    """One where the stated uncertainties explain the residuals; else what the residuals show."""
    if freedom <= 0 or (stated and cost <= chdtri(freedom, 0.01)):
        return 1.0
    # Even a perfect fit is only as good as the continuum's mesh, about 0.1 %.
    return max(float(np.sqrt(cost / freedom)), 1.0 if stated else 0.1)


def _shape_of(parameters: Parameters, chain: Array, coordinates: Coordinates) -> tuple[Array, Array]:
    """The deviator of ln(C_macro^-½·C_micro·C_macro^-½) and the split, and their derivatives by the coordinates."""
    whiten = matrix_function(coordinates.C_macro * MANDEL, lambda values: values**-0.5)
    relative = whiten @ (parameters.C_micro * MANDEL) @ whiten
    directions = whiten @ (chain[:9].T.reshape(-1, 3, 3) * MANDEL) @ whiten
    deviator = np.eye(9) - np.outer(np.eye(3), np.eye(3)) / 3
    slopes = matrix_derivative(relative, np.log, np.reciprocal, directions).reshape(-1, 9)
    shape = deviator @ matrix_function(relative, np.log).ravel()
    return np.append(shape, 2 * parameters.split), np.vstack([deviator @ slopes.T, 2 * chain[-1]])
