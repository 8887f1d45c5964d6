"""The continuum's error control: meshes refined until they meet a tolerance."""

from functools import lru_cache

import numpy as np

from rmm.continuum.closed_form import layer_thickness
from rmm.continuum.grids import EDGE_LAYER
from rmm.continuum.material import Material, classical_material, sized_material
from rmm.continuum.specimens import DEFAULT_LEVEL, ContinuumBeam
from rmm.labels import Scaling
from rmm.tensors import Array

_FINEST = 3


def first_level(tolerance: float) -> int:
    """The default level is good to about 0.3 %, and the one below to about 1 %."""
    return DEFAULT_LEVEL - 1 if tolerance >= 0.02 else DEFAULT_LEVEL


def calibrated_material(
    C_macro: Array, C_micro: Array, modulus: float, n: float, scaling: Scaling
) -> Material:
    """A zero modulus stands for a cell without a size effect, whatever its C_micro."""
    return sized_material(C_macro, C_micro, modulus, n, scaling) if modulus else classical_material(C_macro)


class RefinedBeam:
    """A beam that is refined for each material until two mesh levels agree."""

    def __init__(self, load: str, aspect: float, tolerance: float, coupling: str | None = None) -> None:
        self._tolerance, self._first = tolerance, first_level(tolerance)
        self._layered = coupling == "all" and load != "shear"
        # Few are kept, because a fine one holds over 100 MB.
        self.at_level = lru_cache(3)(
            lambda level, layer: ContinuumBeam(load, aspect, coupling, level, layer=layer)
        )

    def curve(self, C_macro: Array, C_micro: Array, modulus: float, sizes: Array, scaling: Scaling) -> Array:
        """The stiffness ratios on the final mesh and the one before, as (2, n); NaN without a modulus."""
        if np.isnan(modulus):
            return np.full((2, len(sizes)), np.nan)
        return np.transpose(
            [self._refined(calibrated_material(C_macro, C_micro, modulus, n, scaling)) for n in sizes]
        )

    def _refined(self, material: Material) -> tuple[float, float]:
        layer = None
        if self._layered:
            # Rounded down to a power of four, so that similar materials share a mesh.
            thickness = np.clip(layer_thickness(material) / 2 or EDGE_LAYER, 1e-6, EDGE_LAYER)
            layer = EDGE_LAYER * 4.0 ** np.floor(np.log(thickness / EDGE_LAYER) / np.log(4))
        fine = self.at_level(self._first - 1, layer).stiffness_ratio(material)
        for level in range(self._first, _FINEST + (not self._layered)):
            coarse, fine = fine, self.at_level(level, layer).stiffness_ratio(material)
            if abs(coarse / fine - 1) <= self._tolerance:
                break
        return fine, coarse
