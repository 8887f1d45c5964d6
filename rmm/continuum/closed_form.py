"""Pure bending of an infinite strip with consistent coupling."""

import numpy as np

from rmm.continuum.material import Material
from rmm.tensors import Array
from rmm.tensors.voigt import bending_modulus


def layer_thickness(material: Material) -> float:
    """ℓ, with ℓ² = g·(E_m − E_M)/E_m². Bending along x curls the first row of P alone."""
    E_M, E_m = bending_modulus(material.C_macro), bending_modulus(material.C_micro)
    return float(np.sqrt(material.curvatures[0] * max(E_m - E_M, 0)) / E_m)


def strip_bending_ratio(material: Material, height: float = 1.0) -> float:
    """D/D_macro = 1 + (E_m/E_M − 1)·3·(z − tanh z)/z³, with z = H/(2ℓ)."""
    return float(strip_bending_ratios(material, np.array(height)))


def strip_bending_ratios(material: Material, heights: Array) -> Array:
    """The same for many heights."""
    if not (layer := layer_thickness(material)):
        return np.ones(heights.shape)
    z = heights / (2 * layer)
    # The difference cancels for small z.
    small, large = np.minimum(z, 0.02), np.maximum(z, 0.02)
    series, exact = 1 - 2 * small**2 / 5 + 17 * small**4 / 105, 3 * (1 - np.tanh(large) / large) / large**2
    gain = bending_modulus(material.C_micro) / bending_modulus(material.C_macro) - 1
    return 1 + gain * np.where(z < 0.02, series, exact)
