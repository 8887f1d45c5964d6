"""coupling.nc: one beam over the whole range of L_c, for each coupling and μ_c."""

from itertools import product

import numpy as np
import xarray as xr

from rmm.continuum.material import classical_material, sized_material
from rmm.continuum.refinement import first_level
from rmm.continuum.specimens import ContinuumBeam, scattered
from rmm.errors import RmmError
from rmm.tensors import coincide
from rmm_workflow.storage.variables import dataset, labels, variable

_CHOICES, _LOADS, _COUPLINGS = ["beta", "cosserat"], ["rotation", "moment"], ["both", "left", "right", "none"]


def sweep_coupling(
    macro: xr.Dataset,
    choices: xr.Dataset,
    n: int,
    L_c: list[float],
    mu_c_ratios: list[float],
    aspect: float,
    tolerance: float,
) -> xr.Dataset:
    C_macro, mu, edge = macro.C_macro.values, float(macro.mu_macro), float(macro.edge)
    lengths = L_c or _default_lengths(edge)
    ratios = np.full((2, len(_CHOICES), len(_LOADS), len(_COUPLINGS), len(mu_c_ratios), len(lengths)), np.nan)
    failures = []
    for i, choice in enumerate(_CHOICES):
        C_micro = choices.C_micro.sel(choice=choice).values
        materials = [
            sized_material(C_macro, C_micro, mu * (length / edge) ** 2, n, "constant", mu * share)
            for share, length in product(mu_c_ratios, lengths)
        ]
        if coincide(C_micro, C_macro):
            materials = [classical_material(C_macro)] * len(materials)
        for (j, load), (k, coupling) in product(enumerate(_LOADS), enumerate(_COUPLINGS)):
            beam = ContinuumBeam(load, aspect, coupling, first_level(tolerance))
            for index in scattered(materials):
                try:
                    ratios[:, i, j, k, *divmod(index, len(lengths))] = beam.ratios(materials[index])
                except RmmError as error:
                    cause = str(error).partition(":")[0]
                    failures.append(f"the coupling study has gaps for the {choice} choice: {cause}")
    dims = ("choice", "load", "coupling", "mu_c_ratio", "L_c")
    return dataset(
        {
            "stiffness_ratio": variable(dims, ratios[0], "D/D_macro"),
            "energy_ratio": variable(
                dims, ratios[1], "stored energy over that of C_macro under the same load"
            ),
        },
        failures,
        choice=_CHOICES,
        load=_LOADS,
        coupling=labels("coupling", _COUPLINGS, "ends with consistent coupling"),
        mu_c_ratio=variable("mu_c_ratio", np.array(mu_c_ratios, dtype=float), "μ_c/μ_macro"),
        L_c=variable("L_c", lengths, "characteristic length, with the curvature factor μ_macro·L_c²", "m"),
    )


def _default_lengths(edge: float) -> list[float]:
    """Round values from a hundredth of the edge's decade to 10⁵ times it, denser where the stiffness rises."""
    decade = int(np.floor(np.log10(edge) + 1e-9))
    steps = {-2: [1], -1: [1, 2, 5], 0: [1, 2, 5], 1: [1, 2, 5], 2: [1, 2, 5], 3: [1, 3], 4: [1], 5: [1]}
    return [float(f"{digit}e{decade + power}") for power, digits in steps.items() for digit in digits]
