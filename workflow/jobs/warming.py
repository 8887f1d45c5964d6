"""Snakemake's side of the launcher: it starts one, and tells it which scripts to expect."""

import atexit
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from rmm_workflow.jobs import shortcut

# glibc would hand freed arrays back to the system, and fault them in again for the next small solve.
_KEEP_HEAP = {"MALLOC_MMAP_THRESHOLD_": "16000000", "MALLOC_TRIM_THRESHOLD_": "100000000"}


def expect(scripts: Iterable[str]) -> None:
    """Those named last are imported first. Where no launcher can start, each job does its own imports."""
    with suppress(OSError):
        pipe = _launcher().stdin
        assert pipe
        pipe.write("".join(f"{name}\n" for name in scripts).encode())


@cache
def _launcher() -> subprocess.Popen[bytes]:
    # Only its owner can enter this folder, and so reach the socket.
    folder = tempfile.mkdtemp(prefix="rmm-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address = f"{folder}/launcher"
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "rmm_workflow.jobs.launcher", str(listener.fileno())],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=_KEEP_HEAP | os.environ | shortcut.ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
    atexit.register(process.kill)
    os.environ[shortcut.LAUNCHER] = json.dumps([address, *shortcut.surroundings()])
    return process
