"""One beam over the whole range of L_c, for each coupling of its ends and each μ_c."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from rmm.continuum.material import admits, classical_material, sized_material
from rmm.continuum.refinement import sweep_with_gaps
from rmm.continuum.specimens import ContinuumBeam
from rmm.tensors import Array
from rmm.tensors.voigt import coincide, shear_modulus

LOADS, END_COUPLINGS = ["rotation", "moment"], ["both", "left", "right", "none"]


def coupling_study(
    C_macro: Array,
    C_micro: Array,
    n: float,
    lengths: Sequence[float] | Array,
    mu_c_ratios: Sequence[float],
    aspect: float,
    level: float,
) -> tuple[Array, list[str]]:
    """The ratios (stiffness or energy, load, coupling, μ_c/μ_macro, L_c/l), and the causes of any NaN.

    The curvature modulus is μ_macro·L_c², whatever n.
    """
    mu, failures = shear_modulus(C_macro), list[str]()
    ratios = np.full((2, len(LOADS), len(END_COUPLINGS), len(mu_c_ratios), len(lengths)), np.nan)
    if np.isfinite(C_micro).all() and coincide(C_micro, C_macro):
        materials = [classical_material(C_macro)] * (len(mu_c_ratios) * len(lengths))
    elif admits(C_micro, C_macro):
        materials = [
            sized_material(C_macro, C_micro, mu * length**2, n, "constant", mu * share)
            for share, length in product(mu_c_ratios, lengths)
        ]
    else:
        return ratios, ["C_micro is not above C_macro"]
    for (i, load), (j, coupling) in product(enumerate(LOADS), enumerate(END_COUPLINGS)):
        found = sweep_with_gaps(ContinuumBeam(load, aspect, coupling, level), materials, failures)
        ratios[:, i, j] = found.reshape(2, len(mu_c_ratios), len(lengths))
    return ratios, failures


def round_lengths(edge: float) -> list[float]:
    """From a hundredth of the edge's decade to 10⁵ times it, denser where the stiffness rises."""
    decade = int(np.floor(np.log10(edge) + 1e-9))
    steps = {-2: [1], -1: [1, 2, 5], 0: [1, 2, 5], 1: [1, 2, 5], 2: [1, 2, 5], 3: [1, 3], 4: [1], 5: [1]}
    return [float(f"{digit}e{decade + power}") for power, digits in steps.items() for digit in digits]
