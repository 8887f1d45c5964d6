"""What the paper's calibration and the identification show, in words."""

from collections.abc import Iterator

import numpy as np

from rmm.identification.quantities import SPLIT_IS_OPEN
from rmm.labels import listed
from rmm_workflow.report.digits import percent
from rmm_workflow.storage.results import Results

_WORTH_TELLING = 0.02


def misses(results: Results) -> Iterator[str]:
    """Where the calibrated choices fall short for this cell."""
    resolved = results.resolved.stiffness_ratio.sel(load="rotation")
    errors = results.resolved.stiffness_ratio_error.sel(load="rotation")
    if (below := resolved[resolved + errors < 0.9995]).size and results.calibration.size_effect == "stiffer":
        yield (
            f"The resolved beams fall below D_macro at n = {listed(below.n.values)}, to {float(below.min()):.3f} at "
            f"n = {int(below.idxmin())}. The continuum cannot go below 1."
        )
    fitted = results.validation.misfit.sel(choice=results.calibration.status == "ok")
    for load in fitted["load"].values if fitted.size else []:
        misfit = fitted.sel(load=load).dropna("n")
        if load == "moment" or not misfit.size or abs(misfit).max() < _WORTH_TELLING:
            continue
        # The size that all choices miss most says more about the model than one choice's worst does.
        row = misfit.sel(n=abs(misfit).min("choice").idxmax())
        if abs(row).min() >= _WORTH_TELLING and len(set(np.sign(row.values))) == 1:
            low, high = (f"{100 * float(value):.0f}" for value in (abs(row).min(), abs(row).max()))
            direction = "under" if row[0] < 0 else "over"
            yield (
                f"Under {load}, every calibrated choice {direction}-predicts the stiffness at n = "
                f"{int(row.n)}, by {low if low == high else f'{low} to {high}'} %."
            )
        else:
            worst = misfit.isel(abs(misfit).argmax(...))
            yield (
                f"Under {load}, the worst misfit is {percent(worst, signed=True)}, for the "
                f"{worst.choice.values} choice at n = {int(worst.n)}."
            )
    for choice, status in zip(
        results.calibration.choice.values, results.calibration.status.values, strict=True
    ):
        if status != "ok" and results.calibration.size_effect == "stiffer":
            yield f"The {choice} choice is not calibrated: {status}."
    yield from _coupling(results)
    if SPLIT_IS_OPEN in results.identification.statements.values:
        yield "The fitted experiments do not determine how the bending modulus E′ of C_micro splits into λ and μ."
    if fitted.size and results.calibration.scaling == "per_cell_count":
        yield "These L_c belong to a curvature that depends on the specimen's n, so they mean nothing for a part."


def no_length(results: Results) -> str:
    """Why no choice is calibrated where the study's beams are not stiffer. Other sizes may well be."""
    solved = results.resolved.stiffness_ratio.sel(load="rotation", n=results.calibration.n).dropna("n")
    if results.calibration.size_effect == "none":
        return (
            f"At n = {listed(solved.n.values)} the beams show no size effect beyond their error, "
            "so there is no L_c to calibrate."
        )
    return f"No L_c fits: {results.calibration.status.values[0]}, which the relaxed micromorphic model cannot describe."


def cluster_finding(results: Results) -> str:
    """What the cluster modes add to the identification, and at what price."""
    data = results.identification
    if not data.cluster_quantity.size:
        return ""
    free, still = (
        set(data[f"{p}quantity"].values[data[f"{p}quantity_status"].values == "free"])
        for p in ("", "cluster_")
    )
    gained = [name for name in data.quantity.values if name in free - still]
    own, modes = np.split(100 * data.cluster_misfit.values, [data.sizes["observation"]])
    return (
        (
            f"Adding the cluster modes determines {listed(gained)}. "
            if gained
            else "Adding the cluster modes determines nothing further. "
        )
        + f"That fit misses the clusters by up to {np.abs(modes).max():.1f} % and the other data by up "
        f"to {np.abs(own).max():.1f} %, "
        f"against {100 * float(abs(data.candidate_misfit.sel(candidate='identified')).max()):.1f} % without them."
    )


def cosserat_check(results: Results) -> str:
    low, high = results.size_sweeps.cosserat_limit.values
    if np.isnan(change := np.abs(high / low - 1).max()):
        return "C_micro = 10000·C_macro could not be compared with the Cosserat choice."
    bound = np.ceil(1e4 * change) / 100
    return f"C_micro = 10000·C_macro changes the Cosserat choice's stiffness by at most {bound:.2f} %."


def _coupling(results: Results) -> Iterator[str]:
    ends = results.coupling.sel(choice="beta", load="rotation", coupling=["left", "right"]).isel(
        mu_c_ratio=-1, L_c=-1
    )
    (left, right), energies = ends.stiffness_ratio.values, ends.energy_ratio.values
    if abs(left / right - 1) > _WORTH_TELLING:
        yield (
            f"With one end coupled the curvature is not uniform, so D depends on which: {left:.2f} for the left and "
            f"{right:.2f} for the right, at energies of {energies[0]:.2f} and {energies[1]:.2f} "
            f"(beta choice, μ_c/μ_macro = {float(ends.mu_c_ratio):g}, largest L_c)."
        )
