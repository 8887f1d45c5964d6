"""Study folders as `rmm init` of earlier releases wrote them, with their Snakefile and their profiles."""

import shutil

import pytest

from references import DATA
from runs import BIN, execute, held_run, jobs, result

RUN = [BIN / "snakemake", "results/study/macro.nc"]


def old_folder(release, tmp_path):
    folder = shutil.copytree(DATA / f"init_{release}", tmp_path / "my study")
    with (folder / "study.yaml").open("a") as file:
        file.write("tolerance: 0.05\n")
    return folder


def test_first_releases_folder_runs_and_plans_for_slurm(tmp_path):
    folder = old_folder("c3ded79", tmp_path)
    assert "2 of 2 steps done: homogenize_cell" in execute(RUN, cwd=folder)
    assert result(folder, "macro", "study").symmetry == "cubic"
    planned = jobs(execute([BIN / "snakemake", "--dry-run", "--profile", "profiles/slurm"], cwd=folder))
    assert "write_report" in planned
    assert "homogenize_cell" not in planned


@pytest.mark.parametrize("release", [pytest.param("c3ded79", marks=pytest.mark.slow), "f664ad7"])
def test_folder_refuses_a_second_run_and_goes_on_after_a_kill(tmp_path, release):
    folder = old_folder(release, tmp_path)
    with held_run(RUN, folder / "results/study/logs", "mesh_cell.log", cwd=folder):
        assert "cannot be locked" in execute(RUN, cwd=folder, fails=True)
    execute(RUN, cwd=folder)
    assert result(folder, "macro", "study").symmetry == "cubic"
