"""bands.nc: the cell's bands along a path, its gaps, and the waves at their edges."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from rmm.labels import Plane
from rmm.meshing.generators import MeshGenerator
from rmm.waves import bands as kernel
from rmm.waves.bands import Bands
from rmm.waves.zone import Corner, WavePath
from rmm_workflow.storage.variables import accuracy_warnings, dataset, labels, variable
from rmm_workflow.storage.waves import EDGES, gap_variables, ray_variables
from rmm_workflow.study.cell import CellSection

_WITHIN = [0.01, 0.05]
_BY_BAND = ("k", "band")


def solve_bands(
    cell: dict[str, Any],
    plane: Plane,
    tolerance: float,
    size: float,
    refinements: int,
    waves_bands: int,
    waves_path: list[Corner] | None,
    waves_points: int,
    drawing: Path | None = None,
    mesh_generator: MeshGenerator = "auto",
) -> xr.Dataset:
    geometry = CellSection.model_validate(cell).build(plane, drawing)
    bands = kernel.solve_bands(geometry, waves_bands, tolerance, size, refinements, mesh_generator)
    path = bands.path(waves_path, waves_points)
    variables = _along(path, bands) | _complete_gaps(bands) | _direction_gaps(bands, path) | _modes(bands)
    frequency, error = (variables[name].values for name in ("frequency", "frequency_error"))
    worst = max(bands.pair.error, (error[frequency > 0] / frequency[frequency > 0]).max())
    variables["classical_wavelength"] = variable(
        "within",
        [bands.classical_wavelength(within) for within in _WITHIN],
        "shortest wavelength for which classical elasticity is this close in every direction",
        "m",
    )
    return dataset(
        variables | ray_variables(bands.rays),
        accuracy_warnings("the bands", worst, tolerance, "lower mesh.size, or raise mesh.refinements"),
        band=variable("band", 1 + np.arange(waves_bands), "number of the band, from 1"),
        edge=EDGES,
        within=variable("within", _WITHIN, "relative error of the frequency"),
        xy=labels("xy", ["x", "y"], "component"),
    )


def in_sweep(bands: xr.Dataset) -> xr.Dataset:
    """A gap is known from point to point by the bands below it, and is NaN where it is closed."""
    gaps = {
        name: variable(("bands_below", "gap_edge"), bands[name].values, bands[name].long_name, "Hz")
        for name in ("gap", "gap_error")
    }
    below = variable("bands_below", bands.gap_bands_below.values, "how many bands lie below the gap")
    table = xr.Dataset(gaps, {"bands_below": below, "gap_edge": labels("gap_edge", EDGES, "edge of a gap")})
    kept = {name: bands[name] for name in ("classical_wavelength", "density")}
    return table.reindex(bands_below=bands.band.values[:-1]).assign(kept)


def _along(path: WavePath, bands: Bands) -> dict[str, xr.Variable]:
    k, names = path.wave_vectors, np.full(len(path.wave_vectors), "", dtype=object)
    names[path.corners] = path.names
    distance = np.append(0, np.linalg.norm(np.diff(k, axis=0), axis=1).cumsum())
    return {
        "wave_vector": variable(("k", "xy"), k, "along the path", "rad/m"),
        "distance": variable("k", distance, "from the path's start", "rad/m"),
        "point_name": labels("k", names, "name of a corner of the path; empty between them"),
        "frequency": variable(_BY_BAND, bands.frequencies(k), "of each band, ascending", "Hz"),
        "frequency_error": variable(_BY_BAND, bands.errors(k), "discretisation error of frequency", "Hz"),
        "longitudinal_share": variable(
            _BY_BAND, bands.longitudinal_shares(path), "share of the kinetic energy in motion along k"
        ),
        "classical_frequency": variable(
            ("k", "classical_wave"),
            bands.classical_frequencies(k),
            "the slow and the fast wave of C_macro",
            "Hz",
        ),
    }


def _complete_gaps(bands: Bands) -> dict[str, xr.Variable]:
    places = np.reshape([gap.wave_vectors for gap in bands.gaps], (-1, 2, 2))
    errors = np.reshape([bands.edge_errors(gap) for gap in bands.gaps], (-1, 2))
    return gap_variables("gap", bands.gaps, "complete gap, over the whole zone") | {
        "gap_error": variable(("gap", "edge"), errors, "discretisation error of gap", "Hz"),
        "gap_wave_vector": variable(("gap", "edge", "xy"), places, "where each edge lies", "rad/m"),
    }


def _direction_gaps(bands: Bands, path: WavePath) -> dict[str, xr.Variable]:
    by_leg = bands.leg_gaps(path)
    legs = np.repeat(np.arange(len(by_leg)), list(map(len, by_leg)))
    return gap_variables(
        "leg_gap", [gap for gaps in by_leg for gap in gaps], "gap along one leg of the path"
    ) | {
        "leg_gap_leg": variable("leg_gap", legs, "position of that leg in `leg`"),
        "leg": labels("leg", list(map("–".join, pairwise(path.names))), "straight piece of the path"),
    }


def _modes(bands: Bands) -> dict[str, xr.Variable]:
    mesh, dims = bands.pair.fine, ("gap", "edge", "mode_node", "xy")
    modes = np.reshape([bands.edge_modes(gap) for gap in bands.gaps], (-1, 2, *mesh.points.shape))
    meaning = "part of the wave at a gap's edge, whose largest motion is 1"
    return {
        "mode_points": variable(dims[2:], mesh.points * bands.edge, "position", "m"),
        "mode_triangles": variable(
            ("mode_element", "corner"), mesh.triangles, "nodes of a quadratic triangle"
        ),
        "mode_phase": variable("mode_element", mesh.phases, "phase of the triangle"),
        "mode_real": variable(dims, modes.real.astype(np.float32), f"real {meaning}"),
        "mode_imaginary": variable(dims, modes.imag.astype(np.float32), f"imaginary {meaning}"),
    }
