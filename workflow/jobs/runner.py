"""One call of Snakemake on one study: what is due, what each job needs, and running it."""

import shutil
import sys
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from rmm.memory import TooLarge
from rmm_workflow.jobs import resources, sweep_plan, terminal
from rmm_workflow.jobs.cache import Cache
from rmm_workflow.jobs.graph import Graph, Job, Stage
from rmm_workflow.jobs.internals import Invocation
from rmm_workflow.jobs.launcher import launch, prepare
from rmm_workflow.report.display import say
from rmm_workflow.storage.files import damaged
from rmm_workflow.study.load import LoadedStudy
from rmm_workflow.study.settings import Settings


class Runner:
    """`memory_mb` is what local jobs share. A cluster has its own limits."""

    def __init__(self, loaded: LoadedStudy, stages: Mapping[str, Stage], cache: Cache) -> None:
        self._loaded, self._stages, self._cache, self._ran = loaded, stages, cache, set[str]()
        self.settings = Settings(loaded.study, loaded.sources, warnings=loaded.warnings)
        self.memory_mb: int | None = None

    def job(self, name: str, wildcards: Any = None) -> Job:
        return self._graph.job(name, dict(wildcards.items()) if wildcards else {})

    def trigger(self, name: str, wildcards: Any) -> str:
        return self._cache.trigger(self._call.leads and self._cache.is_due(self.job(name, wildcards)))

    def demand(self, name: str, wildcards: Any) -> resources.Demand:
        job = self.job(name, wildcards)
        if name == "solve_points":
            return sweep_plan.batch_demand(job, self._call.cores, self.memory_mb)
        return resources.demand(job, self._cache.mesh_numbers(job))

    def begin(self, call: Invocation, wanted: list[str], redrawing: bool, afresh: bool) -> None:
        """Before Snakemake plans. `wanted` are the targets in the results folder; `afresh` asks to solve all points."""
        self._call, cache = call, self._cache
        if not call.leads:
            return
        if self._loaded.absent and not redrawing:
            raise self._loaded.absent
        due = [] if redrawing else self._due(wanted)
        if call.local:
            self.memory_mb = call.memory_mb or resources.machine_memory_mb()
            for job in due:
                resources.refuse_if_too_large(job, cache.mesh_numbers(job), self.memory_mb)
        if call.computes:
            cache.claim()
            cache.check_writable([self.job("write_report")] if redrawing else due)
            for name in (sweep_plan.POINTS, sweep_plan.SHARED) if afresh else ():
                shutil.rmtree(cache.folder / name, ignore_errors=True)
            if call.local and (batches := [job for job in due if job.name == "solve_points"]):
                prepare(batches, [job for job in due if job.sources() and call.cores > 1])
        cache.wind_clock(self._jobs)
        for warning in self._loaded.warnings:
            terminal.warn(warning)
        for job in self._jobs:
            if cache.state(job) == "damaged":
                terminal.warn(damaged(cache.folder / job.outputs[0]))
        self._name_outdated("outdated")

    def run(self, job: Job, threads: int, log_name: str = "") -> None:
        log = self._cache.folder / "logs" / f"{log_name or job.label}.log"
        try:
            memory_mb = self.memory_mb or resources.machine_memory_mb()
            resources.refuse_if_too_large(job, self._cache.mesh_numbers(job), memory_mb)
            cause = launch(job, self._cache.folder, threads, log)
        except TooLarge as error:
            cause = str(error)
        if cause:
            with suppress(OSError), log.open("a", encoding="utf-8") as file:
                file.write(f"Error: {cause}\n")
            print(f"Error: {cause}\nThe log of {job.name} is {log}", file=sys.stderr, flush=True)
            raise terminal.JobFailed(cause)
        self._ran.add(job.name)

    def redraw(self, threads: int) -> None:
        """Run the jobs that draw, on whatever is stored. What they draw from outdated results is outdated too."""
        names = ["draw_sweep"] if self._loaded.study.sweep else []
        if not names or (self._cache.folder / "report.html").exists():
            names += ["draw_figures", "write_tables", "write_report"]
        for job in map(self.job, names):
            current = all(self._cache.state(each) == "current" for each in job.sources() if each.is_netcdf)
            self.run(job if current else replace(job, fingerprint=""), threads, "regenerate_figures")

    def salvage(self) -> None:
        """If points were lost, tabulate the others. The table stays due."""
        if self._loaded.study.sweep and sweep_plan.ended_with_losses(
            self.job("gather_sweep"), self._cache.folder
        ):
            with suppress(terminal.JobFailed):
                for name in ("gather_sweep", "draw_sweep"):
                    self.run(replace(self.job(name), fingerprint=""), 1)
                self._print_answer()

    def finish(self) -> None:
        self._cache.remove_partial_files()
        if self._cache.outdated(self._jobs, self.settings):
            self._cache.forget()
            self._name_outdated("still outdated")
        self._print_answer()

    def _due(self, wanted: list[str]) -> list[Job]:
        """The jobs that these files need and that are sure to run."""
        jobs = [job for job in self._jobs if set(wanted) & set(job.outputs)]
        needed = {key: each for job in jobs for key, each in job.lineage().items()}.values()
        due = [job for job in needed if self._cache.is_due(job)]
        return due + [each for job in due for each in job.sources() if self._cache.state(each) == "missing"]

    def _print_answer(self) -> None:
        for name, folder in (
            ("write_report", self._cache.folder),
            ("draw_sweep", self._cache.folder / "sweep"),
        ):
            if name in self._ran:
                say(f"\n{(folder / 'summary.txt').read_text(encoding='utf-8').strip()}")
                if (folder / "report.html").exists():
                    say(f"The report is {folder / 'report.html'}")
        say(f"Results are in {self._cache.folder}/")

    def _name_outdated(self, state: str) -> None:
        if not self._loaded.absent and (names := self._cache.outdated(self._jobs, self.settings)):
            text = f"{state} in {self._cache.folder}/, from other settings or code: {', '.join(names)}"
            terminal.warn(textwrap.fill(text, 100, subsequent_indent="  "))

    @cached_property
    def _graph(self) -> Graph:
        graph = Graph(self._stages, self.settings)
        if self._loaded.study.sweep:
            gather = sweep_plan.sweep_jobs(self._loaded, self._stages)
            for job in (gather, *gather.sources()):
                graph.add(job)
        return graph

    @cached_property
    def _jobs(self) -> list[Job]:
        last = [self.job(name) for name, stage in self._stages.items() if not stage.pattern.groups]
        return list({key: each for job in last for key, each in job.lineage().items()}.values())
