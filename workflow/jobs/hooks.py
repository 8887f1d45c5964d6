"""What happens when a run starts and ends. Snakemake calls no hook in a dry run, or if nothing is to be done."""

import atexit
import gc
import subprocess
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path

from rmm.errors import RmmError
from rmm_workflow.jobs import locks, sweep_plan, terminal, warming
from rmm_workflow.jobs.resources import BASE_MEMORY_MB
from rmm_workflow.jobs.schedule import Schedule
from rmm_workflow.report.display import say, short_lines

_COMMAND = ["-P", "-m", "rmm_workflow.jobs"]


class Hooks:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._cache = schedule, schedule.cache
        summaries = [self._cache.folder / "summary.txt", self._cache.folder / "sweep" / "summary.txt"]
        self._summaries = {path: _written(path) for path in summaries}

    def recover_from_kill(self) -> None:
        """A profile without `nolock` lets Snakemake take locks of its own, which outlive a kill."""
        if locks.last_run(self._schedule.lock) == "killed":
            with tempfile.NamedTemporaryFile() as empty:
                unlock = [
                    "--unlock",
                    "--snakefile",
                    empty.name,
                    "--profile",
                    "none",
                    "--workflow-profile",
                    "none",
                ]
                subprocess.run([sys.executable, "-P", "-m", "snakemake", *unlock], capture_output=True)
            self._schedule.lock.write_text("")

    def start(self) -> None:
        terminal.shorten()
        # At its exit Python would search all of Snakemake's objects for garbage, for half a second.
        atexit.register(gc.freeze)
        with terminal.exit_on_error():
            self._cache.desk.mkdir(parents=True, exist_ok=True)
            if not locks.claim(self._schedule.lock, self._cache.folder):
                terminal.warn("this file system has no locks. Do not start this study again while it runs.")
        self._schedule.remove_earlier_files()
        warming.expect([])

    def finish(self) -> None:
        _cancel_timers()
        self._cache.remove_partial_files()
        if any(self._cache.state(job) == "outdated" for job in self._schedule.jobs):
            self._cache.forget()
        self._schedule.name_outdated("still outdated")
        self._print_answer()
        with terminal.exit_on_error():
            if failures := self._cache.failures(self._schedule.asked.values()):
                raise RmmError(short_lines(["all is delivered but for this:", *failures]))

    def salvage(self) -> None:
        """If a sweep's points were lost, tabulate the others. The table stays due."""
        _cancel_timers()
        schedule = self._schedule
        gather = next((job for job in schedule.asked.values() if job.name == "gather_sweep"), None)
        if gather and sweep_plan.ended_with_losses(gather, self._cache.folder):
            files = [
                schedule.file_of(replace(job, fingerprint="")) for job in (gather, schedule.job("draw_sweep"))
            ]
            log = self._cache.folder / "logs" / "gather_sweep.log"
            options = ["--mem-mb", str(BASE_MEMORY_MB), "--log", str(log)]
            if not subprocess.run([sys.executable, *_COMMAND, *map(str, files), *options]).returncode:
                self._print_answer()

    def _print_answer(self) -> None:
        for summary, before in self._summaries.items():
            if _written(summary) not in (before, None):
                say(f"\n{summary.read_text(encoding='utf-8').strip()}")
                say(f"The report is {summary.with_name('report.html')}")
        say(f"Results are in {self._cache.folder}/")


def _written(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def _cancel_timers() -> None:
    """The limit on jobs per second leaves timers running, for which Python would wait a second at its exit."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()
