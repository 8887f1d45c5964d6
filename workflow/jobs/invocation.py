"""What the command line and the profiles ask for.

No directive tells a Snakefile this, so it is read, and never changed, in the settings of Snakemake's Python API.
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any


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

    def forces(self, rule: str) -> bool:
        """A module's rules have a prefix."""
        return self.forces_all or any(f"_{name}".endswith(f"_{rule}") for name in self.forced)
