"""sweep.csv and sweep/: a sweep's table, plots and report."""

from functools import partial
from pathlib import Path

import xarray as xr

from rmm_workflow.figures.saving import save_all
from rmm_workflow.figures.sweep import gap_figure, sweep_figure
from rmm_workflow.report.formats import csv
from rmm_workflow.report.sweep import keys_of, quantities_of, sweep_table
from rmm_workflow.report.sweep_page import sweep_page, sweep_summary
from rmm_workflow.storage.files import write_whole


def draw_sweep(sweep: xr.Dataset, folder: Path, dpi: int, font_size: float, threads: int) -> None:
    write_whole(folder / "sweep.csv", csv(sweep_table(sweep)))
    drawings = {
        name: partial(gap_figure if name == "gaps" else sweep_figure, keys_of(sweep), each)
        for name, each in quantities_of(sweep).items()
    }
    save_all(drawings, folder / "sweep", dpi, font_size, threads)
    write_whole(folder / "sweep" / "report.html", sweep_page(sweep, folder.name, folder / "sweep"))
    write_whole(folder / "sweep" / "summary.txt", sweep_summary(sweep))
