"""A validated study as the rules see it: paths, recipes and resources."""

import sys
import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.logging import logger

from rmm.errors import InputError
from rmm_workflow import recipes, resources, upkeep
from rmm_workflow.display import say
from rmm_workflow.files import damaged
from rmm_workflow.study.load import drawing_of, load_study
from rmm_workflow.study.model import Study

RULES = Path(__file__).parent / "rules" / "study.smk"


class Plan:
    """`default_study` is run when the command line names no study file."""

    def __init__(self, workflow: Any, default_study: str | Path) -> None:
        self._started = time.time()
        given = workflow.config_settings
        try:
            self._loaded = load_study(
                given.configfiles or [Path(workflow.basedir) / default_study], given.config
            )
            self.study = self._loaded.study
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
        if rule == "solve_point":
            study = self.points[str(point)]
            return recipes.recipe(self._point_settings(study), self._point_rules, alone=rule)
        if rule == "gather_sweep":
            return recipes.recipe(self._sweep_settings, [rule])
        return recipes.recipe(recipes.settings_of([rule], self.study, self._loaded.folder), [rule])

    def clock(self, rule: str | None = None) -> Callable[[Any], str]:
        """An input that is newer than the rule's result exactly if that came from another recipe.

        Snakemake notices changed parameters only while it has its records in .snakemake/. This also covers
        results that were copied or that outlived those records. Without a rule, any outdated result counts.
        """
        path = upkeep.STATE / f"{self.study.name}.clock"

        def outdated(wildcards: Any) -> str:
            due = (rule, *wildcards) in self._outdated if rule else self._outdated
            return str(path) if due else ancient(str(path))

        return outdated

    def drawing(self, point: str | None = None) -> dict[str, str]:
        path = drawing_of(self.points[point] if point else self.study, self._loaded.folder)
        return {"drawing": str(path)} if path else {}

    @cached_property
    def points(self) -> dict[str, Study]:
        """The sweep's valid points, named by their settings so that a new value leaves the others alone."""
        return {
            name: point.study
            for name, point in zip(self._point_names, self._loaded.points, strict=True)
            if point.study
        }

    def memory_mb(self, n: int | str, attempt: int) -> int:
        return attempt * resources.memory_mb(int(n), self._edge_unknowns())

    def minutes(self, n: int | str, attempt: int) -> int:
        return attempt * resources.minutes(int(n), self._edge_unknowns())

    def largest_size(self, point: str) -> int:
        return max(self.points[point].specimens.all_sizes()) if "solve_specimen" in self._point_rules else 1

    def finish(self) -> None:
        """After a run that completed the study: clear out what other settings left, and print the answer."""
        summary = self.results / ("sweep/summary.txt" if self.study.sweep else "summary.txt")
        if not summary.exists() or summary.stat().st_mtime < self._started:
            say(f"Results are in {self.results}/")
            return
        upkeep.remove(self._left_over() + upkeep.partial_files(self.results))
        say(f"\n{summary.read_text(encoding='utf-8')}\nResults are in {self.results}/")

    def _left_over(self) -> list[Path]:
        """Results that no longer belong to the study. Unused sizes stay while their cell is the same."""
        stored, unused = upkeep.survey(self.results)[0], []
        mesh = next((item for item in stored if item.rule == "mesh_cell"), None)
        for item in stored:
            older = mesh and "n" in item.wildcards and item.path.stat().st_mtime < mesh.path.stat().st_mtime
            if self._is_outdated(item) or (
                older and int(item.wildcards["n"]) not in self.study.specimens.all_sizes()
            ):
                unused.append(item)
        paths = [item.path for item in unused]
        if any(item.rule == "gather_sweep" for item in unused):
            paths += [self.results / "sweep", self.results / "sweep.csv"]
        # A sweep's run does not redo the study's own results, so they go together once any is outdated.
        if self.study.sweep and any(item.rule not in _SWEEP_RULES for item in unused):
            paths += [item.path for item in stored if item.rule not in _SWEEP_RULES]
            paths += [self.results / name for name in _FOR_PEOPLE]
        return paths

    def _is_outdated(self, stored: upkeep.Stored) -> bool:
        point = stored.wildcards.get("point")
        if stored.rule in _SWEEP_RULES and (not self.study.sweep or (point and point not in self.points)):
            return True
        known = stored.rule in (*recipes.SETTINGS, *_SWEEP_RULES)
        return known and stored.fingerprint != self.recipe(stored.rule, point)["fingerprint"]

    def _take_stock(self) -> None:
        self._mark = upkeep.join_live_runs()
        stored, unreadable = upkeep.survey(self.results)
        self._outdated = {(item.rule, *item.wildcards.values()) for item in stored if self._is_outdated(item)}
        for warning in [*self.warnings, *map(damaged, unreadable)]:
            logger.warning(f"Warning: {warning}")
        clock = upkeep.STATE / f"{self.study.name}.clock"
        if not clock.exists() or self._outdated:
            clock.touch()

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
    def _point_rules(self) -> list[str]:
        return recipes.rules_until(self.study.sweep.until) if self.study.sweep else []

    def _point_settings(self, study: Study) -> dict[str, Any]:
        return recipes.settings_of(self._point_rules, study, self._loaded.folder) | {
            "sweep.rules": self._point_rules
        }

    @cached_property
    def _point_names(self) -> list[str]:
        return [
            recipes.digest(self._point_settings(point.study)) if point.study else ""
            for point in self._loaded.points
        ]

    @cached_property
    def _sweep_settings(self) -> dict[str, Any]:
        sweep = self.study.sweep
        points = [
            {"name": name, "values": list(point.values.items()), "fault": point.fault}
            for name, point in zip(self._point_names, self._loaded.points, strict=True)
        ]
        shape = [len(values) for values in sweep.grid.values()] if sweep else []
        return self._point_settings(self.study) | {"sweep.points": points, "sweep.shape": shape}


_SWEEP_RULES = ("solve_point", "gather_sweep")
_FOR_PEOPLE = ("figures", "tables", "fields", "report.html", "parameters.json", "summary.txt", "preview.png")
