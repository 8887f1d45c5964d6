"""Cells with densities, and the bands of those in data/bands.json."""

from functools import cache

import rmm
from cells import built
from references import BANDS

RESIN = rmm.with_density(rmm.isotropic(2e9, 0.35), 1200)
HEAVY = rmm.with_density(rmm.isotropic(200e9, 0.3), 8000)


def reference_cell(name):
    return built(BANDS[name]["study"])


@cache
def reference_bands(name):
    return rmm.solve_bands(reference_cell(name))
