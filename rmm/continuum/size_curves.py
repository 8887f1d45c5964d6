"""The size effect of many parameter sets, some of which may be missing."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rmm.continuum.material import Material, admits, classical_material, sized_material
from rmm.continuum.refinement import RefinedBeam, RefinedRatios
from rmm.labels import Scaling
from rmm.tensors import Array


def calibrated_material(
    C_macro: Array, C_micro: Array, modulus: float, n: float, scaling: Scaling
) -> Material:
    """A zero modulus stands for a cell without a size effect, whatever its C_micro."""
    return sized_material(C_macro, C_micro, modulus, n, scaling) if modulus else classical_material(C_macro)


def size_curves(
    beam: RefinedBeam,
    C_macro: Array,
    C_micro: Array,
    moduli: ArrayLike,
    sizes: Sequence[float] | Array,
    scaling: Scaling,
) -> RefinedRatios:
    """For tensors (..., 3, 3) and moduli (...) that broadcast, results shaped (..., n).

    They are NaN where a modulus is, or where it pairs with a C_micro that gives no C_e.
    """
    shape = np.broadcast_shapes(C_micro.shape[:-2], np.shape(moduli))
    tensors, values = np.broadcast_to(C_micro, (*shape, 3, 3)), np.broadcast_to(moduli, shape)
    usable = np.zeros(shape, dtype=bool)
    for index in np.ndindex(shape):
        usable[index] = values[index] == 0 or (np.isfinite(values[index]) and admits(tensors[index], C_macro))
    found = beam.refine(
        [
            calibrated_material(C_macro, C, modulus, n, scaling)
            for C, modulus in zip(tensors[usable], values[usable], strict=True)
            for n in sizes
        ]
    )

    def spread(results: Array, missing: float) -> Array:
        whole = np.full((*shape, len(sizes)), missing)
        whole[usable] = results.reshape(-1, len(sizes))
        return whole

    return RefinedRatios(
        spread(found.ratios, np.nan),
        spread(found.coarse, np.nan),
        spread(found.orders, 0),
        spread(found.levels, 0),
        found.failures,
    )
