"""Bands, gaps and the material for waves, in words and for programs."""

from typing import Any

import numpy as np
import xarray as xr

from rmm.labels import listed
from rmm.tensors import Array
from rmm_workflow.report.digits import exact, number, percent
from rmm_workflow.report.display import Unit, length_unit, metric_unit, shown
from rmm_workflow.storage.waves import WAVE_TERMS

# The ratio of its edges from which a gap that only the model has is named.
_NOTABLE = 1.02


def frequency_unit(bands: xr.Dataset) -> Unit:
    return metric_unit(float(bands.frequency.max()), "Hz")


def gap_statement(bands: xr.Dataset) -> tuple[str, str]:
    """A headline and the rest of its sentence."""
    among, count = f"among the lowest {bands.sizes['band']} bands", bands.sizes["gap"]
    if not count:
        return "There is no complete band gap", f"{among}."
    widest = _widest(bands)
    span = _span(bands.gap.values[widest], frequency_unit(bands), bands.gap_error.values[widest])
    which = "the only complete band gap" if count == 1 else f"the widest of {count} complete band gaps"
    return f"No wave in the plane passes from {span},", f"{which} {among}."


def model_statement(bands: xr.Dataset, waves: xr.Dataset) -> tuple[str, str]:
    """The same for the material."""
    within, unit = percent(waves.holds_within).replace(".0", ""), frequency_unit(bands)
    if waves.shortest_wavelength.isnull():
        return (
            "Use the bands themselves:",
            f"no relaxed micromorphic material was found within {within} of them.",
        )
    return (
        f"A material for waves holds up to {shown(waves.highest_frequency, unit, digits=3)},",
        f"within {within} for wavelengths from {_length(waves.shortest_wavelength)}; "
        f"{_model_gap(bands, waves)}finite parts were not checked.",
    )


def classical_finding(bands: xr.Dataset) -> str:
    lengths = [
        f"within {exact(100 * within)} % from {_length(length)} "
        f"({number(length / bands.height, digits=3)} cell heights)"
        for within, length in zip(bands.within.values, bands.classical_wavelength.values, strict=True)
        if np.isfinite(length)
    ]
    if not lengths:
        return "Classical elasticity is not within 5 % at any wavelength that could be solved."
    return f"By wavelength, and in every direction, classical elasticity is {listed(lengths)}."


def fit_finding(bands: xr.Dataset, waves: xr.Dataset) -> str:
    fitted, unseen = (
        listed(f"{exact(angle, 4)}°" for angle in own.values)
        for own in (waves.fitted_angle, waves.unseen_angle)
    )
    text = (
        f"It is fitted to the six lowest bands at {fitted} from x, for wavelengths of "
        f"{exact(float(waves.fitted_wavelength))} cells and more, and judged at {unseen} too."
    )
    notable = [own for own in waves.model_gap.values if own[1] > _NOTABLE * own[0]]
    false = [own for own in notable if not _overlaps(own, bands.gap.values).any()]
    if false and bands.sizes["band"] >= waves.sizes["band"]:
        spans = listed(f"from {_span(own, frequency_unit(bands))}" for own in false)
        text += f" It stops waves {spans}, where the cell has no complete gap."
    return text


def wave_parameters(bands: xr.Dataset, waves: xr.Dataset | None) -> dict[str, Any]:
    """The part of parameters.json."""
    found: dict[str, Any] = {
        "units": {"gaps": "Hz", "classical_wavelength": "m"},
        "gaps": bands.gap.values,
        "classical_wavelength": dict(
            zip(bands.within.values, bands.classical_wavelength.values, strict=True)
        ),
    }
    if waves is None:
        return found
    limits = ["holds_within", "shortest_wavelength", "highest_frequency"]
    found["units"] |= {name: waves[name].units for name in [*WAVE_TERMS, *limits]} | {"model_gaps": "Hz"}
    return (
        found
        | {name: waves[name] for name in ["energy_density", "kinetic_energy_density", *WAVE_TERMS, *limits]}
        | {
            "model_gaps": waves.model_gap.values,
            "set": waves.parameter.values[waves.parameter_status == "set"],
            "finite_parts": "not checked",
        }
    )


def _widest(bands: xr.Dataset) -> int:
    """For its frequency."""
    return int(np.argmax(np.ptp(bands.gap.values, axis=1) / bands.gap.values.mean(axis=1)))


def _model_gap(bands: xr.Dataset, waves: xr.Dataset) -> str:
    """The clause on the model's gap that shares most with the cell's widest."""
    if not bands.sizes["gap"]:
        return ""
    shared = _overlaps(bands.gap.values[_widest(bands)], waves.model_gap.values)
    if not shared.any():
        return "it misses that gap, and "
    return f"its gap runs from {_span(waves.model_gap.values[shared.argmax()], frequency_unit(bands))}, and "


def _overlaps(gap: Array, others: Array) -> Array:
    return np.maximum(np.minimum(gap[1], others[:, 1]) - np.maximum(gap[0], others[:, 0]), 0)


def _span(edges: Array, unit: Unit, errors: Any = (0, 0)) -> str:
    """A narrow gap needs a further digit."""
    digits = 3 if edges[1] > 1.05 * edges[0] else 4
    lower = number(edges[0] / unit.size, errors[0] / unit.size, digits)
    return f"{lower} to {shown(edges[1], unit, errors[1], digits)}"


def _length(metres: Any) -> str:
    return shown(metres, length_unit(float(metres)), digits=3)
