"""A validated study as the rules see it: paths, recipes and resources."""

import json
import shlex
import sys
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.logging import logger

from rmm.errors import InputError
from rmm_workflow.jobs import locks, recipes, resources, upkeep
from rmm_workflow.jobs.sweep_plan import SweepPlan
from rmm_workflow.report.display import say
from rmm_workflow.storage.files import damaged
from rmm_workflow.study.load import drawing_of, load_study

RULES = Path(__file__).parent / "rules" / "study.smk"


class Plan:
    """`default_study` is run when the command line names no study file."""

    def __init__(self, workflow: Any, default_study: str | Path) -> None:
        self._started = time.time()
        given = workflow.config_settings
        # Snakemake puts this path into its shell commands unquoted, which fails if it has a space.
        if Path(sys.executable).exists():
            sys.executable = shlex.quote(sys.executable)
        try:
            self._loaded = load_study(
                given.configfiles or [Path(workflow.basedir) / default_study], given.config
            )
            self.study, self.sweep = self._loaded.study, SweepPlan(self._loaded)
            self._clock = locks.STATE / f"{self.study.name}.clock"
            self.results = Path("results") / self.study.name
            self._outdated: set[tuple[str, ...]] = set()
            if workflow.is_main_process:
                self._share_memory(workflow)
                self._take_stock()
        except InputError as error:
            sys.exit(f"Error: {error}")

    @property
    def warnings(self) -> list[str]:
        return self._loaded.warnings

    def path(self, name: str) -> str:
        return str(self.results / name)

    def default_targets(self) -> list[str]:
        names = ["sweep.csv"] if self.study.sweep else ["report.html", "tables", "fields", "preview.png"]
        return [self.path(name) for name in names]

    def recipe(self, rule: str, point: str | None = None) -> dict[str, Any]:
        if point:
            return self.sweep.point_recipe(point)
        if rule == "gather_sweep":
            return self.sweep.gather_recipe()
        return recipes.recipe(recipes.settings_of([rule], self.study, self._loaded.folder), [rule])

    def clock(self, rule: str | None = None) -> Callable[[Any], str]:
        """An input that is newer than the rule's result exactly if that came from another recipe.

        Snakemake notices changed parameters only while it has its records in .snakemake/. This also covers
        results that were copied or that outlived those records. Without a rule, any outdated result counts.
        """

        def outdated(wildcards: Any) -> str:
            due = (rule, *wildcards) in self._outdated if rule else self._outdated
            return str(self._clock) if due else ancient(str(self._clock))

        return outdated

    def drawing(self, point: str | None = None) -> dict[str, str]:
        path = drawing_of(self.sweep.points[point] if point else self.study, self._loaded.folder)
        return {"drawing": str(path)} if path else {}

    def memory_mb(self, n: int | str, attempt: int) -> int:
        return attempt * resources.memory_mb(int(n), self._edge_unknowns())

    def minutes(self, n: int | str, attempt: int) -> int:
        return attempt * resources.minutes(int(n), self._edge_unknowns())

    def finish(self) -> None:
        """After a run that completed the study: clear out what other settings left, and print the answer."""
        summary = self.results / ("sweep/summary.txt" if self.study.sweep else "summary.txt")
        if not summary.exists() or summary.stat().st_mtime < self._started:
            say(f"Results are in {self.results}/")
            return
        completed = "sweep" if self.study.sweep else "study"
        upkeep.clear_out(
            self.results, completed, self._settings, self.sweep.points if self._base_changed else None
        )
        say(f"\n{summary.read_text(encoding='utf-8')}\nResults are in {self.results}/")

    def _is_outdated(self, stored: upkeep.Stored) -> bool:
        point = stored.wildcards.get("point")
        planned = stored.rule in recipes.SETTINGS or (
            point in self.sweep.points if point else self.study.sweep
        )
        return bool(planned) and stored.fingerprint != self.recipe(stored.rule, point)["fingerprint"]

    def _take_stock(self) -> None:
        self._mark = locks.join_live_runs()
        stored, unreadable = upkeep.survey(self.results)
        self._outdated = {(item.rule, *item.wildcards.values()) for item in stored if self._is_outdated(item)}
        # Points that a sweep no longer lists stay for later, unless what they vary has itself changed.
        self._base_changed = any(
            item.owner == "sweep" and item.differs_from(self._settings) for item in stored
        )
        for warning in [*self.warnings, *map(damaged, unreadable)]:
            logger.warning(f"Warning: {warning}")
        if not self._clock.exists() or self._outdated:
            self._clock.touch()

    def _share_memory(self, workflow: Any) -> None:
        """Locally, the scheduler learns how much memory there is. A cluster has its own limits."""
        if workflow.resource_settings.nodes is not None:
            return
        if "mem_mb" not in workflow.global_resources:
            workflow.register_resource("mem_mb", resources.machine_memory_mb())
        available = int(workflow.global_resources["mem_mb"].value)
        resources.refuse_if_too_large(
            max(self.study.specimens.all_sizes()), resources.TYPICAL_EDGE_UNKNOWNS, available
        )

    def _edge_unknowns(self) -> int:
        return upkeep.stored_edge_unknowns(self.path("mesh.nc")) or resources.TYPICAL_EDGE_UNKNOWNS

    @cached_property
    def _settings(self) -> dict[str, Any]:
        """All of the study's, as they read back from a result."""
        return json.loads(
            json.dumps(recipes.settings_of(list(recipes.SETTINGS), self.study, self._loaded.folder))
        )
