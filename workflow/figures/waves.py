"""The band diagram, the waves at the gaps' edges, and the model over the bands."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from rmm_workflow.figures.fields import shade
from rmm_workflow.figures.style import COLOURS, GUIDE, HALF, WIDTH, panels, series, shared_legend
from rmm_workflow.report.display import shown
from rmm_workflow.report.waves import frequency_unit
from rmm_workflow.storage.results import Results
from rmm_workflow.storage.waves import gap_mode

_MOST_GAPS = 3
_UNIT_RANGE = Normalize(0, 1)


def bands(results: Results) -> Figure:
    data = results.datasets["bands"]
    figure, axes = _diagram(data)
    size, corners = frequency_unit(data).size, data.distance.values[data.point_name != ""]
    for leg, (lower, upper) in zip(data.leg_gap_leg.values, data.leg_gap.values / size, strict=True):
        axes.fill_between(
            corners[leg : leg + 2], lower, upper, color="0.92", linewidth=0, zorder=0, label="gap along a leg"
        )
    x, frequencies = np.broadcast_arrays(data.distance.values[:, None], data.frequency.values / size)
    axes.plot(x, frequencies, color="0.6", linewidth=0.6)
    dots = axes.scatter(
        x,
        frequencies,
        9,
        data.longitudinal_share.values,
        cmap="plasma",
        norm=_UNIT_RANGE,
        zorder=3,
        linewidths=0,
    )
    figure.colorbar(dots, ax=axes, label="share of longitudinal motion")
    shared_legend(figure)
    return figure


def wave_model(results: Results) -> Figure:
    data, waves = results.datasets["bands"], results.datasets["waves"]
    figure, axes = _diagram(data)
    x, size = data.distance.values, frequency_unit(data).size
    fitted = data.frequency[:, : waves.sizes["band"]]
    axes.plot(x, fitted / size, "o", color="black", markersize=1.8, zorder=5, label="the cell")
    axes.plot(x, data.classical_frequency / size, **series(1, marker=False), label="classical")
    # Beyond the wavelengths that it was fitted to, the model is drawn faintly.
    is_fitted = np.hypot(*data.wave_vector.values.T) <= 1.001 * float(waves.fitted_wave_number)
    model = waves.model_frequency.values / size
    axes.plot(x, model, **series(0, marker=False), alpha=0.3)
    axes.plot(
        x,
        np.where(is_fitted[:, None], model, np.nan),
        **series(0, marker=False),
        label="relaxed micromorphic",
    )
    axes.set_ylim(0, 1.12 * float(fitted.max()) / size)
    shared_legend(figure)
    return figure


def gap_modes(results: Results) -> Figure:
    """Those of the lowest gaps, with the upper edges above."""
    data = results.datasets["bands"]
    count, height = min(data.sizes["gap"], _MOST_GAPS), float(data.height)
    rows, columns = (2, count) if count > 1 else (1, 2)
    figure, axes = panels(rows, columns, 2.0 * rows, min(WIDTH, HALF / 2 + 1.7 * columns))
    cases = [(gap, side) for side in ((1, 0) if count > 1 else (0, 1)) for gap in range(count)]
    for panel, (gap, side) in zip(axes, cases, strict=True):
        mode = gap_mode(data, gap, side)
        amplitude = np.sqrt((mode.displacement**2 + mode.displacement_imaginary**2).sum("xy")).values
        shade(
            panel, (mode.points / height + 0.1 * mode.displacement).values, amplitude, _UNIT_RANGE, "viridis"
        )
        frequency = shown(data.gap.values[gap, side], frequency_unit(data), digits=3)
        panel.set(title=f"{data.edge.values[side]} edge, {frequency}", aspect="equal")
        panel.set_axis_off()
    figure.colorbar(ScalarMappable(_UNIT_RANGE, "viridis"), ax=axes, label="amplitude", aspect=15 * rows)
    return figure


def _diagram(data: xr.Dataset) -> tuple[Figure, Axes]:
    """Empty but for the path's corners and the complete gaps."""
    figure, (axes,) = panels(1, 1, 3.6, 5.6)
    unit, is_corner = frequency_unit(data), data.point_name.values != ""
    corners = data.distance.values[is_corner]
    for corner in corners[1:]:
        axes.axvline(corner, **GUIDE)
    for lower, upper in data.gap.values / unit.size:
        axes.axhspan(lower, upper, color=COLOURS[4], alpha=0.35, linewidth=0, zorder=1, label="complete gap")
    axes.set_xticks(corners, data.point_name.values[is_corner])
    axes.set(xlim=corners[[0, -1]], ylim=(0, 1.04 * float(data.frequency.max()) / unit.size))
    axes.set(xlabel="wave vector", ylabel=f"frequency [{unit.symbol}]")
    return figure, axes
