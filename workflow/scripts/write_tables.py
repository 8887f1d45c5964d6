"""tables/: each of the study's tables as CSV and LaTeX."""

from pathlib import Path

from rmm_workflow.jobs.job import logged
from rmm_workflow.report.formats import csv
from rmm_workflow.report.tables import all_tables
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.results import Results


def write_tables(folder: Path) -> None:
    for name, table in all_tables(Results.read(folder)).items():
        write_whole(folder / "tables" / f"{name}.csv", csv(table.rows))
        write_whole(folder / "tables" / f"{name}.tex", table.latex())


if __name__ == "__main__":
    snakemake = globals()["snakemake"]
    with logged(snakemake):
        write_tables(Path(snakemake.output[0]).parent)
