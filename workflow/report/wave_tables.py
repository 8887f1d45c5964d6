"""Gaps and the material for waves as tables."""

import numpy as np
import xarray as xr

from rmm_workflow.report.display import Unit, metric_unit
from rmm_workflow.report.formats import Table, in_percent
from rmm_workflow.report.waves import frequency_unit


def band_tables(bands: xr.Dataset) -> dict[str, Table]:
    unit, phases = frequency_unit(bands), np.array([bands.width, bands.height]) / np.pi
    complete = [
        {"bands below": below}
        | _edges(edges, errors, unit)
        | {
            f"{side} edge at": "({:.2f}, {:.2f})".format(*np.round(k * phases, 2) + 0).replace("-", "−")
            for side, k in zip(bands.edge.values, places, strict=True)
        }
        for below, edges, errors, places in zip(
            bands.gap_bands_below.values,
            bands.gap.values,
            bands.gap_error.values,
            bands.gap_wave_vector.values,
            strict=True,
        )
    ]
    error = float((bands.frequency_error / bands.frequency.where(bands.frequency > 0)).max())
    by_leg = [
        {"along": str(bands.leg.values[leg]), "bands below": below} | _edges(edges, error * edges, unit)
        for leg, below, edges in zip(
            bands.leg_gap_leg.values, bands.leg_gap_bands_below.values, bands.leg_gap.values, strict=True
        )
    ]
    captions = {
        "gaps": "The complete gaps. A place is the phase over π that the wave gains over the cell's width and height.",
        "leg_gaps": "The gaps along each leg of the path.",
    }
    return {
        name: Table.of(captions[name], rows)
        for name, rows in zip(captions, (complete, by_leg), strict=True)
        if rows
    }


def wave_tables(waves: xr.Dataset) -> dict[str, Table]:
    errors = [
        {"wavelengths from [cells]": cells}
        | {
            f"{own.directions.item()} directions [%]": in_percent(own, 1e-3)
            for own in waves.rms.sel(wavelength=cells)
        }
        for cells in waves.wavelength.values
    ]
    values = []
    for name in waves.parameter.values:
        own = waves.sel(parameter=name)
        symbol, value, error = (
            own.parameter_units.item(),
            float(own.parameter_value),
            float(own.parameter_standard_error),
        )
        unit = metric_unit(value, symbol) if symbol in ("Hz", "Pa", "N") else Unit(symbol.strip("1"), 1)
        values.append(
            {
                "unknown": name.replace("mu_c", "μ_c"),
                "value": (value / unit.size, error / unit.size / 10),
                "standard error": (error / unit.size, error / unit.size / 10),
                "unit": unit.symbol,
                "status": own.parameter_status.item(),
            }
        )
    rule = "One that the bands fix only roughly is set to a round multiple of the cell's own scale."
    return {
        "wave_errors": Table.of("The rms error of the model's six frequencies.", errors),
        "wave_values": Table.of(f"The unknowns of the fit. {rule}", values),
    }


def _edges(edges: np.ndarray, errors: np.ndarray, unit: Unit) -> dict[str, object]:
    lower, upper = np.transpose([edges, errors]) / unit.size
    return {
        f"from [{unit.symbol}]": tuple(lower),
        f"to [{unit.symbol}]": tuple(upper),
        "width [%]": in_percent(np.ptp(edges) / edges.mean(), 1e-3),
    }
