"""A cell's band structure, on meshes refined until a coarser one gives the same frequencies."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmm.errors import InputError
from rmm.geometry.cell import Cell
from rmm.linalg import one_thread
from rmm.meshing.cells import DEFAULT_SIZE, Mesher
from rmm.meshing.generators import MeshGenerator
from rmm.resolved.homogenization import CellSolution, homogenize, mean_density
from rmm.resolved.refinement import MESH_SHARE, MeshPair, refined
from rmm.resolved.trials import Difference
from rmm.tensors import Array
from rmm.tensors.symmetry import symmetrised
from rmm.waves.bloch import BlochModel
from rmm.waves.classical import classical_speeds, classical_wavelength
from rmm.waves.gaps import NARROWEST_GAP, Gap, complete_gaps, leg_gaps
from rmm.waves.limits import FEWEST_BANDS, MOST_BANDS
from rmm.waves.rays import BRANCHES, Rays, band_symmetry, ray_vectors
from rmm.waves.training import FIRST_SAMPLES, bloch_model
from rmm.waves.zone import Corner, WavePath

# The share of the tolerance for the reduced basis.
_BASIS_SHARE = 0.1
_AIM = 0.9
# In reciprocal lattice vectors: where two meshes are compared.
_PROBES = np.vstack([FIRST_SAMPLES, [[0.25, 0.1], [-0.15, 0.3], [0.3, 0.35], [1 / 3, -1 / 3]]])
_GUIDING_WAVES = 12
# A mesh or a drawing may break the symmetry of the frequencies by this much.
_ASYMMETRY = 0.005


@dataclass(frozen=True, eq=False)
class Bands:
    """Frequencies are in Hz and wave vectors in rad/m. `edge` is the cell's height.

    `pair.error` estimates the frequencies' relative error; check it, as refinement may have given up.
    """

    edge: float
    count: int
    pair: MeshPair
    fine: BlochModel
    coarse: BlochModel

    @property
    def hertz(self) -> float:
        """The frequency of a unit speed ω·l."""
        return 1 / (2 * np.pi * self.edge)

    @cached_property
    def C_macro(self) -> Array:
        """On the bands' own mesh."""
        return symmetrised(homogenize(self.fine.mesh), homogenize(self.coarse.mesh))[1]

    @cached_property
    def density(self) -> float:
        return mean_density(self.fine.mesh)

    @property
    def narrowest_gap(self) -> float:
        """The relative width below which a gap may be the mesh's doing."""
        return max(self.pair.error, NARROWEST_GAP)

    def path(self, corners: list[Corner] | None = None, points: int = 60) -> WavePath:
        """Through named points, or the phases over π that a wave gains over the cell's width and height."""
        path = self.fine.zone.path(corners, points)
        return WavePath(path.wave_vectors / self.edge, path.corners, path.names)

    def frequencies(self, wave_vectors: ArrayLike) -> Array:
        """Ascending, by (…, band) for wave vectors by (…, x or y)."""
        return self._frequencies(self.fine, wave_vectors)

    def errors(self, wave_vectors: ArrayLike) -> Array:
        """The frequencies' mesh errors, in Hz."""
        return np.abs(self._frequencies(self.coarse, wave_vectors) - self.frequencies(wave_vectors))

    def classical_frequencies(self, wave_vectors: ArrayLike) -> Array:
        """The slow and the fast wave of C_macro and the mean density."""
        return classical_speeds(self.C_macro, self.density, np.asarray(wave_vectors)) / (2 * np.pi)

    def longitudinal_shares(self, path: WavePath) -> Array:
        """By (point, band). Where k is zero they are those of a long wave towards the next point."""
        points = path.wave_vectors * self.edge
        neighbours = np.vstack([points[1:], points[-2]])
        nudged = np.where(np.abs(points).max(axis=1, keepdims=True) < 1e-9, neighbours / 4, points)
        return np.array([self.fine.longitudinal_shares(k)[: self.count] for k in nudged]).clip(0, 1)

    def mode(self, wave_vector: ArrayLike, band: int) -> Array:
        """Complex, by (node of `pair.fine`, x or y). Its largest motion is one, and as real as can be."""
        u = self.fine.displacements(np.multiply(wave_vector, self.edge))[:, band].reshape(-1, 2)
        u = u * np.exp(-0.5j * np.angle(np.sum(u**2)))
        return u / np.linalg.norm(u, axis=1).max()

    @cached_property
    def gaps(self) -> list[Gap]:
        """The complete ones: no wave of any direction has a frequency within them."""
        return complete_gaps(self.frequencies, self.fine.zone, self.edge, self.narrowest_gap)

    def edge_errors(self, gap: Gap) -> Array:
        """The mesh errors of its lower and upper edge, in Hz."""
        return self.errors(gap.wave_vectors)[[0, 1], [gap.bands_below - 1, gap.bands_below]]

    def edge_modes(self, gap: Gap) -> Array:
        """The `mode` at its lower and at its upper edge."""
        return np.array([self.mode(k, gap.bands_below - 1 + side) for side, k in enumerate(gap.wave_vectors)])

    def leg_gaps(self, path: WavePath) -> list[list[Gap]]:
        """For each leg of the path, the gaps of the waves along it."""
        return [leg_gaps(self.frequencies, leg, self.narrowest_gap) for leg in path.legs()]

    def classical_wavelength(self, error: float) -> float:
        """The shortest, in metres, for which classical elasticity is within this relative error in all directions."""
        classical = partial(classical_speeds, self.C_macro, self.density)
        return self.edge * classical_wavelength(self.fine.speeds, classical, self.fine.zone, error)

    @cached_property
    def rays(self) -> Rays:
        """What `identify_waves` takes."""
        zone = self.fine.zone
        symmetry = band_symmetry(self.fine.speeds, zone, self.C_macro, max(self.pair.error, _ASYMMETRY))
        speeds = np.apply_along_axis(self.fine.speeds, -1, ray_vectors(zone, symmetry))
        return Rays(
            zone, self.edge, symmetry, self.hertz * speeds[..., :BRANCHES], self.C_macro, self.density
        )

    def _frequencies(self, model: BlochModel, wave_vectors: Any) -> Array:
        if np.shape(wave_vectors)[-1:] != (2,) or not np.isfinite(wave_vectors).all():
            raise InputError("a wave vector is two finite numbers (x, y), in rad/m")
        speeds = np.apply_along_axis(model.speeds, -1, np.multiply(wave_vectors, self.edge))
        return self.hertz * speeds[..., : self.count]


