"""The threads, memory and time that a job needs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rmm.memory import TooLarge, machine_bytes
from rmm.resolved import costs
from rmm_workflow.jobs.graph import Job

BASE_MEMORY_MB = 1000
_INTERPRETER_BYTES, _SLOW_CORE = 4e8, 5e9
# Refinement stops at a limit on the nodes, which this covers; a few plain shapes stay far below it.
_MESHING_BYTES, _FEW_SHAPES = 2e9, 4
# The estimates hold a margin, so work is refused only when it exceeds the memory by that much.
_MARGIN = 1.3
_CELL_SIZE = ("cell_triangles", "edge_unknowns", "edge_pieces")


@dataclass(frozen=True)
class Demand:
    """`seconds` is the expected time on one slow core."""

    threads: int = 1
    memory_mb: int = BASE_MEMORY_MB
    seconds: float = 5

    @property
    def minutes(self) -> int:
        """The limit to ask a cluster for."""
        return 30 + math.ceil(3 * self.seconds / 60)


def demand(job: Job, mesh: Mapping[str, float]) -> Demand:
    """`mesh` holds the single numbers of mesh.nc, once that exists."""
    sizes = {name.removeprefix("cell_"): mesh[name] for name in _CELL_SIZE if name in mesh}
    cell, tolerance = costs.CellSize(**sizes), job.settings.get("tolerance", 0.003)
    across, operations = 0.0, 0.0
    if job.sizes:
        across = n = max(job.sizes)
        needed = costs.specimen_bytes(cell, n, tolerance)
        operations = sum(costs.specimen_operations(cell, each, tolerance) for each in job.sizes)
    elif job.arguments.get("unlike_tiles"):
        counts = job.arguments["part_tiles"], job.arguments["unlike_tiles"]
        needed, operations = costs.mosaic_bytes(cell, *counts), costs.mosaic_operations(cell, *counts)
    elif "part" in job.wildcards:
        across = math.sqrt(tiles := job.arguments["part_tiles"])
        needed, operations = (
            costs.part_bytes(cell, tiles, tolerance),
            costs.part_operations(cell, tiles, tolerance),
        )
    elif job.name == "identify_material":
        tiles = 12 * min(max(job.settings["specimens.sizes"]), 20) ** 2 * (1 + mesh.get("stagger", 0))
        needed = 5e8 + costs.part_bytes(cell, tiles, tolerance)
        operations = 3e11 + 10 * costs.part_operations(cell, tiles, tolerance)
    elif job.name == "compare_parts":
        intricate = any(map(_is_intricate, job.settings["parts"].values()))
        needed, operations = (
            (2.1e9, 1.5e11 * len(job.sources())) if intricate else (0, 1e10 * len(job.sources()))
        )
    elif job.mesh:
        needed = 2 * cell.prepared_bytes() + 5e8
    else:
        needed = _MESHING_BYTES if "mesh.size" in job.settings and not _is_plain(job.settings) else 0
    return Demand(
        # Small blocks gain nothing from a second BLAS thread.
        1 if across < 50 else 2 if across < 150 else 4,
        max(BASE_MEMORY_MB, math.ceil((_INTERPRETER_BYTES + needed) / 1e6)),
        Demand.seconds + operations / _SLOW_CORE,
    )


def refuse_if_too_large(job: Job, mesh: Mapping[str, float], available_mb: int) -> None:
    """Only specimens and parts grow without bound."""
    if not job.sizes and "part" not in job.wildcards:
        return
    needed = demand(job, mesh).memory_mb
    if needed > _MARGIN * max(available_mb, BASE_MEMORY_MB):
        if job.sizes:
            what = f"specimens: the size n = {max(job.sizes)}"
        else:
            what = f"parts.{job.arguments['part_name']} at scale {job.arguments['scale']:g}"
        raise TooLarge(
            f"{what} needs about {needed / 1000:.1f} GB of memory, but {available_mb / 1000:.1f} GB are "
            "available. Choose a smaller one or a looser tolerance, or use a cluster."
        )


def _is_intricate(part: Mapping[str, Any]) -> bool:
    """Round holes, slanted sides or many corners need the continuum's largest mesh."""
    rings = [part["outline"], *part["holes"]]
    if not all(isinstance(ring, list) for ring in rings):
        return True
    sides = [(ring[k - 1], ring[k]) for ring in rings for k in range(len(ring))]
    return len(sides) > 30 or any(start[0] != end[0] and start[1] != end[1] for start, end in sides)


def _is_plain(settings: Mapping[str, Any]) -> bool:
    shapes = sum(len(each.get("vertices", "1")) for each in settings["cell"].get("inclusions", []))
    return 0 < shapes <= _FEW_SHAPES and settings["tolerance"] >= 1e-3 and settings["mesh.size"] >= 0.05


def machine_memory_mb() -> int:
    return int(machine_bytes() / 1e6)
