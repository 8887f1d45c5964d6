from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rmm
from references import C_LOEWNER, C_MACRO, C_MICRO, EDGE, LENGTHS, MICROMORPHIC, MU, RESOLVED
from rmm.continuum.fields import continuum_fields
from rmm.continuum.material import classical_material

beam = cache(rmm.ContinuumBeam)
BETA = C_MICRO["1.75 macro"]


@pytest.mark.parametrize("coupling", ["both", "left", "right", "none"])
def test_coupling_study_matches_the_reference(coupling):
    rows = [row for row in MICROMORPHIC["coupling"] if row["coupling"] == coupling]
    materials = [
        rmm.Material(
            C_MACRO, C_MICRO[r["C_micro"]], MU * (r["L_c_m"] / 2 / EDGE) ** 2, MU * r["mu_c_over_mu"]
        )
        for r in rows
    ]
    found = beam("rotation", coupling=coupling).sweep(materials).T
    assert_allclose(found, [(row["stiffness_ratio"], row["energy_ratio"]) for row in rows], rtol=3e-3)


@pytest.mark.parametrize("row", MICROMORPHIC["sizes"], ids=lambda row: f"{row['C_micro']} {row['load']}")
def test_size_sweeps_match_the_reference(row):
    modulus = MU * row["L_c_over_edge"] ** 2
    materials = [
        rmm.sized_material(C_MACRO, C_MICRO[row["C_micro"]], modulus, n, "per_cell_count") for n in row["n"]
    ]
    tolerance = 3e-3 if row["load"] in ("rotation", "moment") else 5e-3
    assert_allclose(beam(row["load"]).stiffness_ratios(materials), row["stiffness_ratio"], rtol=tolerance)


@given(st.floats(-6, 6), st.sampled_from(list(C_MICRO)))
def test_long_beam_follows_the_closed_form(power, choice):
    material = rmm.Material(C_MACRO, C_MICRO[choice], MU * 10**power)
    # The closed form is the infinite strip's; at 12:1 the ends still add up to 0.11 %.
    assert beam("rotation", 60).stiffness_ratio(material) == pytest.approx(
        rmm.strip_bending_ratio(material), rel=1e-3
    )


@pytest.mark.parametrize("load", ["rotation", "moment", "shear"])
@pytest.mark.parametrize(("curvature", "limit"), [(0, 1), (1e24 * MU, 1.75)])
def test_limits_are_the_macro_and_the_micro_tensor(load, curvature, limit):
    assert beam(load).stiffness_ratio(rmm.Material(C_MACRO, BETA, curvature)) == pytest.approx(
        limit, rel=5e-4
    )


@pytest.mark.parametrize("curvature", [1e-4, 1e9])
def test_most_slender_cosserat_beam_survives_round_off(curvature):
    material = rmm.Material(C_MACRO, 1000 * C_MACRO, MU * curvature)
    assert beam("rotation", 200).stiffness_ratio(material) == pytest.approx(
        rmm.strip_bending_ratio(material), rel=1e-3
    )


def test_penalty_form_converges_to_the_exact_one_at_first_order():
    material = rmm.Material(C_MACRO, BETA, MU)
    exact = beam("rotation", level=0).stiffness_ratio(material)
    errors = [
        exact - beam("rotation", level=0, penalty=MU * 10**power).stiffness_ratio(material)
        for power in (2, 3, 4)
    ]
    assert_allclose(np.divide(errors[:-1], errors[1:]), 10, rtol=0.02)


@settings(max_examples=60)
@given(st.floats(-5, 9), st.floats(0.01, 3), st.sampled_from([0, 0.01, 1]), st.sampled_from(["left", "none"]))
def test_remembered_solutions_give_the_full_solves_energy(power, decades, mu_c, coupling):
    material, shared = (
        rmm.Material(C_MACRO, 10**decades * C_LOEWNER, MU * 10**power, MU * mu_c),
        beam("moment", coupling=coupling, level=-1),
    )
    full = shared.problem.solve(material.moduli).potentials
    assert_allclose(shared.reduced.solve(material.moduli)[0].diagonal(), full.diagonal(), rtol=1.5e-6)