@one_thread()
def solve_bands(
    cell: Cell,
    bands: int = 8,
    tolerance: float = 0.003,
    size: float = DEFAULT_SIZE,
    steps: int = 4,
    generator: MeshGenerator = "auto",
) -> Bands:
    """The lowest `bands` of a cell whose solids have densities. The other arguments are those of `refine_cell`."""
    if bands not in range(FEWEST_BANDS, MOST_BANDS + 1):
        raise InputError(f"bands must be a whole number from {FEWEST_BANDS} to {MOST_BANDS}, not {bands}")
    count = max(int(bands), BRANCHES)
    # Even the first coarse mesh needs several unknowns for each wave.
    size = min(size, (cell.aspect / (4 * count)) ** 0.5)
    solve = partial(bloch_model, count=count, tolerance=_BASIS_SHARE * tolerance)
    mesher = Mesher(cell, cell.frame(), generator)
    pair, (coarse, fine) = refined(mesher, solve, _compare, _AIM, MESH_SHARE * tolerance, size, steps)
    return Bands(cell.edge, int(bands), pair, fine, coarse)


def _compare(coarse: BlochModel, fine: BlochModel) -> list[Difference]:
    """The largest change of a frequency. The waves that change most show where it arises."""
    probes = _PROBES @ fine.zone.reciprocal
    changes = np.array([np.abs(coarse.speeds(k) / fine.speeds(k) - 1) for k in probes])
    worst = np.argsort(-changes, axis=None)[:_GUIDING_WAVES]
    columns = []
    for probe, band in zip(*np.unravel_index(worst, changes.shape), strict=True):
        speeds, amplitudes = coarse.waves(probes[probe])
        columns += [part[:, band] / speeds[band] for part in (amplitudes.real, amplitudes.imag)]
    unit = np.eye(len(columns))
    return [Difference(float(changes.max()), CellSolution(coarse.shapes @ np.transpose(columns), unit), unit)]
