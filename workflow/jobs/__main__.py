"""A job's command. It imports next to nothing before it knows whether a launcher will do the work."""

import argparse
import os
import signal
import sys
from typing import Any

from rmm_workflow.jobs import shortcut
from rmm_workflow.jobs.endings import death, report


def _request() -> dict[str, Any]:
    parser = argparse.ArgumentParser(
        "python -m rmm_workflow.jobs", description="Run jobs that Snakemake has planned, from its directory."
    )
    parser.add_argument("files", nargs="+", help="each holds a job's inputs, settings and outputs")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--mem-mb", type=int, required=True)
    parser.add_argument("--log", required=True)
    return vars(parser.parse_args())


def _run_here(request: dict[str, Any]) -> int:
    """In a child, so that a kill for lack of memory can still be told."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.update(shortcut.ONE_THREAD)
    from rmm_workflow.jobs.command import run

    sys.exit(run(**request, check_code=True))


def main() -> int:
    request = _request()
    try:
        if (code := shortcut.run(request)) is None:
            code = _run_here(request)
    except KeyboardInterrupt:
        code = -signal.SIGINT
    if code < 0:
        report(death(code), request["log"])
    return 1 if code else 0


sys.exit(main())