def test_a_sweep_needs_few_factorisations():
    specimen = rmm.ContinuumBeam("shear", level=0)
    ratios = specimen.stiffness_ratios(
        [rmm.Material(C_MACRO, BETA, MU * g) for g in np.geomspace(1e-3, 1e3, 200)]
    )
    assert specimen.reduced.full_solves < 20
    assert (np.diff(ratios) > 0).all()


def test_cantilever_couplings_are_different_problems():
    # From the NGSolve model of data/README.md: 1.44 against 1.12 at n = 2, and 1.36 against 1.56 at n = 1.
    def ratio(coupling, n):
        return beam("cantilever", coupling=coupling).stiffness_ratio(
            rmm.sized_material(C_MACRO, BETA, MU * 1.85**2, n, "per_cell_count")
        )

    assert_allclose(
        [ratio("all", 2), ratio("partial", 2), ratio("both", 1), ratio("partial", 1)],
        [1.44, 1.12, 1.36, 1.56],
        atol=0.006,
    )


def test_stresses_carry_the_moment_and_reach_the_classical_ones():
    fields = continuum_fields(beam("rotation"), rmm.Material(C_MACRO, BETA, 1e-9 * MU))
    middle = np.abs(fields.points[..., 0] - 6) < 2
    classical = -rmm.bending_modulus(C_MACRO) * fields.points[middle, 1]
    assert_allclose(
        [fields.stress[middle, 0], fields.micro_stress[middle, 0]],
        [classical] * 2,
        atol=1e-3 * classical.max(),
    )


@pytest.mark.parametrize("scaling", LENGTHS)
def test_calibration_on_the_reference_beams_gives_the_reference_lengths(scaling):
    tensors = [1.659 * C_LOEWNER, *(C_MICRO[name] for name in ("matrix", "1.75 macro", "1000 macro"))]
    ratios = RESOLVED["stiffness_ratio"]["rotation"]
    found = [
        rmm.calibrate(C_MACRO, C, RESOLVED["n"], ratios, scaling, beam("rotation")).length for C in tensors
    ]
    assert_allclose(found, LENGTHS[scaling], rtol=0.01)


@pytest.mark.parametrize(
    ("factor", "ratios", "reason"),
    [
        (0.9, [1.6, 1.1], "not above C_macro"),
        (1.5, [1.6, 1.1], "cannot reach the stiffness at n = 1"),
        (2, [0.8, 0.9], "softer"),
    ],
)
def test_impossible_calibration_names_its_reason(factor, ratios, reason):
    with pytest.raises(rmm.RmmError, match=reason):
        rmm.calibrate(C_MACRO, factor * C_MACRO, [1, 2], ratios, beam=beam("rotation"))


@pytest.mark.parametrize("other", [0, 1e-3, 1e12])
def test_bending_feels_the_first_rows_curvature_alone(other):
    material = rmm.Material(C_MACRO, BETA, (0.1 * MU, other * MU))
    assert beam("rotation", 60).stiffness_ratio(material) == pytest.approx(
        rmm.strip_bending_ratio(rmm.Material(C_MACRO, BETA, 0.1 * MU)), rel=1e-3
    )


@pytest.mark.parametrize("span", [12, 40])
def test_classical_three_point_beam_follows_timoshenko(span):
    # With a shear area of 5/6, which is exact for ν = 0 but for the restraint of warping at mid-span.
    C = rmm.isotropic(1, 0)
    assert beam("three_point", span, level=0, order=4).stiffness_ratio(
        classical_material(C)
    ) == pytest.approx(1 / (1 + 2.4 / span**2), rel=5e-4)
