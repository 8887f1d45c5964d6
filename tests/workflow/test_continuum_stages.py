"""The continuum's scripts on stored results, with a size and two choices taken away."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from references import DATA
from rmm_workflow.scripts.calibrate_length import calibrate_length
from rmm_workflow.scripts.recover_continuum_fields import recover_continuum_fields
from rmm_workflow.scripts.sweep_coupling import sweep_coupling
from rmm_workflow.scripts.sweep_sizes import sweep_sizes
from rmm_workflow.scripts.validate_model import validate_model
from rmm_workflow.storage import store

SETTINGS = {"aspect": 2, "scaling": "per_cell_count", "tolerance": 0.03}
PRESENT = [True, False, False, True]


def stored(name):
    return store.load(DATA / "format_1" / f"{name}.nc")


@pytest.fixture(scope="module")
def inputs():
    """A cell six times as wide as high, so that two of them make a 12:1 beam."""
    macro, choices, resolved = map(stored, ("macro", "micro", "resolved"))
    for name in ("C_micro", "C_micro_coarse"):
        choices[name].loc[["matrix", "beta"]] = np.nan
    for name in ("stiffness_ratio", "stiffness_ratio_coarse"):
        resolved[name].loc[{"n": 1}] = np.nan
    return macro.assign(width=6 * macro.edge), choices, [resolved.sel(n=[n]) for n in (1, 2)]


@pytest.fixture(scope="module")
def calibration(inputs):
    return calibrate_length(*inputs, **SETTINGS)


def test_remaining_choices_fit_the_remaining_size(calibration):
    assert (calibration.status == "ok").values.tolist() == PRESENT
    assert_allclose(calibration.misfit[PRESENT], [[np.nan, 0]] * 2, atol=1e-5)


def test_sweeps_have_gaps_for_the_missing_choices_alone(inputs, calibration):
    macro, choices, _ = inputs
    swept = sweep_sizes(macro, calibration, **SETTINGS).ratio_by_L_c
    assert_allclose(swept[:, 2], calibration.stiffness_ratio, rtol=1e-5)
    coupling = sweep_coupling(macro, choices, 1, [1.0], [0], aspect=2, tolerance=0.03)
    assert coupling.stiffness_ratio.notnull().all(coupling.stiffness_ratio.dims[1:]).values.tolist() == [
        False,
        True,
    ]
    assert coupling.warnings == [
        "the coupling study has gaps for the beta choice: C_micro is not above C_macro"
    ]


def test_classical_cantilever_has_the_beams_true_length(inputs, calibration):
    macro, _, specimens = inputs
    C, found = macro.C_macro.values, validate_model(macro, calibration, specimens, **SETTINGS)
    # Timoshenko's beam, with a shear area of 5/6; the clamp also restrains warping and contraction.
    expected = 1 / (1 + 0.3 * rmm.bending_modulus(C) / C[2, 2] / 12**2)
    assert float(found.classical_ratio.sel(load="cantilever")) == pytest.approx(expected, abs=0.003)


def test_fields_show_a_calibrated_choice_on_nine_node_quadrilaterals(inputs, calibration):
    fields = recover_continuum_fields(
        inputs[0], calibration, stored("resolved_fields"), "per_cell_count", 0.03
    )
    assert fields.shown_choice in ("loewner", "cosserat")
    first, last = fields.points.values[:, 0], fields.points.values[:, 2]
    assert_allclose(fields.points[:, 8], (first + last) / 2, atol=1e-12)
    assert np.abs((last - first).prod(axis=1)).sum() == pytest.approx(2 * float(inputs[0].edge) ** 2)
