"""The stepwise fit on models that are linear in the logarithms, where least squares has a closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rmm.identification.stepwise import ROUNDED, StepwiseFit, Unknown

UNKNOWNS = [Unknown("a", "needed", 1), Unknown("b", "spare", 2, "by rule"), Unknown("c", "factor", 1)]


def fitted(slopes, truth, noise, stated=True):
    data = slopes @ np.log(truth) + noise
    return StepwiseFit(UNKNOWNS, lambda logs: (slopes @ logs - data, slopes), stated, {}).finished().values


def problem(seed):
    lot = np.random.default_rng(seed)
    return 30 * lot.normal(size=(40, 3)), lot.normal(size=40)


@pytest.mark.parametrize("seed", range(5))
def test_values_and_errors_are_those_of_least_squares(seed):
    slopes, noise = problem(seed)
    values = fitted(slopes, [3, 0.5, 0.2], 0.5 * noise).values()
    expected = np.log([3, 0.5, 0.2]) + np.linalg.lstsq(slopes, 0.5 * noise)[0]
    assert [each.status for each in values] == ["fitted"] * 3
    assert_allclose(np.log([each.value for each in values]), expected, atol=1e-4)
    assert_allclose(
        [each.error**2 for each in values], np.linalg.inv(slopes.T @ slopes).diagonal(), rtol=1e-4
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_spare_unknown_that_gains_little_keeps_its_rule(seed):
    slopes, noise = problem(seed)
    spare = fitted(slopes, [3, 2, 0.2], noise, stated=False)["b"]
    assert (spare.value, spare.error, spare.reason) == (pytest.approx(2), 0, "by rule")


def test_a_spare_unknown_that_only_repeats_another_is_not_freed():
    slopes, noise = problem(0)
    slopes[:, 1] = slopes[:, 0]
    values = fitted(slopes, [3, 8, 0.2], 0 * noise)
    assert values["b"].status == "set"
    assert values["a"].value * values["b"].value == pytest.approx(3 * 8, rel=1e-4)


def test_a_factor_that_the_data_do_not_feel_is_set():
    slopes, noise = problem(0)
    factor = fitted(slopes * [1, 1, 1e-4], [3, 2, 0.2], noise)["c"]
    assert (factor.value, factor.reason) == (pytest.approx(1), ROUNDED)
