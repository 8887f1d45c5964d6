"""A mosaic's displacements: of many tiles through their seams, or of one whole mesh by a plain sparse solve."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from rmm.linalg import factor_sparse, solve_dense
from rmm.memory import require_memory
from rmm.meshing.mesh import Mesh, unknowns
from rmm.meshing.mosaic import Mosaic, groups
from rmm.meshing.tiles import Tile
from rmm.resolved.balancing import SeamSystem, Substructure
from rmm.resolved.condensation import Substitution, condense_mesh, fill_in
from rmm.resolved.conditions import Attached, Conditions
from rmm.resolved.elasticity import Elements
from rmm.resolved.stresses import SolvedTiles
from rmm.tensors import Array, Indices

# Springs this many times stiffer than its stiffest solid tie a tile to its seams. Exact ties could repeat each
# other, or a grip, on a sliver, and the round-off of stiffer ones would drown its stiffness.
_TIE = 1e4


@dataclass(frozen=True, eq=False)
class MosaicSolution:
    """By amplitude: the `reactions` on the part, and the `means` of its displacement. `weight_work` is ∫ ρ·g·u dA."""

    reactions: Array
    means: Array
    weight_work: float
    tiles: list[SolvedTiles]


def solve_whole(mosaic: Mosaic, conditions: Conditions) -> MosaicSolution:
    mesh, attached = mosaic.tiles[0].mesh, conditions.on[0]
    elements = Elements(mesh)
    K, weight = elements.stiffness(), _nodal(mesh, _weights(elements, conditions.gravity))
    f = weight + attached.spread @ conditions.loads
    T = sparse.hstack(
        [sparse.eye_array(len(f), format="csc")[:, ~attached.held], attached.follow[:, conditions.free]]
    )
    u = attached.follow @ conditions.values
    u += T @ factor_sparse((T.T @ K @ T).tocsr(), "the part's stiffness matrix")(T.T @ (f - K @ u))
    tiles = SolvedTiles(
        mesh,
        mosaic.origins,
        mosaic.tiles[0].size,
        attached.nodes,
        np.ones((1, 1)),
        lambda states: u[:, None] @ states,
    )
    return MosaicSolution(attached.follow.T @ (K @ u - f), attached.spread.T @ u, float(weight @ u), [tiles])


def solve_tiles(mosaic: Mosaic, conditions: Conditions) -> MosaicSolution:
    require_memory(
        _bytes_for(mosaic), f"the part's mesh of {mosaic.triangle_count():,} triangles", "a smaller part"
    )
    if len(mosaic.kinds) == 1:
        return solve_whole(mosaic, conditions)
    # By (place, side): the number of the seam's kind and of the seam, or -1.
    seam_kinds, seam_numbers = np.full((2, len(mosaic.kinds), 4), -1)
    counts: list[int] = []
    for kind, (seam, pairs) in enumerate(mosaic.seams):
        if len(seam.touching):
            facing = [2 * seam.axis + 1, 2 * seam.axis]
            seam_kinds[pairs, facing] = kind
            seam_numbers[pairs, facing] = len(counts) + np.arange(len(pairs))[:, None]
            counts += [2 * len(seam.means[0])] * len(pairs)
    own_number = np.full(len(mosaic.kinds), -1)
    own_number[list(conditions.on)] = list(conditions.on)

    patches: dict[tuple[int, bytes], _Patch] = {}
    tied, substructures = list[_TiedTiles](), []
    for (kind, place, *around), places in groups(np.column_stack([mosaic.kinds, own_number, seam_kinds])):
        tile, attached = mosaic.tiles[kind], conditions.on.get(place)
        kept = np.union1d(tile.rim, attached.nodes) if attached else tile.rim
        if (kind, kept.tobytes()) not in patches:
            patches[kind, kept.tobytes()] = _Patch(tile, kept, conditions.gravity)
        joined = [side for side in range(4) if around[side] >= 0]
        means = [mosaic.seams[around[side]][0].means[1 - side % 2] for side in joined]
        tied.append(
            own := _TiedTiles(patches[kind, kept.tobytes()], places, means, attached, conditions.loads)
        )
        sides = [
            (around[side], 1 - side % 2, 2 * len(rows)) for side, rows in zip(joined, means, strict=True)
        ]
        substructures.append(
            Substructure(
                own.matrix, sides, seam_numbers[places][:, joined], own.amplitudes, own.patch.modulus
            )
        )

    system = SeamSystem(substructures, np.array(counts, dtype=np.intp), conditions.free)
    loads = system.summed([np.tile(each.load, len(each.places)) for each in tied])
    u = system.solve(loads, conditions.values)
    rims = [each.displacements(u[numbers]) for each, numbers in zip(tied, system.numbers, strict=True)]
    motions = np.sum([each.spread.T @ rim.sum(axis=1) for each, rim in zip(tied, rims, strict=True)], axis=0)
    tiles, work = [], 0.0
    for patch in patches.values():
        members = [k for k, each in enumerate(tied) if each.patch is patch]
        origins = mosaic.origins[np.concatenate([tied[k].places for k in members])]
        tiles.append(solved := patch.solved(origins, np.hstack([rims[k] for k in members])))
        if conditions.gravity.any():
            work += patch.weight @ solved.displacements(solved.states.sum(axis=1, keepdims=True))[:, 0]
    return MosaicSolution((system.forces(u) - loads)[sum(counts) :], motions, work, tiles)


def _bytes_for(mosaic: Mosaic) -> float:
    """Measured peaks: for each triangle that is stored, and for each place with the nodes of its rim."""
    rims = np.take([len(tile.rim) for tile in mosaic.tiles], mosaic.kinds)
    return 8000 * sum(len(tile.mesh.triangles) for tile in mosaic.tiles) + float(np.sum(20_000 + 200 * rims))


def _weights(elements: Elements, gravity: Array) -> Array:
    """By (triangle, unknown)."""
    if not gravity.any():
        return np.zeros((len(elements.weights), 12))
    densities = np.nan_to_num(elements.mesh.densities[elements.mesh.phases])
    masses = elements.body_load(np.broadcast_to(densities[:, None], elements.weights.shape))
    return (masses[..., None] * gravity).reshape(-1, 12)


def _nodal(mesh: Mesh, by_triangle: Array) -> Array:
    return np.bincount(unknowns(mesh.triangles).ravel(), by_triangle.ravel())


class _Patch:
    """A tile's stiffness `K` and weight `f` as seen from its `kept` nodes."""

    def __init__(self, tile: Tile, kept: Indices, gravity: Array) -> None:
        self.tile, self.kept, mesh = tile, kept, tile.mesh
        elements = Elements(mesh)
        weights, self._steps = _weights(elements, gravity), list[Substitution]()
        self.K, f = condense_mesh(mesh, elements.matrices(), weights[..., None], kept, self._steps)
        self.f, self.modulus = f[:, 0], mesh.tensors[np.unique(mesh.phases)].max()
        self.weight = _nodal(mesh, weights)

    def solved(self, origins: Array, rims: Array) -> SolvedTiles:
        """Its copies, whose kept nodes have these displacements (unknown, copy)."""
        # A state is those displacements, and then the share of the weight.
        states = np.vstack([rims, np.ones(len(origins))])
        inside = partial(_displacements, len(self.weight), unknowns(self.kept), self._steps)
        return SolvedTiles(self.tile.mesh, origins, self.tile.size, self.kept, states, inside)


