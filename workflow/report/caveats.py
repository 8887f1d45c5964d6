"""What stands beside the verdict: its limits, and the warnings that bear on it."""

from rmm_workflow.report.laws import cut_finding
from rmm_workflow.storage import store
from rmm_workflow.storage.results import Results

#: Their warnings concern the paper's studies, and not the answer.
_PAPERS = [
    "window_meshes",
    "micro",
    "calibration",
    "size_sweeps",
    "coupling",
    "validation",
    "continuum_fields",
]


def cautions(results: Results) -> list[str]:
    """What limits the answer, although nothing went wrong."""
    law = results.get("size_law")
    missing = [
        words
        for name, words in (("size_law", "size law"), ("material", "material"))
        if results.get(name) is None
    ]
    found = (
        [f"These results hold no {' and no '.join(missing)}. Run the study again to add that."]
        if missing
        else []
    )
    return found + ([text] if law is not None and (text := cut_finding(law)) else [])


def split_warnings(results: Results) -> tuple[list[str], list[str]]:
    """Those that bear on the answer, and those of the paper's studies alone."""
    measured = (results.identification.source == "measured").any()
    names = [] if results.get("material") is None else _PAPERS + ([] if measured else ["identification"])
    own = store.warnings_of(results.mesh, results.macro, results.resolved)
    papers = [
        text for text in store.warnings_of(*(getattr(results, name) for name in names)) if text not in own
    ]
    return [text for text in results.warnings if text not in papers], papers
