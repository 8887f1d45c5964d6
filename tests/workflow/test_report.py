"""The report's answer for each kind of cell, at coarse settings."""

import json
import re

import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

import rmm
from pages import example, report
from references import DATA
from rmm_workflow.figures.catalogue import FIGURES
from rmm_workflow.report.parameters import parameters_json
from rmm_workflow.report.specimens import specimen_findings, specimens_table
from rmm_workflow.report.verdict import verdict
from rmm_workflow.storage.results import Results
from runs import COARSE, result, small_study, snakemake

NO_CUTS = {"size_law": {"cuts": 0}}


@pytest.mark.slow
def test_honeycomb_gets_a_full_answer_without_calibration_figures(tmp_path):
    snakemake(tmp_path, study=example("gallery/honeycomb") | COARSE | {"size_law": {"cuts": 2}})
    page = report(tmp_path, "honeycomb")
    assert "Small specimens are softer in bending" in page.answer
    assert re.search(r"\d+ cells across are enough", page.answer)
    assert page.parameters["recommended"] == {"model": "resolved", "parameters": "C_macro"}
    assert "cannot describe" in page.text
    assert {"cell", "size_law", "young_modulus", "strips", "cut", "material"} <= set(page.figures)
    assert not [name for name in page.figures if name.startswith(("calibration", "identification", "shear"))]
    # Their files are targets all the same.
    assert set(FIGURES) <= {path.stem for path in page.folder.glob("figures/*.pdf")}
    # Walls of thickness t leave hexagonal pores whose side is shorter by t/√3.
    assert page.parameters["relative_density"] == pytest.approx(1 - (1 - 0.1 / 3**0.5) ** 2)


def test_one_material_has_no_size_effect_and_no_nan(tmp_path):
    cell = {"edge": "5 nm", "matrix": {"E": 70, "nu": 0.25}}
    snakemake(tmp_path, study=small_study(cell=cell, specimens={"sizes": [1, 2]}, plane="stress") | NO_CUTS)
    assert_allclose(result(tmp_path, "macro").C_macro, rmm.isotropic(70, 0.25, "stress"), atol=1e-9)
    assert (result(tmp_path, "calibration").L_c == 0).all()
    assert_allclose(result(tmp_path, "validation").misfit, 0, atol=2e-3)
    for path in tmp_path.glob("results/small/*.nc"):
        assert not [name for name, values in xr.load_dataset(path).items() if values.isnull().any()], path
    page = report(tmp_path)
    assert "shows no size effect" in page.answer
    assert "is not needed" in page.answer
    assert "E: 70 has no unit" in page.answer
    assert "cut" not in page.figures
    assert page.parameters["engineering_constants"] == pytest.approx(
        {"E1": 70, "E2": 70, "nu12": 0.25, "nu21": 0.25, "G12": 28}
    )


@pytest.mark.slow
def test_end_wall_and_shear_flexibility_are_not_passed_off_as_size_effects(tmp_path):
    study = yaml.safe_load((DATA / "failing" / "negative_moment.yaml").read_text(encoding="utf-8"))
    files = [f"results/small/{path.name}" for path in (DATA / "format_1").glob("*.nc")]
    snakemake(tmp_path, *files, study=study | COARSE | {"name": "small", "specimens": {"sizes": [1]}})
    results = Results.read(tmp_path / "results" / "small")
    cantilever, moment = specimen_findings(results)
    assert moment.startswith("No value under moment at n = 1: the traction mainly deforms the end wall")
    assert "moment" not in str(verdict(results))
    classical = results.validation.classical_ratio.sel(load="cantilever").item()
    assert classical < 0.5
    assert f"Classical elasticity gives {classical:#.3g} on this beam" in cantilever
    table = specimens_table(results).rows
    assert_allclose(table["cantilever over classical"] * classical, table.cantilever)


@pytest.mark.slow
def test_stiff_inclusions_are_not_calibrated_and_say_why(tmp_path):
    study = small_study()
    study["cell"]["inclusions"][0]["material"]["E"] = "7000 GPa"
    snakemake(tmp_path, "results/small/calibration.nc", "results/small/micro.nc", study=study)
    assert result(tmp_path, "calibration").L_c.isnull().all()
    assert result(tmp_path, "calibration").size_effect == "softer"
    assert result(tmp_path, "micro").status.sel(choice="matrix") == "C_micro is not above C_macro"


def test_results_of_the_first_release_get_an_answer_for_beams():
    stored = json.loads(parameters_json(Results.read(DATA / "format_1")))
    assert "These results hold no size law and no material" in stored["verdict"][-1]
    assert stored["sets"][stored["recommended"]["parameters"]]["status"] == "ok"
    assert stored["size_law"] is stored["material"] is None
