"""A part that cannot be solved, in a whole study and in a sweep."""

import shutil

import pytest

from runs import CELL, jobs, result, small_study, snakemake

pytestmark = pytest.mark.slow
HOLE = {"shape": "circle", "diameter": "12 mm", "material": "void", "position": [0, "9.5 mm"]}
BAR = {
    "outline": [[0, 0], [2, 0], [2, 1], [0, 1]],
    "grips": [{"from": [0, 0], "to": [0, 1], "u": [0, 0]}],
    "forces": [{"from": [2, 0], "to": [2, 1], "force": ["1 N/mm", 0]}],
}
ON_A_VOID = BAR | {"grips": [{"from": [0.4, 1], "to": [0.6, 1], "u": [0, 0]}]}
STUDY = small_study(
    cell=CELL | {"inclusions": [HOLE]}, parts={"bar": BAR, "bad": ON_A_VOID}, size_law={"cuts": 0}
)


def test_run_delivers_all_else_and_fails_again_when_repeated(tmp_path):
    first, again = (snakemake(tmp_path, study=STUDY, fails=True) for _ in range(2))
    assert "The report is results/small/report.html" in first
    assert jobs(again) == {"name_failures": 1}
    for output in (first, again):
        assert "parts.bad" in output.partition("Error: all is delivered but for this")[2]
    shutil.rmtree(tmp_path / "results/small/tables")
    snakemake(tmp_path, "regenerate-figures", study=STUDY)
    assert (tmp_path / "results/small/tables/windows.csv").exists()


def test_sweep_point_keeps_them_as_warnings(tmp_path):
    sweep = {"cases": [{"cell.matrix.nu": 0.3}], "until": "parts"}
    snakemake(tmp_path, "results/small/sweep.nc", study=STUDY | {"sweep": sweep})
    point = result(tmp_path, "sweep").squeeze("case")
    assert "void" in point.warning.item()
    assert point.part_energy.sel(part="bar", part_model="resolved").item() > 0
