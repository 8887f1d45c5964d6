"""The cluster profile on a real Slurm, from a folder that `rmm init` wrote."""

import re
import tempfile
from pathlib import Path

import pytest
import xarray as xr

from one_node_slurm import one_node_slurm
from runs import BIN, execute, result, small_study, snakemake, write_study

pytestmark = pytest.mark.slurm
SUBMIT = [BIN / "snakemake", "--profile", "profiles/slurm", "--latency-wait", "5"]


@pytest.fixture(scope="module")
def cluster():
    # Socket paths must be short.
    with tempfile.TemporaryDirectory() as state, one_node_slurm(Path(state)) as inside:
        yield inside


@pytest.fixture
def folder(tmp_path):
    execute([BIN / "rmm", "init", tmp_path / "my study"])
    return tmp_path / "my study"


def test_submitted_sweep_equals_the_local_one(cluster, folder, tmp_path):
    study = small_study(sweep={"grid": {"cell.inclusions.0.diameter": ["8 mm", "12 mm"]}})
    write_study(folder, study)
    output = execute([*cluster, *SUBMIT], cwd=folder)
    assert output.count("has been submitted with SLURM jobid") == 1
    snakemake(tmp_path, study=study)
    xr.testing.assert_allclose(result(folder, "sweep"), result(tmp_path, "sweep"), rtol=1e-9)


def test_failing_job_is_retried_with_more_memory_and_reported_with_its_log(cluster, folder):
    study = small_study()
    study["cell"]["inclusions"] = [
        {"shape": "rectangle", "width": "19 mm", "height": "5 mm", "material": "void"}
    ]
    write_study(folder, study)
    output = execute(
        [*cluster, *SUBMIT, "--retries", "1", "-p", "results/small/macro.nc"], cwd=folder, fails=True
    )
    assert "results/small/logs/mesh_cell.log" in output
    assert "the cell falls apart" in output
    assert list(dict.fromkeys(re.findall(r"--mem-mb (\d+)", output))) == ["1000", "2000"]
