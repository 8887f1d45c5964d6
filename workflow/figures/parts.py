"""Figures of the user's parts: as they deform, and their most loaded cells."""

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from rmm.labels import CONTINUA, MODEL_NAMES
from rmm_workflow.figures.drawing import label_plane
from rmm_workflow.figures.fields import magnification, shade, stress_level
from rmm_workflow.figures.style import COLOURS, HALF, panels
from rmm_workflow.report.digits import exact
from rmm_workflow.report.display import Unit, length_unit, modulus_unit
from rmm_workflow.storage.part_fields import CLOSEUP, has_fields, part_fields
from rmm_workflow.storage.results import Results

_COLOUR_MAP = "viridis"


def part(results: Results, index: int) -> Figure:
    """The continua share a scale of stress. The resolved part has its own: its stress is the solid's."""
    parts = results.datasets["parts"]
    data = parts.isel(part=index)
    solved = [model for model in parts.model.values if has_fields(parts, index, [model])]
    # The continua look much alike, so the last one that differs stands for those after the classical.
    energies = data.energy.sel(scale=data.field_scale)
    further = [model for model in solved[2:] if energies.sel(model=model) != energies.sel(model="classical")]
    fields = {model: part_fields(parts, model, index) for model in solved[:2] + further[-1:]}
    first = next(iter(fields.values()))
    factor = min(magnification(own.points.values, own.displacement.values, 0.1) for own in fields.values())
    width, height = np.ptp((first.points + factor * first.displacement).values, axis=(0, 1))
    unit, slender = length_unit(max(width, height)), width > 2.5 * height
    figure, axes = (
        panels(
            len(fields),
            1,
            len(fields) * (max(5.5 * height / width, 0.7) + 0.35) + 0.6,
            sharex=True,
            sharey=True,
        )
        if slender
        else panels(
            1, len(fields), min(6.2 / len(fields) * height / width, 3.6) + 1.4, sharex=True, sharey=True
        )
    )
    by_model = dict(zip(fields, axes, strict=True))
    stress = modulus_unit(stress_level(first.points.values, first.von_mises.values))
    for group in (["resolved"], CONTINUA):
        if not (shown := [model for model in group if model in fields]):
            continue
        # A singular corner would take the whole scale.
        top = max(
            stress_level(fields[model].points.values, fields[model].von_mises.values) for model in shown
        )
        norm = Normalize(0, top / stress.size or 1)
        for model in shown:
            own, panel = fields[model], by_model[model]
            moved = (own.points + factor * own.displacement).values / unit.size
            shade(panel, moved, own.von_mises.values / stress.size, norm, _COLOUR_MAP)
            panel.set(title=MODEL_NAMES[model], aspect="equal")
            label_plane(panel, unit.symbol)
            panel.label_outer()
        figure.colorbar(
            ScalarMappable(norm, _COLOUR_MAP),
            ax=[by_model[model] for model in shown],
            label=_stress_label(stress),
            extend="max",
            location="right" if slender else "bottom",
            aspect=(7 if slender else 20) * len(shown),
        )
    scale = float(data.field_scale)
    if "resolved" in fields and np.isfinite(peak := data.peak_position.sel(scale=scale).values).all():
        points, moves = (first[name].values.reshape(-1, 2) for name in ("points", "displacement"))
        place = (peak + factor * moves[np.hypot(*(points - peak).T).argmin()]) / unit.size
        axes[0].plot(*place, "o", color=COLOURS[1], mfc="none", markersize=9, clip_on=False)
    figure.suptitle(f"scale {exact(scale)}, displacements × {exact(factor)}")
    return figure


def closeup(results: Results, index: int) -> Figure:
    """The most loaded cells, undeformed, with the disc of the highest averaged stress."""
    parts = results.datasets["parts"]
    own, data = part_fields(parts, CLOSEUP, index), parts.isel(part=index)
    data = data.sel(scale=data.field_scale)
    width, height = np.ptp(own.points.values, axis=(0, 1))
    # The averaged stress tops the scale, as a singular corner would take all of it.
    top = float(data.averaged_stress)
    unit, stress = length_unit(float(abs(own.points).max())), modulus_unit(top)
    figure, (axes,) = panels(1, 1, np.clip(HALF * height / width, 1.4, 4) + 0.6, HALF + 1.4)
    norm = Normalize(0, top / stress.size or 1)
    shade(axes, own.points.values / unit.size, own.von_mises.values / stress.size, norm, _COLOUR_MAP)
    centre, radius = data.averaged_position.values / unit.size, float(data.averaging_radius) / unit.size
    axes.add_patch(
        Circle(tuple(centre), radius, fill=False, edgecolor=COLOURS[1], linewidth=1.2, clip_on=False)
    )
    axes.set_aspect("equal")
    label_plane(axes, unit.symbol)
    figure.colorbar(ScalarMappable(norm, _COLOUR_MAP), ax=axes, label=_stress_label(stress), extend="max")
    return figure


def _stress_label(unit: Unit) -> str:
    return f"$\\sigma_\\mathrm{{v}}$ [{unit.symbol}]"
