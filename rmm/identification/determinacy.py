"""What the data determine: linearised errors, and the directions that are free or on a bound."""

from dataclasses import dataclass

import numpy as np

from rmm.identification.fit import Fit
from rmm.identification.parameters import SCALARS, Coordinates, matrix_function
from rmm.identification.quantities import SPLIT_IS_OPEN, has_lame_constants, quantities
from rmm.tensors import Array
from rmm.tensors.symmetry import MANDEL

#: A quantity whose standard error exceeds this share of its size is free.
FREE = 0.5
# A quantity that correlates this strongly with a modulus on a bound owes its value to the bound.
_TIED = 0.7
# The search spans about this much of a logarithm. Extrapolating a free direction further would only
# pass its round-off on to every other quantity.
_WIDEST = 10.0
_ON_BOUND, _UNBOUNDED = 0.01, 300.0
_DIRECTIONS = [
    "the bulk modulus",
    "μ",
    "μ*",
    "the bulk–μ coupling",
    "the bulk–μ* coupling",
    "the μ–μ* coupling",
]
_STRAINS = {
    "dilatation": [1, 1, 0],
    "distortion": [1, -1, 0],
    "shear": [0, 0, 1],
    "stretch along x": [1, 0, 0],
    "stretch along y": [0, 1, 0],
}


@dataclass(frozen=True)
class Estimate:
    """`status` is `determined`, `free`, `on a bound`, `set` by a rule, or `zero by symmetry`."""

    value: float
    standard_error: float
    status: str


@dataclass(frozen=True, eq=False)
class Determinacy:
    estimates: dict[str, Estimate]
    correlations: Array
    statements: list[str]


def assess(fit: Fit, coordinates: Coordinates) -> Determinacy:
    """Errors come from the data alone, as if neither bounds nor tie-break were there."""
    root = matrix_function(fit.parameters.C_micro * MANDEL, np.sqrt)
    # In these directions a unit step changes a modulus by about its own size.
    directions = coordinates.with_scalars(root @ coordinates.basis @ root / MANDEL)
    slopes = np.vstack([fit.slopes @ directions, np.zeros((directions.shape[1],) * 2)])
    _, strengths, combinations = np.linalg.svd(slopes, full_matrices=False)
    spreads = fit.scatter / np.maximum(strengths, fit.scatter / _WIDEST)
    bounds = _active_bounds(fit, coordinates)

    def loading(gradient: Array) -> Array:
        """A quantity's error along each independent combination."""
        return combinations @ (gradient @ directions) * spreads

    pinned = [_unit(loading(np.append(gradient, [0, 0, 0]))) for gradient in bounds.values()]
    estimates, loadings = {}, []
    for name, quantity in quantities(fit.parameters, coordinates).items():
        if np.linalg.norm(quantity.gradient @ directions) < 1e-9 * quantity.scale:
            estimates[name] = Estimate(0.0, 0.0, "zero by symmetry")
            loadings.append(np.zeros(len(spreads)))
            continue
        error = float(np.linalg.norm(loading(quantity.gradient)))
        loadings.append(_unit(loading(quantity.gradient)))
        bound = any(abs(loadings[-1] @ other) > _TIED for other in pinned)
        status = "free" if error > FREE * quantity.scale else "on a bound" if bound else "determined"
        estimates[name] = Estimate(quantity.value, error, status)
    # L_c is only another name for the modulus.
    length = estimates["L_c/l"]
    estimates["L_c/l"] = Estimate(length.value, length.standard_error, estimates["μ·(L_c/l)²"].status)

    correlations = np.clip(np.inner(loadings, loadings), -1, 1)
    np.fill_diagonal(correlations, 1)
    names = [*_DIRECTIONS[: len(coordinates.basis)], *(SCALARS[i] for i in coordinates.scalars)]
    free = [
        _describe(row, spread, names)
        for row, spread in zip(combinations, spreads, strict=True)
        if spread > FREE
    ]
    return Determinacy(estimates, correlations, [*_split(estimates, coordinates), *reversed(free), *bounds])


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _split(estimates: dict[str, Estimate], coordinates: Coordinates) -> list[str]:
    if not has_lame_constants(coordinates):
        return []
    if estimates["λ"].status == estimates["μ"].status == "determined":
        return ["The split of E′ into λ and μ is determined."]
    return [SPLIT_IS_OPEN]


def _describe(combination: Array, spread: float, names: list[str]) -> str:
    main, *others = (i for i in np.argsort(-np.abs(combination)) if abs(combination[i]) > 0.2)
    partners = [
        f"{names[i]} {'rises' if combination[i] * combination[main] > 0 else 'falls'} "
        f"at {abs(combination[i] / combination[main]):.1f} times the rate"
        for i in others
    ]
    move = f"raising {names[main]}" + (f" while {' and '.join(partners)}" if partners else "")
    size = f"a factor of {np.exp(spread):.1f}" if spread < 3 else "more than a factor of 20"
    return f"Free: {move} (or the reverse) hardly changes the fit; one standard error is {size}."


def _active_bounds(fit: Fit, coordinates: Coordinates) -> dict[str, Array]:
    """For each bound that C_micro sits on, a sentence and the gradient of the modulus that it holds."""
    active, compliance = {}, np.linalg.inv(fit.parameters.C_micro * MANDEL)
    for share, vector in zip(*coordinates.shares(fit.x), strict=True):
        strain = compliance @ vector
        mode = max(_STRAINS, key=lambda name: abs(strain @ _STRAINS[name]) / np.linalg.norm(_STRAINS[name]))
        if share < _ON_BOUND:
            where = "sits on its lower bound " + ("C_loewner" if coordinates.bounded else "C_macro")
        elif coordinates.bounded and share > 1 - _ON_BOUND:
            where = "sits on its upper bound C_matrix"
        elif share > _UNBOUNDED:
            where = "grows without limit, towards the Cosserat model"
        else:
            continue
        active[f"On a bound: under {mode}, C_micro {where}."] = np.outer(strain, strain) * MANDEL
    return active
