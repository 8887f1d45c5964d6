"""What a sweep computes once, keeps and tries again, on the real workflow."""

import os
import re

import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

from references import DATA
from rmm_workflow.study.load import load_study
from runs import COARSE, ROOT, code_copy, jobs, result, small_study, snakemake, stored, write_study

DIAMETER = "cell.inclusions.0.diameter"
# Kills the process that is about to store a point, once.
CRASH = """
import os, pathlib, sys

def crash(event, arguments):
    if event == "open" and "cache/points/." in str(arguments[0]) and pathlib.Path("crash").exists():
        pathlib.Path("crash").unlink()
        os.kill(os.getpid(), 9)

sys.addaudithook(crash)
"""


def sweep(grid, until="macro", **changes):
    return small_study(sweep={"grid": grid, "until": until}, **changes)


def test_new_value_computes_only_itself_and_an_impossible_one_is_a_result(tmp_path):
    target = "results/small/sweep.nc"
    output = snakemake(tmp_path, target, study=sweep({DIAMETER: ["8 mm", "12 mm"]}))
    assert jobs(output) == {"solve_points": 1, "gather_sweep": 1}
    assert "2 of 2 points done" in output
    before, study = stored(tmp_path, "points"), sweep({DIAMETER: ["-1 mm", "8 mm", "10 mm", "12 mm"]})
    snakemake(tmp_path, target, study=study)
    after, data = stored(tmp_path, "points"), result(tmp_path, "sweep")
    assert after.items() > before.items()
    assert len(after) == 3
    assert [bool(failure) for failure in data.failure.values] == [True, False, False, False]
    assert (data.C_macro[1:, 0, 0].diff(DIAMETER) < 0).all()
    assert data[DIAMETER].user_unit == "mm"
    assert "Nothing to be done" in snakemake(tmp_path, target, study=study)
    next(iter(after)).unlink()
    assert "solve_points" in jobs(snakemake(tmp_path, target, "--dry-run", study=study))
    snakemake(tmp_path, target, "--forceall", study=study)
    assert not stored(tmp_path, "points").items() & after.items()


def test_points_share_their_common_stages_and_equal_a_study_of_their_own(tmp_path):
    snakemake(tmp_path, "results/small/sweep.nc", study=sweep({"micro.beta": [2, 3]}, "calibration"))
    # Both meshes, C_macro, the specimens and their collection do not depend on β.
    assert len(stored(tmp_path, "shared")) == 5
    snakemake(tmp_path, "results/small/calibration.nc", study=small_study(micro={"beta": 3}))
    point, alone = result(tmp_path, "sweep").sel({"micro.beta": 3}), result(tmp_path, "calibration")
    assert_allclose(point.L_c.sel(choice=alone.choice), alone.L_c, rtol=1e-9)
    assert {"C_macro", "C_loewner", "stiffness_ratio", "worst_misfit"} <= point.keys()


