from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from references import PAPER_CELL, PARTS
from rmm.geometry.standard_parts import FITTED, UNSEEN
from rmm.identification.model import Model
from rmm.identification.parameters import Parameters
from rmm.identification.verdict import judge

STIFF, SOFT = PAPER_CELL.tensors()


def rough(matrix, *inclusions):
    cell = rmm.Cell(0.01, matrix, [rmm.Inclusion(*each) for each in inclusions])
    return rmm.PartSolver(rmm.refine_cell(cell, 0.05, 0.3), cell.edge, 0.05)


def identified(cell):
    solver = rmm.PartSolver(rmm.refine_cell(cell), cell.edge)
    return solver, rmm.identify_material(solver, [2, 3, 5])


@pytest.fixture(scope="module")
def paper():
    return identified(PAPER_CELL)


def test_the_papers_material_carries_over_to_the_unseen_parts(paper):
    found = paper[1]
    assert (found.tests, found.unseen) == (["bending", *FITTED, *UNSEEN], list(UNSEEN))
    assert found.verdict.rms[1] <= 0.35 * found.verdict.rms[0]
    assert found.verdict.word == "better"
    assert found.material.curvatures[0] == found.material.curvatures[1]
    assert any(text.startswith("Free:") for text in found.fit.statements)


def test_the_classical_misfits_are_those_of_the_reference(paper):
    energies = PARTS["energy_J_per_m"]
    expected = [
        np.divide(energies[name]["classical"], energies[name]["resolved"])[1:] for name in paper[1].tests[1:]
    ]
    assert_allclose(1 + paper[1].misfits[0, 1:, :2], expected, rtol=2e-3)


def test_a_part_solved_with_the_material_has_the_stored_misfit(paper):
    (solver, found), part = paper, UNSEEN["bracket"].scaled(5)
    misfit = solver.continuum(part, found.material).energy / solver.resolved(part).energy - 1
    assert misfit == pytest.approx(found.misfits[1, found.tests.index("bracket"), -1], abs=5e-4)


def test_the_material_of_large_holes_carries_over_too():
    verdict = identified(rmm.Cell(0.019, STIFF, [rmm.Inclusion(rmm.circle(0.8 * 0.019), None)]))[1].verdict
    assert verdict.rms[1] <= 0.8 * verdict.rms[0]


def test_the_fit_never_sees_the_unseen_parts(monkeypatch):
    solver = rough(STIFF, (rmm.circle(0.006), SOFT))
    first = rmm.identify_material(solver, [2])
    for name in UNSEEN:
        monkeypatch.setitem(rmm.geometry.standard_parts.TESTS, name, FITTED["compression"].turned())
    second = rmm.identify_material(solver, [2])
    assert (first.material.moduli == second.material.moduli).all()
    assert first.verdict.rms[0] != second.verdict.rms[0]


def test_one_material_needs_no_continuum():
    found = rmm.identify_material(rough(STIFF))
    assert (found.status, found.fit, found.verdict.word) == ("no size effect", None, "not needed")
    assert (found.material.curvatures == 0).all()
    assert list(found.verdict.within_from) == [1, 1]


def test_a_softening_cell_gets_the_classical_limit_and_other_advice():
    found = rmm.identify_material(rough(SOFT, (rmm.circle(0.006), STIFF)), [2])
    assert (found.status, found.verdict.word) == (
        "the standard tests are mostly softer than C_macro",
        "no better",
    )
    assert_allclose(found.material.C_micro, found.material.C_macro, rtol=1e-5)
    assert "use the resolved part, or the size law" in found.verdict.recommendation


@pytest.mark.slow
def test_an_orthotropic_cell_gets_turned_tests_and_exchanges_its_rows_when_turned():
    first, second = (
        rmm.identify_material(rough(STIFF, (rmm.ellipse(0.008, 0.0045, angle), SOFT)), [2])
        for angle in (0, 90)
    )
    assert {"bending_turned", "lap_shear_turned"} < set(first.tests)
    assert max(first.material.curvatures) > 2 * min(first.material.curvatures)
    assert_allclose(first.material.curvatures, second.material.curvatures[::-1], rtol=0.1)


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
    ratios = Model(solver.C_macro, 12, "constant", level=0).predict(truth, rows)[0]
    rows = [replace(row, ratio=ratio) for row, ratio in zip(rows, ratios, strict=True)]
    found = rmm.identify_material(solver, [2], rows, simulations=False, starts=1)
    assert_allclose(found.material.moduli, truth.material(solver.C_macro, 0.01).moduli, rtol=0.02, atol=1)
    assert found.unseen == ["bracket", "frame"]
    assert np.abs(found.measured_misfits[1]).max() < 1e-4


def test_the_verdict_reads_the_worst_part_and_leaves_out_one_cell():
    classical = [[0.5, 0.01, 0.05, 0.01], [np.nan, 0.07, 0.01, 0.03]]
    micromorphic = [[0.9, 0.01, 0.01, 0.0], [np.nan, 0.03, -0.01, 0.0]]
    misfits, sizes = np.array([classical, micromorphic]), np.array([1, 2, 3, 5])
    verdict = judge(misfits, np.zeros((2, 4)), sizes)
    assert_allclose(verdict.rms, np.sqrt([86e-4 / 6, 12e-4 / 6]))
    assert_allclose(verdict.within_from, [np.nan, 3])
    assert verdict.word == "better"
    assert judge(misfits[::-1], np.zeros((2, 4)), sizes).word == "no better"
    assert judge(misfits[:, :0], np.zeros((0, 4)), sizes).word == "untested"
