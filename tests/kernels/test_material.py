from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from references import PAPER_CELL, PARTS
from rmm.geometry.standard_parts import FITTED, UNSEEN
from rmm.identification.cell_symmetry import CellSymmetry
from rmm.identification.model import Model
from rmm.identification.parameters import Parameters
from rmm.identification.programme import JUDGES, all_tests
from rmm.identification.unknowns import BulkRule, MaterialUnknowns

STIFF, SOFT = PAPER_CELL.tensors()
# The share of the classical error that the project allows the zoned micromorphic material.
SHARE = 0.3
OTHER_CELLS = {
    "holes": rmm.Cell(0.019, STIFF, [rmm.Inclusion(rmm.circle(0.8 * 0.019), None)]),
    "stiff inclusions": rmm.Cell(0.019, SOFT, [rmm.Inclusion(rmm.circle(0.75 * 0.019), STIFF)]),
    "honeycomb": rmm.honeycomb(0.01, 0.0015, rmm.isotropic(2e9, 0.35)),
}


def rough(matrix, *inclusions):
    cell = rmm.Cell(0.01, matrix, [rmm.Inclusion(*each) for each in inclusions])
    return rmm.PartSolver(rmm.refine_cell(cell, 0.05, 0.3), cell.edge, 0.05)


def identified(cell, sizes=(2, 3, 5), **meshing):
    solver = rmm.PartSolver(rmm.refine_cell(cell, **meshing), cell.edge)
    return solver, rmm.identify_material(solver, sizes)


def zoned_share(found):
    return found.verdict.scores["zoned_micromorphic"].rms / found.verdict.scores["classical"].rms


@pytest.fixture(scope="module")
def paper():
    return identified(PAPER_CELL)


