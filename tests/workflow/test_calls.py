"""The ways to call the workflow: as a module, with several files, and beyond the machine's means."""

import re

import pytest
import yaml

from rmm_workflow.jobs import scripts
from rmm_workflow.storage.variables import accuracy_warnings
from runs import BIN, ROOT, command, execute, jobs, result, small_study, snakemake

MODULES = """
from pathlib import Path

studies = {studies}

module stiff:
    snakefile: "{snakefile}"
    config: studies[0]

module soft:
    snakefile: "{snakefile}"
    config: studies[1]
    prefix: "second"

use rule * from stiff as stiff_*
use rule * from soft as soft_*
use rule homogenize_cell from soft as soft_homogenize_cell with:
    resources: mem_mb=1234

rule both:
    default_target: True
    input: "results/small/macro.nc", "second/results/small/macro.nc"
"""


def test_modules_take_their_config_names_and_prefix(tmp_path):
    studies = [small_study(), small_study()]
    studies[1]["cell"]["matrix"]["E"] = "7 GPa"
    (tmp_path / "Snakefile").write_text(MODULES.format(studies=studies, snakefile=ROOT / "Snakefile"))
    output = snakemake(tmp_path, "both", snakefile=tmp_path / "Snakefile")
    assert jobs(output).keys() == {"both"} | {
        f"{module}_{rule}" for module in ("stiff", "soft") for rule in ("mesh_cell", "homogenize_cell")
    }
    assert "mem_mb=1234" in output
    assert result(tmp_path / "second", "macro").C_macro[0, 0] < 0.2 * result(tmp_path, "macro").C_macro[0, 0]
    assert "Nothing to be done" in snakemake(tmp_path, "both", snakefile=tmp_path / "Snakefile")


def test_each_config_file_answers_for_its_own_paths_and_faults(tmp_path):
    first, second = tmp_path / "first.yaml", tmp_path / "lab" / "second.yaml"
    second.parent.mkdir()
    first.write_text(yaml.safe_dump(small_study()))
    second.write_text("identification: {measurements: tests.csv}")
    (second.parent / "tests.csv").write_text("load,n,ratio\nshear,1,1.2\n")
    arguments = [*command(tmp_path, "--dry-run"), "--configfile", first, second]
    assert "identify_micro" in jobs(execute(arguments))
    first.write_text(yaml.safe_dump(small_study(identification={"starts": 0})))
    assert f"Error: {first}: identification.starts" in execute(arguments, fails=True)


def test_any_two_files_are_targets_in_a_new_folder(tmp_path):
    targets = [f"results/small/{name}.nc" for name in ("macro", "window_meshes")]
    output = snakemake(tmp_path, *targets, "--dry-run", study=small_study())
    assert jobs(output).keys() == {"mesh_cell", "homogenize_cell", "mesh_windows"}


def test_size_beyond_the_memory_is_refused_also_with_one_job(tmp_path):
    study = small_study(specimens={"sizes": [1], "large_sizes": [300]})
    output = snakemake(tmp_path, "-j", "1", "--resources", "mem_mb=1000", study=study, fails=True)
    assert re.search(r"Error: .*n = 300 needs about [\d.]+ GB of memory, but 1.0 GB are available", output)
    assert not list(tmp_path.glob("results/**/*.nc"))


def test_failure_shows_its_cause_and_its_log(tmp_path):
    study = small_study()
    study["cell"]["inclusions"] = [
        {"shape": "rectangle", "width": "19 mm", "height": "5 mm", "material": "void"}
    ]
    output = snakemake(tmp_path, "results/small/macro.nc", "--show-failed-logs", study=study, fails=True)
    log = "results/small/logs/mesh_cell.log"
    assert "the cell falls apart" in output
    assert "the cell falls apart" in output.partition(f"Logfile {log}")[2]
    assert "the cell falls apart" in (tmp_path / log).read_text(encoding="utf-8")
    assert "Traceback" not in output
    assert len(output.splitlines()) < 60


@pytest.mark.parametrize(
    ("error", "tolerance", "told"),
    [(2.34e-6, 1e-6, "0.000234%, above the tolerance of 0.0001%"), (0.0030001, 0.003, "0.30001%, above")],
)
def test_warning_shows_by_how_much_the_tolerance_is_missed(error, tolerance, told):
    assert told in accuracy_warnings("C_macro", error, tolerance)[0]


def test_fingerprints_follow_lazy_imports():
    text = "import rmm\nfrom rmm import Lattice\n\ndef f():\n    from rmm.drawings import mesh\n    rmm.calibrate()\n"
    assert {"rmm.resolved.lattice", "rmm.drawings.mesh", "rmm.identification.calibration"} <= set(
        scripts._imports(text)
    )


def test_version_is_the_projects():
    version = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)[1]
    assert execute([BIN / "rmm", "--version"]) == f"rmm {version}\n"
