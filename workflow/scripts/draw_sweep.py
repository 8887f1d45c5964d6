"""sweep.csv and sweep/: a sweep's table, plots and report."""

from pathlib import Path

import xarray as xr

from rmm_workflow.figures.style import save, styled
from rmm_workflow.figures.sweep import sweep_figure
from rmm_workflow.report.formats import csv
from rmm_workflow.report.sweep import keys_of, quantities_of, sweep_table
from rmm_workflow.report.sweep_page import sweep_page, sweep_summary
from rmm_workflow.storage.files import write_whole


def draw_sweep(sweep: xr.Dataset, folder: Path, dpi: int, font_size: float) -> None:
    write_whole(folder / "sweep.csv", csv(sweep_table(sweep)))
    with styled(dpi, font_size):
        for name, quantity in quantities_of(sweep).items():
            save(sweep_figure(keys_of(sweep), quantity), folder / "sweep" / name)
    write_whole(folder / "sweep" / "report.html", sweep_page(sweep, folder.name, folder / "sweep"))
    write_whole(folder / "sweep" / "summary.txt", sweep_summary(sweep))
