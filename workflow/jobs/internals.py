"""All that this workflow uses of Snakemake beyond its documentation. tests/workflow/ covers each use."""

import shlex
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.io import local


@dataclass(frozen=True)
class Invocation:
    """What the command line asks for. `leads` is false inside a cluster's job, and `computes` in a dry run."""

    targets: list[str]
    forced: Callable[[str], bool]
    leads: bool
    computes: bool
    local: bool
    cores: int
    memory_mb: int | None


class Host:
    """The Snakemake that is reading our Snakefile, as the main one or as a module."""

    def __init__(self, workflow: Any) -> None:
        self._workflow, self._modifier = workflow, workflow.modifier
        self.is_module = not workflow.modifier.is_main_snakefile()
        self.basedir = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
        given = workflow.config_settings
        self.config_files = [] if self.is_module else [Path(file) for file in given.configfiles]
        self.config = dict(workflow.config if self.is_module else given.config)
        self._folders: set[Path] = set()

    def prefixed(self, path: str) -> str:
        return str(self._modifier.modify_path(path))

    def rules(self) -> dict[str, Any]:
        """Those read so far, by the names that they have without a module's prefix."""
        return {name: proxy.rule for name, proxy in self._modifier.rule_proxies._rules.items()}

    def complete(self, rule: Any, trigger: Callable[[Any], str], log: str, **resources: Any) -> None:
        """Add what every rule would otherwise repeat. What the rule or the command line sets stays."""
        rule.set_input(trigger)
        self._folders |= {Path(each) for each in rule.output if each.is_directory}
        if not rule.log:
            rule.log_modifier = rule.output_modifier
            rule.set_log(log)
        if (info := getattr(rule, "ruleinfo", None)) is None:  # a rule that the module's user left out
            return
        settings = self._workflow.resource_settings
        own = {*(info.resources or [(), {}])[1], *settings.overwrite_resources.get(rule.name, {})}
        own |= {"mem_mb"} if own & {"mem", "mem_mib"} else set()
        own |= {"_cores"} if info.threads or rule.name in settings.overwrite_threads else set()
        for name, value in resources.items():
            if name not in own:
                rule.resources[name] = value

    def before_planning(self, hook: Callable[[Invocation], None]) -> None:
        """Call `hook` once the command line's settings are known, which is after the Snakefile is read."""
        workflow, prepare = self._workflow, self._workflow._prepare_dag

        def prepare_after_hook(*arguments: Any, **options: Any) -> None:
            if workflow.execution_settings:
                # Otherwise Snakemake starts itself anew for each `run:`, which takes longer than most jobs.
                workflow.execution_settings.use_threads = True
            if Path(sys.executable).exists():
                # Snakemake puts this path into its shell commands unquoted, which fails if it has a space.
                sys.executable = shlex.quote(sys.executable)
            hook(self._invocation())
            # Its locks outlive a kill, so each study holds one of its own. A module's user keeps them.
            prepare(*arguments, **options | ({} if self.is_module else {"nolock": True}))
            self._skip_backups()

        workflow._prepare_dag = prepare_after_hook

    def limit_memory(self, megabytes: int) -> None:
        self._workflow.register_resource("mem_mb", megabytes)

    def lift_default_rate_limit(self) -> None:
        """Snakemake's 100 jobs a second leave a timer running, for which it then waits a second at its end."""
        settings = self._workflow.scheduling_settings
        limit = settings.max_jobs_per_timespan if settings else None
        if limit and limit.max_jobs == 100 and limit.timespan == 1:
            settings.max_jobs_per_timespan = None

    def keep_going(self) -> None:
        if self._workflow.execution_settings and not self.is_module:
            self._workflow.execution_settings.keep_going = True

    def name_outputs_inside(self, rule: Any, targets: list[str]) -> None:
        """Let a rule that fills a folder answer for the files in it that a target or another rule asks for."""
        inputs = (each for other in self._workflow.rules for each in other.input if isinstance(each, str))
        for path in {*targets, *(str(each) for each in inputs if "{" not in each)} - set(rule.output):
            if any(Path(folder) in Path(path).parents for folder in rule.output if folder.is_directory):
                rule.set_output(local(path))

    def _skip_backups(self) -> None:
        """Snakemake copies an `update` folder aside, trips over that copy after a kill, and without it deletes
        a failed job's folder with the user's files in it. Our jobs write whole files, so theirs stay as they are.
        """
        persistence = self._workflow.persistence
        for name in ("backup_output", "restore_output"):
            method = getattr(persistence, name)
            setattr(persistence, name, lambda path, method=method: path in self._folders or method(path))

    def _invocation(self) -> Invocation:
        workflow, asked = self._workflow, self._workflow.dag_settings
        limit = workflow.global_resources["mem_mb"].value if "mem_mb" in workflow.global_resources else None
        # A dry run hides the executor; there, only a limit on the jobs hints at a cluster.
        cluster = workflow.dryrun and (workflow.resource_settings.nodes or 1) > 1
        return Invocation(
            targets=[str(Path(target)) for target in asked.targets],
            forced=lambda name: asked.forceall or name in asked.forcerun,
            leads=workflow.is_main_process,
            computes=workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch),
            local=workflow.local_exec and not cluster,
            cores=workflow.resource_settings.cores or 8,
            memory_mb=int(limit) if limit else None,
        )


def named_inputs(rule: Any) -> Iterator[tuple[str, Any]]:
    for name, value in rule.input.items():
        yield (
            name,
            getattr(value, "_file", value).callable if getattr(value, "_is_callable", False) else value,
        )
