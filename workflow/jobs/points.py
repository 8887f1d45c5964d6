"""A sweep's point as work: its jobs, its files, and whether the user has asked to solve it again."""

import json
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rmm_workflow.jobs.graph import Job
from rmm_workflow.jobs.resources import Demand, demand
from rmm_workflow.storage.files import write_whole

POINTS, SHARED = "cache/points", "cache/shared"
#: The suffix of a file that holds why a point did not finish.
LOST = ".lost"


@dataclass(frozen=True)
class PointWork:
    """`jobs` run in this order. A point is named by all that it depends on, so a new value leaves the others alone."""

    name: str
    label: str
    jobs: list[Job]

    @property
    def file(self) -> str:
        return f"{POINTS}/{self.name}.json"

    @property
    def log(self) -> str:
        values = re.sub(r"[^A-Za-z0-9.+-]+", "_", self.label)[-100:].lstrip("._-")
        return f"logs/points/{values}_{self.name[:8]}.log"

    def demand(self) -> Demand:
        each = [demand(job, {}) for job in self.jobs]
        return Demand(
            max(d.threads for d in each), max(d.memory_mb for d in each), sum(d.seconds for d in each)
        )


@dataclass(frozen=True)
class Forced:
    """The stages that the command line forces, and since when. A file carries them to a cluster's nodes."""

    stages: Collection[str] = ()
    since: int = 0

    @staticmethod
    def write(path: Path, stages: Collection[str]) -> None:
        if stages:
            write_whole(path, json.dumps(sorted(stages)))
        else:
            path.unlink(missing_ok=True)

    @classmethod
    def read(cls, path: Path) -> "Forced":
        with suppress(FileNotFoundError):
            return cls(json.loads(path.read_bytes()), path.stat().st_mtime_ns)
        return cls()

    def keeps(self, result: Path, jobs: Iterable[Job]) -> bool:
        """Whether the result of these jobs is there, and need not be replaced."""
        if not result.exists():
            return False
        return result.stat().st_mtime_ns > self.since or not any(job.name in self.stages for job in jobs)
