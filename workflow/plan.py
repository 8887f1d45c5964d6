"""A validated study as the rules see it. docs/extending.md shows how a rule uses it."""

import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from rmm.errors import RmmError
from rmm_workflow.jobs import resources, scripts, sweep_plan, terminal
from rmm_workflow.jobs.cache import Cache
from rmm_workflow.jobs.graph import Graph, Job, Selection, Stage
from rmm_workflow.jobs.internals import Host, Invocation, named_inputs
from rmm_workflow.jobs.launcher import launch
from rmm_workflow.report.display import say
from rmm_workflow.storage import headers
from rmm_workflow.storage.files import damaged
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings

RULES = Path(__file__).parent / "rules" / "study.smk"
REDRAW = "regenerate-figures"
_SWEEP = ("solve_points", "gather_sweep", "draw_sweep")


class Plan:
    """`default_study` is run when neither the command line nor a module's `config:` gives one."""

    def __init__(self, workflow: Any, default_study: str | Path) -> None:
        self._host = host = Host(workflow)
        if not host.is_module:
            terminal.drop_banner()
        default = [] if host.is_module and host.config else [host.basedir / default_study]
        with _as_message():
            self._loaded = load_study(host.config_files or default, host.config, files_needed=False)
        self.study = self._loaded.study
        self._settings = Settings(self.study, self._loaded.sources, warnings=self._loaded.warnings)
        self._root = f"results/{self.study.name}"
        self._cache = Cache(Path(host.prefixed(self._root)))
        self._stages: dict[str, Stage] = {}
        self._rules: dict[str, Any] = {}
        self._ran: set[str] = set()

    def path(self, name: str) -> str:
        return f"{self._root}/{name}"

    def by_size(self, pattern: str, large: bool = False) -> Selection:
        """The files of a rule with the wildcard `sizes`, for `specimens.sizes` and perhaps the large ones."""
        keys = ("specimens.sizes", "specimens.large_sizes")[: 1 + large]
        return self._selection(
            lambda study: [pattern.format(sizes=n) for n in study.size_groups(large)], keys
        )

    def by_part(self, pattern: str) -> Selection:
        """The files of a rule with the wildcards `part` and `scale`, for each part and then each of its scales."""
        return self._selection(
            lambda study: [pattern.format(**each) for each in study.part_cases()], ("parts",)
        )

    def results(self) -> Selection:
        """Every NetCDF file of the study."""
        return self._selection(
            lambda _: [name for name in self._outputs(sweep=False) if name.endswith(".nc")]
        )

    def batches(self) -> Selection:
        return self._selection(lambda _: [job.outputs[0] for job in self._job("gather_sweep").sources()])

    def default_targets(self) -> Selection:
        return self._selection(lambda _: self._outputs(sweep=bool(self.study.sweep)))

    def complete_rules(self) -> None:
        """Take each rule that has a script as a stage, and give it its trigger, its log and its resources."""
        self._rules = self._host.rules()
        for name, rule in self._rules.items():
            if scripts.exists(name):
                inputs = {
                    key: each if isinstance(each, Selection) else self._inside(each)
                    for key, each in named_inputs(rule)
                }
                self._stages[name] = stage = Stage(name, inputs, [self._inside(each) for each in rule.output])
                log = "_".join([name, *(f"{{{wildcard}}}" for wildcard in stage.pattern.groupindex)])
                self._complete(name, self.path(f"logs/{log}.log"))
        self._host.before_planning(self._take_stock)

    def run(self, rule: str, wildcards: Any, threads: int) -> None:
        """Call the function in the script of the rule's name, in a process of its own."""
        name = next(name for name, each in self._rules.items() if each.name == rule)
        job = self._job(name, wildcards)
        self._launch(job, threads, job.label)

    def redraw(self, threads: int) -> None:
        """Run the jobs that draw, on whatever is stored."""
        names = ["draw_sweep"] if self.study.sweep else []
        if not names or (self._cache.folder / "report.html").exists():
            names += ["draw_figures", "write_tables", "write_report"]
        for job in map(self._job, names):
            current = all(self._cache.state(each) == "current" for each in job.sources() if each.is_netcdf)
            self._launch(job if current else replace(job, fingerprint=""), threads, "regenerate_figures")

    def finish(self) -> None:
        """Print the answer, if this run wrote it, and what is still outdated."""
        self._cache.remove_partial_files()
        if self._cache.outdated(self._jobs, self._settings):
            self._cache.forget()
            self._name_outdated("still outdated")
        for name, place in (("write_report", ""), ("draw_sweep", "sweep")):
            if name in self._ran:
                folder = self._cache.folder / place
                say(f"\n{(folder / 'summary.txt').read_text(encoding='utf-8').strip()}")
                if (folder / "report.html").exists():
                    say(f"The report is {folder / 'report.html'}")
        say(f"Results are in {self._cache.folder}/")

    def _selection(self, files: Callable[[Settings], list[str]], keys: tuple[str, ...] = ()) -> Selection:
        return Selection(self._root, files, keys, self._settings)

    def _inside(self, path: str) -> str:
        """The path from the results folder, without the constraints on its wildcards."""
        return Path(re.sub(r",[^}]*}", "}", path)).relative_to(self._cache.folder).as_posix()

    def _outputs(self, sweep: bool) -> list[str]:
        stages = [stage for name, stage in self._stages.items() if (name in _SWEEP) == sweep]
        return [name for stage in stages for name in stage.outputs if not name.startswith("cache/")]

    def _complete(self, name: str, log: str) -> None:
        self._host.complete(
            self._rules[name],
            lambda wildcards: self._cache.trigger(self._job(name, wildcards) if self._call.leads else None),
            log,
            _cores=lambda wildcards: self._demand(name, wildcards).threads,
            mem_mb=lambda wildcards, attempt: attempt * self._demand(name, wildcards).memory_mb,
            runtime=lambda wildcards, attempt: attempt * self._demand(name, wildcards).minutes,
        )

    @cached_property
    def _graph(self) -> Graph:
        graph = Graph(self._stages, self._settings)
        if self.study.sweep:
            gather = sweep_plan.sweep_jobs(self._loaded, self._stages)
            for job in (gather, *gather.sources()):
                graph.add(job)
        return graph

    @cached_property
    def _jobs(self) -> list[Job]:
        last = [self._job(name) for name, stage in self._stages.items() if not stage.pattern.groups]
        return list({key: each for job in last for key, each in job.lineage().items()}.values())

    def _job(self, name: str, wildcards: Any = None) -> Job:
        return self._graph.job(name, dict(wildcards.items()) if wildcards else {})

    def _demand(self, name: str, wildcards: Any) -> resources.Demand:
        job = self._job(name, wildcards)
        if name == "solve_points":
            return sweep_plan.batch_demand(job, self._call.cores, self._memory_mb)
        return resources.demand(job, self._mesh(job))

    def _mesh(self, job: Job) -> dict[str, float]:
        """The single numbers of the mesh that this job works on, once it is there."""
        path, mesh = self._cache.folder / "mesh.nc", job.inputs.get("mesh")
        ready = isinstance(mesh, Job) and headers.attributes(path).get("fingerprint") == mesh.fingerprint
        return headers.scalars(path) if ready else {}

    def _launch(self, job: Job, threads: int, log_name: str) -> None:
        log = self._cache.folder / "logs" / f"{log_name}.log"
        try:
            resources.refuse_if_too_large(
                job, self._mesh(job), self._memory_mb or resources.machine_memory_mb()
            )
            cause = launch(job, self._cache.folder, threads, log)
        except resources.TooLarge as error:
            cause = str(error)
        if cause:
            print(f"Error: {cause}\n  in {job.label}; see {log}", file=sys.stderr, flush=True)
            raise terminal.JobFailed(cause)
        self._ran.add(job.name)

    def _take_stock(self, call: Invocation) -> None:
        self._call, self._memory_mb = call, None
        for name in self._stages:
            self._host.name_outputs_inside(self._rules[name], call.targets)
        if not call.leads:
            return
        redrawing = call.targets == [self._rules[REDRAW].name]
        with _as_message():
            if self._loaded.absent and not redrawing:
                raise self._loaded.absent
            if call.computes:
                self._cache.claim()
                self._prepare_run(call, redrawing)
            if call.local:
                self._memory_mb = call.memory_mb or resources.machine_memory_mb()
                self._host.limit_memory(self._memory_mb)
                for job in [] if redrawing or self.study.sweep else self._jobs:
                    if self._cache.state(job) != "current":
                        resources.refuse_if_too_large(job, self._mesh(job), self._memory_mb)
            self._cache.wind_clock(self._jobs)
        for warning in self._loaded.warnings:
            terminal.warn(warning)
        for job in self._jobs:
            if self._cache.state(job) == "damaged":
                terminal.warn(damaged(self._cache.folder / job.outputs[0]))
        self._name_outdated("outdated")

    def _prepare_run(self, call: Invocation, redrawing: bool) -> None:
        if call.local and not self._host.is_module:
            terminal.shorten()
        wanted = {
            key
            for file in self._outputs(bool(self.study.sweep))
            for key in self._graph.maker_of(file).lineage()
        }
        due = [job for job in self._jobs if job.fingerprint in wanted and self._cache.state(job) != "current"]
        due = [job for job in due if not job.outputs[0].startswith("cache/")]
        self._cache.check_writable([self._job("write_report")] if redrawing else due)
        if self.study.sweep:
            self._host.keep_going()
            if call.forced(self._rules["solve_points"].name):
                for name in (sweep_plan.POINTS, sweep_plan.SHARED):
                    shutil.rmtree(self._cache.folder / name, ignore_errors=True)

    def _name_outdated(self, state: str) -> None:
        if self._loaded.absent:
            return
        if names := self._cache.outdated(self._jobs, self._settings):
            text = f"{state} in {self._cache.folder}/, from other settings or code: {', '.join(names)}"
            terminal.warn(textwrap.fill(text, 100, subsequent_indent="  "))


@contextmanager
def _as_message() -> Iterator[None]:
    try:
        yield
    except RmmError as error:
        sys.exit(f"Error: {error}")
