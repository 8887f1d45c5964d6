"""What reruns and what survives, on the real workflow."""

import ctypes
import json
import os
import resource
import shutil
import time

import h5py
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from rmm_workflow.storage import store
from runs import code_copy, command, held_run, jobs, result, small_study, snakemake

pytestmark = pytest.mark.xdist_group("cache")
FOR_PEOPLE = {"draw_figures": 1, "write_tables": 1, "write_report": 1, "export_fields": 1}
MACRO, RESOLVED = "results/small/macro.nc", "results/small/resolved.nc"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    return folder, snakemake(folder, study=small_study())


@pytest.fixture
def finished(first_run):
    return first_run[0]


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "a copy")


def files(folder):
    return {path for path in (folder / "results").rglob("*") if path.is_file()}


def softer():
    study = small_study()
    study["cell"]["inclusions"][0]["material"]["E"] = "1 GPa"
    return study


def test_every_result_describes_itself(finished):
    for path in (finished / "results").rglob("*.nc"):
        with xr.open_dataset(path) as data:
            assert data.format_version == 1
            xr.testing.assert_identical(store.load(path), data)
            assert json.loads(data.settings)["cell"]["edge"] == 0.019
            assert {"rmm", "scipy", "gmsh", "shapely"} <= json.loads(data.versions).keys()
            assert all(
                {"units", "long_name"} <= variable.attrs.keys() for variable in data.variables.values()
            ), path


def test_terminal_gets_few_and_short_lines(first_run):
    lines = first_run[1].splitlines()
    assert len(lines) <= 100
    assert all(len(line) <= 160 for line in lines if "profile" not in line)
    assert any(line.endswith("steps done: homogenize_cell") for line in lines)
    assert "The report is results/small/report.html" in lines


def test_same_study_in_other_words_reruns_nothing(folder):
    study = small_study()
    study["cell"]["edge"] = "1.9 CM"
    assert "Nothing to be done" in snakemake(folder, study=study)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"figures": {"dpi": 50}}, {"draw_figures": 1, "draw_preview": 1, "write_report": 1}),
        ({"coupling": {"L_c": ["1 mm"], "mu_c_ratios": [0, 1]}}, {"sweep_coupling": 1} | FOR_PEOPLE),
    ],
)
def test_changed_setting_reruns_what_depends_on_it_without_snakemakes_records(folder, change, expected):
    shutil.rmtree(folder / ".snakemake")
    assert jobs(snakemake(folder, "--dry-run", study=small_study(**change))) == expected


def test_new_large_size_solves_only_itself(folder):
    output = snakemake(
        folder, RESOLVED, study=small_study(specimens={"sizes": [1, 2], "large_sizes": [4], "aspect": 4})
    )
    assert jobs(output) == {"solve_specimen": 1, "gather_resolved": 1}
    assert list(result(folder, "cache/specimen_4").n) == [4]
    assert list(result(folder, "resolved").n) == [1, 2, 4]
    assert "report.html" in output.partition("still outdated")[2]


def test_changed_cell_is_previewed_again_without_snakemakes_records(folder):
    shutil.rmtree(folder / ".snakemake")
    study, before = small_study(), (folder / "results/small/preview.png").read_bytes()
    study["cell"]["inclusions"][0]["diameter"] = "6 mm"
    snakemake(folder, "preview", study=study)
    assert (folder / "results/small/preview.png").read_bytes() != before


@pytest.mark.slow
def test_results_of_another_material_that_were_copied_in_are_replaced(folder, finished, tmp_path):
    snakemake(tmp_path, MACRO, study=softer())
    for name in ("mesh.nc", "macro.nc"):
        copied = shutil.copy(tmp_path / "results/small" / name, folder / "results/small")
        os.utime(copied, (time.time() + 3600,) * 2)
    assert "outdated in results/small/, from other settings or code: mesh.nc, macro.nc" in snakemake(
        folder, MACRO, study=small_study()
    )
    assert_allclose(result(folder, "macro").C_macro, result(finished, "macro").C_macro, rtol=1e-12)


@pytest.mark.slow
def test_changed_material_is_solved_after_a_touch_and_with_the_mtime_trigger_alone(folder, finished):
    snakemake(folder, MACRO, "--touch", study=softer())
    snakemake(folder, MACRO, "--rerun-triggers", "mtime", study=softer())
    assert result(folder, "macro").C_macro[0, 0] < 0.99 * result(finished, "macro").C_macro[0, 0]
    assert files(folder) == {folder / path.relative_to(finished) for path in files(finished)}
    output = snakemake(folder, "regenerate-figures", study=softer(), fails=True)
    assert "come from different values of cell" in output


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("calibration.nc", "calibrate_length"),
        ("figures/shear.pdf", "draw_figures"),
        ("parameters.json", "write_report"),
    ],
)
def test_deleted_result_is_due(folder, name, rule):
    (folder / "results/small" / name).unlink()
    assert next(iter(jobs(snakemake(folder, "--dry-run", study=small_study())))) == rule


