"""The two waves of classical elasticity, and how short they may be."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from rmm.tensors import Array
from rmm.waves.gaps import Spectrum
from rmm.waves.zone import BrillouinZone, unit_vectors

_DIRECTIONS = unit_vectors(np.arange(0, 180, 15))


def classical_speeds(C: Array, density: float, k: Array) -> Array:
    """ω from k_j·C_ijkl·k_l·u_k = ρ·ω²·u_i, by (…, slow or fast) for wave vectors by (…, x or y)."""
    # By (…, Voigt component, u_x or u_y).
    strains = np.zeros((*k.shape[:-1], 3, 2))
    strains[..., 0, 0] = strains[..., 2, 1] = k[..., 0]
    strains[..., 1, 1] = strains[..., 2, 0] = k[..., 1]
    return np.sqrt(np.maximum(np.linalg.eigvalsh(strains.swapaxes(-1, -2) @ C @ strains), 0) / density)


def classical_wavelength(bands: Spectrum, classical: Spectrum, zone: BrillouinZone, error: float) -> float:
    """The shortest, in cell heights, down to which both waves are within `error` of the two lowest bands.

    It holds in every direction, and ends where the zone does in the first of them. It is NaN if round-off hides it.
    """

    def excess(wave_number: float) -> float:
        k = wave_number * _DIRECTIONS
        exact = np.array([bands(each)[:2] for each in k])
        return float((np.abs(classical(k) - exact) / np.maximum(exact, np.finfo(float).eps)).max() - error)

    return 2 * np.pi / _first_root(excess, zone.radius)


def _first_root(excess: Callable[[float], float], end: float) -> float:
    """Where a function that is negative near zero first turns positive; `end` if it does not until there."""
    steps = end * 2.0 ** np.arange(-12, 1)
    # Slender walls resonate at very long waves, but round-off spoils the longest. So go no lower than is needed.
    first = next((number for number in range(8, -1, -1) if excess(steps[number]) < 0), None)
    if first is None:
        return np.nan
    for low, high in pairwise(steps[first:]):
        if excess(high) > 0:
            return float(brentq(excess, low, high, rtol=3e-3))
    return end
