"""The jobs that the rules describe for one study, each with a fingerprint of all that it depends on."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rmm_workflow.jobs import scripts
from rmm_workflow.study.settings import Settings

_LISTINGS = "cache/listings"


def listing_of(folder: str) -> str:
    return f"{_LISTINGS}/{folder}.json"


def folder_listed_by(output: str) -> str:
    """Nothing for any other output."""
    return Path(output).stem if output.startswith(f"{_LISTINGS}/") else ""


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
        if isinstance(wildcards, _Enquiry):
            wildcards.selection = self
            return []
        return [f"{self.folder}/{file}" for file in self.files(self.study)]


class _Enquiry:
    """`rules.<name>.input` wraps each input function. Called with this for wildcards, a Selection shows itself."""

    selection: Selection


@dataclass(frozen=True)
class Stage:
    """A rule, with its files named from the results folder."""

    name: str
    inputs: Mapping[str, str | Selection]
    outputs: list[str]

    @classmethod
    def of(cls, name: str, inputs: Mapping[str, Any], outputs: Iterable[str], folder: Path) -> "Stage":
        """From the files as Snakemake has them."""

        def inside(path: str) -> str:
            without_constraints = re.sub(r",[^}]*}", "}", path)
            return Path(without_constraints).relative_to(folder).as_posix()

        def selection(function: Callable[[_Enquiry], object]) -> Selection:
            function(enquiry := _Enquiry())
            return enquiry.selection

        sources = {
            key: inside(each) if isinstance(each, str) else selection(each) for key, each in inputs.items()
        }
        return cls(name, sources, list(map(inside, outputs)))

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

    @property
    def mesh(self) -> "Job | None":
        return source if isinstance(source := self.inputs.get("mesh"), Job) else None

    @property
    def products(self) -> list[str]:
        """The files and folders that it makes for people."""
        names = [folder_listed_by(output) or output for output in self.outputs]
        return [name for name in names if not name.startswith("cache/")]

    @property
    def scripts(self) -> list[str]:
        """Its own, and for a batch those of its points."""
        return [self.name, *self.arguments.get("scripts", [])]

    def all_settings(self) -> dict[str, Any]:
        """With those of the jobs that it needs."""
        return {key: value for job in self.lineage().values() for key, value in job.settings.items()}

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
