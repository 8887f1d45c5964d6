"""Many figures drawn and saved side by side."""

import gc
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from matplotlib.figure import Figure

from rmm_workflow.figures.style import save, styled

Drawings = Mapping[str, Callable[[], Figure]]
# Forked workers inherit these, which saves sending their data.
_shared: list[Drawings] = []


def save_all(drawings: Drawings, folder: Path, dpi: int, font_size: float, threads: int) -> None:
    _shared[:] = [drawings]
    with ProcessPoolExecutor(threads, get_context("fork"), gc.disable) as pool:
        list(pool.map(partial(_save_one, folder, dpi, font_size), drawings))


def _save_one(folder: Path, dpi: int, font_size: float, name: str) -> None:
    with styled(dpi, font_size):
        save(_shared[0][name](), folder / name)
    # One search for garbage after each figure costs far less than the hundreds within it.
    gc.collect(0)
