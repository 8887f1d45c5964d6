"""Real parts from the study file to parts.nc, the decks and the report's sentences."""

import shutil

import pytest
import xarray as xr
import yaml

from calculix import calculix_energy
from pages import EXAMPLES, example
from references import DATA, REAL_PARTS
from rmm_workflow.report.parts import each_part, part_answers, part_findings
from rmm_workflow.scripts.compare_parts import compare_parts
from rmm_workflow.scripts.export_decks import export_decks
from rmm_workflow.scripts.solve_part import solve_part
from rmm_workflow.storage import store
from stages import cell_stages, settings_of, stage

CLASSICAL_ALONE = xr.Dataset(coords={"model": ["classical"]})


def solved(study, folder):
    settings = settings_of(study, folder)
    cell = cell_stages(settings)
    resolved = [
        stage(solve_part, settings, **cell, part=part, scale=1) for part in settings["parts"].values()
    ]
    return stage(compare_parts, settings, **cell, material=CLASSICAL_ALONE, resolved=resolved)


def trimmed(name, part):
    study = yaml.safe_load((DATA / "failing" / f"{name}.yaml").read_text())
    return study | {"parts": {part: study["parts"][part] | {"trim": True}}}


def test_a_lug_gives_its_totals(tmp_path):
    study, expected = REAL_PARTS["lug"]["study"], REAL_PARTS["lug"]
    parts = solved(study | {"parts": {"lug": study["parts"]["part"] | {"thickness": "5 mm"}}}, tmp_path)
    assert store.warnings_of(parts) == []
    assert parts.mass.dims == ("part", "scale")
    assert parts.mass.item() == pytest.approx(expected["mass_kg_per_m"], rel=0.003)
    resolved = parts.sel(model="resolved").squeeze(["part", "scale", "grip", "force"])
    assert resolved.energy == pytest.approx(expected["energy_J_per_m"], rel=0.003)
    assert resolved.reaction_moment == pytest.approx(1000 * 0.066, abs=0.01)
    mass, stiffness = 5 * expected["mass_kg_per_m"], 5e-6 * 1000**2 / (2 * expected["energy_J_per_m"])
    assert part_answers(parts)[0][1].startswith(f"mass {mass:.3g} g, stiffness {stiffness:.3g} N/mm")
    assert "Averaged over a radius of 500 µm" in " ".join(part_findings(each_part(parts)["lug"]))
    assert parts.sizes["closeup_element"] > 0


# The expected values are those of data/failing/README.md.
def test_a_trimmed_arm_has_its_true_size(tmp_path):
    parts = solved(trimmed("mm_rounded", "arm"), tmp_path)
    assert parts.displacement.sel(xy="y").values.ravel() == pytest.approx([-14.97e-6] * 2, rel=0.003)
    assert parts.deviation.item() == ""


@pytest.mark.slow
def test_a_trimmed_plate_has_its_notch(tmp_path):
    parts = solved(trimmed("notch_ignored", "notched"), tmp_path)
    assert parts.reaction.sel(model="resolved", grip=2, xy="x").item() == pytest.approx(127.25, rel=0.003)


def test_the_sandwich_example_is_as_its_page_says(tmp_path):
    study = example("sandwich") | {"tolerance": 0.03}
    one_row = study.pop("sweep")["cases"][0]
    for key, height in one_row.items():
        study["parts"]["lid"]["outline"][int(key.split(".")[3])][1] = height
    parts = solved(study, tmp_path)
    assert (parts.stiffness * parts.thickness).values.ravel() == pytest.approx([271e3, 95e3], rel=0.03)


def test_the_bracket_example_is_as_its_page_says(tmp_path):
    shutil.copy(EXAMPLES / "bracket.dxf", tmp_path)
    parts = solved(example("bracket") | {"tolerance": 0.03}, tmp_path)
    assert part_answers(parts)[0][1].startswith("mass 13.6 g, stiffness 98")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
@pytest.mark.parametrize("plane", ["stress", "strain"])
@pytest.mark.parametrize("name", REAL_PARTS)
def test_calculix_finds_the_energy_of_real_parts(name, plane, tmp_path):
    study = REAL_PARTS[name]["study"] | {"plane": plane}
    study["parts"] = {"part": study["parts"]["part"] | {"thickness": "5 mm", "export": True}}
    settings, energies = settings_of(study, tmp_path), solved(study, tmp_path).energy
    material = xr.Dataset(coords={"model": ["classical", "zoned_classical"]})
    stage(export_decks, settings, **cell_stages(settings), material=material, folder=tmp_path)
    for model in ("resolved", "classical"):
        found = calculix_energy((tmp_path / "export" / f"part_1_{model}.inp").read_text(), tmp_path)
        print(f"{name}, {plane}, {model}: {found / 0.005 / energies.sel(model=model).item() - 1:+.3%}")
        assert found == pytest.approx(0.005 * energies.sel(model=model).item(), rel=0.005, abs=0)
