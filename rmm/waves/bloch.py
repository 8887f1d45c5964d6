"""Bloch waves, u(x + a) = u(x)·exp(i·k·a), as a small dense eigenproblem at each wave vector.

All wave vectors share one basis: some modes of each seam, and some of the clamped interior. A dense solver
cannot miss a repeated frequency, and the Ritz method keeps every frequency above that of the whole mesh.

Lengths are in cell heights, so a `speed` is ω·l, in m/s.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, eigh

from rmm.linalg import one_thread
from rmm.tensors import Array
from rmm.waves.split_cell import SplitCell
from rmm.waves.zone import BrillouinZone


class Phasing:
    """Amplitudes of each seam's modes, repeated on its copies with the phase exp(i·k·shift)."""

    def __init__(self, cell: SplitCell, counts: Sequence[int], unshared: int = 0) -> None:
        """`counts` are by seam. The `unshared` amplitudes come last, and have one copy."""
        shifts = [*(seam.shifts for seam in cell.seams), np.zeros((1, 2))]
        #: Each seam's amplitudes, and then the unshared ones.
        self.groups = np.split(np.arange(sum(counts) + unshared), np.cumsum(counts))
        copies = [(group, shift) for group, own in zip(self.groups, shifts, strict=True) for shift in own]
        self._sources = np.concatenate([group for group, _ in copies])
        self._shifts = np.vstack([np.tile(shift, (len(group), 1)) for group, shift in copies])
        self._sums = np.eye(self._sources.max() + 1)[:, self._sources]

    def spread(self, amplitudes: Array, k: Array) -> Array:
        """T(k)·amplitudes"""
        return np.exp(1j * self._shifts @ k)[:, None] * amplitudes[self._sources]

    def gathered(self, loads: Array, k: Array) -> Array:
        """T(k)ᴴ·loads"""
        shifted = np.multiply(np.exp(-1j * self._shifts @ k)[:, None], loads, order="C")
        # The sums are real, and so act on real and imaginary parts alike.
        return (self._sums @ shifted.view(float)).view(complex)

    def periodic(self, matrix: Array, k: Array) -> Array:
        """T(k)ᴴ·matrix·T(k), for a symmetric matrix."""
        return self.gathered(self.gathered(matrix, k).conj().T, k)


class BlochModel:
    """The lowest `count` waves of a cell, on the given modes of its seams and its interior."""

    def __init__(self, cell: SplitCell, seam_modes: Sequence[Array], interior: Array, count: int) -> None:
        self.cell, self.mesh, self.count = cell, cell.mesh, count
        self.zone = BrillouinZone(self.mesh.width, self.mesh.stagger)
        self.phasing = Phasing(cell, [modes.shape[1] for modes in seam_modes], interior.shape[1])
        copies = [
            (places, modes)
            for seam, modes in zip(cell.seams, seam_modes, strict=True)
            for places in seam.places
        ]
        on_rim = block_diag(*(modes for _, modes in copies))[
            np.argsort(np.concatenate([p for p, _ in copies]))
        ]
        #: By (unknown, mode of a copy or of the interior).
        self.shapes: Array = np.hstack([cell.static @ on_rim, interior])
        self.momenta: Array = cell.M @ self.shapes
        self._mass = self.shapes.T @ self.momenta
        stiffness = block_diag(on_rim.T @ cell.rim_stiffness @ on_rim, interior.T @ (cell.K @ interior))
        # About the lowest clamped eigenvalue. It makes the stiffness definite at k = 0 too.
        self._shift = 1 / (self._mass.diagonal() / stiffness.diagonal())[on_rim.shape[1] :].sum()
        self._shifted = stiffness + self._shift * self._mass
        self._known: dict[bytes, Array] = {}

    def speeds(self, k: Array) -> Array:
        """ω·l of each band, ascending."""
        if (key := k.tobytes()) not in self._known:
            self._known[key] = self._speeds(self._solve(k, self.count, only_values=True), k)
        return self._known[key]

    def waves(self, k: Array, count: int | None = None) -> tuple[Array, Array]:
        """The speeds, and the amplitudes of the `shapes` by (shape, band), at unit mass."""
        inverses, amplitudes = self._solve(k, count or self.count, only_values=False)
        at_unit_mass = (amplitudes / np.sqrt(inverses))[:, ::-1]
        return self._speeds(inverses, k), self.phasing.spread(at_unit_mass, k)

    def displacements(self, k: Array) -> Array:
        """Complex, by (unknown, band), at unit mass."""
        return self.shapes @ self.waves(k)[1]

    @one_thread()
    def longitudinal_shares(self, k: Array) -> Array:
        """The share of each wave's kinetic energy that lies in motion along k."""
        amplitudes, direction = self.waves(k)[1], k / np.linalg.norm(k)
        along = np.tensordot(np.outer(direction, direction), self._mass_by_axes)
        return np.einsum("sb,sb->b", amplitudes.conj(), along @ amplitudes).real

    @cached_property
    def _mass_by_axes(self) -> Array:
        """∫ ρ·v_i·u_j dA, by (i, j, shape, shape)."""
        return np.array([[self.shapes[i::2].T @ self.momenta[j::2] for j in (0, 1)] for i in (0, 1)])

    @one_thread()
    def _solve(self, k: Array, count: int, only_values: bool) -> Array:
        """M·a = μ·(K + shift·M)·a. In this form the lowest waves are the most exact, however alike the shapes are."""
        M, K = self.phasing.periodic(self._mass, k), self.phasing.periodic(self._shifted, k)
        largest = max(len(K) - count, 0), len(K) - 1
        return eigh(M, K, eigvals_only=only_values, subset_by_index=largest, check_finite=False)

    def _speeds(self, inverses: Array, k: Array) -> Array:
        squares = np.maximum(1 / inverses[::-1] - self._shift, 0)
        if np.abs(self.zone.folded(k)).max() < 1e-9:
            # The two translations, whose round-off the root would magnify.
            squares[:2] = 0
        return np.sqrt(squares)