def _displacements(size: int, kept: Indices, steps: list[Substitution], states: Array) -> Array:
    u = np.zeros((size, states.shape[1]))
    u[kept] = states[:-1]
    fill_in(u, states[-1:], steps)
    return u


class _TiedTiles:
    """A patch at some `places`, reduced to z = (the seams' means, its `amplitudes`).

    Twice its potential energy is z·matrix·z − 2·z·load and a constant.
    """

    def __init__(
        self, patch: _Patch, places: Indices, means: list[Array], attached: Attached | None, loads: Array
    ) -> None:
        self.patch, self.places, kept = patch, places, unknowns(patch.kept)
        held, follow, self.spread = np.zeros(len(kept), dtype=bool), *np.zeros((2, len(kept), len(loads)))
        if attached:
            held, follow, self.spread = (
                attached.held[kept],
                attached.follow[kept].toarray(),
                attached.spread[kept].toarray(),
            )
        self.amplitudes = np.flatnonzero(follow.any(axis=0))
        by_node = np.zeros((sum(map(len, means)), len(patch.kept)))
        by_node[:, np.searchsorted(patch.kept, patch.tile.rim)] = np.vstack(
            [np.empty((0, len(patch.tile.rim))), *means]
        )
        B, f = np.kron(by_node, np.eye(2)), patch.f + self.spread @ loads
        tie = _TIE * patch.modulus

        # A column for each of z, and one for the loads with z at rest.
        U = np.column_stack([np.zeros(B.T.shape), follow[:, self.amplitudes], np.zeros(len(f))])
        wanted, A = np.eye(len(B), U.shape[1]), patch.K + tie * (B.T @ B)
        forces = np.column_stack([tie * B.T, -A @ follow[:, self.amplitudes], f])
        # A sliver along a seam bends so easily that only the round-off of the ties holds it.
        U[~held] = solve_dense(A[np.ix_(~held, ~held)], forces[~held], "a piece of a cell", tie)
        gaps = B @ U - wanted
        form = U.T @ patch.K @ U + tie * (gaps.T @ gaps)
        self.matrix, self.load = (form + form.T)[:-1, :-1] / 2, (f @ U - form[-1])[:-1]
        self._response = U

    def displacements(self, z: Array) -> Array:
        """Of the kept nodes, as (unknown, tile), for z as (tile, unknown)."""
        return self._response[:, :-1] @ z.T + self._response[:, -1:]
