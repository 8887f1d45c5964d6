"""The continuum's two sweeps of 200 materials, each solved as a study solves it."""

from collections.abc import Sequence
from itertools import product

import numpy as np

import rmm
from rmm.continuum import grids
from rmm.continuum.refinement import first_level, sweep_with_gaps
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


def converged_ratios(load: str, sweep: Sequence[rmm.Material]) -> Array:
    return _beam(load, level=3).stiffness_ratios(sweep)


def study_ratios(load: str, sweep: Sequence[rmm.Material], tolerance: float) -> Array:
    """With the set-up. The coupling study takes one mesh; a size sweep takes two, and more where they differ."""
    grids._space.cache_clear()
    if load == "rotation":
        return sweep_with_gaps(_beam(load, first_level(tolerance)), sweep, [])[0]
    return rmm.RefinedBeam(load, ASPECT, tolerance).refine(sweep).ratios


def _beam(load: str, level: int) -> rmm.ContinuumBeam:
    return rmm.ContinuumBeam(load, ASPECT, "left" if load == "rotation" else None, level)
