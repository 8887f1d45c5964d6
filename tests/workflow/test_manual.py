"""The examples and the tutorials' code: at coarse settings, and whole under the `slow` marker."""

import re
import shutil
import tomllib

import meshio
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

import rmm
from cells import built
from pages import EXAMPLES, Report, blocks, example, report
from rmm.geometry.patterns import PATTERNS
from runs import BIN, COARSE, ROOT, execute, jobs, result, snakemake

GALLERY = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")


def printed_coefficients(text):
    """Those of 1/n to 1/n³ in the first bending law of this text."""
    terms = re.findall(r"([+−]) ([\d.]+)/n([²³]?)", re.search(r"D/D_macro = .*", text)[0])
    found = {power: float(value) * (-1 if sign == "−" else 1) for sign, value, power in terms}
    return [found.get(power, 0) for power in ("", "²", "³")]


def test_links_lead_somewhere_and_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    texts = {
        page: page.read_text(encoding="utf-8")
        for page in [ROOT / "README.md", ROOT / "config/README.md", *index.parent.glob("*.md")]
    }
    reached = {page: set() for page in texts}
    for page, text in texts.items():
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), (page.name, path)
            headings = re.findall(r"(?m)^#+ (.*)", texts.get(target, ""))
            assert anchor in [
                "",
                *(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings),
            ], (page.name, anchor)
            reached[page].add(target)
    assert texts.keys() - reached[index] == {ROOT / "README.md", index}
    assert max(path.stat().st_size for path in ROOT.glob("docs/pictures/*")) < 40_000