def test_deleted_table_comes_back_and_nothing_is_solved(folder):
    table = next(folder.glob("results/small/tables/*.csv"))
    content = table.read_bytes()
    table.unlink()
    for piece in folder.glob("results/small/cache/*.nc"):
        piece.unlink()
    assert jobs(snakemake(folder, study=small_study())) == {"write_tables": 1}
    assert table.read_bytes() == content


@pytest.mark.slow
def test_users_own_file_among_the_tables_outlives_a_failed_and_a_finished_job(folder):
    tables, source = folder / "results/small/tables", folder / "results/small/coupling.nc"
    (tables / "notes.txt").write_text("mine")
    (tables / "windows.csv").unlink()
    content = source.read_bytes()
    source.write_bytes(content[:5000])
    assert "is damaged" in snakemake(folder, "results/small/tables", study=small_study(), fails=True)
    source.write_bytes(content)
    output = snakemake(folder, "results/small/tables", study=small_study())
    assert jobs(output) == {"write_tables": 1, "filled_folder": 1}
    assert (tables / "windows.csv").exists()
    snakemake(folder, "--delete-all-output", study=small_study())
    assert not (folder / MACRO).exists()
    assert (tables / "notes.txt").read_text() == "mine"


def test_result_with_failures_fails_each_run_after_all_else_is_delivered(folder):
    path = folder / "results/small/size_law.nc"
    written = path.stat().st_mtime_ns
    with h5py.File(path, "a") as file:
        file.attrs["failures"] = json.dumps(["one piece is lacking"])
    os.utime(path, ns=(written, written))
    (folder / "results/small/report.html").unlink()
    first, again = (snakemake(folder, study=small_study(), fails=True) for _ in range(2))
    assert "one piece is lacking" in (folder / "results/small/report.html").read_text(encoding="utf-8")
    assert jobs(again) == {"name_failures": 1}
    for output in (first, again):
        assert "Error: all is delivered but for this:\none piece is lacking" in output


def test_single_figure_is_a_target(folder):
    shutil.rmtree(folder / "results/small/figures")
    output = snakemake(folder, "results/small/figures/shear.pdf", "--dry-run", study=small_study())
    assert jobs(output) == {"draw_figures": 1, "file_in_folder": 1}


@pytest.mark.slow
def test_redrawing_under_a_changed_study_names_what_is_outdated_and_deletes_nothing(folder):
    study = small_study(sweep={"grid": {"cell.matrix.nu": [0.2, 0.3]}, "until": "micro"})
    snakemake(folder, study=study)
    before = files(folder)
    output = snakemake(folder, "regenerate-figures", study=study | {"micro": {"beta": 3}})
    assert files(folder) >= before
    assert all(name in output.partition("outdated")[2] for name in ("calibration.nc", "sweep.nc"))


@pytest.mark.parametrize(
    ("file", "rerun", "kept"),
    [
        ("rmm/continuum/space.py", "calibrate_length", {"mesh_cell", "solve_specimen", "choose_micro"}),
        ("rmm_workflow/figures/fits.py", "draw_figures", {"mesh_cell", "identify_micro", "write_tables"}),
    ],
)
def test_changed_code_reruns_what_uses_it_without_snakemakes_records(folder, tmp_path, file, rerun, kept):
    shutil.rmtree(folder / ".snakemake")
    snakefile = code_copy(tmp_path / "code")
    with (snakefile.parent / file).open("a") as code:
        code.write("# changed\n")
    planned = jobs(snakemake(folder, "--dry-run", study=small_study(), snakefile=snakefile))
    assert rerun in planned
    assert not planned.keys() & kept


def solving_specimens(folder, study):
    results = f"results/{study['name']}"
    arguments = command(folder, f"{results}/resolved.nc", study=study)
    return held_run(arguments, folder / results / "logs", "solve_specimen*")


@pytest.mark.slow
def test_killed_run_finishes_with_the_same_numbers_while_another_study_runs(finished, tmp_path):
    with solving_specimens(tmp_path, small_study(name="other")):
        with solving_specimens(tmp_path, small_study()):
            assert "another run is working on results/small" in snakemake(
                tmp_path, study=small_study(), fails=True
            )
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


def test_users_own_netcdf_files_are_left_alone(folder):
    xr.Dataset({"force": ("step", [1.0, 2.0])}).to_netcdf(folder / "results/small/lab.nc", engine="scipy")
    shutil.copy(folder / MACRO, folder / "results/small/kept.nc")
    output = snakemake(folder, study=small_study())
    assert "Nothing to be done" in output
    assert "Warning" not in output


def test_read_only_results_are_named_as_the_cause(folder):
    def obey_permissions():
        if os.getuid() == 0:
            drop_capability, override_permissions = 24, 1
            assert ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0) == 0

    for path in [folder / "results/small", *folder.glob("results/small/**/*")]:
        path.chmod(path.stat().st_mode & ~0o222)
    assert "Nothing to be done" in snakemake(folder, study=small_study(), preexec_fn=obey_permissions)
    output = snakemake(folder, study=softer(), fails=True, preexec_fn=obey_permissions)
    assert "Error: results/small is read-only" in output
    assert "Traceback" not in output
