import numpy as np
import pytest

import rmm
from rmm.continuum.four_point import FourPointBeam
from rmm.continuum.material import classical_material
from rmm.geometry.loads import bending_stiffness
from rmm.identification.measured import Homogenized
from rmm.identification.model import Model
from rmm.identification.parameters import Parameters
from rmm.labels import FOUR_POINT

C = rmm.isotropic(1, 0.3)
MATERIAL = rmm.Material(C, 2 * C, 0.05)


def ratio(load, span, inner_span, material=MATERIAL, level=1):
    return FourPointBeam(load, span, inner_span, level).respond(material).ratios[0]


@pytest.mark.parametrize(
    ("load", "share", "compliance"),
    [
        # Deflection·EI/(F·L³) at the third and the quarter points, from the elastic line of a simple beam.
        ("four_point", 1 / 3, 5 / 324),
        ("four_point", 1 / 2, 1 / 96),
        ("four_point_mid_span", 1 / 3, 23 / 1296),
        ("four_point_mid_span", 1 / 2, 11 / 768),
    ],
)
def test_classical_beam_follows_timoshenko(load, share, compliance):
    span, rigidity = 20, 1 / 12
    bending = compliance * span**3 / rigidity
    assert bending_stiffness(load, 1, 1, span, share * span) == pytest.approx(1 / bending)
    # Half the force shears each arm, with G = 1/2 and a shear area of 5/6.
    shear = 0.5 * (1 - share) * span / 2 / (0.5 * 5 / 6)
    found = ratio(load, span, share * span, classical_material(rmm.isotropic(1, 0)))
    assert 1 / found - 1 == pytest.approx(shear / bending, rel=0.03)


@pytest.mark.parametrize("load", FOUR_POINT)
def test_slender_beam_has_the_size_effect_of_the_strip(load):
    assert ratio(load, 150, 50) == pytest.approx(rmm.strip_bending_ratio(MATERIAL), rel=2e-3)


@pytest.mark.parametrize("load", FOUR_POINT)
def test_close_rollers_act_as_one(load):
    three_point = rmm.ContinuumBeam("three_point", 8).stiffness_ratio(MATERIAL)
    assert ratio(load, 8, 0.01) == pytest.approx(three_point, rel=1e-3)


def test_default_mesh_is_converged_for_any_spans():
    random = np.random.default_rng(0)
    for load in FOUR_POINT * 2:
        span = random.uniform(4, 30)
        inner_span = span * random.uniform(0.1, 0.8)
        assert ratio(load, span, inner_span) == pytest.approx(
            ratio(load, span, inner_span, level=2), rel=1e-3
        )


@pytest.mark.parametrize("load", FOUR_POINT)
def test_whole_height_gives_the_same_as_its_mirrored_half(load):
    tilted = C + 1e-5 * np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    whole = ratio(load, 8, 4, rmm.Material(tilted, 2 * tilted, 0.05), level=0)
    assert whole == pytest.approx(ratio(load, 8, 4, level=0), rel=1e-4)


@pytest.mark.parametrize("load", FOUR_POINT)
def test_derivative_by_the_curvature_is_that_of_differences(load):
    data = [rmm.Observation(load, 2, 1, aspect=6, inner_aspect=2)]
    above, (_, slopes), below = (
        Model(C, 12, "constant", 0).predict(Parameters(2 * C, 0.2 * np.exp(step)), data)
        for step in (1e-3, 0, -1e-3)
    )
    assert slopes[0, 9] == pytest.approx((above[0][0] - below[0][0]) / 2e-3, rel=1e-4)


def test_observation_keeps_both_spans():
    body = Homogenized(rmm.isotropic(1e9, 0), 0.01, 0.01, False, 12)
    stiffness = 96 * 1e9 * 0.02**3 / 12 / 0.2**3
    found = body.observe("four_point", 2, 1.5 * stiffness, span=0.2, inner_span=0.1)
    assert (found.ratio, found.aspect, found.inner_aspect) == pytest.approx((1.5, 10, 5))
    with pytest.raises(rmm.RmmError, match="needs an inner span"):
        body.observe("four_point", 2, stiffness, span=0.2)
