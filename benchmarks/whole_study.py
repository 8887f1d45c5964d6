"""Whole runs of Snakemake, each in a new folder, beside the first release."""

import json
import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
import yaml
from baseline import CHECKOUT, released, run, snakemake
from timing import fastest

_LATER_STAGES = ["size_law", "material"]


def whole_study() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        yield from _paper(Path(name))
        yield from _sweeps(Path(name))


def _paper(root: Path) -> Iterator[str]:
    before, now = (_timed(code, root / name) for name, code in (("before", released()), ("now", CHECKOUT)))
    yield f"the whole paper, with {' and '.join(_LATER_STAGES)}: {_compared(now, before)}"
    jobs = {
        log.stem: re.findall(r"in ([\d.]+) s with (\d+) MB", log.read_text())[0]
        for log in (root / "now").glob("results/*/logs/*")
    }
    slowest = sorted(jobs, key=lambda job: -float(jobs[job][0]))[:5]
    yield f"    {len(jobs)} jobs of at most {max(int(memory) for _, memory in jobs.values())} MB"
    yield f"    slowest: {', '.join(f'{job} {jobs[job][0]} s' for job in slowest)}"

    # The report waits for the later stages, so the like-for-like run is the NetCDF files and then a redraw.
    targets = [
        str(path.relative_to(root / "before")) for path in (root / "before").glob("results/paper/*.nc")
    ]
    solving = _timed(CHECKOUT, root / "same", *targets, "preview")
    drawing = _timed(CHECKOUT, root / "same", "regenerate-figures")
    yield f"    the first release's results, then a second call to draw them: {_compared(solving + drawing, before)}"
    yield f"    its NetCDF files alone: {_compared(solving, _timed(released(), root / 'files', *targets, 'preview'))}"

    (empty := root / "empty").mkdir()
    # A target without any input would count as a job to run.
    (empty / "Snakefile").write_text('rule all:\n    input: "Snakefile"\n')
    rerun = fastest(partial(snakemake, CHECKOUT, root / "now"), 5)[0]
    nothing = fastest(partial(run, CHECKOUT, "-m", "snakemake", "--cores", "2", cwd=empty), 5)[0]
    yield f"a rerun with nothing to do: {rerun:.2f} s, {rerun / nothing:.2f} × an empty Snakefile's"

    snakemake(CHECKOUT, root / "one", cores=1)
    yield f"one core against two: largest relative difference {_difference(root / 'one', root / 'now'):.1e}"


def _sweeps(root: Path) -> Iterator[str]:
    for until in ("macro", "calibration"):
        study = _sweep_file(root, 6, 4, until)
        before, now = (
            _timed(code, root / f"{until} {name}", "--configfile", study)
            for name, code in (("before", released()), ("now", CHECKOUT))
        )
        yield f"24 points to {until}: {_compared(now, before)}"
    for diameters in (5, 25):
        points, study = 20 * diameters, _sweep_file(root, diameters, 20, "macro")
        seconds = _timed(CHECKOUT, root / f"{points} points", "--configfile", study)
        yield f"{points} points to macro: {seconds:.1f} s, {1000 * seconds / points:.0f} ms a point"


def _sweep_file(root: Path, diameters: int, moduli: int, until: str) -> Path:
    """The paper's cell over its inclusion's diameter and modulus, so that no two points share a stage."""
    study = yaml.safe_load((CHECKOUT / "config" / "config.yaml").read_text(encoding="utf-8"))
    grid = {
        "cell.inclusions.0.diameter": np.linspace(0.006, 0.016, diameters).tolist(),
        "cell.inclusions.0.material.E": np.geomspace(0.35e9, 14e9, moduli).tolist(),
    }
    path = root / "sweep.json"
    path.write_text(
        json.dumps({"name": "sweep", "cell": study["cell"], "sweep": {"grid": grid, "until": until}})
    )
    return path


def _timed(code: Path, folder: Path, *arguments: str | Path) -> float:
    return fastest(partial(snakemake, code, folder, *arguments))[0]


def _compared(now: float, before: float) -> str:
    return f"{now:.1f} s against {before:.1f} s, {before / now:.2f} × as fast"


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
