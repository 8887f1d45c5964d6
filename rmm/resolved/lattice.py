"""Rectangles of repeated cells, condensed column first and then along their length."""

import logging
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TypeVar

import numpy as np

from rmm.errors import InputError
from rmm.geometry.connectivity import cell_parts, loaded_parts
from rmm.geometry.mesh import Mesh, unknowns
from rmm.modes import mode_displacements, shift_modes
from rmm.resolved.blocks import Block, Joiner
from rmm.resolved.condensed_cell import CondensedCell, Frame
from rmm.tensors import Array, Indices

_CORNERS = 4
_UP, _ALONG = np.array([0.0, 1.0]), np.array([1.0, 0.0])
_Key = TypeVar("_Key", bound=Hashable)
_log = logging.getLogger(__name__)


class NoLoadPath(InputError):
    """The voids cut a specimen in two."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A specimen with free faces: `kinds[column, row]` indexes `cells`, which differ where crumbs fell off."""

    cells: Sequence[CondensedCell]
    kinds: Indices


class Lattice:
    """A cell's mesh, condensed once for every specimen made of it. Origins lie at the first cell's centre."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.frame = mesh, Frame.of(mesh)
        self._parts = cell_parts(mesh)
        self._cells: dict[tuple[bool, ...], CondensedCell] = {}
        self._whole = self._cell((True,) * (self._parts.max() + 1))

    def layout(self, columns: int, rows: int) -> Layout:
        loaded = loaded_parts(self.mesh, self._parts, columns, rows)
        if not loaded.any():
            raise NoLoadPath(f"the voids cut the specimen of size n = {rows} in two")
        if loaded.all():
            return Layout([self._whole], np.zeros((columns, rows), dtype=np.intp))
        patterns, kinds = np.unique(loaded.reshape(columns * rows, -1), axis=0, return_inverse=True)
        return Layout([self._cell(tuple(pattern)) for pattern in patterns], kinds.reshape(columns, rows))

    def beam(self, layout: Layout) -> Block:
        """The specimen with free top and bottom, condensed to its ends. Its loads are ∫ u_y·(1, x, x²) dA."""
        tick = _progress("beam", *layout.kinds.shape)

        def cell(kind: int) -> Block:
            return self._block(layout.cells[kind], layout.cells[kind].deflection_moments, np.zeros((3, 3)))

        def column(kinds: tuple[int, ...]) -> Block:
            stack = _chain(Joiner(_shift_moments, True, _CORNERS), kinds, cell, tick).closed()
            return _turned(stack, np.arange(len(stack.points)))

        kinds = [tuple(column) for column in layout.kinds.tolist()]
        return _chain(Joiner(_shift_moments, floating=True), kinds, column, tick)

    def clamped_energies(self, columns: int, rows: int) -> Array:
        """Twice the energy with the whole boundary on a mode about the centre, as in `window_energies`."""
        tick = _progress("clamped specimen", columns, rows)
        modes = mode_displacements(self.frame.points)
        forces = self._whole.symmetric_stiffness() @ modes
        cell = self._block(self._whole, forces, modes.T @ forces)
        stack = Joiner(shift_modes, False, _CORNERS).append(None, cell, rows, tick)
        held = self.frame.bottom + 2
        column = _turned(stack, np.arange(held, len(stack.points) - held))
        del stack
        face = column.end
        whole = column.take(np.arange(face, 2 * face), 0, face)
        if columns > 1:
            joiner = Joiner(shift_modes, floating=False)
            last = column.take(np.arange(face), face, 0)
            whole = joiner.join(joiner.append(whole, column, columns - 2, tick), last)
        centre = shift_modes((1 - columns) / 2, (1 - rows) / 2)
        return centre.T @ (whole.energy + whole.energy.T) / 2 @ centre

    def _cell(self, kept: tuple[bool, ...]) -> CondensedCell:
        if kept not in self._cells:
            mesh = self.mesh if all(kept) else self.mesh.subset(np.array(kept)[self._parts])
            self._cells[kept] = CondensedCell(mesh, self.frame)
        return self._cells[kept]

    def _block(self, cell: CondensedCell, loads: Array, energy: Array) -> Block:
        face = 2 * self.frame.bottom
        return Block(cell.stiffness, loads, energy, self.frame.points, face, face, _UP)


def _chain(
    joiner: Joiner, keys: Sequence[_Key], make: Callable[[_Key], Block], tick: Callable[[], None]
) -> Block:
    head = None
    for key, run in groupby(keys):
        head = joiner.append(head, make(key), len(list(run)), tick)
    assert head is not None
    return head


def _turned(stack: Block, sides: Indices) -> Block:
    """A stack of cells as a column whose faces are its left and right sides, which alternate in `sides`."""
    column = stack.take(unknowns(np.concatenate([sides[0::2], sides[1::2]])), len(sides), len(sides))
    # Far nodes couple exponentially weakly; left alone, their products turn subnormal and slow BLAS down.
    column.stiffness[np.abs(column.stiffness) < 1e-40 * column.stiffness.diagonal().max(initial=0)] = 0
    return replace(column, span=_ALONG)


def _shift_moments(dx: float, dy: float) -> Array:
    return np.array([[1, dx, dx**2], [0, 1, 2 * dx], [0, 0, 1]])


def _progress(what: str, columns: int, rows: int) -> Callable[[], None]:
    """A callback for each join, which logs now and then."""
    started = reported = time.monotonic()
    done, total = 0, sum(count.bit_length() + count.bit_count() - 1 for count in (columns, rows))

    def tick() -> None:
        nonlocal done, reported
        done += 1
        if time.monotonic() - reported > 3:
            reported = time.monotonic()
            _log.info(
                "%s, n = %d: step %d of about %d after %.0f s",
                what,
                rows,
                done,
                max(done, total),
                reported - started,
            )

    return tick
