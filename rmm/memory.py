"""Work that cannot fit the machine is refused before it starts."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from rmm.errors import InputError


class TooLarge(InputError):
    """The work needs more memory than there is."""


@cache
def machine_bytes() -> int:
    """The machine's memory, or the container's limit if that is lower."""
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int((Path("/sys/fs/cgroup") / name).read_text()))
    return min(limits)


def require_memory(needed: float, what: str, remedy: str) -> None:
    if needed > 1e8 and needed > machine_bytes():
        raise TooLarge(
            f"{what} needs about {needed / 1e9:.1f} GB of memory, but {machine_bytes() / 1e9:.1f} GB are "
            f"available. Choose {remedy}, or a larger machine."
        )
