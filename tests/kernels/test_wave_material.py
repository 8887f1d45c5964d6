"""The model's plane waves, and its fit to the bands."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import eigh

import rmm
from references import BANDS, C_MACRO
from rmm.identification.wave_unknowns import WaveUnknowns
from rmm.tensors.symmetry import Symmetry
from rmm.waves.rays import Rays, ray_vectors
from rmm.waves.zone import BrillouinZone
from waves import reference_bands

pytestmark = pytest.mark.xdist_group("bands")
ZONE = BrillouinZone(1, False)
SYMMETRIES = [Symmetry("isotropic"), Symmetry("cubic", 20), Symmetry("orthotropic"), Symmetry()]


def rays_of(symmetry):
    """Only their scales matter: the frequencies are not those of any cell."""
    frequencies = np.full((*ray_vectors(ZONE, symmetry).shape[:2], 6), 1e5)
    return Rays(ZONE, 0.019, symmetry, frequencies, symmetry.project(C_MACRO), 2000)


def random_material(symmetry, seed, scatter=1.0):
    unknowns = WaveUnknowns(rays_of(symmetry))
    return unknowns.material(
        unknowns.rules + np.random.default_rng(seed).normal(0, scatter, len(unknowns.rules))
    )


def written_out(material, k):
    """The frequencies from the two energies as docs/waves.md prints them, on complex amplitudes."""

    def voigt(A):
        return np.array([A[0, 0], A[1, 1], A[0, 1] + A[1, 0]])

    def measures(amplitudes):
        u, P = amplitudes[:2], amplitudes[2:].reshape(2, 2)
        H = 1j * np.outer(u, k)
        return u, P, H, 1j * (k[0] * P[:, 1] - k[1] * P[:, 0])

    def skew(A, B):
        return np.sum((A - A.T).conj() * (B - B.T)) / 4

    K, M, m = np.zeros((6, 6), complex), np.zeros((6, 6), complex), material
    for i, j in np.ndindex(6, 6):
        (u, P, H, curl), (v, R, G, other) = measures(np.eye(6)[i]), measures(np.eye(6)[j])
        K[i, j] = voigt(H - P).conj() @ m.C_e @ voigt(G - R) + voigt(P) @ m.C_micro @ voigt(R)
        K[i, j] += 2 * m.mu_c * skew(H - P, G - R) + curl.conj() @ (m.curvature * other)
        M[i, j] = m.density * u @ v + voigt(P) @ m.J_micro @ voigt(R) + 2 * m.J_c * skew(P, R)
        M[i, j] += (
            voigt(H).conj() @ m.T_e @ voigt(G) + 2 * m.T_c * skew(H, G) + curl.conj() @ (m.J_curl * other)
        )
    return np.sqrt(eigh(K, M, eigvals_only=True)) / (2 * np.pi)


@given(st.sampled_from(SYMMETRIES), st.integers(0, 1000))
def test_any_values_keep_C_macro_the_symmetry_and_positive_energies(symmetry, seed):
    material = random_material(symmetry, seed)
    series = np.linalg.inv(np.linalg.inv(material.C_e) + np.linalg.inv(material.C_micro))
    assert_allclose(series, symmetry.project(C_MACRO), atol=1e-6 * C_MACRO.max())
    for tensor in (material.C_e, material.C_micro, material.J_micro, material.T_e):
        assert_allclose(symmetry.project(tensor), tensor, atol=1e-6 * tensor.max())
        assert np.linalg.eigvalsh(tensor)[0] > 0
    k = np.random.default_rng(seed).uniform(20, 150, 2)
    assert_allclose(material.frequencies(k), written_out(material, k), rtol=1e-6)


def test_long_waves_are_classical_and_the_cut_offs_those_of_P_alone():
    material = random_material(Symmetry("cubic"), 1)
    classical = np.sqrt(C_MACRO.diagonal()[[2, 0]] / 2000)
    assert_allclose(2 * np.pi * material.frequencies([0.1, 0])[:2], 0.1 * classical, rtol=1e-4)
    squares = [*eigh(material.C_e + material.C_micro, material.J_micro)[0], material.mu_c / material.J_c]
    assert_allclose(2 * np.pi * material.frequencies([0, 0]), np.sqrt([0, 0, *sorted(squares)]))


def test_the_fit_finds_a_model_from_its_own_branches():
    rays, material = rays_of(Symmetry("cubic")), random_material(Symmetry("cubic"), 2, 0.4)
    found = rmm.identify_waves(replace(rays, frequencies=material.frequencies(rays.wave_vectors)))
    assert found.rms(2, unseen=True) < 0.002
    assert found.shortest_wavelength == pytest.approx(2 * 0.019)


@pytest.mark.parametrize("name", BANDS)
def test_the_reference_cells_are_fitted_with_determined_values(name):
    found = rmm.identify_waves(reference_bands(name).rays)
    # The accuracy that docs/waves.md states.
    assert found.rms(4) < 0.015 and found.rms(2) < 0.04
    for each in found.parameters.values():
        assert each.reason or each.standard_error <= 0.5 * each.value
    within = np.linalg.norm(found.rays.wave_vectors, axis=2) <= 2.001 * np.pi / found.shortest_wavelength
    claimed = (
        within[..., None] & (found.rays.frequencies > 0) & (found.rays.frequencies < found.highest_frequency)
    )
    assert np.abs(found.errors[claimed]).max() <= 0.05
