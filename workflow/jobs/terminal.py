"""Snakemake's messages, cut down to what a person follows. Its own log file still gets them all."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from rmm.errors import RmmError

_WORTH_SHOWING = re.compile("Nothing to be done|Job stats|Terminating|Will exit|Trying to restart")
_NOT_WORTH_SHOWING = re.compile(
    "JobFailed|Exiting because a job execution failed|Job failed, going on|Restored previous version"
)


class JobFailed(RmmError):
    """Tells Snakemake of a failure whose cause has been shown."""


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Snakemake would bury the message in a traceback."""
    try:
        yield
    except (RmmError, OSError) as error:
        sys.exit(f"Error: {error}")


def warn(message: str) -> None:
    logger.warning(f"Warning: {message}")


def drop_banner() -> None:
    """Snakemake prints it before it is known whether this is a dry run."""
    for handler in _terminals():
        handler.addFilter(lambda record: getattr(record, "event", None) != LogEvent.WORKFLOW_STARTED)


def shorten() -> None:
    for handler in _terminals():
        handler.addFilter(_Brief(handler.stream))


def _terminals() -> list[Any]:
    """None under --verbose, which asks for everything."""
    streams = [each for each in logger.handlers if isinstance(each, logging.StreamHandler)]
    verbose = logger.isEnabledFor(logging.DEBUG)
    return [] if verbose else [each for each in streams if not isinstance(each, logging.FileHandler)]


class _Brief(logging.Filter):
    """One line for each finished job, in place of a dozen."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream, self._finished = stream, ""

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = getattr(record, "event", None), str(record.msg)
        if event == LogEvent.JOB_FINISHED:
            self._finished = text.rpartition(" ")[2].rstrip(")")
        elif event == LogEvent.PROGRESS:
            done, total = record.__dict__["done"], record.__dict__["total"]
            print(f"{done} of {total} steps done: {self._finished}", file=self._stream, flush=True)
        if record.levelno <= logging.INFO:
            return bool(_WORTH_SHOWING.match(text))
        return event != LogEvent.JOB_ERROR and not _NOT_WORTH_SHOWING.search(text)
