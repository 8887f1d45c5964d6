"""A part with every cell resolved."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rmm.errors import InputError
from rmm.geometry.part import Part
from rmm.labels import Plane
from rmm.meshing.connectivity import largest
from rmm.resolved.actions import Action, Piece
from rmm.resolved.lattice import Lattice
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Level
from rmm.resolved.part_fields import PartFields, is_on_singularity, part_fields
from rmm.resolved.solver import Form, TiledSolution
from rmm.resolved.stresses import tile_peaks
from rmm.tensors import Array, Indices
from rmm.tensors.von_mises import depends_on_plane

# A loose body above this share of the main one is no crumb.
_LARGEST_CRUMB = 0.25


@dataclass(frozen=True, eq=False)
class ResolvedPart:
    """Per thickness, in SI. `reactions` (grip, 2) act on the part; `displacements` (force, 2) are means over the solid.

    `mode_error` is what the edge modes may add to the energy, relative to it. The peak is of the von Mises stress.
    """

    energy: float
    mode_error: float
    reactions: Array
    displacements: Array
    peak_stress: float = np.nan
    peak_position: tuple[float, float] = (np.nan, np.nan)
    peak_is_singular: bool = False
    fields: PartFields | None = None


class TiledPart(NamedTuple):
    """The lattice graded for a part, its tiles, and the grips' and then the forces' stretches, counted in tiles.

    `origin` is the corner of the first tile, in cell heights.
    """

    lattice: Lattice
    layout: Layout
    stretches: list[tuple[Piece, ...]]
    origin: Array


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
    _refuse_unloadable(lattice, part, stretches, bodies, layout)
    return TiledPart(lattice, layout, stretches, lattice.tiling.size * first)


def resolve_part(
    lattice: Lattice, part: Part, edge: float, fields: bool = False, plane: Plane | None = None
) -> ResolvedPart:
    """`edge` is the cell's height. With `fields`, also the stresses.

    Their von Mises value is NaN if it depends on the `plane` state and that is not given.
    """
    lattice, layout, stretches, origin = lay_out(lattice, part)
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
    result = ResolvedPart(
        energy, float(settled.errors[0]), table[: len(part.grips)], table[len(part.grips) :]
    )
    if not fields:
        return result
    groups = TiledSolution(settled.level, layout, actions, recoverable=True).tile_states(amplitudes[:, None])
    peaks = [tile_peaks(group, plane or "stress") for group in list(groups)]
    inside = part_fields(peaks, origin, edge, plane or "stress")
    if plane is None and depends_on_plane(lattice.mesh.tensors):
        return replace(result, fields=replace(inside, von_mises=np.full_like(inside.von_mises, np.nan)))
    top = max(peaks, key=lambda each: each.von_mises.max())
    tile, mesh = top.von_mises.argmax(), top.group.tile.mesh
    point = (
        top.group.places[tile] * lattice.tiling.size
        + mesh.points[mesh.triangles[top.triangles[tile], top.vertices[tile]]]
    )
    return replace(
        result,
        peak_stress=float(top.von_mises[tile] / edge),
        peak_position=tuple(((origin + point) * edge).tolist()),
        peak_is_singular=is_on_singularity(point, peaks, actions, amplitudes),
        fields=inside,
    )


def _in_tiles(piece: tuple[tuple[float, float], ...], count: int, first: tuple[int, int]) -> Piece:
    (x0, y0), (x1, y1) = np.round(np.array(piece) * [count, 1] - first, 9).tolist()
    return (x0, x1), (y0, y1)


def _spots(stretches: list[tuple[Piece, ...]]) -> frozenset[tuple[float, float]]:
    """Where in a tile a part can be singular: its corners, and wherever a stretch ends."""
    ends = [end for stretch in stretches for piece in stretch for end in zip(*piece, strict=True)]
    return frozenset((round(x % 1, 9), round(y % 1, 9)) for x, y in [(0, 0), *ends])


def _refuse_unloadable(
    lattice: Lattice, part: Part, stretches: list[tuple[Piece, ...]], bodies: Indices, layout: Layout
) -> None:
    names = [
        f"{kind} {k + 1}"
        for kind, each in (("grip", part.grips), ("force", part.forces))
        for k in range(len(each))
    ]
    reached = [
        {body for piece in stretch for body in _bodies_on(lattice, piece, bodies, layout)}
        for stretch in stretches
    ]
    main, moves = set(bodies[layout.kept][:1].tolist()), dict[int, set[object]]()
    for name, found in zip(names, reached, strict=True):
        if not found:
            raise InputError(
                f"{name} lies on a void only: move it, or shift the cell's pattern with `offset`"
            )
    for name, found in zip(names, reached, strict=True):
        if not found & main:
            raise InputError(f"it falls apart: the voids leave no solid that joins {name} to the rest")
    for grip, found in zip(part.grips, reached, strict=False):
        for body in found - main:
            moves.setdefault(body, set()).add(tuple(value or 0 for value in grip.u))
    *others, biggest = np.sort(np.bincount(bodies[bodies >= 0]))
    if any(len(each) > 1 for each in moves.values()) or max(others, default=0) > max(
        _LARGEST_CRUMB * biggest, 2
    ):
        raise InputError("it falls apart: the voids leave separate bodies side by side; make it larger")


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
