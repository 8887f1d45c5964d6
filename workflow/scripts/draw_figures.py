"""figures/: each of the study's figures as PNG and PDF."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

from rmm_workflow.figures import coupling, fields, fits, geometry, size_effect
from rmm_workflow.figures.catalogue import FIGURES
from rmm_workflow.figures.style import save, styled
from rmm_workflow.jobs.job import call, logged
from rmm_workflow.storage.results import Results

_MODULES = {
    "coupling": coupling,
    "fields": fields,
    "fits": fits,
    "geometry": geometry,
    "size_effect": size_effect,
}
_read = cache(Results.read)


def draw_figures(folder: Path, dpi: int, font_size: float, threads: int) -> None:
    # Read before forking, so that the workers share the results and a missing one is reported once.
    _read(folder)
    with ProcessPoolExecutor(threads, get_context("fork")) as pool:
        list(pool.map(partial(_draw, folder, dpi, font_size), reversed(FIGURES)))


def _draw(folder: Path, dpi: int, font_size: float, name: str) -> None:
    with styled(dpi, font_size):
        save(getattr(_MODULES[FIGURES[name][0]], name)(_read(folder)), folder / "figures" / name)


if __name__ == "__main__":
    snakemake = globals()["snakemake"]
    with logged(snakemake):
        folder = Path(snakemake.output.folder).parent
        call(draw_figures, snakemake.params.recipe["settings"], folder=folder, threads=snakemake.threads)
