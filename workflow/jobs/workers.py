"""Tasks side by side in forked processes, where a crash costs only the task that was running."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, TypeVar

from rmm_workflow.jobs.endings import death

_Task = TypeVar("_Task")


def side_by_side(
    work: Callable[[_Task], str], tasks: Sequence[_Task], workers: int
) -> Iterator[tuple[_Task, str]]:
    """Each task as it ends, with why it failed or nothing. `work` returns the same."""

    def serve(parent: Connection) -> None:
        while True:
            parent.send(work(tasks[parent.recv()]))

    waiting = list(reversed(range(len(tasks))))
    busy: dict[Any, tuple[Any, int]] = {}

    def assign(process: Any, connection: Connection) -> None:
        busy[connection] = process, waiting.pop()
        connection.send(busy[connection][1])

    while waiting or busy:
        while waiting and len(busy) < workers:
            assign(*_fork(serve, *busy))
        connection: Any = wait(list(busy))[0]
        process, index = busy.pop(connection)
        try:
            cause = connection.recv()
        except (EOFError, ConnectionError):
            process.join()
            cause = death(process.exitcode)
        if waiting and not cause:
            assign(process, connection)
        else:
            connection.close()
            process.join()
        yield tasks[index], cause


def _fork(work: Callable[[Connection], None], *others: Connection) -> tuple[Any, Connection]:
    """A child at the far end of the returned connection. It closes `others`, whose ends are the parent's."""
    near, far = Pipe()

    def child() -> None:
        for connection in (near, *others):
            connection.close()
        with suppress(EOFError, ConnectionError):
            work(far)

    process = get_context("fork").Process(target=child)
    process.start()
    far.close()
    return process, near
