"""What the command line and the profiles ask for.

No directive tells a Snakefile this, so it is read, and never changed, in the settings of Snakemake's Python API.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rmm_workflow.storage.files import write_whole


def given_config(workflow: Any) -> tuple[list[Path], dict[str, Any]]:
    """The files after --configfile, and the values after --config."""
    given = workflow.config_settings
    return list(given.configfiles), dict(given.config)


@dataclass(frozen=True)
class Invocation:
    """`leads` is false in a Snakemake that another has started for one job. `submits` hints at a cluster."""

    leads: bool
    submits: bool
    cores: int | None
    memory_mb: int | None
    forces_all: bool
    forced: Collection[str]

    @classmethod
    def of(cls, workflow: Any) -> "Invocation":
        """Known once the Snakefile has been read."""
        asked, limits = workflow.dag_settings, workflow.resource_settings
        memory = limits.resources.get("mem_mb")
        return cls(
            leads=not asked.target_jobs,
            submits=limits.nodes is not None,
            cores=limits.cores,
            memory_mb=getattr(memory, "value", memory),
            forces_all=asked.forceall,
            forced=asked.forcerun,
        )

    def write_limits(self, path: Path) -> None:
        write_whole(
            path, json.dumps({"submits": self.submits, "cores": self.cores, "memory_mb": self.memory_mb})
        )

    def with_limits(self, path: Path) -> "Invocation":
        """On a cluster's node Snakemake sees all of the node, and not what the job was given."""
        return replace(self, **json.loads(path.read_bytes())) if path.exists() else self

    def forces(self, rule: str) -> bool:
        """A module's rules have a prefix."""
        return self.forces_all or any(f"_{name}".endswith(f"_{rule}") for name in self.forced)
