import json
import shutil

import numpy as np
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

import rmm
from calculix import calculix_energy
from references import PARTS
from rmm.continuum.parts import solve_continuum
from rmm.identification.programme import JUDGES
from rmm.labels import CONTINUA
from rmm_workflow.report.part_tables import part_tables
from rmm_workflow.report.parts import each_part, part_findings, part_warnings
from rmm_workflow.scripts.compare_parts import compare_parts
from rmm_workflow.scripts.solve_part import solve_part
from rmm_workflow.storage import store
from rmm_workflow.storage.part_fields import has_fields
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.part_checks import check_parts
from rmm_workflow.study.parts import PartSection
from runs import CELL, COARSE, ROOT, jobs, result, small_study, snakemake

pytestmark = pytest.mark.xdist_group("parts")
HOOK = {
    "outline": [[0, 0], ["76 mm", 0], [4, 1], [1, 1], [1, 3], [0, 3]],
    "scales": [1, 2],
    "grips": [{"from": [0, 3], "to": [1, 3], "u": [0, 0]}],
    "forces": [{"from": [3, 1], "to": [4, 1], "force": [0, "-1 N/mm"]}],
    "export": True,
}
OWN_PARTS = {"my hook/1": HOOK, "punch": PARTS["parts"]["punch"] | {"scales": [2]}}
#: At scale 1 its grip lies within the hole of the cell of `holed`; at half the size it reaches the solid.
ON_A_VOID = {
    "outline": [[0, 0], [4, 0], [4, 2], [0, 2]],
    "scales": [1],
    "grips": [{"from": [0.25, 2], "to": [0.75, 2], "u": [0, 0]}],
    "forces": [{"from": [4, 0], "to": [4, 2], "force": [0, "-1 N/mm"]}],
}
HOLE = {"shape": "circle", "diameter": "12 mm", "material": "void", "position": [0, "9.5 mm"]}
HOLED = CELL | {"inclusions": [HOLE]}
STUDY = small_study(parts=OWN_PARTS, identification={"starts": 1, "measurements": "lab.csv"})
TARGET = "results/small/parts.nc"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    (folder / "lab.csv").write_text("load,n,ratio\nMy Hook/1,2,1.07\nlap_shear,2,1.08\n")
    snakemake(folder, TARGET, "results/small/export", study=STUDY)
    return folder


def test_each_part_is_solved_by_every_model_with_the_stored_material(folder):
    parts, material = result(folder, "parts"), result(folder, "material")
    assert list(parts.model) == ["resolved", *CONTINUA]
    punch, expected = parts.sel(part="punch", scale=2), PARTS["energy_J_per_m"]["punch"]
    assert_allclose(punch.energy[:2], [expected["resolved"][1], expected["classical"][1]], rtol=0.01)
    stored = rmm.Material(
        result(folder, "macro").C_macro.values,
        material.C_micro.values,
        material.curvature.values,
        float(material.mu_c),
    )
    energy = solve_continuum(rmm.STANDARD_PARTS["punch"].scaled(2), stored, 0.019).energy
    assert punch.energy.sel(model="micromorphic") == pytest.approx(energy, rel=1e-3)
    assert_allclose(
        punch.misfit[1:], material.misfit.sel(test="punch", n=2, model=punch.model[1:]), atol=0.005
    )
    assert punch.peak_is_singular and punch.peak_stress_error.isnull() and not punch.peak_converges
    assert parts.energy.sel(part="punch", scale=1).isnull().all()


def test_reactions_balance_the_force_whose_work_is_the_energy(folder):
    hook = result(folder, "parts").sel(part="my hook/1")
    assert_allclose(hook.reaction.sel(grip=1) - [0, 1000], 0, atol=1e-3)
    assert_allclose(hook.energy, -1000 * hook.displacement.sel(force=1, xy="y") / 2, rtol=1e-6)


def test_fields_cover_each_part(folder):
    parts = result(folder, "parts")
    for model in parts.model.values:
        points = parts[f"{model}_points"].values[parts[f"{model}_part"] == 1]
        assert_allclose(points.max(axis=(0, 1)), [6 * 0.019, 4 * 0.019])
    peak = parts.resolved_von_mises[parts.resolved_part == 1].max()
    assert peak == pytest.approx(float(parts.peak_stress.sel(part="punch", scale=2)), rel=1e-5)


def test_each_scale_of_a_part_that_asks_for_it_has_three_decks(folder):
    decks = sorted((folder / "results/small/export").iterdir())
    models = ["classical", "resolved", "zoned_classical"]
    assert [deck.name for deck in decks] == [f"my_hook_1_{k}_{model}.inp" for k in (1, 2) for model in models]
    assert ["ZONE_1" in deck.read_text() for deck in decks] == [False, False, True] * 2


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
@pytest.mark.parametrize("model", ["resolved", "classical", "zoned_classical"])
def test_calculix_finds_the_stored_energy(folder, model, tmp_path):
    deck = (folder / f"results/small/export/my_hook_1_2_{model}.inp").read_text()
    own = result(folder, "parts").sel(part="my hook/1", scale=2, model=model)
    assert calculix_energy(deck, tmp_path) == pytest.approx(float(own.energy), abs=float(own.energy_error))


def test_rows_that_name_parts_enter_the_material(folder):
    material = result(folder, "material")
    assert list(material.measured_test) == ["my hook/1", "lap_shear"]
    classical, *fitted = np.abs(material.measured_misfit.values)
    assert (fitted < classical).all()
    assert list(material.test[material.role == "unseen"]) == JUDGES


