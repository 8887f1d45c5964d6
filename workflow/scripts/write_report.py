"""report.html, parameters.json and summary.txt."""

from rmm_workflow.report.page import report_page
from rmm_workflow.report.parameters import parameters_json
from rmm_workflow.report.summary import summary
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.results import Results


def write_report(results: Results, input_warnings: list[str]) -> None:
    folder = results.folder
    write_whole(folder / "parameters.json", parameters_json(results))
    write_whole(folder / "report.html", report_page(results, folder / "figures", input_warnings))
    write_whole(folder / "summary.txt", summary(results))
