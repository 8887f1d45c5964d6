"""The named patterns with rounded corners."""

import numpy as np
import pytest
import shapely

import rmm
from cells import PATTERNS, SOLID
from rmm.geometry import patterns

CORNERED = [name for name in PATTERNS if name != "perforated"]


def pattern(name, fillet):
    return patterns.PATTERNS[name](**PATTERNS[name], material=SOLID, fillet=fillet)


def voids(cell):
    """Those of the cell and its neighbours, in cell heights."""
    own = [region for phase, region in rmm.phase_regions(cell) if not cell.tensors()[phase].any()]
    shifts = cell.frame().neighbours()
    copies = [shapely.affinity.translate(each, z.real, z.imag) for each in own for z in shifts]
    return shapely.union_all(shapely.buffer(copies, 1e-9, join_style="mitre"))


@pytest.mark.parametrize("name", CORNERED)
def test_a_fillet_fills_what_a_disc_of_its_radius_cannot_reach(name):
    sharp = pattern(name, 0)
    radius, frame = 0.03, shapely.box(-sharp.aspect / 2, -0.5, sharp.aspect / 2, 0.5)
    reached = voids(sharp).buffer(-radius, quad_segs=64).buffer(radius, quad_segs=64)
    added = voids(sharp).difference(reached).intersection(frame).area
    wrong = voids(pattern(name, radius * sharp.edge)).symmetric_difference(reached).intersection(frame).area
    assert wrong < 0.03 * added


def test_the_mesh_has_the_area_of_true_arcs():
    density = rmm.relative_density(rmm.mesh_cell(rmm.square(1, 0.1, SOLID, fillet=0.2), 0.3))
    assert density == pytest.approx(1 - 0.9**2 + (4 - np.pi) * 0.2**2, rel=2e-5)


def test_the_largest_fillet_makes_a_square_pore_round():
    C = rmm.homogenize(rmm.mesh_cell(rmm.square(1, 0.2, SOLID, fillet=0.4)))
    expected = rmm.homogenize(rmm.mesh_cell(rmm.perforated(1, 0.8, SOLID)))
    np.testing.assert_allclose(C, expected, atol=1e-3 * expected[2, 2])


@pytest.mark.parametrize("name", CORNERED)
def test_a_fillet_that_does_not_fit_is_refused_with_one_that_does(name):
    with pytest.raises(rmm.RmmError, match="zero or positive"):
        pattern(name, -0.01)
    with pytest.raises(rmm.RmmError, match="does not fit") as caught:
        pattern(name, 5)
    room = float(str(caught.value).split()[-2])
    rounder, sharp = (rmm.mesh_cell(pattern(name, fillet), 0.4) for fillet in (0.999 * room, 0))
    assert rmm.relative_density(sharp) < rmm.relative_density(rounder) < 1
