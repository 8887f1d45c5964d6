"""The state of a results folder against the study's jobs, and how Snakemake learns of it."""

import json
import os
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from snakemake.io import ancient, local

from rmm_workflow.jobs import locks, records, scripts
from rmm_workflow.jobs.graph import Job
from rmm_workflow.storage import headers
from rmm_workflow.storage.files import PARTIAL, ResultError
from rmm_workflow.study.settings import Settings


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder, self._states = folder, dict[str, records.State]()
        self._meshes: dict[str, dict[str, float]] = {}
        self._clock = Path(".snakemake") / "rmm" / f"{scripts.digest(str(folder))}.clock"

    def state(self, job: Job) -> records.State:
        """As it was when this run began."""
        if job.label not in self._states:
            self._states[job.label] = records.state(job, self.folder)
        return self._states[job.label]

    def is_due(self, job: Job) -> bool:
        """A damaged file is left for the user to judge, and a missing piece of the cache until a job needs it."""
        state, output = self.state(job), job.outputs[0]
        if state == "missing" and output.startswith("cache/"):
            return (self.folder / output).exists()  # a batch of which a point is gone
        return state in ("missing", "outdated")

    def trigger(self, due: bool) -> str:
        """An input that makes Snakemake run a job that is due, whatever Snakemake's own records say."""
        return local(str(self._clock)) if due else ancient(local(str(self._clock)))

    def wind_clock(self, jobs: Iterable[Job]) -> None:
        """Snakemake heeds an input that is newer than the output and also has a new checksum."""
        now = time.time()
        for path in (
            self.folder / output for job in jobs if self.state(job) != "current" for output in job.outputs
        ):
            # A copy from a machine whose clock runs ahead would be newer still.
            for each in (path, path / ".snakemake_timestamp"):
                with suppress(OSError):
                    if each.stat().st_mtime > now - 2:
                        os.utime(each, (now - 2, now - 2))
        self._clock.parent.mkdir(parents=True, exist_ok=True)
        self._clock.write_text(uuid.uuid4().hex)

    def claim(self) -> None:
        self._clock.parent.mkdir(parents=True, exist_ok=True)
        locks.claim(self._clock.with_suffix(".lock"), self.folder)

    def check_writable(self, jobs: Iterable[Job]) -> None:
        names = dict.fromkeys(name for job in jobs for name in ("", "logs", *job.outputs))
        for path in (self.folder / name for name in names):
            nearest = next(each for each in (path, *path.parents) if os.path.exists(each))  # noqa: PTH110
            if not os.access(nearest, os.W_OK):
                raise ResultError(
                    f"{nearest} is read-only. Make it writable, or give the study another name."
                )

    def outdated(self, jobs: Iterable[Job], settings: Settings) -> list[str]:
        """The jobs' outputs that are outdated now, and results of other settings that no job makes any more."""
        jobs = [job for job in jobs if not job.outputs[0].startswith("cache/")]
        names = [name for job in jobs if self.state(job) == "outdated" for name in job.outputs]
        planned = {name for job in jobs for name in job.outputs}
        for path in sorted(self.folder.glob("*.nc")):
            # Anything else is the user's, such as a copy kept under another name.
            ours = path.name not in planned and (found := headers.attributes(path)).get("file") == path.name
            if ours and settings.differ_from(json.loads(found["settings"])):
                names.append(path.name)
        return names

    def mesh_numbers(self, job: Job) -> dict[str, float]:
        """The single numbers of the mesh that this job works on, once that is there."""
        if not isinstance(mesh := job.inputs.get("mesh"), Job):
            return {}
        if not self._meshes.get(mesh.fingerprint) and records.state(mesh, self.folder) == "current":
            self._meshes[mesh.fingerprint] = headers.scalars(self.folder / mesh.outputs[0])
        return self._meshes.get(mesh.fingerprint, {})

    def forget(self) -> None:
        self._states.clear()

    def remove_partial_files(self) -> None:
        for path in self.folder.rglob(f".*{PARTIAL}"):
            path.unlink(missing_ok=True)
