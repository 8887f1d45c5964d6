"""tables/: each of the study's tables as CSV and LaTeX."""

from rmm_workflow.report.formats import csv
from rmm_workflow.report.tables import all_tables
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.results import Results


def write_tables(results: Results) -> None:
    for name, table in all_tables(results).items():
        write_whole(results.folder / "tables" / f"{name}.csv", csv(table.rows))
        write_whole(results.folder / "tables" / f"{name}.tex", table.latex())
