"""waves.nc: the relaxed micromorphic material for waves, and how far it holds."""

import numpy as np
import xarray as xr

from rmm.continuum.material import ENERGY_DENSITY
from rmm.identification import wave_material as kernel
from rmm.identification.wave_material import HOLDS_WITHIN, WaveIdentification
from rmm.waves.dispersion import KINETIC_ENERGY_DENSITY
from rmm.waves.rays import BRANCHES, FITTED, UNSEEN, ray_angles
from rmm_workflow.storage.variables import TENSOR, dataset, labels, variable
from rmm_workflow.storage.waves import EDGES, WAVE_TERMS, gap_variables, stored_rays


def identify_waves(macro: xr.Dataset, bands: xr.Dataset, waves_wavelength: float) -> xr.Dataset:
    found = kernel.identify_waves(stored_rays(bands, macro.C_macro.values), waves_wavelength)
    material, wavelengths = found.material, sorted({2.0, 4.0, waves_wavelength}, reverse=True)
    terms = {
        name: variable(dims, getattr(material, name), *label) for name, (dims, *label) in WAVE_TERMS.items()
    }
    return dataset(
        terms
        | _parameters(found)
        | _judgement(found, wavelengths)
        | gap_variables("model_gap", found.gaps, "the model's complete gap, over the cell's zone")
        | {
            "C_macro": variable(TENSOR, macro.C_macro.values, "the tensor that C_e and C_micro keep", "Pa"),
            "energy_density": labels((), ENERGY_DENSITY, "the strain energy that the parameters belong to"),
            "kinetic_energy_density": labels((), KINETIC_ENERGY_DENSITY, "their kinetic energy"),
            "wave_vector": bands.wave_vector.variable,
            "model_frequency": variable(
                ("k", "band"), material.frequencies(bands.wave_vector.values), "the model's branches", "Hz"
            ),
        },
        band=variable("band", 1 + np.arange(BRANCHES), "number of the branch, from 1"),
        edge=EDGES,
        row=labels("row", ["x", "y"], "row of P"),
        xy=labels("xy", ["x", "y"], "component"),
        directions=labels("directions", ["fitted", "unseen"], "whether the fit saw these rays"),
        wavelength=variable("wavelength", wavelengths, "shortest wavelength, in cells"),
    )


def in_sweep(waves: xr.Dataset) -> xr.Dataset:
    names = [*WAVE_TERMS.keys() - {"density"}, "rms", "shortest_wavelength", "highest_frequency"]
    return waves[sorted(names)].rename({name: f"waves_{name}" for name in names})


def _parameters(found: WaveIdentification) -> dict[str, xr.Variable]:
    values, errors, units, reasons = zip(*found.parameters.values(), strict=True)
    statuses = ["set" if reason else "fitted" for reason in reasons]
    return {
        "parameter": labels("parameter", list(found.parameters), "unknown of the fit"),
        "parameter_value": variable("parameter", values, "its value, in parameter_units"),
        "parameter_standard_error": variable("parameter", errors, "in the same units; NaN if it is set"),
        "parameter_units": labels("parameter", units, "its units"),
        "parameter_status": labels("parameter", statuses, "fitted or set"),
        "parameter_reason": labels("parameter", reasons, "why it is set, and by which rule"),
    }


def _judgement(found: WaveIdentification, wavelengths: list[float]) -> dict[str, xr.Variable]:
    rms = [[found.rms(cells, unseen) for cells in wavelengths] for unseen in (False, True)]
    angles = ray_angles(found.rays.symmetry)
    return {
        "rms": variable(("directions", "wavelength"), rms, "rms relative error of the six branches"),
        "fitted_wavelength": variable((), found.wavelength, "shortest wavelength of the fit, in cells"),
        "fitted_wave_number": variable(
            (), 2 * np.pi / (found.wavelength * found.rays.cell), "its wave number", "rad/m"
        ),
        "fitted_angle": variable("fitted_ray", angles[FITTED], "directions of the fit, from x", "degree"),
        "unseen_angle": variable("unseen_ray", angles[UNSEEN], "directions that only judge it", "degree"),
        "holds_within": variable((), HOLDS_WITHIN, "the relative error within which the model holds"),
        "shortest_wavelength": variable(
            (), found.shortest_wavelength, "down to which the two lowest branches hold on every ray", "m"
        ),
        "highest_frequency": variable(
            (), found.highest_frequency, "up to which all branches hold, for such wavelengths", "Hz"
        ),
    }
