"""A plain part with every cell resolved."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmm.geometry.part import Part
from rmm.geometry.points import ON_EDGE
from rmm.labels import Plane
from rmm.meshing.connectivity import largest, refuse_loose_bodies
from rmm.resolved.actions import Action, Piece
from rmm.resolved.lattice import Lattice
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Level
from rmm.resolved.part_fields import ResolvedPart, with_stresses
from rmm.resolved.singularities import BoundaryState
from rmm.resolved.solver import Form, TiledSolution, TileStates
from rmm.resolved.stresses import SolvedTiles
from rmm.tensors import Array, Indices


class TiledPart(NamedTuple):
    """The lattice graded for a part, its tiles, and the grips' and then the forces' stretches, counted in tiles.

    `origin` is the corner of the first tile, in cell heights. `crumbs` counts the loose pieces left out.
    """

    lattice: Lattice
    layout: Layout
    stretches: list[tuple[Piece, ...]]
    origin: Array
    crumbs: int


def lay_out(lattice: Lattice, part: Part) -> TiledPart:
    """Raises InputError unless the solid joins all grips and forces."""
    footprint = part.footprint(lattice.mesh.stagger)
    mask, first = footprint.mask, footprint.first
    stretches = [
        tuple(_in_tiles(piece, lattice.tiling.count, first) for piece in stretch)
        for stretch in part.stretches(lattice.mesh.stagger)
    ]
    lattice = lattice.graded(_spots(stretches))
    bodies = lattice.tiles.connectivity.bodies(mask, sum(first))
    layout = Layout(lattice.tiling, largest(bodies), sum(first))
    reached = [
        {body for piece in stretch for body in _bodies_on(lattice, piece, bodies, layout)}
        for stretch in stretches
    ]
    *others, biggest = np.sort(np.unique_counts(bodies[bodies >= 0]).counts)
    # Counted in parts of tiles, two are a crumb beside any body.
    share = others[-1] / biggest if others and others[-1] > 2 else 0
    refuse_loose_bodies(part, reached, bodies[layout.kept][0], share)
    return TiledPart(lattice, layout, stretches, lattice.tiling.size * first, len(others))


def resolve_part(
    lattice: Lattice,
    part: Part,
    edge: float,
    fields: bool = False,
    plane: Plane | None = None,
    radius: float | None = None,
) -> ResolvedPart:
    """`edge` is the cell's height. With `fields`, also the stresses, as by `with_stresses`."""
    lattice, layout, stretches, origin, crumbs = lay_out(lattice, part)
    members = [(grip.u, True) for grip in part.grips] + [(force.force, False) for force in part.forces]
    entries = [(k, c) for k, (values, _) in enumerate(members) for c in (0, 1) if values[c] is not None]
    actions = [Action(stretches[k], c, members[k][1]) for k, c in entries]
    values = np.array([members[k][0][c] for k, c in entries], dtype=float)
    pushed = np.array([not action.prescribed for action in actions])

    def respond(form: Form) -> tuple[Array, Array, float]:
        """The amplitudes, the reactions or mean displacements, and the stored energy."""
        lengths = np.where(pushed, form.measure.diagonal(), 1)
        answers = np.where(pushed, -1, 1) * (form.energy @ (values / lengths)) / lengths
        return values / lengths, answers, float(values @ answers / 2)

    def solve(level: Level) -> tuple[Form, Array]:
        form = TiledSolution(level, layout, actions).forms[0]
        return form, np.array([respond(form)[2]])

    settled = lattice.settle(solve, min(layout.kinds.shape))
    (amplitudes, answers, energy), table = respond(settled.result), np.zeros((len(members), 2))
    table[tuple(np.transpose(entries))] = answers
    reactions, displacements = np.split(table, [len(part.grips)])
    moments, rotations = np.full(len(reactions), np.nan), np.full(len(displacements), np.nan)
    mass = _mass(lattice, layout) * edge**2
    result = ResolvedPart(
        energy, float(settled.errors[0]), reactions, displacements, moments, rotations, mass, crumbs
    )
    if not fields:
        return result
    groups = TiledSolution(settled.level, layout, actions, recoverable=True).tile_states(amplitudes[:, None])
    tiles = [_solved_tiles(group, origin) for group in groups]

    def state_at(place: Array) -> BoundaryState:
        return _boundary_state((place - origin) / lattice.tiling.size, actions, amplitudes)

    return with_stresses(result, tiles, state_at, edge, plane, radius)


def _mass(lattice: Lattice, layout: Layout) -> float:
    total = 0.0
    for kind, (tile, parts) in enumerate(
        zip(lattice.tiling.tiles, lattice.tiles.connectivity.parts, strict=True)
    ):
        copies = layout.kept[layout.kinds == kind].sum(axis=0)[parts]
        total += copies @ tile.mesh.masses()
    return float(total)


def _solved_tiles(group: TileStates, origin: Array) -> SolvedTiles:
    tile, size = group.tile, group.tile.tile.size

    def displacements(states: Array) -> Array:
        return tile.displacements(group.response @ states)

    return SolvedTiles(
        tile.mesh, origin + group.places * size, size, tile.rim_nodes, group.states[..., 0], displacements
    )


def _boundary_state(place: Array, actions: Sequence[Action], amplitudes: Array) -> BoundaryState:
    """At a place that counts in tiles."""
    held, traction = np.zeros(2, dtype=bool), np.zeros(2)
    for action, amplitude in zip(actions, amplitudes, strict=True):
        if any(
            np.abs(np.clip(place, *np.transpose(piece)) - place).max() < ON_EDGE for piece in action.pieces
        ):
            held[action.component] |= action.prescribed
            traction[action.component] += 0 if action.prescribed else amplitude
    return BoundaryState(held, traction)


def _in_tiles(piece: tuple[tuple[float, float], ...], count: int, first: tuple[int, int]) -> Piece:
    (x0, y0), (x1, y1) = np.round(np.array(piece) * [count, 1] - first, 9).tolist()
    return (x0, x1), (y0, y1)


def _spots(stretches: list[tuple[Piece, ...]]) -> frozenset[tuple[float, float]]:
    """Where in a tile a part can be singular: its corners, and wherever a stretch ends."""
    ends = [end for stretch in stretches for piece in stretch for end in zip(*piece, strict=True)]
    return frozenset((round(x % 1, 9), round(y % 1, 9)) for x, y in [(0, 0), *ends])


def _bodies_on(lattice: Lattice, piece: Piece, bodies: Indices, layout: Layout) -> set[int]:
    """The bodies that a piece of the boundary touches along some length."""
    along = int(piece[0][0] == piece[0][1])
    (low, high), line, found = piece[along], int(piece[1 - along][0]), set()
    for end in (0, 1):
        if not 0 <= line - end < bodies.shape[1 - along]:
            continue
        for step in range(int(np.floor(low)), int(np.ceil(high))):
            place = (line - end, step) if along else (step, line - end)
            tile = lattice.tiling.tiles[kind := layout.kinds[place]]
            triangles, nodes = tile.segments(2 * (1 - along) + end)
            middles = step + tile.mesh.points[nodes[:, 1], along] / tile.size[along]
            parts = lattice.tiles.connectivity.parts[kind][triangles[(low < middles) & (middles < high)]]
            found |= set(bodies[place][parts].tolist())
    return found - {-1}
