"""How a job's command hands its work to the launcher of the Snakemake that started it."""

import json
import os
import signal
import socket
import sys
from typing import Any

#: The environment variable that holds the launcher's socket, and the surroundings that it stands for.
LAUNCHER = "RMM_LAUNCHER"
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def surroundings() -> list[object]:
    """These differ in a cluster's job, a conda environment and a container, where the work must stay."""
    return [socket.gethostname(), os.getpgrp(), sys.prefix, os.environ.get("PATH")]


def run(request: dict[str, Any]) -> int | None:
    """The job's exit code, or None if no launcher took it."""
    address, *theirs = json.loads(os.environ.get(LAUNCHER, "[null]"))
    if theirs != surroundings():
        return None
    message = json.dumps([os.getcwd(), request]).encode()  # noqa: PTH109
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile() as answers:
        try:
            connection.connect(address)
            socket.send_fds(connection, [message], [sys.stdout.fileno(), sys.stderr.fileno()])
            started = answers.readline()
        except OSError:
            return None
        return int(answers.readline() or -signal.SIGKILL) if started else None
