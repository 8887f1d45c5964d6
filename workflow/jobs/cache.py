"""The state of a results folder against the study's jobs, and how Snakemake learns of it."""

import json
import os
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rmm_workflow.jobs import records, scripts
from rmm_workflow.jobs.changes import changes
from rmm_workflow.jobs.graph import Job
from rmm_workflow.storage import headers
from rmm_workflow.storage.files import PARTIAL, ResultError
from rmm_workflow.study.settings import Settings


class Cache:
    """`desk` holds what only matters while Snakemake runs: triggers, job files and the lock."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._states = folder, dict[str, records.State]()
        self._meshes: dict[str, dict[str, float]] = {}
        self.desk = Path(".snakemake", "rmm", f"{folder.name}-{scripts.digest(str(folder))[:6]}")

    def state(self, job: Job) -> records.State:
        """As it was when this run began."""
        if job.label not in self._states:
            self._states[job.label] = records.state(job, self.folder)
        return self._states[job.label]

    def is_due(self, job: Job) -> bool:
        """A damaged file is left for the user to judge, and a missing piece of the cache until a job needs it."""
        state, output = self.state(job), job.outputs[0]
        if state == "missing" and output.startswith("cache/"):
            return (self.folder / output).exists()  # it lists a file that is gone
        return state in ("missing", "outdated")

    def trigger(self, job: Job, due: bool) -> Path:
        """Snakemake heeds an input that is newer than the output and also has a new checksum."""
        # Snakemake lists a folder only once, and would miss a trigger that is written there later.
        path = self.desk / job.label / "fingerprint"
        if due:
            # A copy from a machine whose clock runs ahead would be newer still.
            earlier = time.time() - 2
            for output in (self.folder / name for name in job.outputs):
                with suppress(OSError):
                    if output.stat().st_mtime > earlier:
                        os.utime(output, (earlier, earlier))
        if due or not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{job.fingerprint} {uuid.uuid4().hex}\n")
        return path

    def check_writable(self, jobs: Iterable[Job]) -> None:
        names = dict.fromkeys(name for job in jobs for name in ("", "logs", *job.outputs, *job.products))
        for path in (self.folder / name for name in names):
            nearest = next(each for each in (path, *path.parents) if os.path.exists(each))  # noqa: PTH110
            if not os.access(nearest, os.W_OK):
                raise ResultError(
                    f"{nearest} is read-only. Make it writable, or give the study another name."
                )

    def outdated(self, jobs: list[Job], settings: Settings) -> list[str]:
        """The jobs' products that are outdated now, and results of other settings that no job makes any more."""
        names = [name for job in jobs if self.state(job) == "outdated" for name in job.products]
        planned = {name for job in jobs for name in job.products}
        for path in sorted(self.folder.glob("*.nc")):
            # Anything else is the user's, such as a copy kept under another name.
            ours = path.name not in planned and (found := headers.attributes(path)).get("file") == path.name
            if ours and settings.differ_from(json.loads(found["settings"])):
                names.append(path.name)
        return names

    def changed_settings(self, jobs: Iterable[Job]) -> list[str]:
        """Those that these jobs' outdated results did not have."""
        texts = []
        for job in jobs:
            if self.state(job) == "outdated":
                texts += changes(records.stored_settings(job, self.folder), job.all_settings())
        return list(dict.fromkeys(texts))

    def failures(self, jobs: Iterable[Job]) -> list[str]:
        """What these jobs' results say they could not deliver."""
        texts = []
        for job in jobs:
            found = headers.attributes(self.folder / job.outputs[0]) if job.is_netcdf else {}
            if found.get("fingerprint") == job.fingerprint:
                texts += json.loads(found.get("failures", "[]"))
        return list(dict.fromkeys(texts))

    def mesh_numbers(self, job: Job) -> dict[str, float]:
        """The single numbers of the mesh that this job works on, once that is there."""
        if not (mesh := job.mesh):
            return {}
        if not self._meshes.get(mesh.fingerprint) and records.state(mesh, self.folder) == "current":
            self._meshes[mesh.fingerprint] = headers.scalars(self.folder / mesh.outputs[0])
        return self._meshes.get(mesh.fingerprint, {})

    def forget(self) -> None:
        self._states.clear()

    def remove_partial_files(self) -> None:
        for path in self.folder.rglob(f".*{PARTIAL}"):
            path.unlink(missing_ok=True)
