"""The relaxed micromorphic material for waves, and how far it holds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmm.errors import InputError
from rmm.identification.wave_fit import fit_waves
from rmm.identification.wave_unknowns import WaveParameter
from rmm.tensors import Array
from rmm.waves.dispersion import WaveMaterial
from rmm.waves.gaps import NARROWEST_GAP, Gap, complete_gaps
from rmm.waves.limits import LEAST_WAVELENGTH, MOST_WAVELENGTH
from rmm.waves.rays import FITTED, UNSEEN, WAVELENGTHS, Rays, points_down_to

#: A model holds where it is within this relative error.
HOLDS_WITHIN = 0.05


@dataclass(frozen=True, eq=False)
class WaveIdentification:
    """`material` is fitted to the waves of `wavelength` cells and more, along every second of the `rays`."""

    rays: Rays
    wavelength: float
    material: WaveMaterial
    parameters: dict[str, WaveParameter]

    @cached_property
    def frequencies(self) -> Array:
        """The model's, by (ray, point, branch)."""
        return self.material.frequencies(self.rays.wave_vectors)

    @cached_property
    def errors(self) -> Array:
        """Relative to the bands; NaN for the two translations."""
        bands = self.rays.frequencies
        return self.frequencies / np.where(bands > 0, bands, np.nan) - 1

    def rms(self, wavelength: float, unseen: bool = False) -> float:
        """Of all six branches for so many cells and more, along the fitted directions or those between them."""
        errors = self.errors[UNSEEN if unseen else FITTED, : points_down_to(wavelength)]
        return float(np.sqrt(np.nanmean(errors**2)))

    @cached_property
    def shortest_wavelength(self) -> float:
        """In metres: down to here the two lowest branches hold along every ray. NaN if they nowhere do."""
        holding = np.logical_and.accumulate((np.abs(self.errors[:, 1:, :2]) <= HOLDS_WITHIN).all(axis=(0, 2)))
        return float(self.rays.cell * WAVELENGTHS[holding][-1]) if holding.any() else np.nan

    @cached_property
    def highest_frequency(self) -> float:
        """In Hz: up to here all six branches hold, for the `shortest_wavelength` and longer ones."""
        if np.isnan(self.shortest_wavelength):
            return np.nan
        points = points_down_to(self.shortest_wavelength / self.rays.cell)
        lower = np.minimum(self.frequencies, self.rays.frequencies)[:, :points]
        return float(lower.min(where=np.abs(self.errors[:, :points]) > HOLDS_WITHIN, initial=lower.max()))

    @cached_property
    def gaps(self) -> list[Gap]:
        """The model's complete ones, over the cell's zone."""
        return complete_gaps(self.material.frequencies, self.rays.zone, self.rays.edge, NARROWEST_GAP)


def identify_waves(rays: Rays, wavelength: float = 2) -> WaveIdentification:
    """Fit stiffness and inertia to `Bands.rays`, for waves of so many cells and more."""
    if not LEAST_WAVELENGTH <= wavelength <= MOST_WAVELENGTH:
        raise InputError(
            f"wavelength must be from {LEAST_WAVELENGTH} to {MOST_WAVELENGTH} cells, not {wavelength}"
        )
    return WaveIdentification(rays, wavelength, *fit_waves(rays, wavelength))
