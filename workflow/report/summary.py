"""The few lines that a run prints at its end."""

from collections.abc import Iterator

import xarray as xr

from rmm_workflow.report.caveats import cautions
from rmm_workflow.report.digits import percent
from rmm_workflow.report.display import length_unit, short_lines, shown
from rmm_workflow.report.laws import bending_law
from rmm_workflow.report.parameters import CURVATURE, parameter_sets
from rmm_workflow.report.parts import each_part, part_answers, part_errors
from rmm_workflow.report.verdict import verdict
from rmm_workflow.storage.results import Results


def summary(results: Results) -> str:
    lines = [str(statement) for statement in verdict(results)]
    if (law := results.get("size_law")) is not None:
        lines[1:1] = bending_law(law)
    if (parts := results.get("parts")) is not None:
        lines[:0] = _part_lines(parts)
    lines += cautions(results)
    if sets := {name: own for name, own in parameter_sets(results).items() if own["status"] == "ok"}:
        lines.append(
            f"For beams alone, with the curvature factor {CURVATURE[results.calibration.scaling.item()]}:"
        )
    for name, own in sets.items():
        length = f"= {shown(own['L_c'], length_unit(results.edge), own['L_c_mesh_error'])}"
        misfits = own["worst_misfit"]
        worst = (
            f", worst misfit {percent(misfits[load := max(misfits, key=misfits.get)])} ({load})"
            if misfits
            else ""
        )
        lines.append(f"  {name:<11}L_c {'is open' if 'L_c/l' in own['not_determined'] else length}{worst}")
    return short_lines([*lines, *(f"Warning: {text}" for text in results.warnings)])


def _part_lines(parts: xr.Dataset) -> Iterator[str]:
    for (headline, figures), part in zip(part_answers(parts), each_part(parts).values(), strict=True):
        errors = part_errors(part)
        yield f"{headline} {figures.rstrip('.')}; {errors}." if errors else f"{headline} {figures}"
