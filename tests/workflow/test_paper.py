"""The default study, run once in full."""

import json
import re
import shutil
import subprocess
import sys

import meshio
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rmm
from pages import report
from references import EDGE, LENGTHS, MICROMORPHIC, RESOLVED
from rmm.continuum.parts import solve_continuum
from rmm.labels import LOEWNER_WINDOWS
from rmm_workflow.figures.catalogue import FIGURES
from rmm_workflow.report.verdict import verdict
from rmm_workflow.storage.materials import stored_materials
from rmm_workflow.storage.results import Results
from runs import ROOT, jobs, result, snakemake

pytestmark = pytest.mark.xdist_group("paper")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    return folder, snakemake(folder)


@pytest.fixture
def read(run):
    return lambda name: result(run[0], name, "paper")


@pytest.fixture
def folder(run):
    return run[0] / "results" / "paper"


def test_run_prints_the_parameters_and_no_warning(run):
    assert re.search(r"beta +L_c = 35\.\d+ mm", run[1])
    assert "use the zoned" in run[1]
    assert "Results are in results/paper/" in run[1]
    assert "Warning" not in run[1]


def test_tensors_match_the_reference(read):
    micro, windows = read("micro"), RESOLVED["C_window_GPa"]
    assert read("macro").symmetry == "cubic"
    assert_allclose(read("macro").C_macro / 1e9, RESOLVED["C_macro_GPa"], rtol=2e-3, atol=2e-3)
    assert_allclose(
        micro.C_window.sel(window=list(windows)) / 1e9, list(windows.values()), rtol=2e-3, atol=2e-3
    )
    # The paper's formula for the cubic case: the largest bulk, μ and μ* among the windows.
    bulk, mu, mu_star = np.max(
        [
            [(C[0][0] + C[0][1]) / 2, (C[0][0] - C[0][1]) / 2, C[2][2]]
            for C in map(windows.get, LOEWNER_WINDOWS)
        ],
        axis=0,
    )
    assert_allclose(micro.C_loewner / 1e9, rmm.cubic(bulk - mu, mu, mu_star), rtol=2e-3, atol=2e-3)
    assert_allclose(micro.alpha_max, 70 / 2.666 / mu, rtol=2e-3)


def test_betas_match_the_reference(read):
    assert_allclose(
        read("micro").beta_window.sel(window=list(RESOLVED["beta_window"])),
        list(RESOLVED["beta_window"].values()),
        rtol=2e-3,
    )
    assert_allclose(read("micro").beta_cluster, RESOLVED["beta_cluster"], rtol=2e-3)


def test_resolved_specimens_match_the_reference_within_their_stated_error(read):
    found = read("resolved").sel(load=list(RESOLVED["stiffness_ratio"]), n=RESOLVED["n"])
    expected = list(RESOLVED["stiffness_ratio"].values())
    assert_allclose(found.stiffness_ratio, expected, rtol=2e-3)
    assert abs(found.stiffness_ratio - expected).max() < found.stiffness_ratio_error.max()
    # From condensed quadratic cells of the same independent model, good to about 0.0005.
    assert_allclose(
        read("resolved").stiffness_ratio.sel(load="rotation", n=[10, 20]), [0.9892, 0.9927], atol=5e-4
    )


def test_calibration_matches_the_reference(read):
    calibration = read("calibration")
    assert_allclose(calibration.L_c / EDGE, LENGTHS["per_cell_count"], rtol=0.01)
    assert_allclose(calibration.mu * EDGE**2, read("macro").mu_macro * calibration.L_c**2)
    assert list(calibration.n) == RESOLVED["n"]
    assert_allclose(*read("size_sweeps").cosserat_limit, rtol=5e-3)


def test_coupling_study_matches_the_reference(read):
    coupling = read("coupling")
    for row in MICROMORPHIC["coupling"]:
        choice = {"1.75 macro": "beta", "1000 macro": "cosserat"}[row["C_micro"]]
        found = coupling.sel(
            choice=choice,
            load="rotation",
            coupling=row["coupling"],
            mu_c_ratio=row["mu_c_over_mu"],
            L_c=row["L_c_m"],
        )
        assert_allclose(
            [found.stiffness_ratio, found.energy_ratio],
            [row["stiffness_ratio"], row["energy_ratio"]],
            rtol=5e-3,
        )
    assert np.isfinite(coupling.stiffness_ratio).all()


def test_identification_reaches_the_independent_fit_and_leaves_the_split_open(read):
    # An independent fit reached 2.6 % and 5.9 %.
    fit = read("identification")
    assert fit.misfit.shape == (3, 5)
    assert np.sqrt((fit.misfit**2).mean()) <= 0.027
    assert abs(fit.misfit).max() <= 0.060
    assert "The split of E′ into λ and μ is not determined." in fit.statements.values
    assert "The split of E′ into λ and μ is determined." in fit.cluster_statements.values
    assert np.isfinite(fit.left_out_misfit).all()


def test_report_opens_with_the_answer(run):
    page = report(run[0], "paper")
    assert page.figures[:2] == ["cell", "size_law"]
    # The reference's 1.60 at n = 1. Shear's 0.175/n sets both counts.
    assert "Small specimens are stiffer in bending. A beam one cell high is 1.60 times" in page.answer
    assert re.search(r"4 cells across are enough .* 18 cells for 1 %", page.answer)
    assert "From 2 cells across a part's thinnest member, use the zoned" in page.answer
    assert "With fewer cells, only the resolved part will do" in page.answer
    assert "Another cut through the same pattern reverses the size effect" in page.answer
    assert page.sections == ["parameters", "evidence", "paper", "provenance"]


