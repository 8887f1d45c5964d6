"""What a release promises: its API, its stored results, its environment and its installed form."""

import inspect
import os
import re
import shutil
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

import rmm
from references import DATA, RESOLVED
from rmm_workflow.report.formats import Table
from rmm_workflow.storage import store
from rmm_workflow.storage.results import Results
from runs import BIN, COARSE, ROOT, execute, result, snakemake


def test_public_api_is_the_documented_one():
    page = (ROOT / "docs" / "notebook.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"`(\w+)\(([\w, ]*)\)`", page.partition("## The public API")[2]))
    others = ["RmmError", "DrawingWarning", "STANDARD_PARTS"]
    assert all(f"{name}`" in page for name in others)
    functions = [name for name in rmm.__all__ if name not in others]
    assert {name: documented.get(name) for name in functions} == {
        name: ", ".join(inspect.signature(getattr(rmm, name)).parameters) for name in functions
    }


def test_results_of_format_1_open_whole_and_redraw(tmp_path):
    folder = shutil.copytree(DATA / "format_1", tmp_path / "results" / "format_1")
    assert_allclose(
        Results.read(folder).macro.C_macro / 1e9, RESOLVED["C_macro_GPa"], rtol=COARSE["tolerance"]
    )
    # Nor were the drawing and the measurements copied along.
    study = yaml.safe_load((folder / "study.yaml").read_text())
    study["cell"] = {"edge": "19 mm", "matrix": study["cell"]["matrix"], "mesh": "cell.msh"}
    study["identification"]["measurements"] = "lab.csv"
    assert "cell.mesh: there is no file" in snakemake(tmp_path, study=study, fails=True)
    snakemake(tmp_path, "regenerate-figures", study=study)
    assert "Against the paper" in (folder / "report.html").read_text(encoding="utf-8")


def test_results_with_a_part_open_whole_and_redraw(tmp_path):
    folder = shutil.copytree(DATA / "format_1_parts", tmp_path / "results" / "format_1_parts")
    stored = {path: path.read_bytes() for path in folder.glob("*.nc")}
    for path in stored:
        assert set(store.load(path).variables) >= set(xr.load_dataset(path).variables)
    snakemake(tmp_path, "regenerate-figures", study=yaml.safe_load((folder / "study.yaml").read_text()))
    assert all(path.read_bytes() == content for path, content in stored.items())
    # The figures that f664ad7 printed for this study.
    summary = " ".join((folder / "summary.txt").read_text(encoding="utf-8").split())
    assert "D/D_macro = 1 − 0.180/n + 0.80/n² − 0.021/n³" in summary
    assert "its energy errs by 1.3 % (rms)" in summary
    assert "misses the energy by +9.6 %" in summary


def test_odd_variables_come_back_as_they_were_stored(tmp_path):
    odd = xr.Dataset(
        {
            "flag": ("x", [True, False]),
            "none": (("x", "empty"), np.empty((2, 0))),
            "text": ((), "μ"),
            "no": ("empty", np.empty(0, str)),
        },
        {"x": ["", "a b"], "beside": ("x", [1.5, np.nan]), "alone": ("case", [1, 2, 3])},
    )
    store.save(odd, tmp_path / "odd.nc", {})
    xr.testing.assert_equal(store.load(tmp_path / "odd.nc"), odd)


def test_result_of_a_later_format_is_refused(tmp_path):
    xr.Dataset(attrs={"format_version": store.FORMAT_VERSION + 1}).to_netcdf(
        tmp_path / "later.nc", engine="h5netcdf"
    )
    with pytest.raises(rmm.RmmError, match="Upgrade rmm"):
        store.load(tmp_path / "later.nc")


def test_latex_tables_keep_text_as_text():
    table = Table("caption", xr.Dataset({"a_b [%]": ("row", [r"\x & λ"])}).to_dataframe())
    assert r"a\_b {[}\%] \\" in table.latex()
    assert r"\textbackslash{}x \& $\lambda$ \\" in table.latex()


def test_conda_environment_lists_the_projects_dependencies():
    renamed = {"matplotlib-base": "matplotlib", "python-gmsh": "gmsh"}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = [
        line
        for line in yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
        if isinstance(line, str)
    ]
    as_on_pypi = {re.sub(r"^[\w-]+", lambda name: renamed.get(name[0], name[0]), line) for line in listed}
    on_conda_forge = [each for each in project["dependencies"] if not each.startswith("snakemake")]
    assert as_on_pypi == {*on_conda_forge, "pip", f"python{project['requires-python']}"}


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent for name in ("rmm", "workflow") for path in (ROOT / name).rglob("__init__.py")]
    names = {".".join(folder.relative_to(ROOT).parts) for folder in folders}
    assert {re.sub("^workflow", "rmm_workflow", name) for name in names} == set(listed)


