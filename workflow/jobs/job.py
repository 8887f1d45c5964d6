"""What happens around a script's function: log, read, call, write."""

import json
import logging
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from rmm.errors import RmmError
from rmm_workflow.jobs import records, scripts
from rmm_workflow.jobs.graph import Job, folder_listed_by
from rmm_workflow.storage import store
from rmm_workflow.storage.files import ResultError
from rmm_workflow.storage.results import Results
from rmm_workflow.storage.variables import stack

_log = logging.getLogger("rmm")


def execute(job: Job, folder: Path, threads: int, memory_mb: int, log: Path) -> str:
    """Returns why the job failed, or nothing. Messages go to the terminal and the log, a traceback to the log."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    _log.handlers, _log.propagate = [terminal], False
    _log.setLevel(logging.DEBUG)
    # On a full disk the terminal must still get the message.
    logging.raiseExceptions = False
    with suppress(OSError):
        _log.addHandler(logging.FileHandler(log, "a", encoding="utf-8"))
    started = time.monotonic()
    try:
        import_module(f"{scripts.SCRIPTS}.{job.name}")
        # A script that takes `threads` spends them itself.
        if threads > 1 and "threads" not in scripts.parameters(job.name):
            threadpool_limits(threads)
        work = _store_dataset if job.is_netcdf else _store_files
        work(job, folder, {"folder": folder, "threads": threads, "memory_mb": memory_mb})
    except Exception as error:
        if not isinstance(error, RmmError | MemoryError):
            _log.debug("An unexpected error:", exc_info=True)
        return cause_of(error)
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    _log.debug(
        "Done in %.1f s with %.0f MB and %.1f s of CPU time.",
        time.monotonic() - started,
        max(each.ru_maxrss for each in used) / (1e6 if sys.platform == "darwin" else 976.6),
        sum(each.ru_utime + each.ru_stime for each in used),
    )
    return ""


def cause_of(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out. Choose smaller sizes or a looser tolerance, or give the job more memory."
    return str(error) if isinstance(error, RmmError) else f"an unexpected {error!r}"


def compute(job: Job, read: Callable[[Job], xr.Dataset], **context: Any) -> Any:
    """Call the script with what its parameters name. One that takes `n` is called for each of the job's sizes."""
    function = getattr(import_module(f"{scripts.SCRIPTS}.{job.name}"), job.name)
    offered = job.arguments | context
    for name, source in job.inputs.items():
        if name in scripts.parameters(job.name) and name not in context:
            offered[name] = [read(each) for each in source] if isinstance(source, list) else read(source)
    arguments = {name: offered[name] for name in scripts.parameters(job.name) if name in offered}
    if not job.sizes:
        return function(**arguments)
    parts = [function(**arguments, n=n) for n in job.sizes]
    return stack(parts).assign_attrs(warnings=store.warnings_of(*parts))


def _store_dataset(job: Job, folder: Path, context: dict[str, Any]) -> None:
    inputs: dict[Path, xr.Dataset] = {}

    def read(source: Job) -> xr.Dataset:
        path = folder / source.outputs[0]
        inputs[path] = store.load(path)
        # Snakemake can be told to skip a job that is due, as with --allowed-rules.
        if inputs[path].attrs.get("fingerprint") != source.fingerprint:
            raise ResultError(f"{path} comes from other settings or code. Run snakemake to replace it.")
        return inputs[path]

    result = compute(job, read, **context)
    told = store.warnings_of(*inputs.values())
    for warning in store.warnings_of(result):
        _log.log(logging.DEBUG if warning in told else logging.WARNING, "Warning: %s", warning)
    store.save(
        result,
        folder / job.outputs[0],
        job.all_settings(),
        file=job.outputs[0],
        rule=job.name,
        wildcards=json.dumps(job.wildcards),
        fingerprint=job.fingerprint,
    )


def _store_files(job: Job, folder: Path, context: dict[str, Any]) -> None:
    """The script writes its own files, and returns those that lie outside its outputs."""

    def stamps() -> dict[Path, tuple[int, int]]:
        paths = [path for name in job.products for path in (folder / name, *(folder / name).rglob("*"))]
        return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in paths if path.is_file()}

    for name in filter(None, map(folder_listed_by, job.outputs)):
        (folder / name).mkdir(parents=True, exist_ok=True)
    if "results" in job.inputs:
        context["results"] = Results.read(
            folder, [each.outputs[0] for each in job.sources() if each.is_netcdf]
        )
    before, earlier = stamps(), records.read_record(job, folder).get("files", {})
    written = compute(job, lambda source: store.load(folder / source.outputs[0]), **context) or []
    for path, stamp in stamps().items():
        if before.get(path) != stamp:
            written.append(path)
        elif path.relative_to(folder).as_posix() in earlier:
            path.unlink()  # the job made it last time, and now makes no such file
    records.write_record(job, folder, written)
