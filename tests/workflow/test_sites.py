"""Other machines, played by small scripts and folders: their schedulers, memory limits and file systems."""

import os
import re

import pytest

from rmm import memory
from rmm_workflow.jobs.slurm import status_command
from runs import BIN, ROOT, execute, result, small_study, snakemake, write_study

# It loses its first job to a kill, and runs the next on a node with many more cores than the job was given.
PBS = {
    "qsub": """[ -e killed ] || { touch killed; echo 1.pbs; exit; }
        for script; do :; done
        sed "s/--cores [^ ]*/--cores 64/" "$script" | env -u RMM_LAUNCHER sh >&2 && echo 2.pbs""",
    "qstat": """echo "    job_state = F"
        case "$*" in *1.pbs) echo "    Exit_status = 271";; *) echo "    Exit_status = 0";; esac""",
}
# Its job has failed, and only the accounts still know.
SLURM = {
    "sbatch": "echo 7",
    "sinfo": "echo only*",
    "squeue": "",
    "sacct": """case "$*" in *--parsable2*) echo "7|FAILED";; esac""",
    "sacctmgr": "",
    "scontrol": "echo AccountingStorageType = accounting_storage/slurmdbd; echo MinJobAge = 30 sec",
}
NO_LOCKS = """
import errno, fcntl

def flock(*arguments):
    raise OSError(errno.ENOLCK, "No locks available")

fcntl.flock = flock
"""


def programs(folder, scripts):
    """The PATH on which these come first."""
    (folder / "bin").mkdir()
    for name, text in scripts.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / "bin" / name).chmod(0o755)
    return f"{folder / 'bin'}:{BIN}:{os.environ['PATH']}"


@pytest.fixture
def folder(tmp_path):
    execute([BIN / "rmm", "init", tmp_path])
    write_study(tmp_path, small_study())
    return tmp_path


def test_documented_pbs_recipe_retries_a_killed_batch_which_keeps_to_its_allocation(folder):
    page = (ROOT / "docs" / "cluster.md").read_text().partition("## Another scheduler")[2]
    submit, status = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    (folder / "status.sh").write_text(status)
    write_study(folder, small_study(sweep={"grid": {"cell.matrix.nu": [0.1, 0.2, 0.3]}, "until": "macro"}))
    options = "--cores 2 --seconds-between-status-checks 1 -- results/small/sweep.nc"
    output = execute(
        ["sh", "-c", f"{submit.strip()} {options}"], env={"PATH": programs(folder, PBS)}, cwd=folder
    )
    assert "external jobid '2.pbs'" in output
    assert (result(folder, "sweep").failure == "").all()
    (log,) = folder.glob("results/small/logs/solve_points*")
    assert "3 points to solve, 2 at once" in log.read_text()


def test_slurm_job_that_squeue_has_forgotten_is_found_in_the_accounts(folder):
    submit = [BIN / "snakemake", "results/small/mesh.nc", "--profile", "profiles/slurm", "--retries", "0"]
    submit += ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]
    output = execute(submit, env={"PATH": programs(folder, SLURM)}, cwd=folder, fails=True)
    assert "SLURM status is: 'FAILED'" in output


@pytest.mark.parametrize(("age", "warns"), [(30, True), (300, False), (0, False)])
def test_slurm_without_accounts_is_asked_through_squeue(tmp_path, monkeypatch, capsys, age, warns):
    site = f"echo 'AccountingStorageType = (null)'; echo MinJobAge = {age} sec"
    monkeypatch.setenv("PATH", programs(tmp_path, {"scontrol": site}))
    assert status_command() == "squeue"
    assert ("forgets a job 30 s" in capsys.readouterr().err) == warns


@pytest.mark.parametrize(
    ("membership", "limits"),
    [
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": 2000, "slurm/job_7/step_0/memory.max": "max"}),
        ("5:cpu:/other\n4:memory:/slurm/job_7", {"memory/slurm/job_7/memory.limit_in_bytes": 2000}),
        ("4:memory:/docker/hidden", {"memory/memory.limit_in_bytes": 2000, "other/memory.max": 1}),
    ],
)
def test_memory_limit_is_found_in_any_cgroup_above_the_process(tmp_path, membership, limits):
    for name, limit in limits.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit}\n")
    assert list(memory.cgroup_limits(membership, tmp_path)) == [2000]


def test_file_system_without_locks_is_warned_of(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NO_LOCKS)
    path = f"{tmp_path}:{os.environ.get('PYTHONPATH', '')}"
    output = snakemake(tmp_path, "results/small/mesh.nc", study=small_study(), env={"PYTHONPATH": path})
    assert "Warning: this file system has no locks" in output


def test_job_in_another_environment_does_its_own_work(tmp_path):
    """`conda:` and `container:` change the PATH, as this prefix does."""
    marked = f'echo "$@" >> used; exec {BIN / "python"} "$@"'
    prefix = f"shell.prefix('export PATH={programs(tmp_path, {'python': marked})}; ')\n"
    snakefile = tmp_path / "Snakefile"
    snakefile.write_text(prefix + (ROOT / "workflow" / "template" / "Snakefile").read_text())
    active = {"PATH": f"{BIN}:{os.environ['PATH']}"}
    snakemake(tmp_path, "results/small/mesh.nc", study=small_study(), snakefile=snakefile, env=active)
    assert "-m rmm_workflow.jobs" in (tmp_path / "used").read_text()
    assert result(tmp_path, "mesh").rule == "mesh_cell"
