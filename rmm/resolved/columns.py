"""One period of a strip, solved row by row. Columns that begin alike share their first rows."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from rmm.linalg import half_solve
from rmm.resolved.actions import Action
from rmm.resolved.blocks import moved_motions
from rmm.resolved.layout import Label, Layout
from rmm.resolved.leaves import Level
from rmm.resolved.plan import address, coordinates
from rmm.tensors import Array, Indices


@dataclass(frozen=True, eq=False)
class _Rows:
    """The first rows of a column, as a form of the unknowns on their open side and then the amplitudes."""

    addresses: Indices
    matrix: Array
    followed_by: dict[tuple[Label | None, ...], "_Rows"] = field(default_factory=dict)


class Columns:
    """The columns of strips along `axis`. The amplitudes are a strain, a curvature about the first face, and a slip."""

    def __init__(self, level: Level, axis: int) -> None:
        self._level, self._axis, self._tiling = level, axis, level.leaves.tiles.tiling
        self._period = self._tiling.count * self._tiling.size[axis]
        self._modulus = self._tiling.mesh.tensors.max()
        # From one period to the next, stretching and bending are rigid motions.
        self._jumps = np.zeros((3, 3))
        self._jumps[axis, 0], self._jumps[2, 1] = self._period, (2 * axis - 1) * self._period
        self._starts = defaultdict[int | None, _Rows](
            lambda: _Rows(np.empty(0, dtype=np.intp), np.zeros((3, 3)))
        )

    def energy(self, layout: Layout, grips: Sequence[Action] = (), slipping: int | None = None) -> Array:
        """Twice the energy per length, as a form of the amplitudes. The slip moves the grip `slipping`."""
        (labels, (grid,)), rows = layout.label(grips, [range(len(grips))]), self._starts[slipping]
        for number, row in enumerate(np.moveaxis(grid, 1 - self._axis, 0).tolist()):
            key = tuple(labels[label] if label >= 0 else None for label in row)
            if key not in rows.followed_by:
                rows.followed_by[key] = self._add(rows, key, number, slipping)
            rows = rows.followed_by[key]
        return _eliminated(rows.matrix, len(rows.addresses), self._modulus) / self._period

    def _add(self, rows: _Rows, labels: tuple[Label | None, ...], number: int, slipping: int | None) -> _Rows:
        """Each piece's unknowns and amplitudes are the front's unknowns at its addresses, plus `driven`."""
        pieces = [(rows.addresses, rows.matrix, np.eye(len(rows.matrix), 3, -len(rows.addresses)))]
        for along, label in enumerate(labels):
            if label is None:
                continue
            leaf, (x, y) = self._level.leaf(label[0]), (number, along) if self._axis else (along, number)
            addresses, period = leaf.outline.addresses + address(2 * x, 2 * y, 0), 2 * self._tiling.count
            far = coordinates(addresses)[self._axis] == period
            jumps = (
                far[:, None] * moved_motions(leaf.block.motions, *((x, y) * self._tiling.size)) @ self._jumps
            )
            driven = np.vstack([jumps, np.outer([each == slipping for each in label[1]], [0, 0, 1])])
            back = address(0, period, 0) if self._axis else address(period, 0, 0)
            matrix = leaf.block.matrix
            if slipping is None and len(pieces) == 1 and not rows.matrix.any():
                # Nothing holds a free strip. A spring on its first tile does, and carries no force.
                shifts = leaf.block.motions[:, :2]
                matrix = matrix + matrix.diagonal().mean() * shifts @ shifts.T / len(shifts)
            pieces.append((addresses - far * back, matrix, driven))
        addresses, places = np.unique(np.concatenate([piece[0] for piece in pieces]), return_inverse=True)
        kept = coordinates(addresses)[1 - self._axis] == 2 * (number + 1)
        places, size = kept.argsort(kind="stable").argsort()[places], len(addresses)
        front = np.zeros((size + 3, size + 3))
        for own, matrix, driven in pieces:
            mine, places = np.split(places, [len(own)])
            T = sparse.csc_array((np.ones(len(own)), mine, np.arange(len(own) + 1)), shape=(size, len(own)))
            half = np.vstack([T @ matrix[: len(own)], driven.T @ matrix]).T
            front += np.vstack([T @ half[: len(own)], driven.T @ half])
        return _Rows(addresses[kept], _eliminated(front, size - int(kept.sum()), self._modulus))


def _eliminated(matrix: Array, count: int, modulus: float) -> Array:
    if not count:
        return matrix
    pivot, columns = (matrix[:count, part].copy(order="F") for part in (slice(count), slice(count, None)))
    W = half_solve(pivot, columns, "a strip's period", modulus)[1]
    return matrix[count:, count:] - W.T @ W
