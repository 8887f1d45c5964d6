"""Every table of a study, by the name of its file."""

from rmm_workflow.report import published
from rmm_workflow.report.calibration_tables import calibration_tables
from rmm_workflow.report.cell import cell_tables
from rmm_workflow.report.formats import Table
from rmm_workflow.report.laws import law_tables
from rmm_workflow.report.material import material_tables
from rmm_workflow.report.measured import measured_rows, measurements_table
from rmm_workflow.report.part_tables import part_tables
from rmm_workflow.report.specimens import specimens_table
from rmm_workflow.report.wave_tables import band_tables, wave_tables
from rmm_workflow.storage.results import Results

_BY_RESULT = {
    "size_law": law_tables,
    "material": material_tables,
    "parts": part_tables,
    "bands": band_tables,
    "waves": wave_tables,
}


def all_tables(results: Results) -> dict[str, Table]:
    tables = cell_tables(results) | {"specimens": specimens_table(results)} | calibration_tables(results)
    for name, tables_of in _BY_RESULT.items():
        if (data := results.get(name)) is not None:
            tables |= tables_of(data)
    if len(rows := measured_rows(results)):
        tables["measurements"] = measurements_table(rows)
    if published.is_published_cell(results):
        tables["published"] = published.comparison(results)
    return tables