@pytest.mark.xdist_group("paper's material")
class TestPapersCell:
    def test_the_materials_carry_over_to_the_unseen_parts(self, paper):
        found = paper[1]
        assert found.unseen == JUDGES and len(JUDGES) >= 10
        assert zoned_share(found) <= SHARE
        # The figure for g alone in METHOD.md is 1.3 % against 4.4 %, on these three parts.
        own = found.misfits[:, [found.tests.index(name) for name in UNSEEN]]
        assert np.linalg.norm(own[1]) <= 0.35 * np.linalg.norm(own[0])
        assert found.verdict.word == "better"
        assert found.material.curvatures[0] == found.material.curvatures[1]

    def test_each_value_is_determined_or_set_with_a_reason(self, paper):
        fits = [model.fit for model in paper[1].models.values() if model.fit]
        assert len(fits) == 3
        for value in (value for fit in fits for value in fit.values.values()):
            assert value.reason if value.status == "set" else 0 < value.error < 0.5
        assert {each.status for each in paper[1].fit.estimates.values()} == {
            "determined",
            "set",
            "zero by symmetry",
        }
        # 1.1 times the stiffest beam's 1.60, as METHOD.md has it.
        assert_allclose(paper[1].material.C_micro, 1.76 * paper[0].C_macro, rtol=2e-3, atol=1)

    def test_the_classical_misfits_are_those_of_the_reference(self, paper):
        energies = PARTS["energy_J_per_m"]
        for name in [*FITTED, *UNSEEN]:
            expected = np.divide(energies[name]["classical"], energies[name]["resolved"])[1:]
            assert_allclose(1 + paper[1].misfits[0, paper[1].tests.index(name), :2], expected, rtol=2e-3)

    @pytest.mark.parametrize("name", ["bracket", "random_1"])
    def test_a_part_solved_with_each_material_has_the_stored_misfit(self, paper, name):
        (solver, found), part = paper, all_tests()[name].scaled(5)
        energies = [solver.continuum(part, material).energy for material in found.materials.values()]
        misfits = np.divide(energies, solver.resolved(part).energy) - 1
        assert_allclose(misfits, found.all_misfits[:, found.tests.index(name), -1], atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", OTHER_CELLS)
def test_zones_carry_over_for_other_kinds_of_cell(name):
    assert zoned_share(identified(OTHER_CELLS[name], (2, 3, 4, 5))[1]) <= SHARE


@pytest.mark.slow
@pytest.mark.parametrize("cell", [PAPER_CELL, *OTHER_CELLS.values()], ids=["paper", *OTHER_CELLS])
def test_another_mesh_gives_the_same_values(cell):
    first = identified(cell, [2])[1]
    second = identified(cell, [2], tolerance=0.001, size=0.07, generator="builtin")[1]
    for one, other in zip(first.models.values(), second.models.values(), strict=True):
        assert one.status == other.status
        for name, value in one.fit.values.items() if one.fit else []:
            assert value.value == pytest.approx(other.fit.values[name].value, rel=0.1), name


@pytest.mark.slow
def test_no_fit_sees_the_unseen_parts(monkeypatch):
    solver = rough(STIFF, (rmm.circle(0.006), SOFT))
    first = rmm.identify_material(solver, [2])
    for name in JUDGES:
        monkeypatch.setitem(all_tests(), name, FITTED["compression"].turned())
    second = rmm.identify_material(solver, [2])
    for model in ("micromorphic", "zoned_classical", "zoned_micromorphic"):
        assert first.models[model].fit.values == second.models[model].fit.values
    assert first.verdict.rms[0] != second.verdict.rms[0]


def test_one_material_needs_no_continuum():
    found = rmm.identify_material(rough(STIFF))
    assert (found.status, found.fit, found.verdict.word) == ("no size effect", None, "not needed")
    assert (found.material.curvatures == 0).all()
    assert list(found.verdict.within_from) == [1, 1]
    assert found.verdict.model == "classical"


def test_a_softening_cell_gets_the_classical_limit_and_zones():
    found = rmm.identify_material(rough(SOFT, (rmm.circle(0.006), STIFF)), [2])
    assert found.status == "the standard tests are mostly softer than C_macro"
    assert_allclose(found.material.C_micro, found.material.C_macro, rtol=1e-5)
    assert (found.verdict.word, found.verdict.model) == ("no better", "zoned_classical")
    assert found.materials["zoned_micromorphic"].bulk.is_classical
    assert zoned_share(found) <= SHARE


@pytest.mark.parametrize(
    ("inclusion", "turns", "faces"),
    [
        ((rmm.circle(0.006), SOFT), 1, [["top", "bottom", "left", "right"]]),
        ((rmm.ellipse(0.008, 0.004, 0), SOFT), 2, [["top", "bottom"], ["left", "right"]]),
        ((rmm.circle(0.006), SOFT, (0, 0.0015)), 4, [["top"], ["bottom"], ["left", "right"]]),
    ],
    ids=["cubic", "orthotropic", "unlike faces"],
)
def test_faces_share_their_factors_only_where_a_symmetry_exchanges_them(inclusion, turns, faces):
    symmetry = CellSymmetry(rough(STIFF, inclusion))
    assert symmetry.turns == turns
    found = [names for names in symmetry.zone_classes() if names[0].startswith("face")]
    assert found == [[f"face {side}" for side in sides] for sides in faces]


def test_the_slopes_of_a_zoned_material_are_those_of_finite_differences():
    C_macro = rmm.orthotropic(3e9, 2e9, 0.3, 0.7e9, "stress")
    classes = [["face top", "face bottom"], ["grip left"], ["corner top right"]]
    unknowns, model = (
        MaterialUnknowns(C_macro, BulkRule(1.5, "", 10, True), classes),
        Model(C_macro, 12, "constant", -1),
    )
    lot, cases = np.random.default_rng(0), [rmm.Observation(name, 2, 1) for name in ("step", "end_load")]
    logs, direction = lot.normal(0, 0.3, (2, len(unknowns.unknowns)))
    parameters, chain = unknowns.parameters(logs)
    above, below = (
        model.predict(unknowns.parameters(logs + h * direction)[0], cases)[0] for h in (1e-4, -1e-4)
    )
    assert_allclose(
        model.predict(parameters, cases)[1] @ chain @ direction, (above - below) / 2e-4, rtol=1e-5
    )


@pytest.mark.slow
def test_an_orthotropic_cell_gets_turned_tests_and_exchanges_its_sides_when_turned():
    first, second = (
        rmm.identify_material(rough(STIFF, (rmm.ellipse(0.008, 0.0045, angle), SOFT)), [2])
        for angle in (0, 90)
    )
    assert {"bending_turned", "lap_shear_turned"} < set(first.tests)
    assert_allclose(first.material.curvatures, second.material.curvatures[::-1], rtol=0.1)
    level, upright = (each.materials["zoned_classical"].factors for each in (first, second))
    assert_allclose(level["face top"], upright["face left"], rtol=0.1)


@pytest.mark.slow
def test_a_part_that_falls_apart_at_one_size_is_marked_there():
    # The slit is higher than one row, but not than two.
    found = rmm.identify_material(rough(STIFF, (rmm.ellipse(0.013, 0.002, 65), None)), [1, 2])
    assert "falls apart" in found.reasons[found.tests.index("bending"), 0]
    assert "falls apart" in found.reasons[found.tests.index("bracket"), 0]
    assert np.isnan(found.misfits[:, found.reasons != ""]).all()
    assert np.isfinite(found.verdict.rms).all()


def test_measurements_alone_give_back_their_material_and_a_measured_part_is_not_unseen():
    solver = rough(STIFF, (rmm.circle(0.006), SOFT))
    truth = Parameters(solver.C_macro + 1e9 * rmm.cubic(20, 15, 6), 8e9, 3e10)
    rows = [rmm.Observation(name, n, 1) for name in (*FITTED, "punch") for n in (1, 3)]
    rows += [rmm.Observation("three_point", n, 1, aspect=span) for n, span in ((1, 8), (2, 4))]
    ratios = Model(solver.C_macro, 12, "constant", level=-1).predict(truth, rows)[0]
    rows = [replace(row, ratio=ratio) for row, ratio in zip(rows, ratios, strict=True)]
    found = rmm.identify_material(solver, [2], rows, simulations=False, starts=1)
    assert_allclose(found.material.moduli, truth.material(solver.C_macro, 0.01).moduli, rtol=0.02, atol=1)
    assert found.unseen == [name for name in JUDGES if name != "punch"]
    assert np.abs(found.measured_misfits[1]).max() < 1e-4
    assert found.materials["zoned_classical"] is None