def test_law_that_is_not_reached_gives_no_count_of_cells(folder):
    results = Results.read(folder)
    for name in ("holds_from", "coefficient", "enough_cells"):
        results.datasets["size_law"][name].loc[{"law": "bending", "direction": "y"}] = np.nan
    assert str(verdict(results)[1]).endswith(
        "not known, since the size law is not reached in bending along y."
    )


def test_report_holds_the_papers_studies_and_says_where_the_model_misses(run, folder):
    page = report(run[0], "paper")
    assert sorted(page.figures) == sorted(path.stem for path in folder.glob("figures/*.pdf"))
    assert "fall below D_macro at n = 5, 10 and 20" in page.text
    assert "under-predicts the stiffness at n = 2, by 5 to 8 %" in page.text
    assert pd.read_csv(folder / "tables" / "published.csv")["difference [%]"].abs().max() <= 0.6


def test_parameter_file_holds_the_law_and_a_material_that_is_ready_to_use(run, read):
    stored = report(run[0], "paper").parameters
    assert stored["recommended"]["parameters"] == read("material").recommended
    chosen = stored[stored["recommended"]["parameters"]]
    assert chosen["zone_rule"] == read("material").zone_rule
    assert {each["status"] for each in chosen["values"].values()} <= {"fitted", "set"}
    assert chosen["not_determined"] == stored["material"]["not_determined"] == []
    law = np.polynomial.Polynomial(stored["size_law"]["bending"]["x"]["coefficients"])
    assert_allclose(law(1 / np.array([10, 20])), [0.9892, 0.9927], atol=5e-4)
    # C_e and C_micro act in series.
    compliance = sum(np.linalg.inv(stored["material"][name]) for name in ("C_e", "C_micro"))
    assert_allclose(np.linalg.inv(compliance), stored["C_macro"], atol=1)
    assert stored["material"]["curvature"] == list(read("material").curvature.values)
    assert stored["material"]["coupling_rule"] == read("material").coupling_rule


def test_parameter_file_reproduces_the_stored_curve(folder, read):
    stored = json.loads((folder / "parameters.json").read_text(encoding="utf-8"))
    beta = stored["sets"]["beta"]
    modulus = beta["mu"] * (beta["L_c"] / stored["edge"]) ** 2
    material = rmm.sized_material(
        np.array(stored["C_macro"]), np.array(beta["C_micro"]), modulus, 2, stored["scaling"]
    )
    assert_allclose(
        rmm.strip_bending_ratio(material),
        read("calibration").stiffness_ratio.sel(choice="beta", n=2),
        rtol=1e-3,
    )
    assert "λ" in stored["sets"]["identified"]["not_determined"]


@pytest.mark.parametrize("model", ["resolved", "continuum"])
def test_exported_fields_have_the_prescribed_end_rotation(folder, model):
    mesh = meshio.read(folder / "fields" / f"{model}_rotation.vtu")
    end = np.isclose(mesh.points[:, 0], 24 * EDGE)
    assert_allclose(mesh.point_data["displacement"][end, 0], -0.024 * mesh.points[end, 1], atol=1e-9)


def test_second_run_does_nothing(run):
    assert "Nothing to be done" in snakemake(run[0])


@pytest.mark.slow
def test_figures_regenerate_from_copied_results_alone(folder, tmp_path):
    copy = tmp_path / "results" / "paper"
    copy.mkdir(parents=True)
    for path in set(folder.glob("*.nc")) - {folder / "coupling.nc"}:
        shutil.copy(path, copy)
    assert "missing: results/paper/coupling.nc" in snakemake(tmp_path, "regenerate-figures", fails=True)
    shutil.copy(folder / "coupling.nc", copy)
    (copy / "figures").mkdir(exist_ok=True)
    (copy / "figures" / "shear.png").write_text("old")
    assert jobs(snakemake(tmp_path, "regenerate-figures")) == {"regenerate-figures": 1}
    for name in FIGURES:
        assert (copy / "figures" / f"{name}.png").read_bytes() == (
            folder / "figures" / f"{name}.png"
        ).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("model", ["zoned_micromorphic", "micromorphic"])
def test_the_manuals_script_solves_a_part_in_ngsolve_from_the_parameter_file(folder, read, model, tmp_path):
    pytest.importorskip("ngsolve")
    stored = json.loads((folder / "parameters.json").read_text(encoding="utf-8"))
    if model == "micromorphic":
        stored["zoned_micromorphic"] = {"status": "left out"}
    (file := tmp_path / "parameters.json").write_text(json.dumps(stored))
    printed = subprocess.check_output([sys.executable, ROOT / "docs" / "ngsolve_part.py", file])
    grip, force = rmm.Grip((0, 0), (0, 2), (0, 0)), rmm.Force((8, 0), (8, 2), (0, -1000))
    cantilever = rmm.Part([(0, 0), (8, 0), (8, 2), (0, 2)], [grip], [force])
    material = stored_materials(read("material"), read("macro"))[model]
    assert float(printed) == pytest.approx(solve_continuum(cantilever, material, 0.019).energy, rel=2e-3)
