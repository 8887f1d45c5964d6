"""The jobs that the rules describe for one study, each with a fingerprint of all that it depends on."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rmm_workflow.jobs import scripts
from rmm_workflow.study.settings import Settings


@dataclass(frozen=True)
class Selection:
    """An input whose files depend on the study, so that a sweep's point can choose its own.

    `keys` are the settings that decide the choice. Snakemake takes this as an input function.
    """

    folder: str
    study: Settings
    files: Callable[[Settings], list[str]]
    keys: tuple[str, ...]

    def __call__(self, wildcards: object) -> list[str]:
        return [f"{self.folder}/{file}" for file in self.files(self.study)]


@dataclass(frozen=True)
class Stage:
    """A rule, with its files named from the results folder."""

    name: str
    inputs: Mapping[str, str | Selection]
    outputs: list[str]

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^/]+)", re.escape(self.outputs[0])))


@dataclass(frozen=True)
class Job:
    """`settings` are stored with the result, and `arguments` are what the script takes besides its inputs."""

    name: str
    wildcards: dict[str, str]
    outputs: list[str]
    fingerprint: str
    inputs: dict[str, "Job | list[Job]"] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return "_".join([self.name, *self.wildcards.values()])

    @property
    def is_netcdf(self) -> bool:
        return self.outputs[0].endswith(".nc")

    @property
    def sizes(self) -> list[int]:
        return [int(n) for n in self.wildcards.get("sizes", "").split("-") if n]

    def sources(self) -> list["Job"]:
        return [job for each in self.inputs.values() for job in (each if isinstance(each, list) else [each])]

    def lineage(self) -> dict[str, "Job"]:
        """By fingerprint: the jobs that this one needs, each after those that it needs, and then itself."""
        found: dict[str, Job] = {}

        def visit(job: Job) -> None:
            if job.fingerprint not in found:
                for source in job.sources():
                    visit(source)
                found[job.fingerprint] = job

        visit(self)
        return found


class Graph:
    def __init__(self, stages: Mapping[str, Stage], settings: Settings) -> None:
        self._stages, self._settings, self._jobs = stages, settings, dict[str, Job]()

    def add(self, job: Job) -> None:
        """A job that the rule alone does not describe."""
        self._jobs[job.outputs[0]] = job

    def job(self, name: str, wildcards: Mapping[str, str]) -> Job:
        return self.maker_of(self._stages[name].outputs[0].format(**wildcards))

    def maker_of(self, file: str) -> Job:
        if file not in self._jobs:
            for stage in self._stages.values():
                if (match := stage.pattern.fullmatch(file)) or file in stage.outputs:
                    self._jobs[file] = self._build(stage, match.groupdict() if match else {})
                    break
        return self._jobs[file]

    def _build(self, stage: Stage, wildcards: dict[str, str]) -> Job:
        inputs: dict[str, Job | list[Job]] = {}
        settings: dict[str, Any] = {}
        for name, source in stage.inputs.items():
            if isinstance(source, Selection):
                inputs[name] = [self.maker_of(file) for file in source.files(self._settings)]
                settings |= {key: self._settings[key] for key in source.keys}
            else:
                inputs[name] = self.maker_of(source.format(**wildcards))
        wanted = [name for name in scripts.parameters(stage.name) if name not in inputs]
        arguments, stored = self._settings.arguments(wanted, wildcards)
        settings |= stored
        outputs = [output.format(**wildcards) for output in stage.outputs]
        sources = [job.fingerprint for job in Job(stage.name, wildcards, outputs, "", inputs).sources()]
        fingerprint = scripts.digest([outputs, settings, scripts.code_digest(stage.name), sources])
        return Job(stage.name, wildcards, outputs, fingerprint, inputs, settings, arguments)
