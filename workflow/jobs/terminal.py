"""What a person follows of a run. Snakemake's own log file still gets all of its messages."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from rmm.errors import RmmError


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Snakemake would bury the message in a traceback."""
    try:
        yield
    except (RmmError, OSError) as error:
        sys.exit(f"Error: {error}")


def warn(message: str) -> None:
    logger.warning(f"Warning: {message}")


def shorten() -> None:
    """Unless --verbose asks for everything. --quiet would also silence -p, `message:` and --show-failed-logs."""
    for handler in [] if logger.isEnabledFor(logging.DEBUG) else logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.addFilter(_Brief(handler.stream))


class _Brief(logging.Filter):
    """One line for each finished job in place of a dozen, from the events that logger plugins are given."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream, self._rules, self._finished, self._said = stream, dict[int, str](), "", set[str]()

    def filter(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        match fields.get("event"):
            case LogEvent.JOB_INFO:
                self._rules[fields["jobid"]] = fields["rule_name"]
                return bool(fields["rule_msg"])
            case LogEvent.JOB_STARTED:
                return False
            case LogEvent.JOB_FINISHED:
                self._finished = self._rules.get(fields["job_id"], "")
                return False
            case LogEvent.PROGRESS:
                line = f"{fields['done']} of {fields['total']} steps done: {self._finished}"
                print(line, file=self._stream, flush=True)
                return False
            case LogEvent.SHELLCMD:
                return True
        is_new = str(record.msg) not in self._said
        self._said.add(str(record.msg))
        return is_new
