"""The stiffness and inertia whose six branches lie nearest to a cell's six lowest bands.

Which band each branch follows is not known beforehand, and each choice is a minimum of its own. So a search from
many fixed starts finds the best. What the bands leave open is then set, one value at a time.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from rmm.identification.determinacy import FREE
from rmm.identification.stepwise import covariance_of
from rmm.identification.wave_unknowns import CUT_OFF, WaveParameter, WaveUnknowns
from rmm.linalg import one_thread
from rmm.tensors import Array, Mask
from rmm.waves.dispersion import PlaneWaves, WaveMaterial
from rmm.waves.rays import FITTED, Rays, points_down_to

# A continuum is for long waves first: one of this many cells has half the weight of the longest.
_HALF_WEIGHT = 3
_STARTS, _FINALISTS = 96, 8
# In logarithms: how far the starts scatter about the rule's values, and how far a search may go.
_SCATTER, _REACH = 1.5, 9.0
# The misfit, in per cent, that weighs as much as a factor of e from a rule's value.
_PULL = 0.3
# A search ends when a step gains less than this share of the cost.
_ROUGHLY, _CLOSELY = 1e-3, 1e-7
_COMPLEX_STEP = 1e-30


class _Minimum(NamedTuple):
    cost: float
    logs: Array


@one_thread()
def fit_waves(rays: Rays, wavelength: float) -> tuple[WaveMaterial, dict[str, WaveParameter]]:
    """To the waves of so many cells and more."""
    unknowns, fitted = WaveUnknowns(rays), (FITTED, slice(points_down_to(wavelength)))
    targets = rays.frequencies[fitted] / unknowns.hertz
    misfits = _Misfits(unknowns, rays.cell * rays.wave_vectors[fitted], targets)
    logs, errors = _determined(misfits, _search(misfits, _starts(unknowns, targets[0, 0, 2:])))
    found = zip(unknowns.names, logs, errors, strict=True)
    return unknowns.material(logs), {name: unknowns.parameter(name, log, error) for name, log, error in found}


class _Misfits:
    """The weighted logarithms of the model's frequencies over the bands', in per cent, and their derivatives."""

    def __init__(self, unknowns: WaveUnknowns, k: Array, targets: Array) -> None:
        self.unknowns, self._waves, self._moving = unknowns, PlaneWaves(k), targets > 0
        weights = 100 / (1 + (_HALF_WEIGHT * np.linalg.norm(k, axis=-1, keepdims=True) / (2 * np.pi)) ** 2)
        self._weights = np.broadcast_to(weights, targets.shape)[self._moving]
        self._targets = targets[self._moving]

    def __call__(self, logs: Array) -> tuple[Array, Array]:
        # The imaginary parts are the derivatives by each unknown, times the step.
        moduli, inertias = self.unknowns.energies(logs + 1j * _COMPLEX_STEP * np.eye(len(logs)))
        squares, amplitudes = self._waves.solve(moduli[0].real, inertias[0].real)
        squares = np.maximum(squares[self._moving], np.finfo(float).eps * squares.max())
        strains, rates = (
            (each @ amplitudes).mT[self._moving] for each in (self._waves.strains, self._waves.rates)
        )
        # Rayleigh's quotient is stationary, so a wave's shape need not be differentiated.
        slopes = _forms(strains, moduli.imag) / squares[:, None] - _forms(rates, inertias.imag)
        misfits = np.log(np.sqrt(squares) / self._targets)
        return self._weights * misfits, self._weights[:, None] * slopes / (2 * _COMPLEX_STEP)


def _forms(vectors: Array, matrices: Array) -> Array:
    """v·A·v by (vector, matrix)."""
    return np.einsum("mvi,vi->vm", vectors @ matrices, vectors)


def _starts(unknowns: WaveUnknowns, cut_offs: Array) -> Array:
    """Each way to give the model's cut-offs to the bands: with the rule's other values, and with scattered ones."""
    orders = np.log(list(permutations(cut_offs)))
    scatter = np.random.default_rng(0).normal(0, _SCATTER, (_STARTS, len(unknowns.rules)))
    scatter[: len(orders)] = 0
    starts = unknowns.rules + scatter
    starts[:, unknowns.places[CUT_OFF]] = np.resize(orders, (_STARTS, 4))
    return starts


def _search(misfits: _Misfits, starts: Array) -> Array:
    free = np.ones(starts.shape[1], dtype=bool)
    rough = sorted((_descend(misfits, start, free, _ROUGHLY) for start in starts), key=_cost)
    return min((_descend(misfits, each.logs, free, _CLOSELY) for each in rough[:_FINALISTS]), key=_cost).logs


def _determined(misfits: _Misfits, logs: Array) -> tuple[Array, Array]:
    """The logarithms and their standard errors, which are NaN for those that had to be set.

    The most open one is set to the power of four, below or above it, with which the others then fit better.
    """
    free = np.ones(len(logs), dtype=bool)
    while True:
        errors = np.sqrt(covariance_of(*misfits(logs), free, stated=False).diagonal())
        if errors.max() <= FREE:
            return logs, np.where(free, errors, np.nan)
        chosen = np.arange(len(logs)) == errors.argmax()
        free &= ~chosen
        powers = (np.log(4) * rounded(logs / np.log(4)) for rounded in (np.floor, np.ceil))
        trials = (_descend(misfits, np.where(chosen, own, logs), free, _CLOSELY) for own in powers)
        logs = min(trials, key=_cost).logs


def _descend(misfits: _Misfits, start: Array, free: Mask, precision: float) -> _Minimum:
    rules, logs, slopes = misfits.unknowns.rules[free], start.copy(), {}

    def pulled(own: Array) -> Array:
        logs[free] = own
        values, slopes[own.tobytes()] = misfits(logs)
        return np.append(values, _PULL * (own - rules))

    def derivatives(own: Array) -> Array:
        return np.vstack([slopes[own.tobytes()][:, free], _PULL * np.eye(len(own))])

    bounds = rules - _REACH, rules + _REACH
    found = least_squares(pulled, start[free].clip(*bounds), derivatives, bounds, ftol=precision, max_nfev=80)
    logs[free] = found.x
    return _Minimum(found.cost, logs)


def _cost(minimum: _Minimum) -> float:
    return minimum.cost
