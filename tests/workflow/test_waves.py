"""Waves from the study file to bands.nc, waves.nc, the report and sweeps."""

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from pages import Report, example, report
from references import BANDS
from rmm_workflow.report.wave_tables import band_tables
from rmm_workflow.report.waves import gap_statement
from rmm_workflow.scripts.solve_bands import in_sweep, solve_bands
from rmm_workflow.storage import store
from runs import COARSE, jobs, result, snakemake
from stages import settings_of, stage

HEAVY_CORE = BANDS["heavy_core"]["study"]
SOLID = {"edge": "10 mm", "matrix": {"E": "2 GPa", "nu": 0.3, "density": 1000}}


def test_a_study_with_waves_gives_gaps_a_material_and_their_report(tmp_path):
    study = {"name": "small"} | HEAVY_CORE | COARSE | {"size_law": {"cuts": 0}, "tolerance": 0.02}
    snakemake(tmp_path, study=study)
    bands, waves, page = result(tmp_path, "bands"), result(tmp_path, "waves"), report(tmp_path)
    assert (bands.frequency.dims, bands.frequency.shape, bands.gap.dims) == (
        ("k", "band"),
        (60, 8),
        ("gap", "edge"),
    )
    assert_allclose(bands.gap, [[57.9e3, 73.0e3]], rtol=0.02)  # data/README.md
    assert (
        "No wave in the plane passes from 5" in page.answer and "finite parts were not checked" in page.answer
    )
    assert {"bands", "gap_modes", "wave_model"} <= set(page.figures)

    given = {key: np.array(value) for key, value in page.parameters["waves"].items()}
    stiffness = rmm.Material(
        np.array(page.parameters["C_macro"]), given["C_micro"], given["curvature"], given["mu_c"]
    )
    inertias = (given[name] for name in ("density", "J_micro", "J_c", "T_e", "T_c", "J_curl"))
    material = rmm.WaveMaterial(stiffness, *inertias)
    assert_allclose(material.frequencies(bands.wave_vector.values), waves.model_frequency, rtol=1e-6)
    assert_allclose(material.C_e, given["C_e"], atol=1e-6 * given["C_e"].max())

    mode = meshio.read(page.folder / "fields" / "gap_1_upper.vtu").point_data
    amplitudes = np.linalg.norm(mode["displacement"] + 1j * mode["displacement_imaginary"], axis=1)
    assert amplitudes.max() == pytest.approx(1)
    due = jobs(snakemake(tmp_path, "-n", study=study | {"waves": {"wavelength": 4}}))
    assert "identify_waves" in due and "solve_bands" not in due


def test_a_cell_without_gaps_on_a_path_of_its_own(tmp_path):
    study = {
        "cell": SOLID,
        "tolerance": 0.02,
        "waves": {"bands": 3, "path": ["g", "X", [1, 0.5]], "points": 7},
    }
    store.save(stage(solve_bands, settings_of(study, tmp_path)), tmp_path / "bands.nc", {})
    bands = store.load(tmp_path / "bands.nc")
    assert list(bands.leg) == ["Γ–X", "X–(1, 0.5)"]
    assert_allclose(bands.wave_vector[-1], [100 * np.pi, 50 * np.pi])
    assert bands.gap.shape == (0, 2) and "gaps" not in band_tables(bands)
    assert " ".join(gap_statement(bands)) == "There is no complete band gap among the lowest 3 bands."
    assert in_sweep(bands).gap.isnull().all()


def test_the_example_sweeps_its_gap(tmp_path):
    study = example("band_gap") | COARSE
    study["sweep"]["grid"] = {"cell.inclusions.0.thickness": ["6 mm", "12 mm", "-1 mm"]}
    snakemake(tmp_path, study=study)
    page, sweep = (
        Report(tmp_path / "results/band_gap/sweep/report.html"),
        result(tmp_path, "sweep", "band_gap"),
    )
    assert page.figures[0] == "gaps" and "A complete band gap opens at 2 of them" in page.answer
    lower, upper = sweep.gap.sel(bands_below=3)[0]
    assert lower < 60e3 and upper > 100e3


@pytest.mark.parametrize(
    ("given", "bands"), [(None, 8), (True, 8), ({"Bands": "12"}, 12), (False, None), ("no", None)]
)
def test_waves_are_switched_on_as_people_write_it(given, bands, tmp_path):
    assert settings_of({"cell": SOLID, "waves": given}, tmp_path)["waves.bands"] == bands


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"waves": {"path": "G-X-K"}}, "waves.path: this lattice has no point 'K'; choose from Γ, X, Y, M"),
        ({"waves": {"path": ["X", [1, 0]]}}, "each unlike the one before"),
        ({"waves": {"path": [[1, 0, 0], "X"]}}, r"waves.path\[0\]: expected a point's name"),
        ({"sweep": {"grid": {"cell.edge": ["1 mm"]}, "until": "bands"}}, "the study has no `waves:`"),
        (
            {
                "waves": {},
                "cell": SOLID
                | {"inclusions": [{"shape": "circle", "diameter": "4 mm", "material": {"E": 1e9, "nu": 0}}]},
            },
            r"cell.inclusions\[0\].material: has no `density`",
        ),
    ],
)
def test_faults_are_named_on_reading(changes, message, tmp_path):
    with pytest.raises(rmm.RmmError, match=message):
        settings_of({"cell": SOLID} | changes, tmp_path)
