"""How a job that did not end well is told."""

import signal
import sys
from contextlib import suppress


def death(code: int | None) -> str:
    """`code` is a process's exit code, or minus the signal that ended it."""
    if code == -signal.SIGKILL:
        return "its process was killed, most likely for lack of memory"
    if code == -signal.SIGINT:
        return "the job was interrupted; the same command goes on from here"
    how = signal.strsignal(-code) if code and code < 0 else f"exit code {code}"
    return f"its process crashed ({how})"


def report(cause: str, log: str) -> None:
    with suppress(OSError), open(log, "a", encoding="utf-8") as file:  # noqa: PTH123
        file.write(f"Error: {cause}\n")
    print(f"Error: {cause}\nThe job's log is {log}", file=sys.stderr, flush=True)
