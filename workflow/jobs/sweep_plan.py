"""A sweep's points as jobs."""

from typing import Any

from rmm_workflow.jobs import recipes
from rmm_workflow.study.load import LoadedStudy
from rmm_workflow.study.model import Study


class SweepPlan:
    """Points are named by their settings, so that a new value leaves the others alone."""

    def __init__(self, loaded: LoadedStudy) -> None:
        self._loaded, sweep = loaded, loaded.study.sweep
        self._rules = recipes.rules_until(sweep.until) if sweep else []
        self._shape = [len(values) for values in sweep.grid.values()] if sweep else []
        self._named = [(recipes.digest(self._settings(p.study)) if p.study else "", p) for p in loaded.points]
        self.points = {name: point.study for name, point in self._named if point.study}

    def point_recipe(self, name: str) -> dict[str, Any]:
        return recipes.recipe(self._settings(self.points[name]), self._rules, alone="solve_point")

    def gather_recipe(self) -> dict[str, Any]:
        points = [
            {"name": name, "values": list(p.values.items()), "fault": p.fault} for name, p in self._named
        ]
        settings = self._settings(self._loaded.study) | {"sweep.points": points, "sweep.shape": self._shape}
        return recipes.recipe(settings, ["gather_sweep"])

    def largest_size(self, name: str) -> int:
        return max(self.points[name].specimens.all_sizes()) if "solve_specimen" in self._rules else 1

    def _settings(self, study: Study) -> dict[str, Any]:
        return recipes.settings_of(self._rules, study, self._loaded.folder) | {"sweep.rules": self._rules}
