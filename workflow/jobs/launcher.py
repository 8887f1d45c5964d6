"""Jobs without start-up cost: a launcher imports the libraries once, and forks a process for each job.

Snakemake's own process cannot fork safely, because it has threads. Each of them borrows a launcher, which ends
when Snakemake does.
"""

import gc
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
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
# glibc would hand freed arrays back to the system, and fault them in again for the next small solve.
_KEEP_HEAP = {"MALLOC_MMAP_THRESHOLD_": "16000000", "MALLOC_TRIM_THRESHOLD_": "100000000"}
# Read on import, before the path is quoted for Snakemake's shell.
_PYTHON = sys.executable


class _Launcher:
    """It starts by importing the `known` scripts."""

    def __init__(self, known: set[str]) -> None:
        self.known, (self.connection, far) = known, Pipe()
        environment = (
            _KEEP_HEAP | os.environ | dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
        )
        with far:
            command = [_PYTHON, "-P", "-m", __name__, str(far.fileno()), *sorted(known)]
            self.process = subprocess.Popen(
                command, env=environment, stdin=subprocess.DEVNULL, pass_fds=[far.fileno()]
            )


_idle: list[_Launcher] = []
_choosing = threading.Lock()


def prepare(*groups: Sequence[Job]) -> None:
    """Start a launcher for each group, whose imports then pass while Snakemake plans or earlier jobs run."""
    _idle.extend(_Launcher({name for job in jobs for name in _scripts(job)}) for jobs in groups if jobs)


def launch(job: Job, folder: Path, threads: int, log: Path) -> str:
    """Run the job in a process of its own. Returns why it failed, or nothing."""
    with _choosing:
        _idle[:] = [each for each in _idle if each.process.poll() is None]
        _idle.sort(key=lambda each: job.name in each.known)
        launcher = _idle.pop() if _idle else _Launcher(set())
    launcher.known |= _scripts(job)
    try:
        launcher.connection.send((job, folder, threads, log))
        cause = launcher.connection.recv()
    except (EOFError, OSError):
        return death(launcher.process.wait())
    with _choosing:
        _idle.append(launcher)
    return cause


def death(code: int | None) -> str:
    if code == -signal.SIGKILL:
        return "its process was killed, most likely for lack of memory"
    if code == -signal.SIGINT:
        return "the job was interrupted; the same command goes on from here"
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


def _scripts(job: Job) -> set[str]:
    return {job.name, *job.arguments.get("scripts", [])}


def _import(names: Iterable[str]) -> None:
    for name in names:
        # The job itself reports a script that cannot be imported.
        with suppress(Exception):
            import_module(f"{scripts.SCRIPTS}.{name}")


def _serve(snakemake: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    from rmm_workflow.jobs.job import execute  # only a launcher needs xarray
    from rmm_workflow.storage import store

    store.warm_up()
    _import(sys.argv[2:])
    while True:
        job, folder, threads, log = snakemake.recv()
        _import(_scripts(job))
        gc.freeze()

        # A script that takes `threads` spends them itself.
        blas = 1 if "threads" in scripts.parameters(job.name) else threads
        process, connection = fork(
            partial(_work, partial(execute, job, folder, threads, log), blas), snakemake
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


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        _serve(Connection(int(sys.argv[1])))
    os._exit(0)  # unloading the libraries would take longer than most jobs
