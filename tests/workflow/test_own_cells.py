"""The examples, the tutorials and cells that the model cannot describe, at coarse settings."""

import re
import shutil

import numpy as np
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

import rmm
from runs import COARSE, ROOT, jobs, result, small_study, snakemake

EXAMPLES = ROOT / "config" / "examples"


def example(name):
    return yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8"))


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )


def report(folder, name):
    return (folder / "results" / name / "report.html").read_text(encoding="utf-8")


def test_perforated_plate_example(tmp_path):
    snakemake(tmp_path, "results/perforated_plate/calibration.nc", study=example("perforated_plate") | COARSE)
    # Slot (1972), Table B.2: in plane stress E*/E does not depend on ν.
    assert_allclose(
        result(tmp_path, "macro", "perforated_plate").bending_modulus, 0.3 * 210e9, rtol=COARSE["tolerance"]
    )
    assert result(tmp_path, "calibration", "perforated_plate").status.sel(choice="matrix") == "ok"


def test_ellipse_example(tmp_path):
    snakemake(tmp_path, "results/ellipse/identification.nc", study=example("ellipse") | COARSE)
    assert result(tmp_path, "macro", "ellipse").symmetry == "anisotropic"
    assert "zero by symmetry" not in result(tmp_path, "identification", "ellipse").C_micro_status


def test_cross_void_example_fits_its_measurements(tmp_path):
    shutil.copy(EXAMPLES / "cross_void.csv", tmp_path)
    study = example("cross_void")
    snakemake(
        tmp_path,
        study=study | COARSE | {"identification": study["identification"], "specimens": {"sizes": [1, 2]}},
    )
    fit = result(tmp_path, "identification", "cross_void").swap_dims(observation="source")
    measured, simulated = (
        fit.sel(source=source).set_index(source=["experiment", "size"]).observed
        for source in ("measured", "simulated")
    )
    # The file holds this cell's converged stiffnesses in a lab's units, with up to 2 % added.
    assert_allclose(*xr.align(measured, simulated), rtol=COARSE["tolerance"])
    assert measured.size == 6
    assert "Against the paper" not in report(tmp_path, "cross_void")


def test_sweep_example_keeps_its_points_when_one_is_added_or_fails(tmp_path):
    study, diameter = example("sweep") | COARSE, "cell.inclusions.0.diameter"
    snakemake(tmp_path, study=study)
    before = result(tmp_path, "sweep", "sweep")
    assert list(before[diameter]) == [0.008, 0.012, 0.016]
    assert (before.C_macro[..., 0, 0].diff(diameter) < 0).all()

    study["sweep"]["grid"][diameter] += ["25 mm", "=1+1"]
    output = snakemake(tmp_path, study=study)
    after = result(tmp_path, "sweep", "sweep")
    assert jobs(output)["solve_point"] == 2
    assert_allclose(after.L_c[:3], before.L_c)
    assert "overlaps its own copy" in after.failure.values[3, 0]
    assert after.C_macro[3:].isnull().all()
    assert "solved 6 of 10 points" in output
    assert "\n'=1+1," in (tmp_path / "results/sweep/sweep.csv").read_text(encoding="utf-8")
    assert {path.stem for path in tmp_path.glob("results/sweep/sweep/*.pdf")} == {
        "C_macro",
        "size_effect",
        "L_c",
        "misfit",
    }


def test_one_material_has_no_size_effect_and_no_nan(tmp_path):
    snakemake(
        tmp_path,
        study=small_study(
            cell={"edge": "5 nm", "matrix": {"E": 70, "nu": 0.25}}, specimens={"sizes": [1, 2]}
        ),
    )
    assert_allclose(result(tmp_path, "macro").C_macro, rmm.isotropic(70, 0.25), atol=1e-9)
    assert (result(tmp_path, "calibration").L_c == 0).all()
    assert_allclose(result(tmp_path, "validation").misfit, 0, atol=2e-3)
    for path in tmp_path.glob("results/small/*.nc"):
        assert [name for name, values in xr.load_dataset(path).items() if values.isnull().any()] == [], path
    assert "is not needed" in report(tmp_path, "small")
    assert "E: 70 has no unit" in report(tmp_path, "small")


def test_stiff_inclusions_complete_with_the_reason(tmp_path):
    study = small_study()
    study["cell"]["inclusions"][0]["material"]["E"] = "7000 GPa"
    snakemake(tmp_path, study=study)
    assert result(tmp_path, "calibration").L_c.isnull().all()
    assert result(tmp_path, "micro").status.sel(choice="matrix") == "C_micro is not above C_macro"
    assert "cannot describe" in report(tmp_path, "small")


def test_choice_that_cannot_reach_the_stiffness_is_marked_while_others_go_on(tmp_path):
    output = snakemake(
        tmp_path,
        "results/small/calibration.nc",
        study=small_study(micro={"beta": 1.2}, tolerance=1e-4, mesh={"refinements": 0}),
    )
    calibration = result(tmp_path, "calibration")
    assert "cannot reach the stiffness at n = 1" in str(calibration.status.sel(choice="beta").values)
    assert list(np.isfinite(calibration.L_c)) == [True, True, False, True]
    assert "above the tolerance of 0.01%" in output


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        ({"plain": "stress"}, [], "plain: unknown key; did you mean 'plane'?"),
        ({"specimens": {"sizes": [100]}}, ["--resources", "mem_mb=1500"], "n = 100 needs about"),
    ],
)
def test_bad_study_stops_before_any_job(tmp_path, change, arguments, message):
    output = snakemake(tmp_path, *arguments, study=small_study(**change), fails=True)
    assert output.count(message) == 1
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


def test_own_cell_tutorial(tmp_path):
    study, sweep = map(yaml.safe_load, blocks("own-cell.md", "yaml")[:2])
    assert jobs(snakemake(tmp_path, "preview", study=study)) == {"draw_preview": 1, "preview": 1}
    snakemake(tmp_path, "results/bricks/calibration.nc", study=study | COARSE)
    assert result(tmp_path, "macro", "bricks").symmetry == "orthotropic"
    snakemake(tmp_path, study=study | sweep | COARSE)
    assert (result(tmp_path, "sweep", "bricks").failure == "").all()


def test_notebook_tutorial():
    names = {}
    exec("\n".join(blocks("notebook.md", "python")), names)
    # The paper's cell, so the reference length of its matrix choice applies.
    assert names["fit"].length == pytest.approx(1.473, rel=0.01)
    assert names["found"].estimates["λ"].status == "free"
