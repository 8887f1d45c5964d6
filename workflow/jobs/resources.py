"""Threads, memory and time of the jobs whose cost grows with the specimen."""

import math
from contextlib import suppress
from pathlib import Path

import psutil

from rmm.errors import InputError

BASE_MEMORY_MB = 1000
#: The paper's cell at the default tolerance; it stands in until a cell is meshed.
TYPICAL_EDGE_UNKNOWNS = 28
# Measured: the peak in doubles over the square of a cross-section's unknowns, and the operations over its cube.
_DOUBLES, _OPERATIONS = 24, 200
_SLOW_CORE = 5e9


def memory_mb(n: int, edge_unknowns: int) -> int:
    return max(BASE_MEMORY_MB, math.ceil(700 + 8 * _DOUBLES * (n * edge_unknowns) ** 2 / 1e6))


def threads_for(n: int) -> int:
    """Small blocks gain nothing from a second BLAS thread."""
    return 1 if n < 30 else 2 if n < 80 else 4 if n < 150 else 8


def minutes(n: int, edge_unknowns: int) -> int:
    return 15 + math.ceil(_OPERATIONS * (n * edge_unknowns) ** 3 / _SLOW_CORE / 60)


def machine_memory_mb() -> int:
    """The machine's memory, or the container's limit if that is lower."""
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int((Path("/sys/fs/cgroup") / name).read_text()))
    return int(min(limits) / 1e6)


def refuse_if_too_large(n: int, edge_unknowns: int, available_mb: int) -> None:
    if (needed := memory_mb(n, edge_unknowns)) > max(available_mb, BASE_MEMORY_MB):
        raise InputError(
            f"specimens: the size n = {n} needs about {needed / 1000:.1f} GB of memory, but "
            f"{available_mb / 1000:.1f} GB are available. Choose a smaller n or a looser tolerance, or use a cluster."
        )


def more_memory(wildcards: object, attempt: int) -> int:
    """For a job whose size is fixed; a retry asks for more."""
    return attempt * BASE_MEMORY_MB


def more_time(wildcards: object, attempt: int) -> int:
    return attempt * 30
