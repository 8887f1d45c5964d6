"""Snakemake's own options and directives, on a study that has been swept."""

import re
import shutil

import pytest

from runs import ROOT, execute, jobs, result, small_study, snakemake, stored

pytestmark = pytest.mark.xdist_group("options")
STUDY = small_study(sweep={"grid": {"cell.inclusions.0.diameter": ["8 mm", "12 mm"]}, "until": "macro"})
MESH, SWEEP = "results/small/mesh.nc", "results/small/sweep.nc"
INCLUDED = (ROOT / "workflow" / "template" / "Snakefile").read_text()
MODULE = f"""
module lattice:
    snakefile: "{ROOT / "Snakefile"}"
    config: {small_study()}

use rule * from lattice as lattice_*
"""
SHADOWED = """
rule mine:
    output: "mine.txt"
    message: "A word of my own"
    shadow: "shallow"
    shell: "sleep 1; echo mine > {output}"
"""


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    return folder, snakemake(folder, "--printshellcmds", study=STUDY)


@pytest.fixture
def folder(swept, tmp_path):
    return shutil.copytree(swept[0], tmp_path / "a copy")


def test_printed_command_reruns_its_job_when_pasted(swept, folder):
    commands = re.findall(r"^Shell command: (.* -m rmm_workflow.*)", swept[1], re.MULTILINE)
    assert len(commands) == 3
    shutil.rmtree(folder / "results")
    for command in commands[:2]:
        execute(["sh", "-c", command], cwd=folder)
    assert result(folder, "sweep").C_macro.equals(result(swept[0], "sweep").C_macro)


def test_each_point_has_a_log(swept):
    (log,) = swept[0].glob("results/small/logs/points/*0.008*.log")
    assert re.search(
        r"diameter = 0.008\nmesh_cell starts.*homogenize_cell starts", log.read_text(), re.DOTALL
    )


def test_forcing_another_target_leaves_the_points(folder):
    before = stored(folder, "points")
    snakemake(folder, "results/small/swep.nc", "--forceall", study=STUDY, fails=True)
    snakemake(folder, "preview", "--forceall", study=STUDY)
    assert "Nothing to be done" in snakemake(folder, study=STUDY)
    assert stored(folder, "points") == before


def test_forcing_a_stage_solves_the_points_again(folder):
    before = stored(folder, "points")
    snakemake(folder, SWEEP, "--forcerun", "homogenize_cell", study=STUDY)
    assert stored(folder, "points").keys() == before.keys()
    assert not stored(folder, "points").items() & before.items()


def test_dry_run_names_the_changed_setting(folder):
    output = snakemake(folder, "--dry-run", study=STUDY | {"tolerance": 0.04})
    assert "tolerance from 0.05 to 0.04" in output
    assert jobs(output).keys() == {"solve_points", "gather_sweep", "draw_sweep"}


def test_deleting_all_output_leaves_the_users_files(folder):
    own = folder / "results/small/sweep/my notes (1).txt"
    own.write_text("mine")
    snakefile = folder / "Snakefile"
    snakefile.write_text(f'{INCLUDED}\nrule mine:\n    input: "{own.relative_to(folder)}"\n')
    snakemake(folder, "all", "mine", "results/small/sweep", "--delete-all-output", snakefile=snakefile)
    assert not (folder / SWEEP).exists()
    assert own.read_text() == "mine"


def test_folder_and_one_of_its_files_are_targets(folder):
    shutil.rmtree(folder / "results/small/sweep")
    snakemake(folder, "results/small/sweep/", "results/small/sweep/C_macro.pdf", study=STUDY)
    assert (folder / "results/small/sweep/C_macro.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("opening", [INCLUDED, MODULE], ids=["included", "module"])
def test_users_shadow_rule_runs_beside_our_jobs_and_says_its_message(tmp_path, opening):
    snakefile = tmp_path / "Snakefile"
    snakefile.write_text(opening + SHADOWED)
    output = snakemake(tmp_path, "mine.txt", MESH, study=small_study(), snakefile=snakefile)
    assert "A word of my own" in output
    assert (tmp_path / "mine.txt").exists()
    assert result(tmp_path, "mesh").rule == "mesh_cell"
