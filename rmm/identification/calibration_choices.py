"""Every choice of C_micro calibrated on a fine and a coarse mesh, with a reason for each that fails."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rmm.continuum.refinement import RefinedBeam
from rmm.errors import SolveError
from rmm.identification.calibration import NoFit, SizeEffect, calibrate, size_effect
from rmm.labels import Scaling
from rmm.tensors import Array

# A size effect below this, or below the meshes' error, is not worth a model.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class CalibratedChoices:
    """`moduli` is μ·(L_c/l)² as (fine or coarse, choice). Each status is `ok` or says why there is none."""

    effect: SizeEffect
    moduli: Array
    statuses: list[str]


def calibrate_choices(
    C_macro: Array, C_micro: Array, sizes: Array, ratios: Array, scaling: Scaling, beam: RefinedBeam
) -> CalibratedChoices:
    """`C_macro`, `C_micro` (choice, 3, 3) and `ratios` (n) each lead with an axis for the fine and coarse mesh.

    Sizes whose ratio is NaN are left out.
    """
    if not (usable := np.isfinite(ratios).all(axis=0)).any():
        raise NoFit("the voids cut every specimen in two: choose larger sizes or shift the cell")
    sizes, ratios, beams, count = sizes[usable], ratios[:, usable], beam.first_beams(), C_micro.shape[1]
    noise = np.maximum(np.ptp(ratios, axis=0), _NEGLIGIBLE)
    effect, first = size_effect(beams[0], C_macro[0], ratios[0], noise)
    if effect == "none":
        return CalibratedChoices(effect, np.zeros((2, count)), ["no size effect"] * count)
    moduli = np.full((2, count), np.nan)
    if effect == "softer":
        # Smaller ones than the study's may be stiffer.
        which = "small specimens" if sizes[first] == 1 else f"specimens of n = {sizes[first]:g}"
        return CalibratedChoices(effect, moduli, [f"{which} are softer, not stiffer"] * count)

    def modulus(mesh: int, choice: int) -> float:
        return calibrate(
            C_macro[mesh], C_micro[mesh, choice], sizes, ratios[mesh], scaling, beams[mesh]
        ).modulus

    statuses = ["ok"] * count
    for choice in range(count):
        try:
            # If the coarse mesh finds no fit at all, the error has no bound.
            moduli[:, choice] = modulus(0, choice), np.inf
        except (NoFit, SolveError) as error:
            statuses[choice] = str(error)
            continue
        with suppress(NoFit, SolveError):
            moduli[1, choice] = modulus(1, choice)
    return CalibratedChoices(effect, moduli, statuses)
