"""Running the real workflow from tests."""

import copy
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import xarray as xr
import yaml

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
COARSE = {
    "tolerance": 0.05,
    "mesh": {"size": 0.3},
    "specimens": {"sizes": [1, 2], "aspect": 4},
    "coupling": {"L_c": ["1 mm", "1 m"], "mu_c_ratios": [0, 1]},
    "identification": {"starts": 1},
    "figures": {"dpi": 40},
}
CELL = {
    "edge": "19 mm",
    "matrix": {"E": "70 GPa", "nu": 0.333},
    "inclusions": [{"shape": "circle", "diameter": "12 mm", "material": {"E": "3.5 GPa", "nu": 0.333}}],
}


def small_study(**changes):
    return copy.deepcopy({"name": "small", "cell": CELL} | COARSE | changes)


def write_study(folder, study):
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(study, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def command(folder, *arguments, study=None, cores=2, snakefile=ROOT / "Snakefile"):
    """Targets come first, because --configfile takes all that follows it."""
    given = ["--configfile", write_study(folder, study)] if study else []
    return [
        BIN / "snakemake",
        *arguments,
        "-s",
        snakefile,
        "--directory",
        folder,
        "--cores",
        str(cores),
        *given,
    ]


def code_copy(folder):
    """A Snakefile beside a copy of the code, which Snakemake then finds before the installed one."""
    for source, name in (("rmm", "rmm"), ("workflow", "rmm_workflow")):
        shutil.copytree(ROOT / source, folder / name)
    return Path(shutil.copy(ROOT / "workflow" / "template" / "Snakefile", folder))


def execute(arguments, fails=False, env=None, **options):
    """The command's output, after checking that it ended as expected."""
    done = subprocess.run(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | (env or {}),
        timeout=900,
        **options,
    )
    assert (done.returncode != 0) == fails, done.stdout
    return done.stdout


def snakemake(folder, *arguments, fails=False, preexec_fn=None, env=None, **options):
    return execute(command(folder, *arguments, **options), fails, env, preexec_fn=preexec_fn)


@contextmanager
def held_run(arguments, logs, pattern, **options):
    """A run that is stopped once a job has opened such a log, and killed afterwards."""
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    run = subprocess.Popen(arguments, start_new_session=True, **silent, **options)
    try:
        while not list(logs.glob(pattern)):
            assert run.poll() is None
            time.sleep(0.002)
        os.killpg(run.pid, signal.SIGSTOP)
        yield
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()


def stored(folder, kind):
    """When each of a sweep's points, or of its shared results, was written."""
    return {path: path.stat().st_mtime_ns for path in (folder / "results/small/cache" / kind).glob("*.[jn]*")}


def jobs(output):
    """How many jobs of each rule a run or dry run scheduled."""
    table = output.partition("Job stats:")[2].partition("total")[0]
    return {
        rule: int(count)
        for rule, count in re.findall(r"^([\w-]+) +(\d+)$", table, re.MULTILINE)
        if rule != "all"
    }


def result(folder, name, study="small"):
    return xr.load_dataset(folder / "results" / study / f"{name}.nc")
