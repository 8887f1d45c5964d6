"""Locks that end with their process, so that a killed run leaves none behind."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

from rmm.errors import RmmError


@cache
def claim(path: Path, what: Path) -> IO[str]:
    """Hold the lock for as long as this process lives."""
    file = path.open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise RmmError(
            f"another run is working on {what}. Wait for it, or give this study another name."
        ) from None
    except OSError:
        pass  # a file system without locks
    return file


@contextmanager
def in_turn(path: Path) -> Iterator[None]:
    """Wait until no other process is inside, where the file system has locks."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        yield
