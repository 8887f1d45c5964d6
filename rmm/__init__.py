"""Size effects of plane metamaterials and the relaxed micromorphic model that reproduces them.

The names in `__all__` are the public API; the submodules may change. They load on first use, which keeps
the start of every workflow job short.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "errors": ["RmmError"],
    "tensors.voigt": ["isotropic", "cubic", "bending_modulus", "elastic_tensor"],
    "tensors.planes": ["with_density"],
    "tensors.symmetry": ["detect_symmetry"],
    "tensors.loewner": ["loewner_bound"],
    "geometry.shapes": ["circle", "ellipse", "rectangle", "cross", "polygon", "strut"],
    "geometry.patterns": [
        "honeycomb",
        "reentrant",
        "square",
        "triangular",
        "kagome",
        "tetrachiral",
        "rotating_squares",
        "perforated",
    ],
    "tensors.engineering": ["orthotropic", "anisotropic", "engineering_constants", "young_modulus"],
    "geometry.regions": ["phase_regions"],
    "geometry.cell": ["Cell", "Inclusion"],
    "drawings.mesh": ["read_msh", "read_mesh"],
    "drawings.picture": ["read_image"],
    "drawings.outline_cell": ["read_outlines"],
    "drawings": ["DrawingWarning"],
    "meshing.cells": ["mesh_cell"],
    "resolved.refinement": ["refine_cell"],
    "resolved.homogenization": ["homogenize", "relative_density"],
    "resolved.lattice": ["Lattice"],
    "resolved.specimens": ["Specimen"],
    "resolved.size_law": ["size_law"],
    "resolved.cuts": ["cut_laws"],
    "geometry.part": ["Part"],
    "geometry.attachments": ["Grip", "Force", "HeldPin", "LoadedPin"],
    "geometry.contents": ["Disc", "Skin", "PartRegion", "Grading"],
    "geometry.whole_walls": ["with_whole_walls"],
    "geometry.standard_parts": ["STANDARD_PARTS"],
    "parts.solver": ["PartSolver"],
    "parts.decks": ["abaqus_deck"],
    "identification.material": ["identify_material"],
    "waves.bands": ["solve_bands"],
    "waves.dispersion": ["WaveMaterial"],
    "identification.wave_material": ["identify_waves"],
    "identification.measured": ["Homogenized"],
    "continuum.material": ["Material", "sized_material"],
    "continuum.zones": ["ZonedMaterial"],
    "continuum.closed_form": ["strip_bending_ratio"],
    "continuum.specimens": ["ContinuumBeam"],
    "continuum.refinement": ["RefinedBeam"],
    "identification.calibration": ["calibrate"],
    "identification.model": ["Observation"],
    "identification.identify": ["Identifier"],
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"rmm.{home}"), name)
    raise AttributeError(f"module 'rmm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
