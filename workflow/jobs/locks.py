"""Locks that end with their process, so that a killed run leaves none behind."""

import atexit
import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from rmm.errors import RmmError


def claim(path: Path, what: Path) -> bool:
    """Hold the lock for as long as this process lives. Returns whether the file system has locks."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise RmmError(
            f"another run is working on {what}. Wait for it, or give this study another name."
        ) from None
    except OSError:
        return False
    # Only a kill leaves this text behind.
    os.write(descriptor, f"{os.getpid()}\n".encode())
    atexit.register(os.ftruncate, descriptor, 0)
    return True


def last_run(path: Path) -> Literal["ended", "lives", "killed"]:
    """The fate of the last process that claimed the lock."""
    if not path.exists() or not path.stat().st_size:
        return "ended"
    with path.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return "lives"
    return "killed"


@contextmanager
def in_turn(path: Path) -> Iterator[None]:
    """Wait until no other process is inside. Without locks some work is done twice, with the same result."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        yield
