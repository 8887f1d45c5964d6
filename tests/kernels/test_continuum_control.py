"""Levels, mirrors, the shortcuts of sweeps, and the error control."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from references import C_MACRO, C_MICRO, LENGTHS, MU, RESOLVED
from rmm.continuum.coupling_study import coupling_study
from rmm.continuum.refinement import RefinedBeam
from rmm.continuum.size_curves import size_curves
from rmm.continuum.specimens import ContinuumCluster
from rmm.identification.calibration_choices import calibrate_choices
from rmm.labels import ALL_LOADS

BETA, COSSERAT = C_MICRO["1.75 macro"], C_MICRO["1000 macro"]
TILTED = C_MACRO + 1e9 * np.array([[9, 0, 4], [0, 0, -2], [4, -2, 0]])
# Nearly mechanisms: a honeycomb hardly resists distortion, and a slender square lattice hardly shear.
HONEYCOMB, SQUARE_LATTICE = 1e7 * rmm.cubic(48, 1, 1), 1e9 * rmm.cubic(0.002, 1, 0.0005)
MISSING = np.full((3, 3), np.nan)


def test_order_two_gives_the_released_values():
    # From commit c3ded79, whose only element was Q2NQ2.
    material = rmm.Material(C_MACRO, COSSERAT, 0.05 * MU, 0.1 * MU)
    found = [rmm.ContinuumBeam(load, level=0, order=2).stiffness_ratio(material) for load in ALL_LOADS[:4]]
    assert_allclose(found, [1.2185787624, 1.2186455795, 1.1857176915, 1.2162081594], rtol=1e-8)


@pytest.mark.parametrize("load", ["rotation", "shear", "cantilever"])
@pytest.mark.parametrize("aspect", [2, 12, pytest.param(60, marks=pytest.mark.slow)])
@pytest.mark.parametrize("top", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_each_level_is_as_accurate_as_with_order_two(load, aspect, top):
    materials = [
        rmm.Material(C_MACRO, C, g * MU, mu_c) for C, mu_c in ((BETA, 0), (COSSERAT, MU)) for g in (0.01, 1)
    ]
    converged = rmm.ContinuumBeam(load, aspect, level=top + 1).stiffness_ratios(materials)
    for level in range(-2, top + 1):
        own, quadratic = (
            np.abs(
                rmm.ContinuumBeam(load, aspect, level=level, order=order).stiffness_ratios(materials)
                / converged
                - 1
            ).max()
            for order in (None, 2)
        )
        # Errors below 1e-4 come from end layers that neither grid resolves.
        assert own <= max(quadratic, 1e-4), level


def test_raising_the_order_lowers_the_energy():
    material = rmm.Material(C_MACRO, COSSERAT, 0.01 * MU)
    ratios = [
        rmm.ContinuumBeam("shear", level=-2, order=order).stiffness_ratio(material) for order in range(3, 9)
    ]
    assert (np.diff(ratios) < 0).all()


@pytest.mark.parametrize("C_macro", [C_MACRO, TILTED], ids=["mirrored", "whole"])
@pytest.mark.parametrize("load", [*ALL_LOADS, "cluster"])
def test_response_is_that_of_the_whole_specimen(load, C_macro):
    specimen = (
        ContinuumCluster(C_macro, -1, 1.5) if load == "cluster" else rmm.ContinuumBeam(load, 4, level=-1)
    )
    material = rmm.Material(C_macro, 2 * C_macro + np.diag([1e10, 0, 3e9]), (0.1 * MU, 0.4 * MU), 0.3 * MU)
    potentials, sensitivities = specimen.reduced.solve(material.moduli)
    whole = specimen.problem.solve(material.moduli)
    sizes = np.sqrt(np.abs(whole.potentials.diagonal()))
    assert np.abs((potentials - whole.potentials) / np.outer(sizes, sizes)).max() < 1e-8
    assert_allclose(np.einsum("aaii->ai", sensitivities()), (whole.strains**2).sum(axis=2), rtol=1e-6)


@pytest.mark.parametrize(("load", "penalty"), [("rotation", None), ("rotation", MU), ("shear", None)])
@pytest.mark.parametrize(("level", "aspect"), [(-3, 12), (-3, 200), (0, 12)])
def test_sweep_keeps_the_bound_on_every_energy(load, penalty, level, aspect):
    beam = rmm.ContinuumBeam(load, aspect, level=level, penalty=penalty)
    moduli = np.array(
        [
            rmm.Material(C_MACRO, C, g * MU, mu_c).moduli
            for C, mu_c in ((BETA, 0), (COSSERAT, 0), (COSSERAT, MU))
            for g in [0, *np.geomspace(1e-5, 1e10, 9)]
        ]
    )
    full = [beam.problem.solve(each).potentials.diagonal() for each in moduli]
    assert_allclose(beam.reduced.sweep(moduli).diagonal(), full, rtol=1e-6)


@pytest.mark.parametrize(
    ("load", "coupling", "C_macro", "tolerance"),
    [
        ("shear", None, C_MACRO, 3e-3),
        ("shear", None, C_MACRO, 2e-4),
        ("shear", None, SQUARE_LATTICE, 3e-3),
        ("three_point", None, HONEYCOMB, 5e-4),
        ("cantilever", "all", C_MACRO, 3e-3),
        ("cantilever", None, TILTED, 3e-3),
    ],
)
def test_stated_error_meets_the_tolerance_and_bounds_the_true_one(load, coupling, C_macro, tolerance):
    E = rmm.bending_modulus(C_macro)
    materials = [rmm.Material(C_macro, k * C_macro, g * E) for k, g in ((2, 0.02), (1000, 0.002))]
    found = RefinedBeam(load, 12, tolerance, coupling).refine(materials)
    converged = rmm.ContinuumBeam(load, 12, coupling, 3, order=4).stiffness_ratios(materials)
    assert (found.errors <= tolerance).all()
    assert (np.abs(found.ratios / converged - 1) <= found.errors + 1e-5).all()


def test_only_the_demanding_material_is_refined():
    materials = [rmm.Material(C_MACRO, C, 0.01 * MU) for C in (BETA, COSSERAT)]
    found = RefinedBeam("shear").refine(materials)
    assert (found.orders.tolist(), found.levels.tolist()) == ([4, 5], [1, 2])


def test_material_that_cannot_be_solved_leaves_a_gap_with_its_cause():
    materials = [rmm.Material(C_MACRO, BETA, MU), rmm.Material(C_MACRO, 1e18 * C_MACRO, 1e-3 * MU)]
    found = RefinedBeam("cantilever", 200, 0.05).refine(materials)
    assert np.isfinite(found.ratios).tolist() == [True, False]
    assert found.failures[0].startswith("the continuum's")


def test_size_curves_skip_what_is_missing():
    tensors, moduli = np.array([BETA, BETA, MISSING, 0.5 * C_MACRO, MISSING]), [MU, np.nan, MU, MU, 0]
    found = size_curves(RefinedBeam("rotation", 60), C_MACRO, tensors, moduli, [1, 3], "constant")
    strips = [rmm.strip_bending_ratio(rmm.Material(C_MACRO, BETA, MU), n) for n in (1, 3)]
    assert_allclose(found.ratios, [strips, *[[np.nan] * 2] * 3, [1, 1]], rtol=1e-3)


def test_choices_are_calibrated_without_the_missing_sizes_and_tensors():
    ratios = [np.nan, *RESOLVED["stiffness_ratio"]["rotation"]]
    found = calibrate_choices(
        np.array([C_MACRO] * 2),
        np.array([[MISSING, BETA]] * 2),
        np.array([0.5, *RESOLVED["n"]]),
        np.array([ratios] * 2),
        "per_cell_count",
        RefinedBeam("rotation"),
    )
    assert found.statuses == ["C_micro is not above C_macro", "ok"]
    assert_allclose(np.sqrt(found.moduli / MU), [[np.nan, LENGTHS["per_cell_count"][2]]] * 2, rtol=0.01)


@pytest.mark.parametrize("C_macro", [HONEYCOMB, SQUARE_LATTICE], ids=["honeycomb", "square lattice"])
def test_coupling_study_of_a_near_mechanism_stiffens_without_gaps(C_macro):
    ratios, failures = coupling_study(C_macro, 1000 * C_macro, 2, [0.005, 1, 5e4], [0, 1], 12, level=0)
    assert not failures
    # Under a prescribed rotation the energy can only grow with L_c, and with μ_c.
    assert min(np.diff(ratios[1, 0], axis=axis).min() for axis in (1, 2)) > -1e-5


def test_coupling_study_without_a_micro_tensor_says_so():
    ratios, failures = coupling_study(C_MACRO, MISSING, 2, [1], [0], 12, level=0)
    assert np.isnan(ratios).all()
    assert failures == ["C_micro is not above C_macro"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [({"order": 1}, "order"), ({"order": 2.5}, "order"), ({"level": 5}, "level"), ({"aspect": 0}, "aspect")],
)
def test_bad_setting_is_named(setting, cause):
    with pytest.raises(rmm.RmmError, match=cause):
        rmm.ContinuumBeam("shear", **setting)
