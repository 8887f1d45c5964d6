from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from references import C_LOEWNER, C_MACRO, C_MICRO, MU, RESOLVED
from rmm.geometry.part import Force, Grip, Part
from rmm.geometry.standard_parts import TESTS, UNSEEN
from rmm.identification.determinacy import assess
from rmm.identification.fit import fit_from
from rmm.identification.measured import Homogenized
from rmm.identification.model import Model
from rmm.identification.observations import simulated
from rmm.identification.parameters import Coordinates, Parameters
from rmm.tensors.modes import cluster_modes
from rmm.tensors.symmetry import Symmetry
from rmm.tensors.voigt import relative_eigenvalues

ORTHOTROPIC = 1e9 * np.array([[50, 15, 0], [15, 30, 0], [0, 0, 10.0]])
CASES = {
    "cubic": (C_MACRO, Parameters(1e9 * rmm.cubic(30, 33, 21), 3 * MU)),
    "orthotropic": (
        ORTHOTROPIC,
        Parameters(1e9 * np.array([[110, 20, 0], [20, 50, 0], [0, 0, 27.0]]), 2 * MU),
    ),
}
PUSHED = Part(
    [(0, 0), (2, 0), (2, 1), (0, 1)],
    [Grip((0, 0), (0, 1), (0, None)), Grip((0, 0), (2, 0), (None, 0))],
    [Force((2, 0), (2, 1), (-5, 0))],
)
BEAMS = ["rotation", "shear", "cantilever"]
MODES = list(cluster_modes(C_MACRO))
PAPER = [
    rmm.Observation(load, n, ratio)
    for load in BEAMS
    for n, ratio in enumerate(RESOLVED["stiffness_ratio"][load], 1)
]


def synthetic(model, truth, experiments=(*BEAMS, *MODES)):
    data = [rmm.Observation(name, n, 1) for name in experiments for n in (1, 2, 3)]
    return [
        replace(each, ratio=ratio) for each, ratio in zip(data, model.predict(truth, data)[0], strict=True)
    ]


