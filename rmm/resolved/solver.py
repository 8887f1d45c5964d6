"""Specimens of repeated tiles, condensed to their actions' amplitudes, and the way back to each tile."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.linalg import blas

from rmm.memory import require_memory
from rmm.resolved.actions import Action, Amplitudes
from rmm.resolved.blocks import Block, join
from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.layout import Layout
from rmm.resolved.leaves import Level
from rmm.resolved.plan import BlockBoundary, JoinPlan, Step
from rmm.tensors import Array, Indices

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class TileStates:
    """Equal tiles at `places` (tile, 2). Their rims move by `response` @ `states` (unknown, tile, case)."""

    tile: CondensedTile
    kind: int
    places: Indices
    response: Array
    states: Array


@dataclass(frozen=True, eq=False)
class Form:
    """a·energy·a is twice the potential energy at the amplitudes a.

    So energy·a holds the reaction to each prescribed amplitude, and minus the work of each unit traction.
    """

    energy: Array
    measure: Array


class TiledSolution:
    """One of `forms` for each case, which lists the actions that apply. Cases share their equal blocks."""

    def __init__(
        self,
        level: Level,
        layout: Layout,
        actions: Sequence[Action],
        cases: Sequence[Sequence[int]] | None = None,
        recoverable: bool = False,
    ) -> None:
        self.amplitudes, self._level, self._recoverable = Amplitudes(actions), level, recoverable
        self._tiles = level.leaves.tiles
        self._labels, grids = layout.label(actions, cases or [range(len(actions))])
        self._responses: dict[int, Array] = {}
        self._factors: dict[Step, tuple[Array, Array] | None] = {}
        leaf = cache(self._leaf)
        self._plan = plan = JoinPlan(grids, self._tiles.tiling.count, lambda label: leaf(label)[1])
        what = f"a specimen of {len(layout.kept) / self._tiles.tiling.count:g} × {layout.kept.shape[1]} cells"
        require_memory(plan.peak_bytes(recoverable), what, "a smaller size or a looser tolerance")

        blocks, uses = dict[Step, Block](), plan.uses()
        for step in _with_progress(plan.steps, what):
            blocks[step] = self._join(step, blocks) if step.children else leaf(step.label)[0]
            for child, _ in step.children:
                uses[child] -= 1
                if not uses[child]:
                    del blocks[child]
        self.forms = [
            Form(*blocks[root].about(self.amplitudes, *(corner * self._tiles.tiling.size))[1:3])
            for root, corner in plan.roots
        ]

    def tile_states(self, amplitudes: Array, case: int = 0) -> Iterator[TileStates]:
        """Substitute back, for each column of amplitudes and for all equal blocks at once."""
        root, corner = self._plan.roots[case]
        waiting = defaultdict[Step, list[tuple[Indices, Array]]](list)
        waiting[root].append((np.array([corner]), (self._shift(corner) @ amplitudes)[:, None]))
        for step in reversed(self._plan.steps):
            if not (found := waiting.pop(step, None)):
                continue
            places, states = np.vstack([each[0] for each in found]), np.hstack([each[1] for each in found])
            if not step.children:
                situation = self._labels[step.label][0]
                tile = self._tiles.condensed(situation.kind, situation.parts)
                yield TileStates(tile, situation.kind, places, self._responses[step.label], states)
                continue
            front = states.reshape(len(states), -1)
            if factors := self._factors[step]:
                front = np.vstack([blas.dtrsm(-1.0, factors[0], factors[1] @ front), front])
            for (child, corner), own in zip(step.children, step.places, strict=True):
                state = np.vstack([front[own], self._shift(corner) @ front[-self.amplitudes.size :]])
                waiting[child].append((places + corner, state.reshape(-1, *states.shape[1:])))

    def _leaf(self, number: int) -> tuple[Block, BlockBoundary]:
        """With the specimen's amplitudes in place of the leaf's own."""
        situation, actions = self._labels[number]
        leaf, numbers = self._level.leaf(situation, self._recoverable), range(self.amplitudes.size)
        own = np.eye(len(numbers))[[i for action in actions for i in numbers[self.amplitudes.of[action]]]]
        size, block = len(leaf.sides), leaf.block

        def widened(columns: Array) -> Array:
            return np.hstack([columns[:, :size], columns[:, size:] @ own])

        if leaf.response is not None:
            self._responses[number] = widened(leaf.response)
        matrix, measure = widened(widened(block.matrix).T), own.T @ block.measure @ own
        return replace(block, matrix=matrix, measure=measure), leaf.outline

    def _join(self, step: Step, blocks: dict[Step, Block]) -> Block:
        corners = [self._tiles.tiling.size * corner for _, corner in step.children]
        size, children = (
            step.inner + len(step.outline.addresses),
            [blocks[child] for child, _ in step.children],
        )
        block, factors = join(children, corners, step.places, step.inner, size, self.amplitudes)
        if self._recoverable:
            self._factors[step] = factors
        return block

    def _shift(self, corner: tuple[int, int]) -> Array:
        return self.amplitudes.shift(*(corner * self._tiles.tiling.size))


def _with_progress(steps: list[Step], what: str) -> Iterator[Step]:
    started = reported = time.monotonic()
    for done, step in enumerate(steps):
        if time.monotonic() - reported > 10:
            reported = time.monotonic()
            _log.info("%s: block %d of %d after %.0f s", what, done, len(steps), reported - started)
        yield step
