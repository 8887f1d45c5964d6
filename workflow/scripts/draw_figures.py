"""figures/: each of the study's figures as PNG and PDF."""

from functools import partial

from rmm_workflow.figures.catalogue import figures_of
from rmm_workflow.figures.saving import save_all
from rmm_workflow.storage.results import Results


def draw_figures(results: Results, dpi: int, font_size: float, threads: int) -> None:
    drawings = {name: partial(draw, results) for name, draw in figures_of(results).items()}
    save_all(drawings, results.folder / "figures", dpi, font_size, threads)
