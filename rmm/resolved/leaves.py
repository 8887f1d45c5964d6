"""The leaves of a specimen's tree of blocks: each situation's tile is reduced once, and cut down for each level."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.edge_modes import EdgeBasis
from rmm.resolved.layout import Situation
from rmm.resolved.reduction import Joint, Leaf, reduce_tile
from rmm.resolved.tile_set import TileSet

#: The basis of each port.
Bases = dict[tuple[int, int], EdgeBasis]
# Larger leaves, which fine edges have in full, would fill the memory.
_MOST_STORED_UNKNOWNS = 900


class Leaves:
    """The leaves of one tile set on one choice of bases."""

    def __init__(self, tiles: TileSet, bases: Bases) -> None:
        self.tiles, self.bases = tiles, bases
        self._leaves: dict[Situation, Leaf] = {}
        self._joints: dict[tuple[CondensedTile, int], Joint] = {}

    def leaf(self, situation: Situation, with_response: bool) -> Leaf:
        if not with_response and situation in self._leaves:
            return self._leaves[situation]
        tile = self.tiles.condensed(situation.kind, situation.parts)
        joints = [self._joint(tile, situation.kind, side) for side in range(4) if situation.joined[side]]
        leaf = reduce_tile(tile, situation, joints)
        bare = replace(leaf, response=None)
        if len(leaf.sides) < _MOST_STORED_UNKNOWNS:
            self._leaves[situation] = bare
        return leaf if with_response else bare

    def _joint(self, tile: CondensedTile, kind: int, side: int) -> Joint:
        if (tile, side) not in self._joints:
            name = self.tiles.tiling.port_of(kind, side)
            # The port lies on the right or top of its first tile, and on the left or bottom of its second.
            in_first, in_second = self.tiles.tiling.ports[name].places
            nodes = in_first if side % 2 else in_second
            self._joints[tile, side] = Joint(tile, side, nodes, self.bases[name])
        return self._joints[tile, side]


@dataclass(frozen=True)
class Level:
    """Leaves cut down to the modes that miss no more than `tail` of the training's energy, and `least` trained ones."""

    leaves: Leaves
    tail: float = 0.0
    least: int = 0

    @cached_property
    def counts(self) -> dict[tuple[int, int], int]:
        """How many modes each port keeps."""
        return {name: basis.count(self.tail, self.least) for name, basis in self.leaves.bases.items()}

    def leaf(self, situation: Situation, with_response: bool = False) -> Leaf:
        tiling = self.leaves.tiles.tiling
        counts = np.array([self.counts[tiling.port_of(situation.kind, side)] for side in range(4)])
        return self.leaves.leaf(situation, with_response).truncated(counts)
