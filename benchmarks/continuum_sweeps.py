"""The continuum's two sweeps of 200 materials, in code that runs under the first release too."""

from collections.abc import Sequence
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np
from selection import Best, best
from threadpoolctl import threadpool_limits

import rmm
from rmm.tensors import Array

ASPECT = 12
# As printed in arXiv 2210.17117.
_MU, _C_MACRO = 15.13e9, 1e9 * rmm.cubic(17.61, 15.13, 9.98)
_CHOICES = [
    (1.66e9 * rmm.cubic(20.15, 15.83, 14.61), 1.81),
    (rmm.isotropic(70e9, 0.333), 1.47),
    (1.75 * _C_MACRO, 1.85),
    (1000 * _C_MACRO, 0.376),
]


def materials(load: str) -> list[rmm.Material]:
    """The paper's coupling study under `rotation`, or its size sweeps in `shear`."""
    if load == "rotation":
        return [
            rmm.sized_material(_C_MACRO, 1.75 * _C_MACRO, _MU * length**2, 2, "constant", _MU * share)
            for share, length in product((0, 0.01, 0.1, 1), np.geomspace(0.05, 5e4, 50))
        ]
    return [
        rmm.sized_material(_C_MACRO, C_micro, _MU * (factor * length) ** 2, n, "per_cell_count")
        for (C_micro, length), n, factor in product(_CHOICES, range(1, 6), np.geomspace(0.5, 2, 10))
    ]


def beam(load: str, **setting: Any) -> Any:
    return rmm.ContinuumBeam(load, ASPECT, "left" if load == "rotation" else None, **setting)


def best_setting(load: str, settings: Sequence[dict[str, float]], converged: Array, meshes: str) -> Best:
    """Set-up included: each run empties the cache of spaces in the module named `meshes`."""
    sweep = materials(load)

    def run(setting: dict[str, float]) -> Array:
        import_module(meshes)._space.cache_clear()
        return beam(load, **setting).stiffness_ratios(sweep)

    names = [", ".join(f"{key} {value}" for key, value in setting.items()) for setting in settings]
    return best(
        zip(names, [partial(run, setting) for setting in settings], strict=True), converged, threadpool_limits
    )
