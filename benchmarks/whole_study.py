"""The paper's study through Snakemake, in a temporary folder."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from timing import fastest

_SNAKEFILE = Path(__file__).parents[1] / "Snakefile"


def whole_study() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        two, one, main, empty = (Path(name) / part for part in ("two", "one", "main", "empty"))
        seconds = fastest(partial(_snakemake, two, 2))[0]
        jobs = {
            log.stem: re.findall(r"in ([\d.]+) s with (\d+) MB", log.read_text())[0]
            for log in two.glob("results/*/logs/*")
        }
        slowest = sorted(jobs, key=lambda job: -float(jobs[job][0]))[:4]
        yield f"the whole paper: {seconds:.0f} s, at most {max(int(memory) for _, memory in jobs.values())} MB a job"
        yield f"    {len(jobs)} jobs; slowest: {', '.join(f'{job} {jobs[job][0]} s' for job in slowest)}"

        targets = [f"results/paper/{result}.nc" for result in ("macro", "micro", "resolved", "calibration")]
        yield f"up to the calibration: {fastest(partial(_snakemake, main, 2, *targets))[0]:.0f} s"

        empty.mkdir()
        # A target without any input would count as a job to run.
        (empty / "Snakefile").write_text('rule all:\n    input: "Snakefile"\n')
        rerun = fastest(partial(_snakemake, two, 2), 7)[0]
        nothing = fastest(partial(_snakemake, empty, 2, snakefile=empty / "Snakefile"), 7)[0]
        yield f"a rerun with nothing to do: {rerun:.2f} s, {rerun / nothing:.2f} × an empty Snakefile's"

        _snakemake(one, 1)
        yield f"one core against two: largest relative difference {_difference(one, two):.1e}"


def _snakemake(folder: Path, cores: int, *targets: str, snakefile: Path = _SNAKEFILE) -> None:
    options = ["--snakefile", str(snakefile), "--directory", str(folder), "--cores", str(cores)]
    subprocess.run([sys.executable, "-m", "snakemake", *targets, *options], check=True, capture_output=True)


def _difference(first: Path, second: Path) -> float:
    differences = []
    for path in first.glob("results/*/*.nc"):
        a, b = xr.load_dataset(path), xr.load_dataset(second / path.relative_to(first))
        differences += [
            float(abs(a[k] - b[k]).max() / abs(a[k]).max())
            for k in a
            if a[k].dtype.kind == "f" and a[k].any()
        ]
    return float(np.nanmax(differences))
