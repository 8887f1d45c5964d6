"""Whole runs of Snakemake, each in a new folder."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml
from baseline import CHECKOUT, COMMIT, compile_all, released, run, snakemake
from timing import fastest

Study = Mapping[str, Any]


def beside_release(rounds: int) -> Iterator[str]:
    """The two codes take turns, and each goes first in every second round, so a drifting machine favours neither."""
    for code in (CHECKOUT, released()):
        compile_all(code)
    large = _paper() | {"specimens": {"sizes": [1], "large_sizes": [100]}}
    runs = {
        "the paper's study": (_paper(), []),
        "24 points to macro": (_sweep(6, 4, "macro"), []),
        "24 points to calibration": (_sweep(6, 4, "calibration"), []),
        "resolved.nc with n = 100": (large, [_resolved_file(large)]),
    }
    for name, (study, targets) in runs.items():
        yield f"{name}: {_in_turns(study, targets, rounds)}"


def paper_study() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        two, one, empty = root / "two", root / "one", root / "empty"
        seconds = _timed(CHECKOUT, two, _paper())
        jobs = _jobs(two)
        yield f"the paper's study: {seconds:.1f} s, {len(jobs)} jobs of at most {_peak(two):.2f} GB"
        slowest = sorted(jobs, key=jobs.__getitem__, reverse=True)[:5]
        yield f"    slowest: {', '.join(f'{job} {jobs[job][0]} s' for job in slowest)}"

        empty.mkdir()
        # A target without any input would count as a job to run.
        (empty / "Snakefile").write_text('rule all:\n    input: "Snakefile"\n')
        rerun = min(_timed(CHECKOUT, two, _paper()) for _ in range(5))
        nothing = fastest(partial(run, CHECKOUT, "-m", "snakemake", "--cores", "2", cwd=empty), 5)[0]
        yield f"a rerun with nothing to do: {rerun:.2f} s, {rerun / nothing:.2f} × an empty Snakefile's"

        _timed(CHECKOUT, one, _paper(), cores=1)
        yield f"one core against two: largest relative difference {_difference(one, two):.1e}"


def long_sweep(diameters: int, moduli: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        seconds = _timed(CHECKOUT, Path(folder), _sweep(diameters, moduli, "macro"))
    points = diameters * moduli
    return f"{points} points to macro: {seconds:.1f} s, {1000 * seconds / points:.0f} ms a point"


def fine_cells() -> Iterator[str]:
    """resolved.nc from the study file."""
    names = ("thin_square_lattice", "many_holes")
    studies = [_read(CHECKOUT / "tests/data/failing" / f"{name}.yaml") for name in names]
    places = np.indices((15, 14)).reshape(2, -1).T[:200] / [15, 14] - 0.5
    holes = [
        {"shape": "circle", "diameter": 0.035, "position": p, "material": "void"} for p in places.tolist()
    ]
    cell = {"edge": 1, "matrix": {"E": "70 GPa", "nu": 0.33}, "inclusions": holes}
    for study in [*studies, {"name": "200_circles", "cell": cell}]:
        with tempfile.TemporaryDirectory() as folder:
            seconds = _timed(CHECKOUT, Path(folder), study, [_resolved_file(study)])
            yield f"{study['name']}: {seconds:.1f} s and {_peak(Path(folder)):.2f} GB"


def _in_turns(study: Study, targets: Sequence[str], rounds: int) -> str:
    times: dict[Path, list[float]] = {released(): [], CHECKOUT: []}
    for number in range(rounds):
        for code in reversed(times) if number % 2 else times:
            with tempfile.TemporaryDirectory() as folder:
                times[code].append(_timed(code, Path(folder), study, targets))
    now, before = np.array(times[CHECKOUT]), np.array(times[released()])
    each = ", ".join(f"{ratio:.2f}" for ratio in now / before)
    return (
        f"{now.mean():.1f} s against {before.mean():.1f} s at {COMMIT}, "
        f"{now.mean() / before.mean():.2f} × as long (by round: {each})"
    )


def _read(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _paper() -> dict[str, Any]:
    return _read(CHECKOUT / "config" / "config.yaml")


def _sweep(diameters: int, moduli: int, until: str) -> Study:
    """The paper's cell over its inclusion's diameter and modulus, so that no two points share a stage."""
    grid = {
        "cell.inclusions.0.diameter": np.linspace(0.006, 0.016, diameters).tolist(),
        "cell.inclusions.0.material.E": np.geomspace(0.35e9, 14e9, moduli).tolist(),
    }
    return {"name": "sweep", "cell": _paper()["cell"], "sweep": {"grid": grid, "until": until}}


def _resolved_file(study: Study) -> str:
    return f"results/{study['name']}/resolved.nc"


def _timed(code: Path, folder: Path, study: Study, targets: Sequence[str] = (), cores: int = 2) -> float:
    folder.mkdir(exist_ok=True)
    path = folder / "study.json"
    path.write_text(json.dumps(study))
    return fastest(partial(snakemake, code, folder, *targets, "--configfile", path, cores=cores))[0]


def _jobs(folder: Path) -> dict[str, tuple[float, int]]:
    """Each job's seconds and MB, from its log."""
    return {
        log.stem: (float(seconds), int(megabytes))
        for log in folder.glob("results/*/logs/*.log")
        for seconds, megabytes in re.findall(r"in ([\d.]+) s with (\d+) MB", log.read_text(encoding="utf-8"))
    }


def _peak(folder: Path) -> float:
    """The largest job's GB."""
    return max(megabytes for _, megabytes in _jobs(folder).values()) / 1000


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
