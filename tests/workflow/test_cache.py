"""What reruns and what survives, on the real workflow."""

import json
import os
import resource
import shutil
import signal
import subprocess
import time

import pytest
import xarray as xr
from numpy.testing import assert_allclose

from runs import ROOT, command, jobs, result, small_study, snakemake

pytestmark = pytest.mark.xdist_group("cache")
FOR_PEOPLE = {"draw_figures": 1, "write_tables": 1, "write_report": 1}
MACRO, RESOLVED = "results/small/macro.nc", "results/small/resolved.nc"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    snakemake(folder, study=small_study())
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "a copy")


def softer():
    study = small_study()
    study["cell"]["inclusions"][0]["material"]["E"] = "1 GPa"
    return study


def test_every_result_describes_itself(finished):
    for path in (finished / "results").rglob("*.nc"):
        with xr.open_dataset(path) as data:
            assert data.format_version == 1
            assert json.loads(data.settings)["cell"]["edge"] == 0.019
            assert {"rmm", "scipy", "gmsh"} <= json.loads(data.versions).keys()
            assert all(
                {"units", "long_name"} <= variable.attrs.keys() for variable in data.variables.values()
            ), path


def test_same_study_in_other_words_reruns_nothing(folder):
    study = small_study()
    study["cell"]["edge"] = "1.9 CM"
    assert "Nothing to be done" in snakemake(folder, study=study)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"figures": {"dpi": 50}}, {"draw_figures": 1, "draw_preview": 1, "write_report": 1}),
        ({"identification": {"starts": 2}}, {"identify_micro": 1} | FOR_PEOPLE),
        (
            {"specimens": {"sizes": [1, 2], "large_sizes": [4], "aspect": 4}},
            {"solve_specimen": 1, "gather_resolved": 1} | FOR_PEOPLE,
        ),
    ],
)
def test_changed_setting_reruns_what_depends_on_it(folder, change, expected):
    assert jobs(snakemake(folder, "--dry-run", study=small_study(**change))) == expected


def test_new_size_solves_only_that_size(folder):
    planned = jobs(
        snakemake(folder, "--dry-run", study=small_study(specimens={"sizes": [1, 2, 3], "aspect": 4}))
    )
    assert (planned["solve_specimen"], planned["solve_cluster"]) == (1, 1)
    assert not planned.keys() & {
        "mesh_cell",
        "mesh_windows",
        "homogenize_cell",
        "choose_micro",
        "sweep_coupling",
        "recover_resolved_fields",
    }


def test_changed_material_leaves_no_old_file_even_without_snakemakes_records(folder):
    shutil.rmtree(folder / ".snakemake")
    shutil.copy(folder / MACRO, folder / "results/small/kept.nc")
    started = time.time()
    snakemake(folder, study=softer() | {"specimens": {"sizes": [1], "aspect": 4}})
    files = [path for path in (folder / "results").rglob("*.*") if path.is_file() and path.suffix != ".log"]
    assert [path.name for path in files if path.stat().st_mtime < started] == ["kept.nc"]


def test_results_of_different_materials_are_never_drawn_together(folder):
    snakemake(folder, MACRO, study=softer())
    assert "come from different values of cell" in snakemake(
        folder, "regenerate-figures", study=softer(), fails=True
    )


def test_redrawing_under_a_changed_study_deletes_nothing(folder):
    before = set(folder.glob("results/**/*.nc"))
    snakemake(folder, "regenerate-figures", study=softer())
    assert set(folder.glob("results/**/*.nc")) == before


def test_changed_kernel_reruns_what_uses_it(folder, tmp_path):
    kernels = shutil.copytree(ROOT / "rmm", tmp_path / "code" / "rmm")
    with (kernels / "continuum" / "nedelec.py").open("a") as file:
        file.write("# changed\n")
    # Snakemake puts the Snakefile's folder first on the path, so the copy needs a Snakefile of its own.
    shutil.copy(ROOT / "workflow" / "template" / "Snakefile", kernels.parent)
    planned = jobs(
        snakemake(folder, "--dry-run", study=small_study(), snakefile=kernels.parent / "Snakefile")
    )
    continuum = [
        "calibrate_length",
        "sweep_coupling",
        "sweep_sizes",
        "validate_model",
        "identify_micro",
        "recover_continuum_fields",
    ]
    assert planned.keys() == {*continuum, "export_fields", *FOR_PEOPLE}


def test_killed_run_finishes_with_the_same_numbers_also_on_one_core(finished, tmp_path):
    arguments = command(tmp_path, RESOLVED, study=small_study())
    run = subprocess.Popen(
        arguments, start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while not list(tmp_path.glob("results/small/logs/solve_specimen*")):
        assert run.poll() is None
        time.sleep(0.01)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert not (tmp_path / RESOLVED).exists()
    snakemake(tmp_path, RESOLVED, study=small_study(), cores=1)
    assert_allclose(
        result(tmp_path, "resolved").stiffness_ratio, result(finished, "resolved").stiffness_ratio, rtol=1e-10
    )


def test_write_that_runs_out_of_room_leaves_no_file(finished, tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    output = snakemake(tmp_path, MACRO, study=small_study(), fails=True, preexec_fn=limit_file_size)
    assert "mesh.nc could not be written" in output
    assert not list(tmp_path.glob("results/**/*.nc*"))
    snakemake(tmp_path, MACRO, study=small_study())
    assert_allclose(result(tmp_path, "macro").C_macro, result(finished, "macro").C_macro, rtol=1e-12)


@pytest.mark.parametrize("damage", ["cut short", "one bit"])
def test_damaged_result_is_named_with_its_remedy(folder, damage):
    content = bytearray((folder / MACRO).read_bytes())
    content[content.index(result(folder, "macro").C_macro.values.tobytes()) + 6] ^= 1
    (folder / MACRO).write_bytes(content[:5000] if damage == "cut short" else content)
    output = snakemake(folder, RESOLVED, study=small_study(), fails=True)
    assert f"Error: {MACRO} is damaged or is no result of this workflow. Delete it" in output
    assert "Traceback" not in output


def test_two_studies_at_once_do_not_disturb_each_other(folder):
    (folder / "other.json").write_text(json.dumps(softer() | {"name": "other"}))
    other = subprocess.Popen(
        [*command(folder, "results/other/macro.nc"), "--configfile", folder / "other.json"]
    )
    snakemake(folder, "results/third/macro.nc", study=small_study(name="third"))
    assert other.wait() == 0
    assert (
        result(folder, "macro", "other").C_macro[0, 0]
        < result(folder, "macro", "third").C_macro[0, 0]
        == result(folder, "macro").C_macro[0, 0]
    )
    assert "Nothing to be done" in snakemake(folder, study=small_study())
