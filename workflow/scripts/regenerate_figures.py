"""Redraw everything that people read from the stored results, without solving anything."""

from pathlib import Path

from rmm_workflow.jobs.job import call, logged
from rmm_workflow.scripts.draw_figures import draw_figures
from rmm_workflow.scripts.draw_sweep import draw_sweep
from rmm_workflow.scripts.write_report import write_report
from rmm_workflow.scripts.write_tables import write_tables

if __name__ == "__main__":
    snakemake = globals()["snakemake"]
    folder, style = Path(snakemake.params.folder), snakemake.params.recipe["settings"]
    with logged(snakemake):
        if snakemake.params.sweep:
            call(draw_sweep, style, folder=folder)
        if not snakemake.params.sweep or (folder / "report.html").exists():
            call(draw_figures, style, folder=folder, threads=snakemake.threads)
            write_tables(folder)
            write_report(folder, snakemake.params.warnings)
