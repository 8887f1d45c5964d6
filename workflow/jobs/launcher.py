"""Jobs without start-up cost: a launcher imports the libraries once, and forks a process for each job.

Snakemake's own process cannot fork safely, because it has threads. Each of them borrows a launcher, which ends
when Snakemake does.
"""

import gc
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from rmm_workflow.jobs import scripts
from rmm_workflow.jobs.graph import Job

_THREADS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
_idle: list[tuple[subprocess.Popen[bytes], Connection]] = []


def launch(job: Job, folder: Path, threads: int, log: Path) -> str:
    """Run the job in a process of its own. Returns why it failed, or nothing."""
    try:
        process, connection = _idle.pop()
    except IndexError:
        process, connection = _start()
    if process.poll() is not None:
        return launch(job, folder, threads, log)
    try:
        connection.send((job, folder, threads, log))
        cause = connection.recv()
    except (EOFError, OSError):
        return death(process.wait())
    _idle.append((process, connection))
    return cause


def death(code: int | None) -> str:
    if code == -signal.SIGKILL:
        return "its process was killed, most likely for lack of memory"
    how = signal.strsignal(-code) if code and code < 0 else f"exit code {code}"
    return f"its process crashed ({how})"


def fork(work: Callable[[Connection], None], *others: Connection) -> tuple[Any, Connection]:
    """A child at the far end of the returned connection. It closes `others`, whose ends are the parent's."""
    near, far = Pipe()

    def child() -> None:
        for connection in (near, *others):
            connection.close()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        with suppress(EOFError, ConnectionError):
            work(far)

    process = get_context("fork").Process(target=child)
    process.start()
    far.close()
    return process, near


def _start() -> tuple[subprocess.Popen[bytes], Connection]:
    near, far = Pipe()
    environment = os.environ | dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [_PYTHON, "-P", "-m", __name__, str(far.fileno())]
    with far:
        return subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, pass_fds=[far.fileno()]
        ), near


def _serve(snakemake: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    from rmm_workflow.jobs.job import execute  # only a launcher needs xarray
    from rmm_workflow.storage import store

    store.warm_up()
    while True:
        job, folder, threads, log = snakemake.recv()
        for name in {job.name, *job.arguments.get("scripts", [])}:
            for module in scripts.modules(name):
                # The job itself reports a module that it needs and cannot import.
                with suppress(Exception):
                    import_module(module)
        gc.freeze()

        process, connection = fork(
            partial(_work, partial(execute, job, folder, threads, log), threads), snakemake
        )
        with connection:
            try:
                cause = connection.recv()
            except EOFError:
                process.join()
                cause = death(process.exitcode)
        snakemake.send(cause)
        process.join()


def _work(execute: Callable[[], str], threads: int, launcher: Connection) -> None:
    gc.enable()
    if threads > 1:
        threadpool_limits(threads)
    launcher.send(execute())


# Read on import, before the path is quoted for a cluster's shell.
_PYTHON = sys.executable

if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        _serve(Connection(int(sys.argv[1])))
    os._exit(0)  # unloading the libraries would take longer than most jobs
