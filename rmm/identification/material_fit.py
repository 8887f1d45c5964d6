"""One model's material, fitted to observations by the rule for determined parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmm.identification.determinacy import FREE, Estimate
from rmm.identification.fit import DEFAULT_UNCERTAINTY
from rmm.identification.identify import Identification
from rmm.identification.model import Model
from rmm.identification.observations import Observation
from rmm.identification.parameters import DERIVATIVES, Coordinates
from rmm.identification.quantities import Quantity, quantities
from rmm.identification.stepwise import CLEAR_GAIN, StepwiseFit, Value
from rmm.identification.unknowns import CURVATURE, MaterialUnknowns
from rmm.tensors import Array
from rmm.tensors.symmetry import detect_symmetry

# Of a quantity's scale. Anything smaller is round-off.
_ZERO = 1e-9


@dataclass(frozen=True, eq=False)
class MaterialFit(Identification):
    """`values` are the unknowns, from which the `estimates` follow; one that no fitted value enters is `set`.

    `shifts` say how far the values' logarithms move on the cell's coarser mesh. `cost` is the sum of the squared,
    weighted misfits, and `simulated` holds the model's ratios for the simulated tests, by name and size.
    """

    values: dict[str, Value]
    shifts: Array
    cost: float
    simulated: dict[tuple[str, float], float]


def fit_material(
    model: Model, unknowns: MaterialUnknowns, data: Sequence[Observation], rival: MaterialFit | None = None
) -> MaterialFit | None:
    """None if the data do not determine the curvature modulus, or if it gains nothing clear on a simpler `rival`.

    The search starts from the rival's values.
    """
    observed = np.array([each.ratio for each in data])
    weights = 1 / np.array([each.uncertainty or DEFAULT_UNCERTAINTY for each in data])

    def misfits(logs: Array) -> tuple[Array, Array]:
        parameters, chain = unknowns.parameters(logs)
        ratios, slopes = model.predict(parameters, data)
        return weights * np.log(ratios / observed), (weights / ratios)[:, None] * slopes @ chain

    stated = all(each.uncertainty for each in data)
    rough = StepwiseFit(unknowns.unknowns, misfits, stated, rival.values if rival else {})
    if rival and rough.cost > np.sqrt(CLEAR_GAIN) * rival.cost:
        return None
    fit = rough.finished()
    if CURVATURE in fit.values and fit.values[CURVATURE].error > FREE:
        return None
    if rival and fit.cost > CLEAR_GAIN * rival.cost:
        return None
    coarse_ratios = np.array([each.coarse_ratio or each.ratio for each in data])
    shifts = fit.shift(weights * np.log(observed / coarse_ratios))
    return _described(fit, unknowns, shifts, data, observed * np.exp(fit.misfits / weights))


def _described(
    fit: StepwiseFit, unknowns: MaterialUnknowns, shifts: Array, data: Sequence[Observation], predicted: Array
) -> MaterialFit:
    (parameters, chain), coarse = unknowns.parameters(fit.logs), unknowns.parameters(fit.logs + shifts)[0]
    C_macro = unknowns.C_macro
    coordinates = Coordinates(C_macro, detect_symmetry(C_macro), fit_mu_c=True, by_row=unknowns.by_row)
    derived = quantities(parameters, coordinates)
    slopes = np.array([each.gradient for each in derived.values()]) @ chain[:DERIVATIVES]
    covariance = slopes @ fit.covariance @ slopes.T
    errors = np.sqrt(covariance.diagonal().clip(0))
    estimates = dict(zip(derived, map(_estimate, derived.values(), errors), strict=True))
    spreads = np.array([each.standard_error or np.inf for each in estimates.values()])
    correlations = np.clip(covariance / np.outer(spreads, spreads), -1, 1)
    np.fill_diagonal(correlations, 1)
    return MaterialFit(
        parameters=parameters,
        coarse=coarse,
        predicted=predicted,
        estimates=estimates,
        correlations=correlations,
        mesh_errors=np.abs(slopes @ shifts),
        statements=[f"{name} is {value.finding}." for name, value in fit.values.items()],
        values=fit.values,
        shifts=np.abs(shifts),
        cost=fit.cost,
        simulated={
            (each.experiment, each.n): ratio
            for each, ratio in zip(data, predicted, strict=True)
            if each.coarse_ratio
        },
    )


def _estimate(quantity: Quantity, error: float) -> Estimate:
    if error > _ZERO * quantity.scale:
        return Estimate(quantity.value, float(error), "determined")
    if abs(quantity.value) > _ZERO * quantity.scale:
        return Estimate(quantity.value, 0.0, "set")
    return Estimate(0.0, 0.0, "zero by symmetry")
