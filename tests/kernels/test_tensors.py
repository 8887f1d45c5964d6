import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rmm
from references import C_LOEWNER
from rmm.tensors.symmetry import MANDEL
from rmm.tensors.voigt import relative_eigenvalues

seeds = st.integers(0, 10**6)


def random_tensor(rng):
    root = rng.normal(size=(3, 3))
    return root @ root.T + 0.2 * np.eye(3)


def turned(C, degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    T = np.array([[c * c, s * s, -2 * c * s], [s * s, c * c, 2 * c * s], [c * s, -c * s, c * c - s * s]])
    return T @ C @ T.T


def test_bending_modulus_is_the_plate_or_beam_modulus():
    assert rmm.bending_modulus(rmm.isotropic(7, 0.3)) == pytest.approx(7 / (1 - 0.3**2))
    assert rmm.bending_modulus(rmm.isotropic(7, 0.3, "stress")) == pytest.approx(7)


@given(seeds)
def test_elastic_and_micro_tensors_in_series_give_the_macro_tensor(seed):
    rng = np.random.default_rng(seed)
    C_macro = random_tensor(rng)
    C_micro = C_macro + random_tensor(rng)
    compliance = np.linalg.inv(rmm.elastic_tensor(C_micro, C_macro)) + np.linalg.inv(C_micro)
    assert_allclose(compliance @ C_macro, np.eye(3), atol=1e-10)


def test_micro_tensor_not_above_macro_is_refused():
    with pytest.raises(rmm.RmmError, match="stiffer than C_macro"):
        rmm.elastic_tensor(rmm.cubic(2, 2, 0.9), rmm.cubic(1, 1, 1))


def test_loewner_bound_of_the_papers_windows_is_the_papers():
    # Table 2 of arXiv 2210.17117.
    table = [(18.26, 15.34, 14.61), (20.15, 15.83, 14.44), (19.25, 15.54, 13.19), (19.56, 15.66, 12.68)]
    assert_allclose(rmm.loewner_bound([1e9 * rmm.cubic(*row) for row in table]), C_LOEWNER, rtol=1e-7, atol=1)


@given(seeds)
def test_loewner_bound_of_two_tensors_is_their_maximum_in_common_axes(seed):
    rng = np.random.default_rng(seed)
    axes, (first, second) = np.linalg.cholesky(random_tensor(rng)), rng.uniform(1, 5, (2, 3))
    bound = rmm.loewner_bound([axes * first @ axes.T, axes * second @ axes.T])
    assert_allclose(relative_eigenvalues(bound, axes * np.maximum(first, second) @ axes.T), 1, atol=1e-5)


@given(seeds)
def test_loewner_bound_is_above_every_tensor_and_turns_with_them(seed):
    rng = np.random.default_rng(seed)
    tensors = [random_tensor(rng) for _ in range(4)]
    bound = rmm.loewner_bound(tensors)
    assert min(relative_eigenvalues(bound, C)[0] for C in tensors) == pytest.approx(1, abs=1e-7)
    assert_allclose(
        relative_eigenvalues(rmm.loewner_bound([turned(C, 25) for C in tensors]), turned(bound, 25)),
        1,
        atol=1e-5,
    )


@given(st.floats(-20, 20))
@pytest.mark.parametrize(
    ("name", "C"),
    [
        ("isotropic", rmm.isotropic(1, 0.3)),
        ("cubic", rmm.cubic(1, 2, 1)),
        ("orthotropic", np.array([[5, 1, 0], [1, 3, 0], [0, 0, 1.0]])),
        ("anisotropic", np.array([[5, 1, 0.7], [1, 3, -0.1], [0.7, -0.1, 1]])),
    ],
)
def test_symmetry_class_is_found_on_any_axes(name, C, angle):
    symmetry = rmm.detect_symmetry(turned(C, angle))
    assert symmetry.name == name
    assert symmetry.angle == pytest.approx(angle if name in ("cubic", "orthotropic") else 0, abs=1e-5)
    assert_allclose(symmetry.project(turned(C, angle)) * MANDEL, turned(C, angle) * MANDEL, atol=1e-7)
