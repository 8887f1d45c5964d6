"""The threads, memory and time that a job needs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rmm.memory import TooLarge, machine_bytes
from rmm_workflow.jobs.graph import Job

BASE_MEMORY_MB = 1000
#: The paper's cell at the default tolerance; it stands in until a cell is meshed.
_TYPICAL_EDGE_UNKNOWNS = 28
# Measured: the peak in doubles over the square of a cross-section's unknowns, and the operations over its cube.
_DOUBLES, _OPERATIONS = 24, 200
_SLOW_CORE = 5e9


@dataclass(frozen=True)
class Demand:
    """`seconds` is the expected time on one slow core."""

    threads: int = 1
    memory_mb: int = BASE_MEMORY_MB
    seconds: float = 5

    @property
    def minutes(self) -> int:
        """The limit to ask a cluster for."""
        return 30 + math.ceil(3 * self.seconds / 60)


def demand(job: Job, mesh: Mapping[str, float]) -> Demand:
    """`mesh` holds the single numbers of mesh.nc, once that exists."""
    if not job.sizes:
        return Demand()
    n = max(job.sizes)
    across = n * mesh.get("edge_unknowns", _TYPICAL_EDGE_UNKNOWNS)
    # Small blocks gain nothing from a second BLAS thread.
    return Demand(
        1 if n < 30 else 2 if n < 80 else 4 if n < 150 else 8,
        max(BASE_MEMORY_MB, math.ceil(700 + 8 * _DOUBLES * across**2 / 1e6)),
        5 + _OPERATIONS * across**3 / _SLOW_CORE,
    )


def refuse_if_too_large(job: Job, mesh: Mapping[str, float], available_mb: int) -> None:
    if (needed := demand(job, mesh).memory_mb) > max(available_mb, BASE_MEMORY_MB):
        raise TooLarge(
            f"specimens: the size n = {max(job.sizes)} needs about {needed / 1000:.1f} GB of memory, but "
            f"{available_mb / 1000:.1f} GB are available. Choose a smaller n or a looser tolerance, or use a cluster."
        )


def machine_memory_mb() -> int:
    return int(machine_bytes() / 1e6)
