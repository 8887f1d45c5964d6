"""A validated study as the rules see it. docs/extending.md shows how a rule uses it."""

import inspect
import json
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local

from rmm_workflow.jobs import records, terminal, warming
from rmm_workflow.jobs.cache import Cache
from rmm_workflow.jobs.graph import Selection, Stage, folder_listed_by, listing_of
from rmm_workflow.jobs.hooks import Hooks
from rmm_workflow.jobs.invocation import Invocation, given_config
from rmm_workflow.jobs.resources import Demand
from rmm_workflow.jobs.schedule import Schedule
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings

RULES = Path(__file__).parent / "rules" / "study.smk"


class Plan:
    """`default_study` is run when neither the command line nor a module's `config:` gives one."""

    #: Asking for this file makes Snakemake start, and so end, a run that has nothing else to do.
    REMINDER = "cache/failures"

    def __init__(self, workflow: Any, default_study: str | Path) -> None:
        # The Snakefiles in users' folders pass neither their place nor their `config`.
        snakefile = inspect.stack(0)[1]
        names = snakefile.frame.f_globals
        default = [Path(snakefile.filename).parent / default_study]
        if (names["__name__"] or "").isidentifier():  # a module, under its name
            files, values = [] if names["config"] else default, dict(names["config"])
        else:
            files, values = given_config(workflow)
            files = files or default
        with terminal.exit_on_error():
            self._loaded = loaded = load_study(files, values, files_needed=False)
        self.study, self._invocation = loaded.study, partial(Invocation.of, workflow)
        self._settings = Settings(loaded.study, loaded.sources, warnings=loaded.warnings)
        self._root = f"results/{self.study.name}"
        if not Path(self._root).exists():
            # A new study has everything to do, so the launcher's imports may as well begin while the rules are read.
            warming.expect([])
        self._names, self._stages = list[str](), dict[str, Stage]()

    def read(self, rules: Any) -> None:
        """Take each rule that has a trigger as a stage. Only the rules' outputs show a module's prefix."""
        folder = Path(rules.mesh_cell.output[0]).parent
        for name in self._names:
            rule = getattr(rules, name)
            inputs = {key: each for key, each in rule.input.items() if key != "due"}
            self._stages[name] = Stage.of(name, inputs, rule.output, folder)
        self._schedule = Schedule(self._loaded, self._settings, self._stages, Cache(folder), self._invocation)
        hooks = Hooks(self._schedule)
        self.start, self.finish, self.salvage = hooks.start, hooks.finish, hooks.salvage
        hooks.recover_from_kill()

    # Inputs and outputs

    def path(self, name: str) -> str:
        return f"{self._root}/{name}"

    def listing(self, folder: str) -> str:
        """The output of a job that fills a folder. Were the folder its output, Snakemake would delete it whole."""
        return self.path(listing_of(folder))

    def trigger(self, stage: str) -> Callable[[Any], str]:
        """An input that makes Snakemake run a job that is due, whatever Snakemake's own records say."""
        self._names.append(stage)

        def file(wildcards: Any) -> str:
            with terminal.exit_on_error():
                path, due = self._schedule.trigger(self._schedule.job(stage, dict(wildcards.items())))
            return local(path) if due else ancient(local(path))

        return file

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
            lambda _: [job.outputs[0] for job in self._schedule.job("gather_sweep").sources()]
        )

    def default_targets(self) -> Selection:
        def files(_: Settings) -> list[str]:
            outputs = self._outputs(sweep=bool(self.study.sweep))
            jobs = [job for job in self._schedule.jobs if job.outputs[0] in outputs]
            if not self._schedule.cache.failures(jobs):
                return outputs
            with suppress(OSError):
                (self._schedule.cache.folder / self.REMINDER).unlink()
            return [*outputs, self.REMINDER]

        return self._selection(files)

    def folders(self) -> str:
        """A regular expression for the folders that jobs fill."""
        return "|".join(self._folders())

    def files_in_folders(self) -> str:
        """A regular expression for the paths in those folders, but for the user's own files."""
        results = self._schedule.cache.folder
        own = [name for folder in self._folders() for name in records.unlisted(results, folder)]
        # A brace would end the wildcard that this constrains.
        escaped = [re.sub(r"[^\w/]", lambda match: f"\\U{ord(match[0]):08x}", name) for name in own]
        return f"(?!(?:{'|'.join(escaped)})$)(?:{self.folders()})/.+"

    # Params. Snakemake reruns a job when one of them changes, unless it is a function of `input`.

    def settings(self, *parameters: str) -> Callable[[Any], dict[str, Any]]:
        """The values that the script takes under these names, by their keys in the study."""

        def values(wildcards: Any) -> dict[str, Any]:
            by_key = self._settings.arguments(parameters, dict(wildcards.items()))[1]
            return json.loads(json.dumps(by_key, sort_keys=True))

        return values

    def python(self, wildcards: Any, input: Any) -> str:
        """Snakemake's interpreter. Where that is simply `python`, `conda:` or `container:` can give another."""
        found = shutil.which("python")
        is_active = found and Path(found).parent == Path(sys.executable).parent
        return "python" if is_active else shlex.quote(sys.executable)

    def job_file(self, wildcards: Any, input: Any) -> str:
        with terminal.exit_on_error():
            return str(self._schedule.file_of(self._schedule.asked[input.due]))

    def redrawing_files(self, wildcards: Any) -> list[str]:
        with terminal.exit_on_error():
            return [str(self._schedule.file_of(job)) for job in self._schedule.redrawing]

    # Resources. Each further attempt asks for more memory and time.

    def threads(self, wildcards: Any, input: Any, attempt: int) -> int:
        return self._demand(input, attempt).threads

    def memory_mb(self, wildcards: Any, input: Any, attempt: int) -> int:
        return attempt * self._demand(input, attempt).memory_mb

    def minutes(self, wildcards: Any, input: Any, attempt: int) -> int:
        return attempt * self._demand(input, attempt).minutes

    def conda(self, wildcards: Any) -> str | None:
        """Without one, jobs use Snakemake's own environment, also where it deploys others for a user's rules."""
        return os.environ.get("RMM_CONDA_ENV")

    def _demand(self, input: Any, attempt: int) -> Demand:
        return self._schedule.demand(self._schedule.asked[input.due], attempt)

    def _selection(self, files: Callable[[Settings], list[str]], keys: tuple[str, ...] = ()) -> Selection:
        return Selection(self._root, self._settings, files, keys)

    def _outputs(self, sweep: bool) -> list[str]:
        stages = [stage for stage in self._stages.values() if stage.outputs[0].startswith("sweep.") == sweep]
        outputs = [name for stage in stages for name in stage.outputs]
        return [name for name in outputs if not name.startswith("cache/") or folder_listed_by(name)]

    def _folders(self) -> list[str]:
        outputs = [name for stage in self._stages.values() for name in stage.outputs]
        return list(filter(None, map(folder_listed_by, outputs)))
