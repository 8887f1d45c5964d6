"""Parameter sets side by side: what each predicts, and what it would predict of a size that it had not seen."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rmm.identification.calibration import NoFit, calibrate
from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import Parameters, classical_parameters
from rmm.tensors import Array


@dataclass(frozen=True, eq=False)
class Candidate:
    """The ratios that `parameters` predict, and those from a fit without each observation's size."""

    parameters: Parameters | None
    predicted: Array
    left_out: Array


def without_a_fit(model: Model, parameters: Parameters | None, data: Sequence[Observation]) -> Candidate:
    """Parameters that owe nothing to the data predict the same whatever is left out. None predicts NaN."""
    predicted = model.predict(parameters, data)[0] if parameters else np.full(len(data), np.nan)
    return Candidate(parameters, predicted, predicted)


def calibrated(
    model: Model,
    C_micro: Array,
    modulus: float,
    data: Sequence[Observation],
    rotations: Sequence[Observation],
) -> Candidate:
    """A chosen C_micro, whose modulus was calibrated on `rotations`: NaN if that failed, zero if not needed."""
    if not modulus > 0:
        return without_a_fit(model, None if np.isnan(modulus) else classical_parameters(model.C_macro), data)
    parameters, sizes = Parameters(C_micro, modulus), np.array([each.n for each in data])
    predicted, left_out = model.predict(parameters, data)[0], np.full(len(data), np.nan)
    for n in np.unique(sizes):
        if others := [each for each in rotations if each.n != n]:
            with suppress(NoFit):
                sizes_left, ratios = [each.n for each in others], [each.ratio for each in others]
                fit = calibrate(
                    model.C_macro, C_micro, sizes_left, ratios, model.scaling, model.beam("rotation")
                )
                own = [each for each in data if each.n == n]
                left_out[sizes == n] = model.predict(replace(parameters, modulus=fit.modulus), own)[0]
    return Candidate(parameters, predicted, left_out)