def test_a_new_scale_resolves_only_itself(folder):
    study = STUDY | {"parts": OWN_PARTS | {"punch": OWN_PARTS["punch"] | {"scales": [2, 3]}}}
    assert jobs(snakemake(folder, TARGET, "-n", study=study)) == {"solve_part": 1, "compare_parts": 1}


@pytest.fixture(scope="module")
def holed(tmp_path_factory):
    """A cell with a hole on its top edge, as mesh.nc and macro.nc."""
    folder = tmp_path_factory.mktemp("holed")
    snakemake(folder, "results/small/macro.nc", study=small_study(cell=HOLED))
    return result(folder, "mesh"), result(folder, "macro")


def compared(cell, parts, folder):
    """parts.nc as it is read back, with classical elasticity as the material."""
    resolved = [
        solve_part(*cell, part, k, "strain", 0.05, HOLED) for part in parts.values() for k in part["scales"]
    ]
    material = xr.Dataset(coords={"model": ["classical"]})
    store.save(
        compare_parts(*cell, material, resolved, parts, 0.05, HOLED, "strain"), folder / "parts.nc", {}
    )
    return store.load(folder / "parts.nc")


def test_a_bad_part_or_scale_costs_only_itself(holed, tmp_path):
    parts = compared(holed, {"bad": ON_A_VOID, "mixed": ON_A_VOID | {"scales": [0.5, 1]}}, tmp_path)
    failures = json.loads(parts.failures)
    assert [text.partition(": grip 1 lies on a void only")[0] for text in failures] == [
        "parts.bad",
        "parts.mixed at scale 1",
    ]
    assert store.warnings_of(parts) == failures
    assert parts.energy.notnull().sum("model").values.tolist() == [[0, 0], [2, 0]]
    assert [has_fields(parts, index) for index in (0, 1)] == [False, True]
    bad, mixed = (" ".join(part_findings(part)) for part in each_part(parts).values())
    assert bad.startswith("No result at scale 1: grip 1 lies on a void only")
    assert mixed.startswith("At scale 0.5 its 2 cells store") and mixed.endswith(bad)
    assert sorted(part_tables(parts)) == [
        f"part_mixed_{kind}" for kind in ("averaged", "energy", "loads", "stress")
    ]


def test_a_study_whose_parts_all_fail_still_has_their_reasons(holed, tmp_path):
    parts = compared(holed, {"bad": ON_A_VOID}, tmp_path)
    assert len(json.loads(parts.failures)) == 1
    assert parts.energy.isnull().all() and not has_fields(parts, 0) and not part_tables(parts)
    assert "lies on a void" in next(part_findings(each_part(parts)["bad"]))


def test_a_part_that_differs_from_its_outline_says_so_as_it_did_on_reading(holed, tmp_path):
    part = {
        "outline": [[0, 0], ["40 mm", 0], ["40 mm", 1], [0, 1]],
        "scales": [1],
        "grips": [{"from": [0, 0], "to": [0, 1], "u": [0, 0]}],
        "forces": [{"from": ["40 mm", 0], "to": ["40 mm", 1], "force": [1, 0]}],
    }
    parts = compared(holed, {"arm": part}, tmp_path)
    on_reading = check_parts({"arm": PartSection.model_validate(part)}, CellFamily(HOLED, "strain"))
    assert (store.warnings_of(parts), parts.failures) == (on_reading, "[]")
    assert "38 × 19 mm in whole cells, not the 40 × 19 mm" in next(part_warnings(each_part(parts)["arm"]))


def test_three_point_measurements_are_fitted(tmp_path):
    source = ROOT / "tests" / "data" / "failing" / "three_point"
    shutil.copy(source.with_suffix(".csv"), tmp_path)
    study = COARSE | yaml.safe_load(source.with_suffix(".yaml").read_text())
    study["identification"] |= {"experiments": [], "starts": 1}
    snakemake(
        tmp_path, "results/three_point/identification.nc", study=study | {"specimens": {"sizes": [1, 2]}}
    )
    fit, macro = (result(tmp_path, name, "three_point") for name in ("identification", "macro"))
    # Beam theory: the span is 12 heights, so 48·E′·H³/12 over its cube is E′/432 for both rows.
    assert_allclose(fit.observed, np.array([2500e3, 1900e3]) / 0.012 / float(macro.bending_modulus) * 432)
    assert fit.status == "ok"
    assert_allclose(fit.candidate_misfit.sel(candidate="identified"), 0, atol=0.01)


@pytest.mark.slow
def test_a_sweep_can_stop_at_the_material(tmp_path):
    sweep = {"grid": {"cell.inclusions.0.material.E": ["70 GPa", "700 GPa"]}, "until": "material"}
    snakemake(tmp_path, study=small_study(sweep=sweep))
    assert list(result(tmp_path, "sweep").material_verdict.values) == ["not needed", "no better"]


def test_without_one_material_the_other_models_are_kept(folder, tmp_path):
    failed = result(folder, "material").assign(mu_c=np.nan)
    failed["model_status"] = failed.model_status.where(
        failed.model != "micromorphic", "the fit did not converge"
    )
    inputs = result(folder, "mesh"), result(folder, "macro"), failed, [result(folder, "cache/part_punch_2")]
    store.save(
        compare_parts(*inputs, {"punch": OWN_PARTS["punch"]}, 0.05, CELL, "strain"), tmp_path / "parts.nc", {}
    )
    parts = store.load(tmp_path / "parts.nc").squeeze(["part", "scale"])
    assert list(parts.energy.notnull()) == [True, True, False, True, True]
    assert parts.reason[2] == "no material was identified: the fit did not converge"
    assert (parts.sizes["micromorphic_element"], parts.sizes["force"]) == (0, 0)
