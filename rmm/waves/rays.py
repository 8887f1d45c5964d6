"""The six lowest bands along straight rays from k = 0: all that a continuum is fitted to and judged by."""

from dataclasses import dataclass

import numpy as np

from rmm.geometry.shapes import rotation
from rmm.tensors import Array
from rmm.tensors.symmetry import Symmetry, detect_symmetry
from rmm.waves.gaps import Spectrum
from rmm.waves.zone import BrillouinZone, unit_vectors

#: The relaxed micromorphic model has this many branches.
BRANCHES = 6
#: The wavelengths of a ray's points after k = 0, in cells. The zone ends at two.
WAVELENGTHS = 24 / np.arange(1, 13)
#: The rays that a model is fitted to, and those between them that judge it.
FITTED, UNSEEN = slice(0, None, 2), slice(1, None, 2)
# As shares of the zone's radius, on no mirror line of any lattice.
_PROBES = np.array([[0.2], [0.6], [0.9]]) * unit_vectors(np.array([11, 127, 68]))
# A ray's angle from the axes of symmetry repeats after so many degrees, or is mirrored.
_SECTORS = {"isotropic": 135, "cubic": 90, "orthotropic": 112.5, "anisotropic": 180}


@dataclass(frozen=True, eq=False)
class Rays:
    """`frequencies` in Hz are by (ray, point, band). `edge` is the cell's height.

    `symmetry` is that of the bands, which may be lower than that of `C_macro`.
    """

    zone: BrillouinZone
    edge: float
    symmetry: Symmetry
    frequencies: Array
    C_macro: Array
    density: float

    @property
    def cell(self) -> float:
        """The widest spacing of the lattice's rows, in metres. Wavelengths are counted in it."""
        return self.edge * np.pi / self.zone.radius

    @property
    def wave_vectors(self) -> Array:
        """In rad/m."""
        return ray_vectors(self.zone, self.symmetry) / self.edge


def ray_angles(symmetry: Symmetry) -> Array:
    """In degrees from x."""
    return symmetry.angle + np.arange(0, _SECTORS[symmetry.name], 22.5)


def points_down_to(wavelength: float) -> int:
    """How many of a ray's points, with k = 0, have so many cells or more."""
    return 1 + int(np.count_nonzero(wavelength <= WAVELENGTHS * (1 + 1e-9)))


def ray_vectors(zone: BrillouinZone, symmetry: Symmetry) -> Array:
    """In radians per cell height, by (ray, point, x or y)."""
    wave_numbers = np.append(0, 2 * zone.radius / WAVELENGTHS)
    return wave_numbers[:, None] * unit_vectors(ray_angles(symmetry))[:, None]


def band_symmetry(spectrum: Spectrum, zone: BrillouinZone, C_macro: Array, tolerance: float) -> Symmetry:
    """The highest class whose turns and mirrors change no frequency by more than `tolerance`."""

    def keeps_bands(operation: Array) -> bool:
        changes = (spectrum(operation @ k) / spectrum(k) - 1 for k in zone.radius * _PROBES)
        return all(np.abs(change).max() < tolerance for change in changes)

    if keeps_bands(rotation(60)):
        return Symmetry("isotropic")
    mirrors = (angle for angle in (0, 45, 30, -30) if keeps_bands(rotation(2 * angle) * [1, -1]))
    mirror = next(mirrors, None)
    if keeps_bands(rotation(90)):
        # A chiral cell has no mirror line, so its tensors take the axes of C_macro.
        return Symmetry("cubic", detect_symmetry(C_macro, tolerance).angle if mirror is None else 0.0)
    return Symmetry() if mirror is None else Symmetry("orthotropic", float(mirror))
