"""Every figure of a study, by the name of its file. The report's templates hold the captions."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from rmm_workflow.figures import (
    cell,
    coupling,
    fields,
    fits,
    loads,
    material,
    parts,
    size_effect,
    size_law,
    waves,
)
from rmm_workflow.report.display import file_stems
from rmm_workflow.report.laws import has_cuts
from rmm_workflow.report.material import unseen_tests
from rmm_workflow.report.measured import measured_rows
from rmm_workflow.storage.part_fields import CLOSEUP, has_fields
from rmm_workflow.storage.results import Results

#: Those that every study gets. The slow ones come first, so that parallel workers finish together.
FIGURES: dict[str, Callable[[Results], Figure]] = {
    draw.__name__: draw
    for draw in (
        fields.stress_fields,
        coupling.coupling_cosserat,
        coupling.coupling_nonsymmetric,
        fits.calibration_length,
        fits.calibration_modulus,
        cell.windows,
        fields.cantilever_deformed,
        fits.cantilever,
        fits.shear,
        fits.identification,
        loads.loads,
        fields.cosserat_deformed,
        cell.specimens,
        fits.calibration,
        coupling.coupling_symmetric,
        size_effect.size_effect,
        size_law.size_law,
        cell.young_modulus,
        cell.cell,
        size_effect.candidates_affine,
        size_effect.candidates_bending,
        size_effect.beta_clusters,
    )
}


def figures_of(results: Results) -> dict[str, Callable[[Results], Figure]]:
    """`FIGURES`, and those for which these results have something to show."""
    found: dict[str, Callable[[Results], Figure]] = {}
    if (solved := results.get("parts")) is not None:
        for index, stem in enumerate(file_stems(solved.part.values)):
            if has_fields(solved, index):
                found[f"part_{stem}"] = partial(parts.part, index=index)
            if has_fields(solved, index, [CLOSEUP]):
                found[f"closeup_{stem}"] = partial(parts.closeup, index=index)
    if (law := results.get("size_law")) is not None:
        found["strips"] = size_law.strips
        if has_cuts(law):
            found["cut"] = size_law.cut
    if (fit := results.get("material")) is not None and unseen_tests(fit):
        found["material"] = material.material
    if (bands := results.get("bands")) is not None:
        found["bands"] = waves.bands
        if bands.sizes["gap"]:
            found["gap_modes"] = waves.gap_modes
        if results.get("waves") is not None:
            found["wave_model"] = waves.wave_model
    if len(measured_rows(results)):
        found["measurements"] = material.measurements
    return found | FIGURES