@pytest.mark.parametrize("bounds", [None, (C_LOEWNER, C_MICRO["matrix"])], ids=["unbounded", "bounded"])
def test_gradients_agree_with_central_differences(bounds):
    coordinates = Coordinates(C_MACRO, Symmetry(), bounds, fit_mu_c=True)
    data = [rmm.Observation(name, 2, 1) for name in (*BEAMS, "moment", "flexure_x", "stretch_y_shear")]
    x, step = coordinates.starts(3)[1], 1e-4

    def predict(point):
        # A new model has no remembered solutions, so each solve is a full one.
        parameters, chain = coordinates.parameters(point)
        ratios, slopes = Model(C_MACRO, 5, "constant", level=-1).predict(parameters, data)
        return ratios, slopes @ chain

    differences = [(predict(x + h)[0] - predict(x - h)[0]) / (2 * step) for h in step * np.eye(len(x))]
    assert_allclose(predict(x)[1], np.transpose(differences), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("start", [-3, 3])
@pytest.mark.parametrize("name", CASES)
def test_synthetic_parameters_come_back_from_distant_starts(name, start):
    C_macro, truth = CASES[name]
    data = synthetic(Model(C_macro, 12, "per_cell_count", level=0), truth)
    coordinates = Coordinates(C_macro, rmm.detect_symmetry(C_macro))
    x = np.append(start * np.trace(coordinates.basis, axis1=1, axis2=2), -start)
    fit = fit_from(x, Model(C_macro, 12, "per_cell_count", level=0), coordinates, data)
    assert fit.converged
    assert_allclose(fit.parameters.C_micro, truth.C_micro, rtol=1e-3, atol=1)
    assert fit.parameters.modulus == pytest.approx(truth.modulus, rel=1e-3)


@pytest.mark.parametrize("name", CASES)
def test_several_starts_find_the_synthetic_parameters(name):
    # One start is not always enough: from 55·C_macro the orthotropic fit stays near the Cosserat limit.
    C_macro, truth = CASES[name]
    fit = rmm.Identifier(C_macro, level=0).identify(
        synthetic(Model(C_macro, 12, "per_cell_count", level=0), truth)
    )
    assert_allclose([*fit.C_micro.flat, fit.modulus], [*truth.C_micro.flat, truth.modulus], rtol=1e-3, atol=1)


@pytest.mark.parametrize("stated", [0.005, None])
def test_standard_errors_match_the_scatter_of_noisy_fits(stated):
    (C_macro, truth), rng = CASES["cubic"], np.random.default_rng(7)
    model, coordinates = Model(C_macro, 12, "constant", level=-1), Coordinates(C_macro, Symmetry("cubic"))
    exact = synthetic(model, truth, ["rotation", *MODES])
    start, found = fit_from(np.zeros(4), model, coordinates, exact).x, []
    for _ in range(100):
        noisy = [replace(each, ratio=each.ratio * rng.normal(1, 0.005), uncertainty=stated) for each in exact]
        estimates = assess(fit_from(start, model, coordinates, noisy), coordinates).estimates
        found.append(
            [(estimates[name].value, estimates[name].standard_error) for name in ("λ", "μ", "μ*", "L_c/l")]
        )
    values, errors = np.transpose(found)
    # A hundred samples know their own deviation to 7 %; this allows three times that.
    assert_allclose(values.std(axis=1, ddof=1), errors.mean(axis=1), rtol=0.21)


def test_bounds_hold_and_are_reported():
    matrix = C_MICRO["matrix"]
    data = synthetic(
        Model(C_MACRO, 12, "per_cell_count", level=0), Parameters(1e9 * rmm.cubic(30, 20, 40), 3 * MU)
    )
    fit = rmm.Identifier(C_MACRO, bounds=(C_LOEWNER, matrix), starts=1, level=0).identify(data)
    assert (
        relative_eigenvalues(fit.C_micro, C_LOEWNER)[0] >= 1 >= relative_eigenvalues(fit.C_micro, matrix)[-1]
    )
    assert "On a bound: under shear, C_micro sits on its upper bound C_matrix." in fit.statements
    assert fit.estimates["μ*"].status == "on a bound"


def test_bending_alone_leaves_the_shear_modulus_free_and_the_fit_is_repeatable():
    first, second = (rmm.Identifier(C_MACRO, starts=2, level=0).identify(PAPER[:5]) for _ in range(2))
    assert [first.estimates[name].status for name in ("E′", "μ*", "λ")] == ["determined", "free", "free"]
    assert any(text.startswith("Free: raising μ*") for text in first.statements)
    assert (first.C_micro == second.C_micro).all()


def test_a_single_measurement_determines_nothing():
    fit = rmm.Identifier(C_MACRO, starts=1, level=0).identify(PAPER[:1])
    assert {estimate.status for estimate in fit.estimates.values()} == {"free", "zero by symmetry"}


def test_couple_modulus_comes_back_on_request():
    truth = replace(CASES["cubic"][1], mu_c=0.5 * MU)
    data = synthetic(Model(C_MACRO, 12, "constant", level=0), truth)
    fit = rmm.Identifier(C_MACRO, scaling="constant", fit_mu_c=True, starts=1, level=0).identify(data)
    assert fit.mu_c == pytest.approx(truth.mu_c, rel=1e-3)


def test_gradients_of_parts_spans_and_both_rows_agree_with_central_differences():
    coordinates = Coordinates(ORTHOTROPIC, Symmetry("orthotropic"), fit_mu_c=True, by_row=True)
    data = [rmm.Observation(name, 2, 1) for name in ("bending", "bending_turned", "guided_short_turned")]
    data += [rmm.Observation("three_point", 1.5, 1, aspect=4), rmm.Observation("mine", 2, 1, part=PUSHED)]
    x, step = coordinates.starts(3)[1], 1e-4

    def predict(point):
        parameters, chain = coordinates.parameters(point)
        ratios, slopes = Model(ORTHOTROPIC, 5, "constant", level=-1, width=1.5).predict(parameters, data)
        return ratios, slopes @ chain

    differences = [(predict(x + h)[0] - predict(x - h)[0]) / (2 * step) for h in step * np.eye(len(x))]
    assert_allclose(predict(x)[1], np.transpose(differences), rtol=1e-4, atol=1e-6)


def test_pure_bending_follows_the_closed_form_of_its_own_row():
    truth = replace(CASES["orthotropic"][1], mu_c=MU, split=0.7)
    data = [rmm.Observation(name, 3, 1) for name in ("bending", "bending_turned")]
    swap = np.ix_([1, 0, 2], [1, 0, 2])
    along_x = rmm.Material(ORTHOTROPIC, truth.C_micro, truth.modulus * np.exp(0.7))
    along_y = rmm.Material(ORTHOTROPIC[swap], truth.C_micro[swap], truth.modulus * np.exp(-0.7))
    expected = [rmm.strip_bending_ratio(along_x, 3), rmm.strip_bending_ratio(along_y, 3 * 1.5)]
    assert_allclose(
        Model(ORTHOTROPIC, 12, "constant", width=1.5).predict(truth, data)[0], expected, rtol=3e-4
    )


def test_both_curvature_moduli_come_back_from_the_standard_tests():
    truth = replace(CASES["orthotropic"][1], mu_c=MU, split=0.7)
    tests = [name for name in TESTS if name not in UNSEEN]
    identifier = rmm.Identifier(
        ORTHOTROPIC, scaling="constant", fit_mu_c=True, starts=1, level=0, by_row=True
    )
    fit = identifier.identify(synthetic(identifier.model, truth, tests))
    assert_allclose(fit.parameters.material(ORTHOTROPIC).moduli, truth.material(ORTHOTROPIC).moduli, 0.01, 1)
    assert fit.estimates["g_x/l²"].value == pytest.approx(truth.modulus * np.exp(0.7), rel=0.01)


def test_a_ratio_that_is_nan_enters_no_fit():
    ratios = np.array([[np.nan, 1.2], [1.1, 1.05]])
    data = simulated(["moment", "shear"], [1, 2], ratios, ratios[::-1])
    assert [(each.experiment, each.n, each.coarse_ratio) for each in data] == [
        ("moment", 2, 1.05),
        ("shear", 1, None),
        ("shear", 2, 1.2),
    ]


def test_measured_stiffnesses_become_ratios():
    body, modulus = Homogenized(C_MACRO, 0.01, 0.02, False, 24), rmm.bending_modulus(C_MACRO)
    # Beam theory: 48·E′·H³/12 over the span cubed. The bar's is E′·H/L, whether it is pulled or pushed.
    beam = body.observe("three_point", 2, 1.5 * 4 * modulus * (0.02 / 0.1) ** 3, span=0.1)
    assert (beam.ratio, beam.aspect) == pytest.approx((1.5, 5))
    pulled = replace(PUSHED, grips=[*PUSHED.grips, Grip((2, 0), (2, 1), (0.003, None))], forces=[])
    for bar in (PUSHED, pulled):
        assert body.observe("bar", 3, 1.2 * modulus / 4, part=bar).ratio == pytest.approx(1.2, rel=1e-4)
    with pytest.raises(rmm.RmmError, match="no single stiffness"):
        body.observe("bar", 1, 1.0, absolute=False, part=replace(pulled, forces=PUSHED.forces))
    with pytest.raises(rmm.RmmError, match="check its unit, the thickness and height, and the span"):
        body.observe("three_point", 2, modulus, span=1.0)
