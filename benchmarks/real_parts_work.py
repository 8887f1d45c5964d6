"""The trimmed, skinned and graded parts that are timed, each through a study's own stage.

So each holds the cell's mesh and C_macro, the part's meshes until two agree, and its stresses.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from resolved_work import cell_stages, stage, study

from rmm_workflow.scripts.solve_part import solve_part

RESIN = {"E": 2e9, "nu": 0.35, "density": 1200}
#: Both are 10 mm large. Lengths below count cells.
CELLS = {
    "square": {"pattern": "square", "side": "10 mm", "thickness": "1 mm", "material": RESIN},
    "perforated": {"pattern": "perforated", "pitch": "10 mm", "diameter": "6 mm", "material": RESIN},
}
SKIN, FORCE = 0.15, -1000


class Bracket(NamedTuple):
    """The lug of tests/data/real_parts.json, enlarged without its skin."""

    outline: list[list[float]]
    centre: list[float]
    hole: float
    boss: float

    @classmethod
    def of(cls, cells: float) -> "Bracket":
        k = (cells / 34.9) ** 0.5
        corners = k * np.array([[0, 0], [8.3, 1.4], [8.3, 4.3], [0, 5.7]])
        return cls(corners.tolist(), [6.6 * k, 2.8 * k], k, 1.9 * k)

    def part(self) -> dict[str, Any]:
        return {
            "outline": self.outline,
            "trim": True,
            "holes": [{"centre": self.centre, "diameter": self.hole}],
            "skin": {"thickness": SKIN, "material": RESIN},
            "regions": [{"centre": self.centre, "diameter": self.boss, "material": RESIN}],
            "grips": [{"from": self.outline[0], "to": self.outline[3], "u": [0, 0]}],
            "forces": [{"hole": 0, "force": [0, f"{FORCE} N/m"]}],
        }


def graded_beam(columns: int, rows: int) -> dict[str, Any]:
    """Under its weight. The holes grow along the diagonal, so that hardly two cells are alike."""
    return {
        "outline": [[0, 0], [columns, 0], [columns, rows], [0, rows]],
        "grading": {"key": "diameter", "from": [0, 0], "to": [columns, rows], "values": ["3 mm", "9 mm"]},
        "grips": [{"from": [0, 0], "to": [0, rows], "u": [0, 0]}],
        "gravity": [0, -9.81],
    }


def solved(cell: str, part: Mapping[str, Any]) -> tuple[float, float]:
    """The energy and its stated error."""
    settings = study({"cell": CELLS[cell], "plane": "stress", "parts": {"part": part}})
    mesh, macro = cell_stages(settings)
    found = stage(solve_part, settings, mesh=mesh, macro=macro, part=settings["parts"]["part"], scale=1)
    if reason := found.reason.item():
        raise RuntimeError(reason)
    return float(found.energy), float(found.energy_error)
