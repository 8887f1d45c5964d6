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

from rmm_workflow.jobs.graph import Job
from rmm_workflow.storage.files import write_whole
from rmm_workflow.storage.headers import attributes

State = Literal["current", "missing", "outdated", "damaged"]


def record_of(label: str) -> str:
    return f"cache/records/{label}.json"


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
    with suppress(OSError, ValueError):
        return json.loads((folder / record_of(job.label)).read_bytes())
    return {}


def write_record(job: Job, folder: Path, files: Iterable[Path]) -> None:
    checksums = {path.relative_to(folder).as_posix(): _checksum(path) for path in sorted(files)}
    content = {"fingerprint": job.fingerprint, "files": checksums}
    write_whole(folder / record_of(job.label), json.dumps(content, indent=1))


def _checksum(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None
