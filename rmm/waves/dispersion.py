"""Plane waves of the relaxed micromorphic model.

With u = û·exp(i·k·x) and P = i·P̂·exp(i·k·x), both energies are real forms of the six amplitudes (û, P̂).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rmm.continuum.material import Material
from rmm.tensors import Array
from rmm.tensors.voigt import elastic_tensor

KINETIC_ENERGY_DENSITY = (
    "2K = density·|du/dt|² + sym(dP/dt)·J_micro·sym(dP/dt) + 2·J_c·|skew(dP/dt)|² "
    "+ sym(∇du/dt)·T_e·sym(∇du/dt) + 2·T_c·|skew(∇du/dt)|² "
    "+ J_curl_x·(d/dt (∂P12/∂x − ∂P11/∂y))² + J_curl_y·(d/dt (∂P22/∂x − ∂P21/∂y))², "
    "in Voigt order (11, 22, 12) with engineering shear."
)
# From a tensor's entries (11, 12, 21, 22) to its symmetric part in Voigt form, and to twice its skew part.
_SYM, _SKEW = np.array([[1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 1, 0]]), np.array([[0, 1, -1, 0]])


@dataclass(frozen=True, eq=False)
class WaveMaterial:
    """A `Material` with inertia: see `KINETIC_ENERGY_DENSITY`. `J_curl` is for each row of P."""

    stiffness: Material
    density: float
    J_micro: Array
    J_c: float
    T_e: Array
    T_c: float
    J_curl: Array

    @property
    def C_e(self) -> Array:
        return elastic_tensor(self.C_micro, self.stiffness.C_macro)

    @property
    def C_micro(self) -> Array:
        return self.stiffness.C_micro

    @property
    def mu_c(self) -> float:
        return self.stiffness.mu_c

    @property
    def curvature(self) -> Array:
        return self.stiffness.curvatures

    @property
    def inertias(self) -> Array:
        """The 12 × 12 matrix of 2K, on the rates that `PlaneWaves` lists."""
        terms = [[self.density] * 2, self.J_micro, [self.J_c], self.T_e, [self.T_c], self.J_curl]
        return block_diagonal([np.array([term]) for term in terms])[0]

    def frequencies(self, wave_vectors: ArrayLike) -> Array:
        """The six branches in Hz, ascending, by (…, branch) for wave vectors by (…, x or y)."""
        squares = PlaneWaves(np.asarray(wave_vectors, dtype=float)).solve(
            self.stiffness.moduli, self.inertias
        )[0]
        return np.sqrt(squares) / (2 * np.pi)


class PlaneWaves:
    """What the energies measure of the amplitudes (û, P̂), by (…, measure, amplitude).

    `strains` are (sym Q, sym P, skew Q, Curl P), as for `Material.moduli`.
    `rates` are (u, sym P, skew P, sym ∇u, skew ∇u, Curl P).
    """

    def __init__(self, k: Array) -> None:
        amplitudes = np.broadcast_to(np.eye(6), (*k.shape[:-1], 6, 6))
        u, P = amplitudes[..., :2, :], amplitudes[..., 2:, :]
        gradient = np.einsum("...ia,...j->...ija", u, k).reshape(P.shape)
        k_x, k_y = k[..., 0, None, None], k[..., 1, None, None]
        curl = k_x * P[..., 1::2, :] - k_y * P[..., ::2, :]
        Q = P - gradient
        self.strains = np.concatenate([_SYM @ Q, _SYM @ P, _SKEW @ Q, curl], axis=-2)
        self.rates = np.concatenate(
            [u, _SYM @ P, _SKEW @ P, _SYM @ gradient, _SKEW @ gradient, curl], axis=-2
        )
        self._is_moving = np.abs(k).sum(axis=-1, keepdims=True) > 0

    def solve(self, moduli: Array, inertias: Array) -> tuple[Array, Array]:
        """ω² by (…, branch), and the amplitudes by (…, amplitude, branch) at unit mass."""
        whiten = np.linalg.inv(np.linalg.cholesky(self.rates.mT @ inertias @ self.rates)).mT
        strains = self.strains @ whiten
        squares, vectors = np.linalg.eigh(strains.mT @ moduli @ strains)
        # The two translations, whose round-off the root would magnify.
        squares[..., :2] *= self._is_moving
        return np.maximum(squares, 0), whiten @ vectors


def block_diagonal(terms: Sequence[Array]) -> Array:
    """A matrix for each first index. A term is a block by (…, i, j), or only its diagonal by (…, i)."""
    blocks = [term if term.ndim == 3 else term[:, None] * np.eye(term.shape[1]) for term in terms]
    ends = np.cumsum([block.shape[1] for block in blocks])
    matrices = np.zeros((len(blocks[0]), ends[-1], ends[-1]), np.result_type(*blocks))
    for block, start, end in zip(blocks, [0, *ends], ends, strict=False):
        matrices[:, start:end, start:end] = block
    return matrices