def test_kernels_know_nothing_of_the_workflow():
    imports = {
        name
        for path in (ROOT / "rmm").rglob("*.py")
        for name in re.findall(r"^(?:from|import) (\w+)", path.read_text(), re.MULTILINE)
    }
    assert not imports & {"snakemake", "matplotlib", "xarray", "rmm_workflow"}


@pytest.mark.parametrize("route", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_installed_package_runs_a_new_study_folder(tmp_path, monkeypatch, route):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    source, environment, folder = tmp_path / "source", tmp_path / "my python", tmp_path / "my study"
    for name in ("rmm", "workflow"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        execute([sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source])
        package = next(tmp_path.glob("rmm-*.whl"))
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "Test"],
        ):
            execute(["git", "-C", source, *step])
        package = f"git+{source.as_uri()}"
    venv.create(environment)
    python = environment / "bin" / "python"
    execute([sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", package])
    # The libraries are borrowed to save minutes. A borrowed folder's own .pth files, so the checkout, stay out.
    (next(environment.glob("lib/*/site-packages")) / "libraries.pth").write_text(
        sysconfig.get_path("purelib")
    )
    shutil.rmtree(source)
    assert Path(
        execute([python, "-c", "import rmm_workflow as w; print(w.__file__)"], cwd=tmp_path)
    ).is_relative_to(environment)

    execute([environment / "bin" / "rmm", "init", folder])
    with (folder / "study.yaml").open("a") as file:
        file.write("tolerance: 0.05\n")
    assert "nothing was written" in execute([environment / "bin" / "rmm", "init", folder], fails=True)
    assert (folder / "study.yaml").read_text().endswith("tolerance: 0.05\n")
    run = [python, "-m", "snakemake"]
    # Snakemake does not quote its interpreter in a cluster's job, so docs/cluster.md says how to leave that out.
    cluster = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", "sh", "--jobs", "1"]
    cluster += re.search(r"`(--shared-fs-usage [^`]*)`", (ROOT / "docs" / "cluster.md").read_text())[
        1
    ].split()
    cluster += ["--seconds-between-status-checks", "1"]
    active = {"PATH": f"{python.parent}:{os.environ['PATH']}"}
    execute([*run, "results/study/mesh.nc", *cluster], env=active, cwd=folder)
    assert len(execute([*run, "results/study/macro.nc", "--cores", "2"], cwd=folder).splitlines()) < 25
    assert result(folder, "macro", "study").symmetry == "cubic"
    assert "solve_specimen" in execute([*run, "--dry-run", "--profile", "profiles/slurm"], cwd=folder)
    templates = [
        sorted(path.name for path in root.glob("**/report/templates/*"))
        for root in (environment, ROOT / "workflow")
    ]
    assert templates[0] == templates[1] != []
    if route == "git":
        shutil.copytree(DATA / "format_1", folder / "results" / "study", dirs_exist_ok=True)
        execute([*run, "regenerate-figures", "--config", "figures={dpi: 40}"], cwd=folder)
        assert (folder / "results" / "study" / "report.html").stat().st_size > 100_000


def test_check_prints_the_study_in_si():
    assert '"edge": 0.019' in execute([BIN / "rmm", "check", ROOT / "config" / "config.yaml"])


def test_check_names_what_the_reader_of_a_drawing_doubts():
    said = execute([BIN / "rmm", "check", DATA / "pictures" / "simp_grey.yaml"])
    assert "20.4 % of the area is grey" in said
