"""Whether a job is due: its stored result must carry the fingerprint that the job has now.

A NetCDF file carries its own. For any other output a record holds it, with a checksum of each file.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from rmm_workflow.jobs.graph import Job, folder_listed_by, listing_of
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.headers import attributes

State = Literal["current", "missing", "outdated", "damaged"]


def record_of(label: str) -> str:
    return f"cache/records/{label}.json"


def _record_path(job: Job) -> str:
    """A folder's listing is the record of the job that fills it."""
    return next(filter(folder_listed_by, job.outputs), record_of(job.label))


def state(job: Job, folder: Path) -> State:
    if not all(os.path.exists(folder / output) for output in job.outputs):  # noqa: PTH110 (never raises)
        return "missing"
    if job.is_netcdf:
        stored = attributes(folder / job.outputs[0]).get("fingerprint")
        return "damaged" if stored is None else "current" if stored == job.fingerprint else "outdated"
    record = read_record(job, folder)
    if record.get("fingerprint") != job.fingerprint:
        return "outdated"
    changed = [name for name, checksum in record["files"].items() if _checksum(folder / name) != checksum]
    if any((folder / name).exists() for name in changed):
        return "outdated"
    return "missing" if changed else "current"


def read_record(job: Job, folder: Path) -> dict[str, Any]:
    return _read(folder / _record_path(job))


def stored_settings(job: Job, folder: Path) -> dict[str, Any]:
    if job.is_netcdf:
        return json.loads(attributes(folder / job.outputs[0]).get("settings", "{}"))
    return read_record(job, folder).get("settings", {})


def unlisted(results: Path, folder: str) -> list[str]:
    """The user's own files in a folder that a job has filled."""
    if not (listed := _read(results / listing_of(folder)).get("files")):
        return []
    names = [path.relative_to(results).as_posix() for path in (results / folder).rglob("*")]
    return [name for name in names if name not in listed]


def write_record(job: Job, folder: Path, files: Iterable[Path]) -> None:
    checksums = {path.relative_to(folder).as_posix(): _checksum(path) for path in sorted(files)}
    content = {"fingerprint": job.fingerprint, "settings": job.settings, "files": checksums}
    write_whole(folder / _record_path(job), json.dumps(content, indent=1))


def _read(record: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return json.loads(record.read_bytes())
    return {}


def _checksum(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None
