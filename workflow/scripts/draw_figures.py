"""figures/: each of the study's figures as PNG and PDF."""

import gc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from rmm_workflow.figures.catalogue import figures_of
from rmm_workflow.figures.style import save, styled
from rmm_workflow.storage.results import Results

_shared: list[Results] = []


def draw_figures(results: Results, dpi: int, font_size: float, threads: int) -> None:
    # Forked workers inherit the results, which saves sending them.
    _shared[:] = [results]
    with ProcessPoolExecutor(threads, get_context("fork"), gc.disable) as pool:
        list(pool.map(partial(_draw, dpi, font_size), figures_of(results)))


def _draw(dpi: int, font_size: float, name: str) -> None:
    (results,) = _shared
    with styled(dpi, font_size):
        save(figures_of(results)[name](results), results.folder / "figures" / name)
    # One search for garbage after each figure costs far less than the hundreds within it.
    gc.collect(0)
