"""A validated study as the rules see it. docs/extending.md shows how a rule uses it."""

import atexit
import gc
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rmm_workflow.jobs import scripts, terminal
from rmm_workflow.jobs.cache import Cache
from rmm_workflow.jobs.graph import Selection, Stage
from rmm_workflow.jobs.internals import Host, Invocation, named_inputs
from rmm_workflow.jobs.runner import Runner
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings

RULES = Path(__file__).parent / "rules" / "study.smk"


class Plan:
    """`default_study` is run when neither the command line nor a module's `config:` gives one."""

    def __init__(self, workflow: Any, default_study: str | Path) -> None:
        self._host = host = Host(workflow)
        if not host.is_module:
            terminal.drop_banner()
        default = [] if host.is_module and host.config else [host.basedir / default_study]
        with terminal.exit_on_error():
            self._loaded = load_study(host.config_files or default, host.config, files_needed=False)
        self.study = self._loaded.study
        self._root = f"results/{self.study.name}"
        self._folder = Path(host.prefixed(self._root))
        self._stages: dict[str, Stage] = {}
        self._rules: dict[str, Any] = {}
        self._runner = Runner(self._loaded, self._stages, Cache(self._folder))
        self.redraw = self._runner.redraw
        self.finish, self.salvage = self._runner.finish, self._runner.salvage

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
        return self._selection(
            lambda _: [job.outputs[0] for job in self._runner.job("gather_sweep").sources()]
        )

    def default_targets(self) -> Selection:
        return self._selection(lambda _: self._outputs(sweep=bool(self.study.sweep)))

    def run(self, rule: str, wildcards: Any, threads: int) -> None:
        """Call the function in the script of the rule's name, in a process of its own."""
        name = next(name for name, each in self._rules.items() if each.name == rule)
        self._runner.run(self._runner.job(name, wildcards), threads)

    def complete_rules(self) -> None:
        """Take each rule that has a script as a stage, and give it its trigger, its log and its resources."""
        self._rules = self._host.rules()
        for name in filter(scripts.exists, self._rules):
            self._complete(name)
        self._host.before_planning(self._begin)

    def _complete(self, name: str) -> None:
        rule, runner = self._rules[name], self._runner
        inputs = {
            key: each if isinstance(each, Selection) else self._inside(each)
            for key, each in named_inputs(rule)
        }
        self._stages[name] = stage = Stage(name, inputs, [self._inside(each) for each in rule.output])
        log = "_".join([name, *(f"{{{wildcard}}}" for wildcard in stage.pattern.groupindex)])
        self._host.complete(
            rule,
            lambda wildcards: runner.trigger(name, wildcards),
            self.path(f"logs/{log}.log"),
            _cores=lambda wildcards: runner.demand(name, wildcards).threads,
            mem_mb=lambda wildcards, attempt: attempt * runner.demand(name, wildcards).memory_mb,
            runtime=lambda wildcards, attempt: attempt * runner.demand(name, wildcards).minutes,
        )

    def _begin(self, call: Invocation) -> None:
        host, rules = self._host, self._rules
        for name in self._stages:
            host.name_outputs_inside(rules[name], call.targets)
        if call.leads and call.computes and call.local and not host.is_module:
            terminal.shorten()
            host.lift_default_rate_limit()
            # At its exit Python would search all of Snakemake's objects for garbage, for half a second.
            atexit.register(gc.freeze)
        if self.study.sweep:
            host.keep_going()
        redrawing = call.targets == [rules["regenerate-figures"].name]
        afresh = "solve_points" in rules and call.forced(rules["solve_points"].name)
        wanted = [self._inside(each) for each in call.targets if self._folder in Path(each).parents]
        if not host.is_module and call.targets in ([], ["all"]):
            wanted += self._outputs(sweep=bool(self.study.sweep))
        with terminal.exit_on_error():
            self._runner.begin(call, wanted, redrawing, afresh)
        if self._runner.memory_mb:
            host.limit_memory(self._runner.memory_mb)

    def _selection(self, files: Callable[[Settings], list[str]], keys: tuple[str, ...] = ()) -> Selection:
        return Selection(self._root, self._runner.settings, files, keys)

    def _inside(self, path: str) -> str:
        """The path from the results folder, without the constraints on its wildcards."""
        return Path(re.sub(r",[^}]*}", "}", path)).relative_to(self._folder).as_posix()

    def _outputs(self, sweep: bool) -> list[str]:
        stages = [stage for stage in self._stages.values() if stage.outputs[0].startswith("sweep.") == sweep]
        return [name for stage in stages for name in stage.outputs if not name.startswith("cache/")]
