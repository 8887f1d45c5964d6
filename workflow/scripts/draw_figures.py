"""figures/: each of the study's figures as PNG and PDF."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from rmm_workflow.figures import coupling, fields, fits, geometry, size_effect
from rmm_workflow.figures.catalogue import FIGURES
from rmm_workflow.figures.style import save, styled
from rmm_workflow.storage.results import Results

_MODULES = {
    "coupling": coupling,
    "fields": fields,
    "fits": fits,
    "geometry": geometry,
    "size_effect": size_effect,
}
_shared: list[Results] = []


def draw_figures(results: Results, dpi: int, font_size: float, threads: int) -> None:
    # Forked workers inherit the results, which saves sending them.
    _shared[:] = [results]
    with ProcessPoolExecutor(threads, get_context("fork")) as pool:
        list(pool.map(partial(_draw, dpi, font_size), reversed(FIGURES)))


def _draw(dpi: int, font_size: float, name: str) -> None:
    with styled(dpi, font_size):
        save(getattr(_MODULES[FIGURES[name][0]], name)(_shared[0]), _shared[0].folder / "figures" / name)
