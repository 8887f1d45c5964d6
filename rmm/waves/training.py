"""The basis of a `BlochModel`, by inverse iteration on a block of waves at several wave vectors at once.

Each round solves the model, improves each wave u to w = ω²·K(k)⁻¹·M·u on the whole mesh, and keeps the principal
components of all the w. The energy of w − u is about the error of ω². Every round adds wave vectors that the
basis has not seen, and the last round finds no error at any.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve

from rmm.errors import SolveError
from rmm.meshing.mesh import Mesh
from rmm.tensors import Array
from rmm.waves.bloch import BlochModel, Phasing
from rmm.waves.split_cell import RimPiece, SplitCell

#: In reciprocal lattice vectors: a long wave, and the zone's edge.
FIRST_SAMPLES = np.array([[0.03, 0.01], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]])
# Multiples of this step spread evenly over the zone; it holds the inverse powers of the plastic number.
_STEP = np.array([0.7548776662, 0.5698402910])
_LONG_WAVE = np.array([-0.015, 0.025])
# Waves above those asked for speed up the iteration, and show one that is about to sink among them.
_SPARE, _SPARE_WEIGHT = 4, 0.2
_MOST_ROUNDS = 12
# The share of the tolerance for each component that is dropped.
_DROPPED = 0.1


class _Improved(NamedTuple):
    """The waves w at one wave vector, as weighted columns of about unit energy."""

    seams: list[Array]
    loads: Array
    error: float


def bloch_model(mesh: Mesh, count: int, tolerance: float) -> BlochModel:
    """Its lowest `count` frequencies exceed those of the whole mesh by less than about `tolerance`."""
    cell = SplitCell(mesh)
    model = _first_model(cell, count)
    samples, least = [*FIRST_SAMPLES], _DROPPED * tolerance
    for number in range(_MOST_ROUNDS):
        iteration = _InverseIteration(model)
        improved = [iteration.at(sample @ model.zone.reciprocal) for sample in samples]
        error = max(each.error for each in improved)
        if number > 1 and error < tolerance:
            return model
        if number > 3:
            least /= 2
        model = iteration.next_model(improved, least)
        samples += [(number + 1) * _STEP % 1, *([_LONG_WAVE] if not number else [])]
    raise SolveError(
        f"the cell's waves keep an error of {error:.1e}: its contrast or slenderness is too extreme for the tolerance"
    )


def _first_model(cell: SplitCell, count: int) -> BlochModel:
    """Noise that is white in the mass has a part of every mode, however small the region in which that lives."""
    noise = np.random.default_rng(0).standard_normal((cell.K.shape[0], 2 * (count + _SPARE)))
    u = cell.clamped(np.sqrt(cell.M.diagonal())[:, None] * noise)
    u /= np.linalg.norm(u, axis=0)
    energies, components = np.linalg.eigh(u.T @ (cell.K @ u))
    interior = u @ components[:, energies > 1e-12 * energies[-1]]
    return BlochModel(cell, [_translations(seam) for seam in cell.seams], interior, count)


class _InverseIteration:
    def __init__(self, model: BlochModel) -> None:
        self._model, cell = model, model.cell
        self._phasing = Phasing(cell, [seam.places.shape[1] for seam in cell.seams])
        order = np.concatenate([seam.places.ravel() for seam in cell.seams])
        self._rim_stiffness = cell.rim_stiffness[np.ix_(order, order)]
        # What each shape's inertia does: it loads the rim, and moves the clamped interior.
        self._rim_loads = (cell.static.T @ model.momenta)[order]
        self._clamped = cell.clamped(model.momenta)
        self._clamped_energies = model.momenta.T @ self._clamped

    def at(self, k: Array) -> _Improved:
        count = self._model.count
        speeds, amplitudes = self._model.waves(k, count + _SPARE)
        # ω²·u, for u of unit energy.
        loads = amplitudes * speeds
        rim_loads = self._phasing.gathered(self._rim_loads @ loads, k)
        rim = np.linalg.solve(self._phasing.periodic(self._rim_stiffness, k), rim_loads)
        energies = _products(rim, rim_loads) + _products(loads, self._clamped_energies @ loads)
        weights = np.where(np.arange(len(speeds)) < count, 1, _SPARE_WEIGHT) / np.sqrt(energies)
        seams = [weights * rim[group] for group in self._phasing.groups[:-1]]
        # The energy of w − u is that of w less one, and a frequency has half of its square's error.
        return _Improved(seams, weights * loads, float(energies[:count].max() - 1) / 2)

    def next_model(self, improved: list[_Improved], least: float) -> BlochModel:
        cell = self._model.cell
        seam_modes = [
            _seam_modes(cell, seam, _real([each.seams[number] for each in improved]), least)
            for number, seam in enumerate(cell.seams)
        ]
        loads = _real([each.loads for each in improved])
        interior = self._clamped @ _principal(loads, self._clamped_energies, least, self._model.count)
        return BlochModel(cell, seam_modes, interior, self._model.count)


def _seam_modes(cell: SplitCell, seam: RimPiece, traces: Array, least: float) -> Array:
    """With both translations, without which long waves would lock."""
    energy = np.sum([cell.rim_stiffness[np.ix_(places, places)] for places in seam.places], axis=0)
    rigid = _translations(seam)
    traces = traces - rigid @ solve(rigid.T @ energy @ rigid, rigid.T @ energy @ traces)
    return np.hstack([rigid, _principal(traces, energy, least)])


def _principal(columns: Array, energy: Array, least: float, fewest: int = 0) -> Array:
    """The combinations of the columns that hold more than the `least` energy, or the `fewest` that hold most.

    Each is scaled to unit energy.
    """
    # No more columns than rows, with the same principal components.
    columns = np.transpose(np.linalg.qr(columns.T, mode="r"))
    energies, components = np.linalg.eigh(columns.T @ energy @ columns)
    kept = (energies > least) | (np.arange(len(energies))[::-1] < fewest)
    return columns @ (components[:, kept] / np.sqrt(energies[kept]))


def _translations(seam: RimPiece) -> Array:
    return np.tile(np.eye(2), (seam.places.shape[1] // 2, 1))


def _real(blocks: list[Array]) -> Array:
    """Real and imaginary parts as columns, which span the waves at k and at −k."""
    return np.hstack([part for block in blocks for part in (block.real, block.imag)])


def _products(first: Array, second: Array) -> Array:
    return np.einsum("ub,ub->b", first.conj(), second).real
