"""The user's parts in words."""

from collections.abc import Iterator

import xarray as xr

from rmm.labels import MODEL_NAMES, MODEL_WORDS, listed
from rmm_workflow.report.digits import exact, number, percent
from rmm_workflow.report.display import file_stems, length_unit, modulus_unit, shown
from rmm_workflow.report.part_units import Kind, is_known, unit_for, with_totals
from rmm_workflow.storage.part_fields import without_fields


def each_part(parts: xr.Dataset) -> dict[str, xr.Dataset]:
    """By the stem of its files, with its own scales alone, and as totals if it has a thickness."""
    scalars = without_fields(parts)
    return {
        stem: with_totals(scalars.isel(part=index, scale=parts.cells[index].values > 0))
        for index, stem in enumerate(file_stems(parts.part.values))
    }


def peak_estimate(own: xr.Dataset) -> tuple[float, float]:
    """A peak without an error gets two digits at most."""
    return float(own.peak_stress), float(own.peak_stress_error.fillna(own.peak_stress / 10))


def peak_doubt(own: xr.Dataset) -> str:
    """Why the peak is not converged; empty if it is."""
    if own.peak_is_singular:
        return "a singular point"
    if "peak_converges" not in own:
        return "these results hold no check of it"
    if own.peak_converges:
        return ""
    if own.peak_stress_error.isnull():
        return "the coarser mesh peaks on a singular point"
    return f"the two meshes differ by {percent(own.peak_stress_error / own.peak_stress)}"


def part_warnings(part: xr.Dataset) -> Iterator[str]:
    """Where the cells differ from the outline."""
    if "deviation" in part:
        for scale, text in zip(part.scale.values, part.deviation.values, strict=True):
            if text:
                yield f"At scale {exact(scale)} {text}"


def part_answers(parts: xr.Dataset) -> list[tuple[str, str]]:
    """For each part, a headline and its main figures at the scale that is drawn."""
    found = []
    for part in each_part(parts).values():
        scale = "" if part.scale.values.tolist() == [1] else f" at scale {exact(float(part.field_scale))}"
        figures = _main_figures(_shown_scale(part).sel(model="resolved"))
        found.append((f"Part {part.part.item()}{scale}:", f"{figures}."))
    return found


def _main_figures(own: xr.Dataset) -> str:
    if own.energy.isnull():
        return "not solved"
    kinds: list[Kind] = ["mass", "stiffness" if is_known(own, "stiffness") else "energy"]
    figures = [
        f"{kind} {shown(own[kind], unit_for(own, kind), own.get(f'{kind}_error', 0), 3)}"
        for kind in kinds
        if is_known(own, kind)
    ]
    if is_known(own, "averaged_stress"):
        figures.append(f"highest averaged stress {_averaged(own)}")
    return f"{listed(figures)}, with every cell resolved"


def part_errors(part: xr.Dataset) -> str:
    """Each continuum's error at the scale that is drawn, or nothing if there is none."""
    misfits = _shown_scale(part).misfit.drop_sel(model="resolved").dropna("model")
    errors = [f"{MODEL_WORDS[each.model.item()]} by {percent(each, signed=True)}" for each in misfits]
    return listed(errors).replace(" by ", " misses the energy by ", 1) if errors else ""


def part_findings(part: xr.Dataset) -> Iterator[str]:
    first = _shown_scale(part)
    if (resolved := first.sel(model="resolved")).energy.notnull():
        energy = shown(resolved.energy, unit_for(resolved, "energy"), resolved.energy_error)
        errors = part_errors(part)
        yield (
            f"At scale {exact(float(first.scale))} its {round(float(first.cells), 1):,.10g} cells store {energy}"
            f"{'; ' + errors if errors else ''}."
        )
    if is_known(first, "crumbs") and (crumbs := int(first.crumbs)):
        yield f"The cut leaves {crumbs:,} loose {'crumbs' if crumbs > 1 else 'crumb'} of solid, left out here."
    if is_known(first, "averaged_stress"):
        radius = shown(first.averaging_radius, length_unit(float(first.averaging_radius)), digits=3)
        yield (
            f"Averaged over a radius of {radius}, the von Mises stress is highest at "
            f"{_place(first.averaged_position)}, with {_averaged(first)}."
        )
    if is_known(first, "peak_stress"):
        yield _peak_finding(first)
    yield from _missing_results(part)


def _shown_scale(part: xr.Dataset) -> xr.Dataset:
    return part.isel(scale=(part.scale == part.field_scale).values.argmax())


def _averaged(own: xr.Dataset) -> str:
    return shown(own.averaged_stress, modulus_unit(float(own.averaged_stress)), own.averaged_stress_error, 3)


def _place(position: xr.DataArray) -> str:
    unit = length_unit(float(abs(position).max()))
    x, y = (number(round(float(each) / unit.size, 3), digits=3) for each in position)
    return f"({x}, {y}) {unit.symbol}"


def _peak_finding(own: xr.Dataset) -> str:
    peak, error = peak_estimate(own)
    stress, where = shown(peak, modulus_unit(peak), error, 3), _place(own.peak_position)
    if own.peak_is_singular:
        return (
            f"The von Mises stress peaks on a singular point at {where}, so it has no converged value: "
            f"the {stress} belong to this mesh alone."
        )
    doubt = f", but is not shown to converge: {why}" if (why := peak_doubt(own)) else ""
    return f"The von Mises stress peaks at {stress}, at {where}{doubt}."


def _missing_results(part: xr.Dataset) -> Iterator[str]:
    scales: dict[tuple[str, str], list[str]] = {}
    for scale in part.scale.values:
        reasons = part.reason.sel(scale=scale)
        for reason in filter(None, dict.fromkeys(reasons.values)):
            models = [MODEL_NAMES[model] for model in part.model.values[reasons == reason]]
            what = "result" if len(models) == reasons.size else f"{listed(models, 'or')} result"
            scales.setdefault((what, reason), []).append(exact(scale))
    for (what, reason), own in scales.items():
        yield f"No {what} at scale {listed(own)}: {reason.rstrip('.')}."