@pytest.mark.slow
def test_killed_point_fails_its_job_and_alone_is_tried_again(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(CRASH)
    (tmp_path / "crash").touch()
    study, path = sweep({DIAMETER: ["8 mm", "10 mm", "12 mm"]}), os.environ.get("PYTHONPATH", "")
    output = snakemake(tmp_path, study=study, cores=1, fails=True, env={"PYTHONPATH": f"{tmp_path}:{path}"})
    assert f"{DIAMETER} = 0.008: its process was killed" in output
    table = pd.read_csv(tmp_path / "results/small/sweep.csv")
    assert list(table.failure.notna()) == [True, False, False]
    before = stored(tmp_path, "points")
    snakemake(tmp_path, "results/small/sweep.nc", study=study)
    assert stored(tmp_path, "points").items() > before.items()
    assert len(before) == 2
    assert (result(tmp_path, "sweep").failure == "").all()


def test_point_whose_part_loses_area_says_so(tmp_path):
    study = yaml.safe_load((DATA / "failing" / "sweep_drops_warning.yaml").read_text()) | COARSE
    study["sweep"]["until"] = "macro"
    snakemake(tmp_path, "results/small/sweep.nc", study=study | {"name": "small"})
    assert ["parts.arm" in text for text in result(tmp_path, "sweep").warning.values] == [False, True]


@pytest.mark.parametrize("matrix", ["70 Pa", 70])
@pytest.mark.parametrize("inclusion", ["3 Pa", 3, "3 GPa"])
def test_point_reads_with_the_warnings_of_its_own_study(tmp_path, matrix, inclusion):
    own = small_study()
    own["cell"]["matrix"]["E"] = matrix
    own["cell"]["inclusions"][0]["material"]["E"] = 5
    material = {"E": inclusion, "nu": 0.3}
    swept = own | {"sweep": {"cases": [{"cell.inclusions.0.material": material}]}}
    (point,) = load_study([write_study(tmp_path, swept)]).points
    own["cell"]["inclusions"][0]["material"] = material
    assert point.warnings == load_study([write_study(tmp_path, own)]).warnings


def test_phase_with_spaces_and_dots_in_its_name_is_swept(tmp_path):
    phase = "soft core 1.5"
    drawing = (DATA / "failing" / "enclosing_phase.msh").read_text()
    (tmp_path / "cell.msh").write_text(drawing.replace("steel", phase))
    solid = {"E": "1 GPa", "nu": 0.3}
    cell = {"edge": "10 mm", "matrix": solid, "mesh": "cell.msh", "phases": {phase: solid}}
    snakemake(tmp_path, study=sweep({f"cell.phases.{phase}.E": ["1 GPa", "2 GPa"]}, cell=cell))
    table = pd.read_csv(tmp_path / "results/small/sweep.csv")
    assert list(table[f"cell.phases.{phase}.E [Pa]"]) == [1e9, 2e9]
    # The first value is that of tests/data/failing/README.md.
    assert table["C_macro C11 [Pa]"][0] == pytest.approx(0.805e9, rel=COARSE["tolerance"])
    assert table["C_macro C11 [Pa]"][1] > table["C_macro C11 [Pa]"][0]


def test_documented_new_stage_joins_the_default_run_and_sweeps(tmp_path):
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    script, rule = (
        re.search(rf"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("python", "snakemake")
    )
    snakefile = code_copy(tmp_path / "code")
    package = snakefile.parent / "rmm_workflow"
    (package / "scripts" / "invert_tensor.py").write_text(script, encoding="utf-8")
    with (package / "rules" / "homogenization.smk").open("a", encoding="utf-8") as rules:
        rules.write(f"\n\n{rule}")
    model = package / "study" / "model.py"
    model.write_text(
        model.read_text("utf-8").replace("Literal[PaperStage,", 'Literal[PaperStage, "compliance",'), "utf-8"
    )
    assert "invert_tensor" in jobs(snakemake(tmp_path, "-n", study=small_study(), snakefile=snakefile))
    study = sweep({DIAMETER: ["8 mm"]}, "compliance")
    snakemake(tmp_path, "results/small/sweep.nc", study=study, snakefile=snakefile)
    point = result(tmp_path, "sweep").squeeze()
    assert_allclose(point.S.values @ point.C_macro.values, [[1, 0, 0], [0, 1, 0], [0, 0, 1]], atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("until", "kept", "absent"),
    [
        (
            "identification",
            {"C_loewner", "L_c", "worst_validation_misfit", "identified_C_micro"},
            "coefficient",
        ),
        ("size_law", {"coefficient"}, "C_loewner"),
        ("parts", {"part_energy"}, "C_loewner"),
    ],
)
def test_each_last_stage_gives_its_variables_and_runs_no_others(tmp_path, until, kept, absent):
    grips = [
        {"from": [0, 0], "to": [0, 1], "u": [0, 0]},
        {"from": [2, 0], "to": [2, 1], "u": ["1 mm", "free"]},
    ]
    bar = {"outline": [[0, 0], [2, 0], [2, 1], [0, 1]], "grips": grips}
    cases = [{"specimens.sizes": [1, 2]}, {"specimens.sizes": [1, 3], "parts.a bar.scales": [1, 2]}]
    snakemake(tmp_path, study=small_study(parts={"a bar": bar}, sweep={"cases": cases, "until": until}))
    data = result(tmp_path, "sweep")
    assert (data.failure == "").all()
    assert kept | {"C_macro"} <= data.keys()
    assert absent not in data
