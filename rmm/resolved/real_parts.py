"""A part that is not plain, on ever finer meshes until two agree."""

from collections.abc import Callable

import numpy as np

from rmm.labels import Plane
from rmm.linalg import one_thread
from rmm.memory import TooLarge
from rmm.meshing.cells import DEFAULT_SIZE
from rmm.meshing.generators import MeshGenerator, quick_generator
from rmm.meshing.main_body import contacts, main_body
from rmm.meshing.part_meshers import TileMesher, WholeMesher
from rmm.resolved.conditions import Conditions
from rmm.resolved.mosaic_solver import solve_tiles
from rmm.resolved.part_fields import ResolvedPart, with_stresses

PartMesher = TileMesher | WholeMesher
#: The largest elements of one mesh after another.
MESH_SIZES = [DEFAULT_SIZE / 1.5**level for level in range(-1, 4)]
# A grading's steps shrink with the elements, so that the difference of two meshes shows the error of both.
_STEPS_PER_ELEMENT = 10


class MeshedPart:
    """A part's main body on one mesh, with its `conditions`."""

    def __init__(self, mesher: PartMesher, size: float, generator: MeshGenerator) -> None:
        self.filling = filling = mesher.filling
        self._mesher, self._size, self._generator = mesher, size, generator
        mosaic = mesher.mesh(size, quick_generator(generator))
        self.met = list(contacts(mosaic, filling.stretches, mesher.unit))
        self.mosaic, self.crumbs = main_body(mosaic, filling.part, self.met)
        if self.crumbs:
            self.met = list(contacts(self.mosaic, filling.stretches, mesher.unit))
        self.conditions = Conditions(filling, self.mosaic, self.met)

    def as_one_mesh(self) -> "MeshedPart":
        if isinstance(self._mesher, WholeMesher):
            return self
        return MeshedPart(WholeMesher(self.filling), self._size, self._generator)


class SolvedPart:
    def __init__(self, meshed: MeshedPart) -> None:
        self.meshed, conditions = meshed, meshed.conditions
        solution = solve_tiles(meshed.mosaic, conditions)
        self.tiles = solution.tiles
        # Clapeyron's theorem.
        work = (
            conditions.loads @ solution.means + conditions.values @ solution.reactions + solution.weight_work
        )
        grips, edge = len(meshed.filling.part.grips), meshed.filling.edge
        reactions = np.where(conditions.free, 0, solution.reactions).reshape(-1, 3)[:grips]
        means = solution.means.reshape(-1, 3)[grips:]
        self.result = ResolvedPart(
            energy=float(work / 2),
            mode_error=0.0,
            reactions=reactions[:, :2],
            displacements=means[:, :2],
            moments=reactions[:, 2] * edge,
            rotations=means[:, 2] / edge,
            mass=meshed.mosaic.mass() * edge**2,
            crumbs=meshed.crumbs,
        )

    @one_thread()
    def with_stresses(self, plane: Plane | None, radius: float | None) -> ResolvedPart:
        meshed = self.meshed
        return with_stresses(
            self.result, self.tiles, meshed.conditions.state_at, meshed.filling.edge, plane, radius
        )


@one_thread()
def solve_until_settled(
    mesher_for: Callable[[int], PartMesher], tolerance: float, generator: MeshGenerator
) -> tuple[SolvedPart, SolvedPart]:
    """The last two solutions, the finer first. `mesher_for` takes the most steps that a grading may have.

    Check their difference: it gives up where the next mesh would be too large.
    """
    mesher, solved = None, list[SolvedPart]()
    for level, size in enumerate(MESH_SIZES):
        if mesher is None or mesher.filling.is_rounded:
            mesher = mesher_for(round(_STEPS_PER_ELEMENT / size))
        try:
            solved = [SolvedPart(MeshedPart(mesher, size, generator)), *solved[:1]]
        except TooLarge:
            if level < 2:
                raise
            break
        energies = [each.result.energy for each in solved]
        if level and np.ptp(energies) <= tolerance * energies[0]:
            break
    return solved[0], solved[1]
