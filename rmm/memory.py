"""Work that cannot fit the machine is refused before it starts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from rmm.errors import InputError


class TooLarge(InputError):
    """The work needs more memory than there is."""


@cache
def machine_bytes() -> int:
    """The machine's memory, or the limit of a container or a cluster's job if that is lower."""
    limits = [psutil.virtual_memory().total]
    with suppress(OSError):
        limits += cgroup_limits(Path("/proc/self/cgroup").read_text(), Path("/sys/fs/cgroup"))
    return min(limits)


def cgroup_limits(membership: str, mount: Path) -> Iterator[int]:
    """Those of the process's groups and of each group above them, in both versions of cgroups."""
    for line in membership.splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            top, name = mount, "memory.max"
        elif "memory" in controllers.split(","):
            top, name = mount / "memory", "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for each in (own, *own.parents):
            with suppress(OSError, ValueError):  # no such group here, or "max"
                yield int((top / each / name).read_text())


def require_memory(needed: float, what: str, remedy: str) -> None:
    if needed > 1e8 and needed > machine_bytes():
        raise TooLarge(
            f"{what} needs about {needed / 1e9:.1f} GB of memory, but {machine_bytes() / 1e9:.1f} GB are "
            f"available. Choose {remedy}, or a larger machine."
        )
