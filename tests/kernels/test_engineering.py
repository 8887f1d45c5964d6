import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from cells import C_macro
from rmm.tensors.engineering import isotropic_constants
from rmm.tensors.voigt import relative_distance

PRINTED = {"E1": 3.2, "E2": 1.6, "nu12": 0.33, "G12": 0.7}


@pytest.mark.parametrize("plane", ["strain", "stress"])
def test_isotropic_constants_give_the_isotropic_tensor_and_back(plane):
    C = rmm.orthotropic(2.6, 2.6, 0.3, 1, plane, 17, E3=2.6, nu13=0.3, nu23=0.3)
    assert_allclose(C, rmm.isotropic(2.6, 0.3, plane), atol=1e-14)
    assert_allclose(isotropic_constants(C, plane), (2.6, 0.3, 1.5, 1))
    assert isotropic_constants(rmm.cubic(1, 1, 2), plane) is None


def test_plane_strain_is_a_block_of_the_solids_stiffness():
    S = np.array([[1 / 3.2, -0.33 / 3.2, -0.25 / 3.2], [0, 1 / 1.6, -0.4 / 1.6], [0, 0, 1 / 2]])
    solid = np.linalg.inv(S + np.triu(S, 1).T)
    assert_allclose(rmm.orthotropic(**PRINTED, E3=2, nu13=0.25, nu23=0.4)[:2, :2], solid[:2, :2])


def test_constants_come_back_and_turn_with_the_solid():
    C = rmm.orthotropic(**PRINTED, plane="stress")
    assert rmm.engineering_constants(C) == pytest.approx(PRINTED | {"nu21": 0.165})
    # Jones, Mechanics of Composite Materials: the modulus off the axes, here at 45°.
    diagonal = 4 / (1 / 3.2 + 1 / 1.6 + 1 / 0.7 - 2 * 0.33 / 3.2)
    assert_allclose(rmm.young_modulus(rmm.anisotropic(C, 30), [30, 75, 120]), [3.2, diagonal, 1.6])


def test_turning_solid_and_shape_together_turns_the_macro_tensor():
    def cell(angle):
        solid = rmm.orthotropic(**PRINTED, plane="stress", angle=20 + angle)
        return rmm.Cell(
            0.75**0.5, solid, [rmm.Inclusion(rmm.ellipse(0.7, 0.3, angle), None)], width=1, stagger=True
        )

    # A hexagonal array maps on to itself under 60°.
    assert relative_distance(C_macro(cell(60)), rmm.anisotropic(C_macro(cell(0)), 60)) < 1e-3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rmm.orthotropic(**PRINTED, E3=2), "also needs nu13, nu23"),
        (lambda: rmm.orthotropic(1, 4, 0.6, 1, "stress"), r"\|nu12\| <"),
        (lambda: rmm.orthotropic(**PRINTED, E3=9, nu13=0.45, nu23=0.45), "not positive definite"),
        (lambda: rmm.anisotropic([[1, 2, 0], [2, 1, 0], [0, 0, 1]]), "positive definite"),
        (lambda: rmm.anisotropic([[2, 1, 0], [0, 2, 0], [0, 0, 1]]), "symmetric"),
        (lambda: rmm.anisotropic(np.eye(6)), "3 × 3"),
    ],
)
def test_unstable_or_incomplete_solid_is_refused(make, message):
    with pytest.raises(rmm.RmmError, match=message):
        make()
