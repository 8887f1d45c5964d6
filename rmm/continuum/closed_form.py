"""Pure bending of an infinite strip with consistent coupling."""

import numpy as np

from rmm.continuum.material import Material
from rmm.tensors import bending_modulus


def layer_thickness(material: Material) -> float:
    """ℓ, with ℓ² = g·(E_m − E_M)/E_m². Bending along x curls the first row of P alone."""
    E_M, E_m = bending_modulus(material.C_macro), bending_modulus(material.C_micro)
    return float(np.sqrt(material.curvatures[0] * max(E_m - E_M, 0)) / E_m)


def strip_bending_ratio(material: Material, height: float = 1.0) -> float:
    """D/D_macro = 1 + (E_m/E_M − 1)·3·(z − tanh z)/z³, with z = H/(2ℓ)."""
    if not (layer := layer_thickness(material)):
        return 1.0
    z = height / (2 * layer)
    # The difference cancels for small z.
    shape = 1 - 2 * z**2 / 5 + 17 * z**4 / 105 if z < 0.02 else 3 * (1 - np.tanh(z) / z) / z**2
    return float(1 + (bending_modulus(material.C_micro) / bending_modulus(material.C_macro) - 1) * shape)
