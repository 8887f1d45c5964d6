"""What resolved specimens and parts cost, for those who must ask before they solve. Free of heavy imports.

The constants are measured peaks with a margin. The solver itself refuses by its exact plan.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class CellSize:
    """A meshed cell, as `Tiling` counts it. The defaults stand in for a cell that is not meshed yet."""

    triangles: float = 400
    edge_unknowns: float = 32
    edge_pieces: float = 1

    def joint_unknowns(self, across: float, tolerance: float) -> float:
        """Those that a cut through so many tiles passes, with the modes that the tolerance is likely to need."""
        modes = 11 + 4 * self.edge_pieces + 5 * max(math.log10(0.003 / tolerance), 0) + 200 / across
        return across * min(self.edge_unknowns, modes)

    def prepared_bytes(self) -> float:
        """For a mesh and its coarser twin, with their modes and the factors that give the fields."""
        return 3 * tile_bytes(self.triangles, 4 * self.edge_unknowns)


def tile_bytes(triangles: float, rim_unknowns: float) -> float:
    return 8 * (1200 * triangles + 6 * rim_unknowns**2)


def specimen_bytes(cell: CellSize, n: int, tolerance: float) -> float:
    """For all loads together; the length hardly matters."""
    return cell.prepared_bytes() + 8 * 28 * cell.joint_unknowns(n, tolerance) ** 2


def specimen_operations(cell: CellSize, n: int, tolerance: float) -> float:
    return 1e6 * cell.triangles + 250 * cell.joint_unknowns(n, tolerance) ** 3


def part_bytes(cell: CellSize, tiles: float, tolerance: float) -> float:
    """With the factors for its stresses."""
    joints = cell.joint_unknowns(math.sqrt(tiles), tolerance)
    return 2 * cell.prepared_bytes() + 8 * (20 * joints**2 + 1000 * tiles + 4000 * cell.triangles)


def part_operations(cell: CellSize, tiles: float, tolerance: float) -> float:
    return 3000 * tiles * cell.triangles + 50 * cell.joint_unknowns(math.sqrt(tiles), tolerance) ** 3


def mosaic_bytes(cell: CellSize, tiles: float, unlike_tiles: float) -> float:
    """For a part that is not plain, on two meshes. Each of the `unlike_tiles` is meshed and condensed on its own."""
    return unlike_tiles * (1e6 + 2500 * cell.triangles) + tiles * (30_000 + 300 * cell.edge_unknowns)


def mosaic_operations(cell: CellSize, tiles: float, unlike_tiles: float) -> float:
    return unlike_tiles * (3e8 + 3e5 * cell.triangles) + 1e7 * tiles
