"""Jobs without start-up cost: a launcher imports the libraries once, and forks a process for each job.

Its standard input comes from Snakemake, with the names of scripts to expect. When that ends, so do the jobs.
"""

import gc
import json
import os
import shutil
import signal
import socket
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from rmm_workflow.jobs import command, job_files, scripts
from rmm_workflow.jobs.resources import machine_memory_mb
from rmm_workflow.storage import store

_FROM_SNAKEMAKE, _LONGEST_MESSAGE = 0, 1 << 16


@dataclass(eq=False)
class _Client:
    """A job's command that waits for its exit code. `streams` are its standard output and error."""

    connection: socket.socket
    streams: list[int]
    directory: str
    request: dict[str, Any]
    process: Any = None

    def answer(self, line: object) -> None:
        with suppress(OSError):
            self.connection.sendall(f"{line}\n".encode())

    def close(self) -> None:
        self.connection.close()
        for stream in self.streams:
            os.close(stream)


class _Launcher:
    def __init__(self, listener: socket.socket) -> None:
        self._listener, self._clients, self._expected = listener, list[_Client](), list[str]()

    def serve(self) -> None:
        while True:
            watched: list[Any] = [_FROM_SNAKEMAKE, self._listener]
            watched += [client.connection for client in self._clients]
            watched += [client.process.sentinel for client in self._clients if client.process]
            # The workers of a killed job keep its sentinel open, so look again each second.
            ready = wait(watched, 0 if self._expected else 1)
            if self._expected and not ready:
                _import(self._expected.pop())
            if _FROM_SNAKEMAKE in ready:
                if not (names := os.read(_FROM_SNAKEMAKE, _LONGEST_MESSAGE)):
                    break
                self._expected += names.decode().split()
            for client in list(self._clients):
                if client.connection in ready or (client.process and not client.process.is_alive()):
                    self._end(client)
            if self._listener in ready:
                self._accept()
            self._start_those_that_fit()
        for client in list(self._clients):
            self._end(client)

    def _accept(self) -> None:
        connection = self._listener.accept()[0]
        message, streams, *_ = socket.recv_fds(connection, _LONGEST_MESSAGE, 2)
        if message:
            self._clients.append(_Client(connection, streams, *json.loads(message)))

    def _start_those_that_fit(self) -> None:
        """Jobs share the machine's memory. One that wants more than all of it runs alone."""
        for client in self._clients:
            taken = sum(each.request["mem_mb"] for each in self._clients if each.process)
            if not client.process and (not taken or taken + client.request["mem_mb"] <= machine_memory_mb()):
                _prepare(client)
                gc.freeze()
                client.answer("started")
                client.process = get_context("fork").Process(target=self._work, args=[client])
                client.process.start()

    def _work(self, client: _Client) -> None:
        self._listener.close()
        for other in set(self._clients) - {client}:
            other.close()
        for own, stream in enumerate(client.streams, 1):
            os.dup2(stream, own)
        os.chdir(client.directory)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        gc.enable()
        code = command.run(**client.request)
        sys.stdout.flush()
        # The launcher may be busy with an import, and Snakemake should not wait for that.
        client.answer(code)
        sys.exit(code)

    def _end(self, client: _Client) -> None:
        """Either the job has ended, or nobody waits for it any more."""
        if client.process:
            client.process.kill()
            client.process.join()
            client.answer(client.process.exitcode)
        client.close()
        self._clients.remove(client)


def _prepare(client: _Client) -> None:
    """What is imported and read here, later jobs get for nothing. The job itself reports any fault in it."""
    with suppress(Exception):
        for file in client.request["files"]:
            order = job_files.read(Path(client.directory, file))
            for name in order.job.scripts:
                _import(name)
            for source in order.job.sources():
                if source.is_netcdf:
                    store.remember(Path(client.directory, order.folder, source.outputs[0]))


def _import(script: str) -> None:
    with suppress(Exception):
        import_module(f"{scripts.SCRIPTS}.{script}")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    store.warm_up()
    with socket.socket(fileno=int(sys.argv[1])) as listening:
        _Launcher(listening).serve()
        shutil.rmtree(Path(listening.getsockname()).parent, ignore_errors=True)
