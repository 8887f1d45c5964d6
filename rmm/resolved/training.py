"""Edge modes from small blocks of tiles, held and loaded in the ways that specimens and parts are.

Fine edges are too costly to solve in full even there. The blocks are then solved in the modes found so far, and
the forces left over on each port show what those lack.
"""

from collections.abc import Iterator

import numpy as np

from rmm.meshing.connectivity import largest
from rmm.resolved.actions import Action, clamp, side_of
from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.edge_modes import Edge
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Bases, Leaves, Level
from rmm.resolved.solver import TiledSolution
from rmm.resolved.tile_set import TileSet
from rmm.tensors import Array, Indices, Mask

Edges = dict[tuple[int, int], Edge]
Place = tuple[int, int]
# A tile, and the displacements of its rim.
MovedTile = tuple[CondensedTile, Array]
_SOLVED_IN_FULL, _ROUNDS = 150, 3


def train(tiles: TileSet, edges: Edges) -> Bases:
    exact = tiles.tiling.edge_unknowns <= _SOLVED_IN_FULL
    bases = {name: edge.full() if exact else edge.leading() for name, edge in edges.items()}
    for _ in range(1 if exact else _ROUNDS):
        level = Level(Leaves(tiles, bases))
        snapshots = {name: [np.empty((len(edge.unknowns[0]), 0))] for name, edge in edges.items()}
        for present, actions in _blocks(tiles.tiling.count):
            for name, snapshot in _snapshots(level, edges, present, actions, exact):
                snapshots[name].append(snapshot)
        bases = {name: edge.trained(np.hstack(snapshots[name])) for name, edge in edges.items()}
    return bases


def _blocks(halves: int) -> Iterator[tuple[Mask, list[Action]]]:
    """Each block's tiles and actions. All but the last two actions stay at zero."""
    width = 2 + halves
    square, (left, right, bottom, top) = (
        np.ones((width, 3), dtype=bool),
        (side_of(width, 3, s) for s in range(4)),
    )
    yield square, clamp([left, right, bottom, top], 2)
    yield square, clamp([left, right], 2)
    yield square, clamp([bottom, top], 2)
    yield square, [Action((left, right), 0, True, 2), Action((bottom, top), 1, True, 2)]
    # Grips that end in the middle of a side, and the corners of a hole.
    yield square, clamp([((1, 2), (y, y)) for y in (0, 3)] + [((x, x), (1, 2)) for x in (0, width)], 1)
    ring = square.copy()
    ring[1:-1, 1] = False
    yield ring, clamp([left, right], 1)
    for shape, first in (((width, 1), 0), ((halves, 3), 2)):
        start, end = side_of(*shape, first), side_of(*shape, first + 1)
        yield np.ones(shape, dtype=bool), clamp([start, end], 2)
    for side in range(4):
        shape = (2, 3) if side < 2 else (width, 2)
        tractions = [Action((side_of(*shape, side),), component, False, 1) for component in (0, 1)]
        yield np.ones(shape, dtype=bool), [*clamp([side_of(*shape, side ^ 1)]), *tractions]


def _snapshots(
    level: Level, edges: Edges, present: Mask, actions: list[Action], exact: bool
) -> Iterator[tuple[tuple[int, int], Array]]:
    tiles = level.leaves.tiles
    kept = largest(tiles.connectivity.bodies(present))
    if not kept.any():
        return
    solution = TiledSolution(level, Layout(tiles.tiling, kept), actions, recoverable=True)
    if (amplitudes := _unit_amplitudes(solution, tiles)) is None:
        return
    kinds: dict[Place, int] = {}
    moved: dict[Place, MovedTile] = {}
    for group in solution.tile_states(amplitudes):
        for index, (column, row) in enumerate(group.places.tolist()):
            kinds[column, row] = group.kind
            moved[column, row] = group.tile, group.response @ group.states[:, index]
    for name, edge in edges.items():
        pairs = _neighbours(kinds, *name)
        if not pairs or not len(edge.port.along):
            continue
        before = [moved[place] for place, _ in pairs]
        yield name, edge.beyond_corners(np.hstack([rim for _, rim in before]))
        if not exact:
            after = [moved[place] for _, place in pairs]
            left_over = _forces(before, edge.unknowns[0]) + _forces(after, edge.unknowns[1])
            yield name, edge.relaxation(left_over)


def _unit_amplitudes(solution: TiledSolution, tiles: TileSet) -> Array | None:
    """Combinations of the last two actions with unit energy, so that a near mechanism counts as much as any."""
    form, first = solution.forms[0], solution.amplitudes.of[-2].start
    is_loaded = first > 0
    if is_loaded and not form.measure[0, 0]:
        return None
    sign = -1 if is_loaded else 1
    energies, combinations = np.linalg.eigh(sign * form.energy[first:, first:])
    scale = max(energies[-1], 0 if is_loaded else 1e-3 * np.abs(tiles.periodic[1]).max())
    useful = energies > 1e-10 * scale
    if not useful.any():
        return None
    return np.pad(combinations[:, useful] / np.sqrt(energies[useful]), ((first, 0), (0, 0)))


def _neighbours(kinds: dict[Place, int], axis: int, kind: int) -> list[tuple[Place, Place]]:
    """Each tile of this kind with the next one along the axis."""
    right, up = (0, 1) if axis else (1, 0)
    pairs = [((x, y), (x + right, y + up)) for (x, y), own in kinds.items() if own == kind]
    return [(place, following) for place, following in pairs if following in kinds]


def _forces(moved: list[MovedTile], unknowns: Indices) -> Array:
    """Those on some of the rim's unknowns, for each tile's displacements in turn."""
    rows = {tile: tile.stiffness[unknowns] for tile in dict(moved)}
    return np.hstack([rows[tile] @ rim for tile, rim in moved])
