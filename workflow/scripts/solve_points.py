"""cache/points/: a batch of a sweep's points, through the same scripts as a study's own rules."""

import logging
import textwrap
import time
from contextlib import suppress
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path

import xarray as xr
from threadpoolctl import threadpool_limits

from rmm.errors import RmmError
from rmm.memory import TooLarge
from rmm_workflow.jobs import locks
from rmm_workflow.jobs.graph import Job
from rmm_workflow.jobs.job import cause_of, compute
from rmm_workflow.jobs.points import LOST, POINTS, SHARED, Forced, PointWork
from rmm_workflow.jobs.resources import machine_memory_mb, refuse_if_too_large
from rmm_workflow.jobs.scripts import SCRIPTS
from rmm_workflow.jobs.workers import side_by_side
from rmm_workflow.storage import store
from rmm_workflow.storage.files import ResultError, write_whole
from rmm_workflow.storage.sweeps import save_point
from rmm_workflow.storage.variables import dataset, labels

_log, _point_log = logging.getLogger("rmm"), logging.getLogger("rmm.point")
_PROGRESS_LINES, _MOST_NAMED = 20, 5
_load_shared = lru_cache(32)(store.load)


def solve_points(
    folder: Path,
    points: list[PointWork],
    shared: list[str],
    everyone: list[str],
    forced_file: str,
    threads: int,
    memory_mb: int,
) -> list[Path]:
    """`shared` are the fingerprints of the jobs that several points need, and `everyone` the whole sweep's points."""
    forced = Forced.read(Path(forced_file))
    missing = [point for point in points if not forced.keeps(folder / point.file, point.jobs)]
    for point in missing:
        (folder / point.file).unlink(missing_ok=True)
    each_mb = max(point.demand().memory_mb for point in points)
    workers = max(1, min(threads, min(memory_mb, machine_memory_mb()) // each_mb))
    _log.debug("%d points to solve, %d at once.", len(missing), workers)
    if threads > 1:
        threadpool_limits(max(threads // max(len(missing), 1), 1))
    step, lost = -(-len(everyone) // _PROGRESS_LINES), []
    for count, (point, cause) in enumerate(
        side_by_side(partial(_store, folder, set(shared), forced), missing, workers), 1
    ):
        (note := (folder / point.file).with_suffix(LOST)).unlink(missing_ok=True)
        if cause:
            write_whole(note, cause)
            lost.append(f"at {point.label}: {cause}")
        _log.debug("At %s: %s; see %s", point.label, cause or "done", folder / point.log)
        if count % step == 0 or count == len(missing):
            done = {path.stem for path in (folder / POINTS).glob("*.json")}.intersection(everyone)
            _log.info("%d of %d points done", len(done), len(everyone))
    if lost:
        named = textwrap.indent("\n".join(lost[:_MOST_NAMED]), "  ")
        raise RmmError(
            f"{len(lost)} of the sweep's points did not finish. The others are kept, "
            f"and the next run tries only these.\n{named}"
        )
    return [folder / point.file for point in points]


def _store(folder: Path, shared: set[str], forced: Forced, point: PointWork) -> str:
    """An impossible cell is a result. What may go better on another try or machine is not; its cause is returned."""
    try:
        _open_log(folder / point.log)
        _point_log.info("The point at %s", point.label)
        try:
            result = _solve(folder, shared, forced, point)
        except RmmError as error:
            if isinstance(error, TooLarge | ResultError):
                raise
            _point_log.info("Error: %s", error)
            result = dataset({"failure": labels((), str(error), "why the point failed")})
        save_point(result, folder / point.file)
    except Exception as error:
        _point_log.exception("The point did not finish.")
        return cause_of(error)
    return ""


def _open_log(path: Path) -> None:
    """In place of that of the worker's last point."""
    for handler in _point_log.handlers:
        handler.close()
    _point_log.handlers, _point_log.propagate = [logging.NullHandler()], False
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _point_log.addHandler(logging.FileHandler(path, "w", encoding="utf-8"))


def _solve(folder: Path, shared: set[str], forced: Forced, point: PointWork) -> xr.Dataset:
    done: dict[str, xr.Dataset] = {}

    def run(job: Job) -> xr.Dataset:
        mesh = done[job.mesh.fingerprint] if job.mesh else xr.Dataset()
        numbers = {
            str(name): float(each)
            for name, each in mesh.variables.items()
            if not each.ndim and each.dtype.kind in "fiu"
        }
        refuse_if_too_large(job, numbers, machine_memory_mb())
        started = time.monotonic()
        _point_log.info("%s starts.", job.label)
        result = compute(job, lambda source: done[source.fingerprint], threads=1)
        for warning in store.warnings_of(result):
            _point_log.info("Warning: %s", warning)
        _point_log.info("Done in %.2f s.", time.monotonic() - started)
        return result

    def run_once(job: Job) -> xr.Dataset:
        path = folder / SHARED / f"{job.fingerprint}.nc"
        is_stored = partial(forced.keeps, path, job.lineage().values())
        if job.fingerprint in shared and not is_stored():
            with locks.in_turn(path.with_suffix(".lock")):
                if not is_stored():
                    store.save(run(job), path, job.settings)
        elif not is_stored():
            path.unlink(missing_ok=True)
            return run(job)
        _point_log.info("%s is read from %s", job.label, path)
        return _load_shared(path)

    kept = []
    for job in point.jobs:
        done[job.fingerprint] = result = run_once(job)
        if summary := getattr(import_module(f"{SCRIPTS}.{job.name}"), "in_sweep", None):
            kept.append((job, summary(result)))
        elif job is point.jobs[-1]:
            kept.append((job, result))
    return _merged(kept).assign_attrs(warnings=store.warnings_of(*done.values()))


def _merged(kept: list[tuple[Job, xr.Dataset]]) -> xr.Dataset:
    """A variable whose name an earlier stage has taken is led by the name of its own."""
    parts: list[xr.Dataset] = []
    for job, data in kept:
        taken = {"failure", "warning", *(name for part in parts for name in part.data_vars)}
        stage = Path(job.outputs[0]).stem
        parts.append(data.rename({name: f"{stage}_{name}" for name in taken & set(data.data_vars)}))
    return xr.merge(parts, join="outer", compat="no_conflicts").drop_attrs(deep=False)
