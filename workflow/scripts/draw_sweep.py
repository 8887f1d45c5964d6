"""sweep.csv and sweep/: a sweep's table, plots and list of failed points."""

from pathlib import Path

import xarray as xr

from rmm_workflow.figures.style import save, styled
from rmm_workflow.figures.sweep import sweep_figures
from rmm_workflow.report.formats import csv
from rmm_workflow.report.sweep import sweep_summary, sweep_table
from rmm_workflow.storage.files import write_whole


def draw_sweep(sweep: xr.Dataset, folder: Path, dpi: int, font_size: float) -> None:
    table = sweep_table(sweep)
    write_whole(folder / "sweep.csv", csv(table))
    with styled(dpi, font_size):
        for name, figure in sweep_figures(sweep, table):
            save(figure, folder / "sweep" / name)
    write_whole(folder / "sweep" / "summary.txt", sweep_summary(sweep, table))
