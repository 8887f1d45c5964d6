"""Snakemake's locks outlive a run that was killed, and would stop the next one."""

import fcntl
from contextlib import suppress
from pathlib import Path
from typing import IO

STATE = Path(".snakemake") / "rmm"


def join_live_runs() -> IO[str]:
    """Hold a mark that dies with this process. If no other run holds one, the locks are a dead run's."""
    STATE.mkdir(parents=True, exist_ok=True)
    mark = (STATE / "running").open("a+")
    # A file system without locks keeps Snakemake's own remedy, --unlock.
    with suppress(OSError):
        with suppress(BlockingIOError):
            fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for lock in (STATE.parent / "locks").glob("*.lock"):
                lock.unlink()
        fcntl.flock(mark, fcntl.LOCK_SH)
    return mark
