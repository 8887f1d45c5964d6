"""Writing that never leaves half a file."""

import os
from contextlib import suppress
from pathlib import Path

from rmm.errors import RmmError

PARTIAL = ".partial"


class ResultError(RmmError):
    """A result that cannot be written, read or trusted."""


def write_whole(path: Path, content: bytes | memoryview | str) -> None:
    """The file appears under its name only once all of it is on disk."""
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise ResultError(
            f"{path} could not be written: {error.strerror}. Make room or mend that, and run again."
        ) from error


def damaged(path: Path) -> str:
    return f"{path} is damaged or is no result of this workflow. Delete it and run snakemake again to recompute it."
