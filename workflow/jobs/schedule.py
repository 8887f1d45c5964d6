"""One call of Snakemake on one study: which jobs are due, what each needs, and the files that describe them."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from rmm_workflow.jobs import job_files, locks, resources, sweep_plan, terminal, warming
from rmm_workflow.jobs.cache import Cache
from rmm_workflow.jobs.graph import Graph, Job, Stage
from rmm_workflow.jobs.invocation import Invocation
from rmm_workflow.jobs.points import Forced
from rmm_workflow.storage.files import damaged
from rmm_workflow.study.load import LoadedStudy
from rmm_workflow.study.settings import Settings

_MOST_CHANGES = 8


class Schedule:
    """`asked` are the jobs that Snakemake has looked at for its targets, by their triggers."""

    def __init__(
        self,
        loaded: LoadedStudy,
        settings: Settings,
        stages: Mapping[str, Stage],
        cache: Cache,
        invocation: Callable[[], Invocation],
    ) -> None:
        self._loaded, self._settings, self._stages, self._invocation = loaded, settings, stages, invocation
        self.cache, self.asked = cache, dict[str, Job]()
        self.lock, self._forced_file = cache.desk / "lock", cache.desk / "forced.json"
        self._triggers, self._files = dict[str, tuple[str, bool]](), dict[tuple[str, str], Path]()

    def job(self, name: str, wildcards: Mapping[str, str] | None = None) -> Job:
        return self._graph.job(name, wildcards or {})

    def trigger(self, job: Job) -> tuple[str, bool]:
        """The file, and whether it makes the job run."""
        if job.label not in self._triggers:
            if self._loaded.absent:
                raise self._loaded.absent
            if due := self._call.leads and (self.cache.is_due(job) or self._has_forced_stage(job)):
                self._expect(job)
            path = str(self.cache.trigger(job, due))
            self.asked[path], self._triggers[job.label] = job, (path, due)
        return self._triggers[job.label]

    def demand(self, job: Job, attempt: int) -> resources.Demand:
        """Before memory and time are multiplied by the attempt."""
        if "batch" in job.wildcards:
            memory_mb = self._call.memory_mb and self._call.memory_mb // attempt
            return sweep_plan.batch_demand(job, self._call.cores, memory_mb, self._call.submits)
        return resources.demand(job, self.cache.mesh_numbers(job))

    def file_of(self, job: Job) -> Path:
        if (key := (job.label, job.fingerprint)) not in self._files:
            self._files[key] = job_files.write(job, self.cache.folder, self._call.memory_mb, self.cache.desk)
        return self._files[key]

    def remove_earlier_files(self) -> None:
        """Those of this call's jobs that describe them otherwise."""
        labels = {label for label, _ in self._files}
        for path in set(self.cache.desk.glob(f"*{job_files.SUFFIX}")) - set(self._files.values()):
            if job_files.label_of(path) in labels:
                path.unlink(missing_ok=True)

    @cached_property
    def redrawing(self) -> list[Job]:
        """The jobs that draw, on whatever is stored. What they draw from outdated results is outdated too."""
        names = ["draw_sweep"] if self._loaded.study.sweep else []
        if not names or (self.cache.folder / "report.html").exists():
            names += ["draw_figures", "write_tables", "write_report"]
        jobs = []
        for job in map(self.job, names):
            current = all(self.cache.state(each) == "current" for each in job.sources() if each.is_netcdf)
            jobs.append(job if current else replace(job, fingerprint=""))
        self.cache.check_writable(jobs)
        return jobs

    def name_outdated(self, state: str) -> None:
        if not self._loaded.absent and (names := self.cache.outdated(self.jobs, self._settings)):
            _warn(f"{state} in {self.cache.folder}/, from other settings or code: {', '.join(names)}")

    @cached_property
    def jobs(self) -> list[Job]:
        """All that the study has."""
        last = [self.job(name) for name, stage in self._stages.items() if not stage.pattern.groups]
        return list({key: each for job in last for key, each in job.lineage().items()}.values())

    @cached_property
    def _call(self) -> Invocation:
        """Snakemake has no hook before it plans, so its first question opens the call."""
        call, limits = self._invocation(), self.cache.desk / "limits.json"
        if not call.leads:
            return call.with_limits(limits) if self._loaded.study.sweep else call
        # The batches of a run that is under way read these files.
        if self._loaded.study.sweep and locks.last_run(self.lock) != "lives":
            call.write_limits(limits)
            stages = [name for name in self._stages if call.forces(name) or call.forces("solve_points")]
            Forced.write(self._forced_file, stages)
        self._tell_state()
        return call

    def _tell_state(self) -> None:
        cache = self.cache
        for warning in self._loaded.warnings + cache.failures(self.jobs):
            terminal.warn(warning)
        for job in self.jobs:
            if cache.state(job) == "damaged":
                terminal.warn(damaged(cache.folder / job.outputs[0]))
        self.name_outdated("outdated")
        if not self._loaded.absent and (changed := cache.changed_settings(self.jobs)):
            more = f"; and {len(changed) - _MOST_CHANGES} more" if len(changed) > _MOST_CHANGES else ""
            _warn(f"changed since then: {'; '.join(changed[:_MOST_CHANGES])}{more}")

    def _has_forced_stage(self, job: Job) -> bool:
        """Snakemake cannot see the stages inside a batch."""
        return "batch" in job.wildcards and any(map(self._call.forces, job.scripts))

    def _expect(self, job: Job) -> None:
        """The job will run, and so will those whose results it lacks."""
        limit_mb = self._call.memory_mb or (None if self._call.submits else resources.machine_memory_mb())
        for each in [job, *(source for source in job.sources() if self.cache.state(source) == "missing")]:
            if limit_mb:
                resources.refuse_if_too_large(each, self.cache.mesh_numbers(each), limit_mb)
            self.cache.check_writable([each])
            warming.expect(each.scripts)

    @cached_property
    def _graph(self) -> Graph:
        graph = Graph(self._stages, self._settings)
        if self._loaded.study.sweep:
            gather = sweep_plan.sweep_jobs(self._loaded, self._stages, self._forced_file)
            for job in (gather, *gather.sources()):
                graph.add(job)
        return graph


def _warn(text: str) -> None:
    terminal.warn(textwrap.fill(text, 100, subsequent_indent="  "))
