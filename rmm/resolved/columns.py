"""One period of a strip, a column of tiles, solved row by row. Columns that begin alike share their first rows.

A column has three amplitudes: the strain of the strip's first face, its curvature, and the slip of a grip.
The far side of the period moves like the near side, plus the rigid motion that strain and curvature add up to.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from rmm.linalg import half_solve
from rmm.resolved.actions import Action
from rmm.resolved.blocks import Block, moved_motions
from rmm.resolved.layout import Label, Layout
from rmm.resolved.leaves import Level
from rmm.resolved.plan import address, coordinates
from rmm.tensors import Array, Indices

_AMPLITUDES = 3
_STRAIN, _CURVATURE, _SLIP = range(_AMPLITUDES)
# The last of the three rigid motions.
_TURN = 2
#: The tiles of one period of a row; None stands for a void.
_Row = tuple[Label | None, ...]


@dataclass(frozen=True, eq=False)
class _Summand:
    """A form of some unknowns and then of some amplitudes.

    Its unknowns are the column's at these `addresses`. The column's amplitudes add to both by `driven`,
    which is (own unknown or amplitude, column's amplitude).
    """

    addresses: Indices
    matrix: Array
    driven: Array


@dataclass(frozen=True, eq=False)
class _Rows:
    """The first rows of a column, as a form of the unknowns on their open side and then the amplitudes."""

    addresses: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    matrix: Array = field(default_factory=lambda: np.zeros((_AMPLITUDES, _AMPLITUDES)))
    followed_by: dict[_Row, "_Rows"] = field(default_factory=dict)

    def summand(self) -> _Summand:
        driven = np.vstack([np.zeros((len(self.addresses), _AMPLITUDES)), np.eye(_AMPLITUDES)])
        return _Summand(self.addresses, self.matrix, driven)


class Columns:
    """The columns of the strips along `axis`."""

    def __init__(self, level: Level, axis: int) -> None:
        self._level = level
        self._tiling = level.leaves.tiles.tiling
        self._along, self._across = axis, 1 - axis
        self._period = self._tiling.count * self._tiling.size[axis]
        self._modulus = self._tiling.mesh.tensors.max()
        # From one period to the next, as (rigid motion, amplitude). A positive curvature stretches the last face.
        self._jumps = np.zeros((3, _AMPLITUDES))
        self._jumps[axis, _STRAIN] = self._period
        self._jumps[_TURN, _CURVATURE] = self._period if axis else -self._period
        self._starts: dict[int | None, _Rows] = {}

    def energy(self, layout: Layout, grips: Sequence[Action] = (), slipping: int | None = None) -> Array:
        """Twice the energy per length, as a form of the amplitudes. The slip moves the grip `slipping`."""
        labels, (grid,) = layout.label(grips, [range(len(grips))])
        rows = self._starts.setdefault(slipping, _Rows())
        for number, indices in enumerate(np.moveaxis(grid, self._across, 0).tolist()):
            row = tuple(labels[index] if index >= 0 else None for index in indices)
            if row not in rows.followed_by:
                rows.followed_by[row] = self._extended(rows, row, number, slipping)
            rows = rows.followed_by[row]
        return self._eliminated(rows.matrix, len(rows.addresses)) / self._period

    def _extended(self, rows: _Rows, row: _Row, number: int, slipping: int | None) -> _Rows:
        """`rows` and the next one, which has this `number`."""
        summands = [rows.summand()]
        # Nothing holds a free strip. A spring on its first tile does, and carries no force.
        floating = slipping is None and not rows.matrix.any()
        for position, label in enumerate(row):
            if label is not None:
                summands.append(self._tile(label, self._xy(position, number), slipping, floating))
                floating = False

        addresses = np.unique(np.concatenate([summand.addresses for summand in summands]))
        on_open_side = coordinates(addresses)[self._across] == 2 * (number + 1)
        # The front leads with the unknowns that this row completes.
        order = on_open_side.argsort(kind="stable")
        place_in_front = order.argsort()
        front = np.zeros((len(addresses) + _AMPLITUDES,) * 2)
        for summand in summands:
            places = place_in_front[np.searchsorted(addresses, summand.addresses)]
            front += _in_front(summand, places, len(addresses))
        completed = int(np.count_nonzero(~on_open_side))
        return _Rows(addresses[on_open_side], self._eliminated(front, completed))

    def _tile(self, label: Label, corner: tuple[int, int], slipping: int | None, floating: bool) -> _Summand:
        """The tile at this `corner`, in tiles, with the period's far side folded back on to its near side."""
        situation, grips = label
        leaf = self._level.leaf(situation)
        block = _on_springs(leaf.block) if floating else leaf.block
        x, y = corner
        addresses = leaf.outline.addresses + address(2 * x, 2 * y, 0)
        half_tiles = 2 * self._tiling.count
        far = coordinates(addresses)[self._along] == half_tiles
        addresses[far] -= address(*self._xy(half_tiles, 0), 0)

        motions = moved_motions(block.motions, *(self._tiling.size * corner))
        jumps = far[:, None] * (motions @ self._jumps)
        slips = np.zeros((len(grips), _AMPLITUDES))
        slips[:, _SLIP] = [grip == slipping for grip in grips]
        return _Summand(addresses, block.matrix, np.vstack([jumps, slips]))

    def _xy(self, along: int, across: int) -> tuple[int, int]:
        return (across, along) if self._along else (along, across)

    def _eliminated(self, matrix: Array, count: int) -> Array:
        """The Schur complement without the first `count` unknowns."""
        if not count:
            return matrix
        # `half_solve` overwrites these.
        pivot = matrix[:count, :count].copy(order="F")
        coupling = matrix[:count, count:].copy(order="F")
        _, W = half_solve(pivot, coupling, "a strip's period", self._modulus)
        return matrix[count:, count:] - W.T @ W


def _on_springs(block: Block) -> Block:
    """With springs against its two translations, about as stiff as itself."""
    translations = block.motions[:, :_TURN]
    stiffness = block.matrix.diagonal().mean() / len(translations)
    return replace(block, matrix=block.matrix + stiffness * translations @ translations.T)


def _in_front(summand: _Summand, places: Indices, size: int) -> Array:
    """Tᵀ·matrix·T, where T maps the front's `size` unknowns and the amplitudes to the summand's."""
    count = len(places)
    # As (front's unknown, summand's unknown). The two sides of the period share their places, and so add up.
    gather = sparse.csc_array((np.ones(count), places, np.arange(count + 1)), shape=(size, count))

    def T_transposed(matrix: Array) -> Array:
        return np.vstack([gather @ matrix[:count], summand.driven.T @ matrix])

    return T_transposed(T_transposed(summand.matrix).T)