@pytest.mark.parametrize("name", ["sandwich", "bracket", "band_gap"])
def test_worked_example_shows_its_study_file(name):
    (shown,) = blocks(f"docs/{name.replace('_', '-')}.md", "yaml")
    assert shown == (EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8")


def test_citation_names_this_release_and_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert citation["version"] == project["version"]
    assert citation["references"][0]["url"] in (ROOT / "README.md").read_text(encoding="utf-8")


def test_readme_study_is_the_perforated_plate(tmp_path):
    (study,) = blocks("README.md", "yaml")
    assert study == (EXAMPLES / "perforated_plate.yaml").read_text(encoding="utf-8")
    snakemake(tmp_path, "results/perforated_plate/calibration.nc", study=yaml.safe_load(study) | COARSE)
    # Slot (1972), Table B.2: in plane stress E*/E does not depend on ν.
    modulus = result(tmp_path, "macro", "perforated_plate").bending_modulus
    assert_allclose(modulus, 0.3 * 210e9, rtol=COARSE["tolerance"])
    assert result(tmp_path, "calibration", "perforated_plate").status.sel(choice="matrix") == "ok"


@pytest.mark.parametrize("name", PATTERNS)
def test_gallery_shows_each_patterns_study_and_its_law(name):
    entry, study = GALLERY.partition(f"## {name}\n")[2], example(f"gallery/{name}")
    assert yaml.safe_load(re.search(r"```yaml\n(.*?)```", entry, re.DOTALL)[1]) == study
    cell = built(study)
    law = rmm.size_law(rmm.Lattice(rmm.mesh_cell(cell), 0.003), "x", 0.02)
    # One unrefined mesh against the converged figures on the page.
    assert_allclose(law.coefficients("bending")[1:], printed_coefficients(entry), rtol=0.05, atol=0.02)


@pytest.mark.slow
def test_ellipse_example(tmp_path):
    snakemake(tmp_path, "results/ellipse/identification.nc", study=example("ellipse") | COARSE)
    assert result(tmp_path, "macro", "ellipse").symmetry == "anisotropic"
    assert "zero by symmetry" not in result(tmp_path, "identification", "ellipse").C_micro_status


@pytest.mark.slow
def test_cross_void_example_fits_its_measurements(tmp_path):
    shutil.copy(EXAMPLES / "cross_void.csv", tmp_path)
    study = example("cross_void")
    own = {"identification": study["identification"] | {"starts": 1}, "specimens": {"sizes": [1, 2]}}
    snakemake(tmp_path, "results/cross_void/identification.nc", study=study | COARSE | own)
    fit = result(tmp_path, "identification", "cross_void").swap_dims(observation="source")
    measured, simulated = (
        fit.sel(source=source).set_index(source=["experiment", "size"]).observed
        for source in ("measured", "simulated")
    )
    # The file holds this cell's converged stiffnesses in a lab's units, with up to 2 % added.
    assert_allclose(*xr.align(measured, simulated), rtol=COARSE["tolerance"])
    assert measured.size == 6


def test_sweep_example_is_reported_in_the_units_that_it_was_typed_in(tmp_path):
    study, diameter = example("sweep") | COARSE, "cell.inclusions.0.diameter"
    study["sweep"]["grid"] |= {diameter: ["0.8 cm", "1.2 cm", "-1 cm"]}
    output = snakemake(tmp_path, study=study)
    assert (result(tmp_path, "sweep", "sweep").C_macro[:2, :, 0, 0].diff(diameter) < 0).all()
    page = Report(tmp_path / "results" / "sweep" / "sweep" / "report.html")
    assert page.figures == ["C_macro", "size_effect", "L_c", "misfit"]
    assert {path.stem for path in page.folder.glob("*.pdf")} == set(page.figures)
    for text in (page.text, " ".join(output.split())):
        assert "solved 4 of 6 points" in text
        assert f"Failed at {diameter} = −1 cm, cell.inclusions.0.material.E = 0.35 GPa" in text
        assert "e+0" not in text


def test_tutorial_from_a_cell_to_a_part(tmp_path, monkeypatch):
    cell, parts = map(yaml.safe_load, blocks("docs/own-cell.md", "yaml"))
    (tmp_path / "lab.csv").write_text("load,n,ratio,uncertainty [%]\nrotation,2,1.15,3\nhanger,1,1.02,3\n")
    lab = {"identification": {"measurements": "lab.csv", "starts": 1}, "size_law": {"cuts": 0}}
    study = cell | parts | COARSE | lab
    study["parts"]["<b>$x$/.."] = study["parts"]["hanger"] | {"scales": [1]}
    assert jobs(snakemake(tmp_path, "preview", study=study)) == {"draw_preview": 1, "preview": 1}
    snakemake(tmp_path, study=study)
    monkeypatch.chdir(tmp_path)
    exec(*blocks("docs/own-cell.md", "python"), names := {})

    # Clapeyron: the energy is half the force times its displacement.
    energy = names["parts"].energy.sel(part="hanger", scale=1)
    assert_allclose(-20e3 * names["deflection"] / 2, energy, rtol=1e-3)
    assert abs(names["at_seven_cells"] - 1) < 0.05

    page = report(tmp_path, "bricks")
    assert page.sections == ["parts", "parameters", "measurements", "evidence", "paper", "provenance"]
    assert "Against the paper" not in page.text
    assert "&lt;b&gt;$x$/.." in page.page
    assert {"part_hanger", "part__b_x_", "measurements"} <= set(page.figures)
    loads = pd.read_csv(page.folder / "tables" / "part_hanger_loads.csv")
    assert_allclose(loads["grip 1: R_y [kN/m]"], 20, rtol=1e-3)
    measured = pd.read_csv(page.folder / "tables" / "measurements.csv")
    classical = [result(tmp_path, "validation", "bricks").classical_ratio.sel(load="rotation"), 1]
    assert_allclose(measured["classical [%]"], 100 * (np.divide(classical, [1.15, 1.02]) - 1), atol=0.01)
    assert list(measured["identified [%]"].notna()) == [True, False]
    for model in ("resolved", "classical", "micromorphic"):
        mesh = meshio.read(page.folder / "fields" / f"part_hanger_{model}.vtu")
        gripped = np.isclose(mesh.points[:, 1], mesh.points[:, 1].max())
        assert_allclose(mesh.point_data["displacement"][gripped], 0, atol=1e-12)
        assert mesh.point_data["von_mises"].max() > 0


def test_sweep_of_the_tutorials_cell_plots_the_laws_coefficients(tmp_path):
    cell, sweep = (yaml.safe_load(blocks(f"docs/{page}.md", "yaml")[0]) for page in ("own-cell", "sweeps"))
    snakemake(tmp_path, study=cell | sweep | COARSE | {"size_law": {"cuts": 0}})
    page = Report(tmp_path / "results" / "bricks" / "sweep" / "report.html")
    assert "solved 2 of 2 points" in page.answer
    assert {"size_law_x", "size_law_y", "enough_cells"} <= set(page.figures)
    # A free face softens a strip of whole cells.
    assert (pd.read_csv(page.folder.parent / "sweep.csv")["coefficient tension x 1"] < 0).all()


def test_notebook_tutorial():
    exec("\n".join(blocks("docs/notebook.md", "python")), names := {})
    # The paper's cell, so the reference length of its matrix choice applies.
    assert names["fit"].length == pytest.approx(1.473, rel=0.01)
    assert names["found"].estimates["λ"].status == "free"


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.yaml")), ids=lambda path: path.stem)
def test_example_runs_whole_and_gives_the_manuals_answer(path, tmp_path):
    options = ["-s", ROOT / "Snakefile", "--directory", tmp_path, "--cores", "2", "--configfile", path]
    execute([BIN / "snakemake", *options])
    (page,) = map(Report, tmp_path.glob("results/**/report.html"))
    assert "Warning" not in page.answer or path.stem not in ("sandwich", "bracket", "band_gap")
    assert "Failed" not in page.text
    readme = (ROOT / "README.md").read_text(encoding="utf-8") * (path.stem == "perforated_plate")
    if shown := GALLERY.partition(f"## {path.stem}\n")[2].partition("\n## ")[0] or readme:
        quoted = " ".join(shown.replace("\n>", " ").split())
        for sentence in page.parameters["verdict"]:
            assert re.sub(r"[\d.]*\d", "#", sentence) in re.sub(r"[\d.]*\d", "#", quoted)
