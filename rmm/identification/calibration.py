"""The curvature modulus that reproduces the size effect in bending, for a given C_micro."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.optimize import least_squares

from rmm.continuum.closed_form import strip_bending_ratios
from rmm.continuum.material import CURL, Material, admits, classical_material, sized_material
from rmm.continuum.specimens import ContinuumBeam
from rmm.errors import RmmError
from rmm.labels import Scaling
from rmm.tensors import Array
from rmm.tensors.voigt import shear_modulus

SizeEffect = Literal["stiffer", "softer", "none"]
_LOG_RANGE = (-25.0, 25.0)


class NoFit(RmmError):
    """No curvature modulus reproduces the data with this C_micro."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """`modulus` is μ·(L_c/l)², which is μ at L_c = l. `length` is L_c/l at μ = μ_macro."""

    modulus: float
    length: float
    ratios: Array


def size_effect(beam: ContinuumBeam, C_macro: Array, ratios: Array, noise: Array) -> tuple[SizeEffect, int]:
    """How the first specimen that is more than its `noise` off a beam of C_macro compares with it, and its index."""
    excess = ratios / beam.stiffness_ratio(classical_material(C_macro)) - 1
    clear = np.abs(excess) > noise
    first = int(clear.argmax())
    return "none" if not clear.any() else "stiffer" if excess[first] > 0 else "softer", first


def calibrate(
    C_macro: Array,
    C_micro: Array,
    sizes: Sequence[float] | Array,
    ratios: Sequence[float] | Array,
    scaling: Scaling = "per_cell_count",
    beam: ContinuumBeam | None = None,
) -> Calibration:
    """Least squares on the relative error of D/D_macro. `beam` defaults to the 12:1 beam under `rotation`.

    The closed form finds the minimum's basin and finite elements finish, since an anisotropic beam's ends
    make the two differ.
    """
    beam, targets, mu = beam or ContinuumBeam("rotation"), np.asarray(ratios), shear_modulus(C_macro)
    _refuse_unreachable(beam, C_macro, C_micro, min(sizes), targets[np.argmin(sizes)])

    def materials(log_modulus: float) -> list[Material]:
        return [sized_material(C_macro, C_micro, mu * np.exp(log_modulus), n, scaling) for n in sizes]

    @lru_cache(maxsize=1)
    def model(log_modulus: float) -> tuple[Array, Array]:
        responses = [(beam.respond(material), material.curvatures) for material in materials(log_modulus)]
        values = np.array([response.ratios[0] for response, _ in responses])
        return values, values * [g @ response.gradients[0].diagonal()[CURL] for response, g in responses]

    # Multiplying a strip's curvature modulus is the same as dividing its height by the root.
    trials = np.linspace(*_LOG_RANGE, 1001)[5:-5]
    strips = np.transpose([strip_bending_ratios(each, np.exp(-trials / 2)) for each in materials(0)])
    fit = least_squares(
        lambda x: model(x[0])[0] / targets - 1,
        [trials[np.sum((strips / targets - 1) ** 2, axis=1).argmin()]],
        jac=lambda x: (model(x[0])[1] / targets)[:, None],
        bounds=_LOG_RANGE,
        xtol=1e-7,
        ftol=1e-9,
        gtol=1e-12,
    )
    if not fit.success or np.abs(fit.jac).max() < 1e-6:
        raise NoFit("the stiffness ratios do not determine L_c")
    return Calibration(float(mu * np.exp(fit.x[0])), float(np.exp(fit.x[0] / 2)), model(fit.x[0])[0])


def _refuse_unreachable(beam: ContinuumBeam, C_macro: Array, C_micro: Array, n: float, ratio: float) -> None:
    if not admits(C_micro, C_macro):
        raise NoFit("C_micro is not above C_macro")
    if ratio <= beam.stiffness_ratio(classical_material(C_macro)):
        raise NoFit(f"the specimen of n = {n:g} is softer than C_macro, which this model cannot describe")
    ceiling = beam.stiffness_ratio(Material(C_macro, C_micro, 1e9 * C_micro.max()))
    if ratio >= ceiling:
        raise NoFit(
            f"C_micro cannot reach the stiffness at n = {n:g}: at most {ceiling:.3f}, against {ratio:.3f}"
        )
