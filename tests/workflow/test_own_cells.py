"""Lattices, random cells and the limits through the real workflow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from cells import CONSTANTS, PATTERNS, built, failing, holds_together, random_cell
from runs import result, small_study, snakemake

TARGETS = ["results/small/micro.nc", "results/small/resolved.nc"]


@pytest.mark.parametrize("last", ["resolved.nc", pytest.param("report.html", marks=pytest.mark.slow)])
def test_staggered_lattice_of_an_anisotropic_solid_runs_through(tmp_path, last):
    printed = {"E1": "3.2 GPa", "E2": "1.6 GPa", "nu12": 0.33, "G12": "0.7 GPa", "angle": 30}
    ends = [[0.004, 0], [0.002, 0.0035], [-0.002, 0.0035]]
    struts = [
        {"shape": "strut", "from": [0, 0], "to": end, "thickness": "0.5 mm", "material": printed}
        for end in ends
    ]
    cell = {
        "width": "4 mm",
        "height": "3.5 mm",
        "stagger": True,
        "offset": [0, "1.75 mm"],
        "inclusions": struts,
    }
    snakemake(tmp_path, TARGETS[0], f"results/small/{last}", study=small_study(cell=cell, plane="stress"))
    macro = result(tmp_path, "macro")
    assert (float(macro.width), float(macro.edge), bool(macro.stagger)) == (0.004, 0.0035, True)
    assert_allclose(macro.C_matrix, rmm.orthotropic(3.2e9, 1.6e9, 0.33, 0.7e9, "stress", 30))
    assert_allclose(macro.E1, macro.bending_modulus)
    # What the walls leave of each triangle is a similar one about the same incircle.
    inradius = 2 * 3.5 / (2 + np.hypot(2, 3.5))
    assert_allclose(macro.relative_density, 1 - (1 - 0.25 / inradius) ** 2, rtol=1e-5)
    assert list(result(tmp_path, "micro").window) == ["centred", "corner", "shifted_x", "shifted_y"]
    assert (result(tmp_path, "resolved").stiffness_ratio.sel(load="shear") > 0).all()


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
    assert "raise mesh.refinements above 0" in str(result(tmp_path, "mesh").attrs["warnings"])


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        ({"plain": "stress"}, [], "plain: unknown key; did you mean 'plane'?"),
        ({"specimens": {"sizes": [300]}}, ["--resources", "mem_mb=1500"], "n = 300 needs about"),
    ],
)
def test_bad_study_stops_before_any_job(tmp_path, change, arguments, message):
    output = snakemake(tmp_path, *arguments, study=small_study(**change), fails=True)
    assert output.count(message) == 1
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
@pytest.mark.parametrize("name", PATTERNS)
def test_pattern_runs_through_the_whole_study(tmp_path, name):
    cell = {"pattern": name, "material": CONSTANTS} | PATTERNS[name]
    snakemake(tmp_path, study=small_study(cell=cell, plane="stress"))
    assert (result(tmp_path, "resolved").stiffness_ratio.sel(load="rotation") > 0).all()
    assert (tmp_path / "results/small/report.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 112))
def test_random_cell_runs_or_is_refused_for_a_true_reason(tmp_path, seed):
    study = small_study(cell=random_cell(seed), tolerance=0.01, specimens={"sizes": [1, 2, 3]})
    whole = holds_together(built(study))
    output = snakemake(tmp_path, *TARGETS, study=study, fails=not whole)
    if whole:
        micro, resolved = result(tmp_path, "micro"), result(tmp_path, "resolved")
        # Holding a boundary can only stiffen.
        assert (micro.cluster_ratio.sel(mode=["dilatation", "shear"]) > 0.99).all()
        assert ((resolved.stiffness_ratio > 0) | (resolved.reason != "")).all()
    else:
        assert "falls apart" in output


@pytest.mark.slow
def test_thin_hinges_give_no_warning(tmp_path):
    study = failing("thin_hinges") | {"name": "small", "specimens": {"sizes": [1, 2]}}
    assert "above the tolerance" not in snakemake(tmp_path, *TARGETS, study=study)


@pytest.mark.slow
@pytest.mark.parametrize("corners", [0, 25], ids=["circles", "polygons"])
def test_most_shapes_and_vertices_run(tmp_path, corners):
    turns = np.exp(2j * np.pi * np.arange(corners) / max(corners, 1)) * 1.75e-4
    outline = {"shape": "polygon", "vertices": np.column_stack([turns.real, turns.imag]).tolist()}
    shape = outline if corners else {"shape": "circle", "diameter": 3.5e-4}
    places = [[(i - 9.5) * 5e-4, (j - 4.5) * 1e-3] for i in range(20) for j in range(10)]
    holes = [shape | {"position": place, "material": "void"} for place in places]
    cell = {"edge": "10 mm", "matrix": CONSTANTS, "inclusions": holes}
    snakemake(tmp_path, *TARGETS, study=small_study(cell=cell, mesh={}))
    # The pattern repeats one hole, whose own cell is twice as high as wide.
    one = built(
        {
            "cell": {
                "width": 5e-4,
                "height": 1e-3,
                "matrix": CONSTANTS,
                "inclusions": [shape | {"material": "void"}],
            }
        }
    )
    assert_allclose(
        result(tmp_path, "macro").C_macro, rmm.homogenize(rmm.mesh_cell(one)), rtol=0.02, atol=1e6
    )
