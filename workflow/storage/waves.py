"""Bands, gaps and the material for waves as labelled variables, and back."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from rmm.tensors import Array
from rmm.tensors.symmetry import Symmetry
from rmm.waves.gaps import Gap
from rmm.waves.rays import Rays
from rmm.waves.zone import BrillouinZone
from rmm_workflow.storage.variables import labels, variable

#: The terms of the two energies in waves.nc: dimensions, meaning and unit.
WAVE_TERMS = {
    "density": ((), "mean density of the cell", "kg/m3"),
    "C_e": (("i", "j"), "elastic tensor", "Pa"),
    "C_micro": (("i", "j"), "micro tensor", "Pa"),
    "mu_c": ((), "Cosserat couple modulus", "Pa"),
    "curvature": (("row",), "g, the factor of (Curl P)²", "N"),
    "J_micro": (("i", "j"), "inertia of sym P", "kg/m"),
    "J_c": ((), "inertia of skew P", "kg/m"),
    "T_e": (("i", "j"), "inertia of sym ∇u", "kg/m"),
    "T_c": ((), "inertia of skew ∇u", "kg/m"),
    "J_curl": (("row",), "inertia of Curl P", "kg m"),
}
EDGES = labels("edge", ["lower", "upper"], "edge of a gap")


def gap_variables(name: str, gaps: Sequence[Gap], meaning: str) -> dict[str, xr.Variable]:
    """Along a dimension of this name."""
    below = np.array([gap.bands_below for gap in gaps], dtype=int)
    return {
        name: variable((name, "edge"), np.reshape([gap.edges for gap in gaps], (-1, 2)), meaning, "Hz"),
        f"{name}_bands_below": variable(name, below, "how many bands lie below the gap"),
    }


def ray_variables(rays: Rays) -> dict[str, xr.Variable]:
    meaning = (
        "the six lowest bands along straight rays from k = 0, which the model is fitted to and judged by"
    )
    return {
        "ray_frequency": variable(("ray", "ray_point", "branch"), rays.frequencies, meaning, "Hz"),
        "ray_wave_vector": variable(
            ("ray", "ray_point", "xy"), rays.wave_vectors, "their wave vectors", "rad/m"
        ),
        "symmetry": labels((), rays.symmetry.name, "symmetry class of the bands"),
        "symmetry_angle": variable((), rays.symmetry.angle, "turn of its axes", "degree"),
        "density": variable((), rays.density, "mean density of the cell", "kg/m3"),
        "height": variable((), rays.edge, "height l of the cell", "m"),
        "width": variable((), rays.edge * rays.zone.width, "width of the cell", "m"),
        "stagger": variable((), int(rays.zone.stagger), "1 if every second row is shifted"),
    }


def stored_rays(bands: xr.Dataset, C_macro: Array) -> Rays:
    zone = BrillouinZone(float(bands.width / bands.height), bool(bands.stagger))
    symmetry = Symmetry(bands.symmetry.item(), float(bands.symmetry_angle))
    return Rays(
        zone, float(bands.height), symmetry, bands.ray_frequency.values, C_macro, float(bands.density)
    )


def gap_mode(bands: xr.Dataset, gap: int, side: int) -> xr.Dataset:
    """The wave at one edge of a gap, by (element, node), with the names that resolved_fields.nc uses."""
    nodes, vectors = bands.mode_triangles.values, ("element", "node", "xy")
    real, imaginary = (part.values[gap, side][nodes] for part in (bands.mode_real, bands.mode_imaginary))
    return xr.Dataset(
        {
            "points": (vectors, bands.mode_points.values[nodes]),
            "displacement": (vectors, real),
            "displacement_imaginary": (vectors, imaginary),
            "phase": ("element", bands.mode_phase.values),
        }
    )
