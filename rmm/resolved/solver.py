"""Specimens of repeated tiles, condensed to their actions' amplitudes, and the way back to each tile."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import blas

from rmm.linalg import mirrored
from rmm.memory import require_memory
from rmm.resolved.actions import Action, Amplitudes
from rmm.resolved.blocks import Block, join
from rmm.resolved.condensed_tile import CondensedTile
from rmm.resolved.layout import Label, Layout
from rmm.resolved.leaves import Leaves
from rmm.resolved.plan import Outline, Placed, Plan, Step, address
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
    A wrapped layout keeps unknowns on its ends, which `stiffness` and `loads` couple as in a `Block`.
    """

    energy: Array
    measure: Array
    addresses: Indices
    stiffness: Array
    loads: Array
    motions: Array


@dataclass(frozen=True)
class Level:
    """Leaves cut down to the modes that miss no more than `tail` of the training's energy."""

    leaves: Leaves
    tail: float = 0.0

    def counts(self) -> dict[tuple[int, int], int]:
        return {name: basis.count(self.tail) for name, basis in self.leaves.bases.items()}


class Solution:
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
        self._tiles, self._counts = level.leaves.tiles, level.counts()
        self._labels, grids = layout.label(actions, cases or [range(len(actions))])
        self._responses: dict[int, Array] = {}
        self._factors: dict[Step, tuple[Array, Array] | None] = {}
        leaf = cache(lambda label: self._leaf(label, self._labels[label]))
        self._plan = plan = Plan(grids, lambda label: leaf(label)[1])
        what = f"a specimen of {len(layout.kept) / self._tiles.tiling.count:g} × {layout.kept.shape[1]} cells"
        require_memory(plan.peak_bytes(recoverable), what, "a smaller size or a looser tolerance")

        blocks, uses = dict[Step, Block](), plan.uses()
        for step in _with_progress(plan.steps, what):
            blocks[step] = self._join(step, blocks) if step.children else leaf(step.label)[0]
            for child, _ in step.children:
                uses[child] -= 1
                if not uses[child]:
                    del blocks[child]
        self.forms = [self._form(root, blocks[root[0]]) for root in plan.roots]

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

    def _leaf(self, number: int, label: Label) -> tuple[Block, Outline]:
        situation, actions = label
        leaf = self._level.leaves.leaf(situation, self._recoverable)
        counts = np.array(
            [self._counts[self._tiles.tiling.port_of(situation.kind, side)] for side in range(4)]
        )
        kept, outline = np.flatnonzero(leaf.needed <= counts[leaf.sides]), leaf.outline
        # From the specimen's amplitudes to the leaf's own.
        own = np.eye(self.amplitudes.size)[
            [i for a in actions for i in range(self.amplitudes.size)[self.amplitudes.of[a]]]
        ]

        def narrowed(columns: Array) -> Array:
            return np.hstack([columns[:, kept], columns[:, len(leaf.sides) :] @ own])

        if leaf.response is not None and self._recoverable:
            self._responses[number] = narrowed(leaf.response)
        block = leaf.block
        return (
            Block(
                narrowed(narrowed(block.matrix).T),
                own.T @ block.measure @ own,
                block.motions[kept],
                block.held,
            ),
            Outline(outline.addresses[kept], outline.sharing[kept], outline.inside[kept]),
        )

    def _join(self, step: Step, blocks: dict[Step, Block]) -> Block:
        corners = [corner * self._tiles.tiling.size for _, corner in step.children]
        size, children = (
            step.inner + len(step.outline.addresses),
            [blocks[child] for child, _ in step.children],
        )
        block, factors = join(children, corners, step.places, step.inner, size, self.amplitudes)
        if self._recoverable:
            self._factors[step] = factors
        return block

    def _form(self, root: Placed, block: Block) -> Form:
        (step, corner), size = root, len(block.motions)
        loads, energy, measure, motions = block.about(self.amplitudes, *(corner * self._tiles.tiling.size))
        addresses = step.outline.addresses + address(2 * corner[0], 2 * corner[1], 0)
        return Form(energy, measure, addresses, mirrored(block.matrix[:size, :size]), loads, motions)

    def _shift(self, corner: tuple[int, int]) -> Array:
        return self.amplitudes.shift(*(corner * self._tiles.tiling.size))


def _with_progress(steps: list[Step], what: str) -> Iterator[Step]:
    started = reported = time.monotonic()
    for done, step in enumerate(steps):
        if time.monotonic() - reported > 10:
            reported = time.monotonic()
            _log.info("%s: block %d of %d after %.0f s", what, done, len(steps), reported - started)
        yield step
