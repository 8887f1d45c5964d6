"""The description of trimmed and mixed parts. Expected values are elementary geometry."""

from dataclasses import replace

import numpy as np
import pytest

import rmm
from rmm.errors import InputError
from rmm.geometry.attachments import Force, Grip, HeldPin, LoadedPin
from rmm.geometry.composition import Composition, cell_centres
from rmm.geometry.contents import Disc, Grading, PartRegion, Skin
from rmm.geometry.part import Part

RESIN = rmm.isotropic(2e9, 0.35)
CELL = rmm.square(0.01, 0.001, RESIN)
BOX = [(0, 0), (4.5, 0), (4.5, 3), (0, 3)]
PLATE = Part(BOX, [Grip((0, 0), (0, 3), (0, 0))], [LoadedPin(0, (0, -1), 2)], [Disc((3, 1.5), 1)], trim=True)


def test_discs_and_skins_keep_their_size_in_metres_on_oblong_cells():
    part = replace(PLATE, skin=Skin(0.1, RESIN)).on_cells(0.02, 0.01)
    found = Composition(part)
    assert 2 * found.domain.area == pytest.approx(27 - np.pi / 4, rel=1e-6)
    assert 2 * found.solids[0][1].area == pytest.approx(27 - 8.8 * 2.8)
    assert found.lattice.area + found.solids[0][1].area == pytest.approx(found.domain.area)


def test_a_later_region_covers_an_earlier_one_and_the_skin():
    left = [(0, 0), (1.2, 0), (1.2, 3), (0, 3)]
    regions = [PartRegion(BOX, 2 * RESIN), PartRegion(left, CELL), PartRegion(Disc((1, 1), 1), None)]
    found = Composition(replace(PLATE, holes=(), skin=Skin(0.1, RESIN), regions=regions))
    assert [solid.area for _, solid, _ in found.solids] == pytest.approx([10.5 - np.pi / 8], rel=1e-5)
    assert found.lattice.area == pytest.approx(3 - np.pi / 8, rel=1e-5)
    assert found.regions_at(np.array([[0.5, 0.5], [1.5, 0.5]])).tolist() == [1, -1]


def test_a_pressure_pushes_inwards_whichever_way_its_stretch_runs():
    forces = [Force((0, 3), (4.5, 3), pressure=2), Force((4.5, 3), (4.5, 0), (1, 0), pressure=2)]
    part = replace(PLATE, forces=forces).on_cells(0.02, 0.01)
    assert np.allclose([each.force for each in part.forces], [(0, -0.18), (0.94, 0)])


def test_scaling_and_mirroring_reach_everything():
    grading = Grading(lambda _: CELL, (0, 0), (4, 0), (1, 2))
    part = replace(PLATE, skin=Skin(0.1, RESIN), grading=grading, gravity=(1, 0))
    large, mirrored = part.scaled(2), part.mapped(lambda x, y: (-x, y), lambda x, y: (-x, y))
    assert (large.holes, large.skin.thickness, large.grading.end) == ((Disc((6, 3), 2),), 0.2, (8, 0))
    assert (large.forces[0].moment, mirrored.forces[0].moment, mirrored.gravity) == (2, -2, (-1, 0))
    assert part.turned().gravity == (0, 1)


def test_a_grading_is_linear_at_the_centres_and_constant_beyond():
    centres = cell_centres(np.array([[0, 0], [1, 0], [0, 1], [1, 1], [20, 0]]), stagger=True)
    values = Grading(lambda _: CELL, (0, 0), (4, 0), (1, 5)).values_at(centres, 2)
    assert values == pytest.approx([1.5, 1.5, 1, 2, 5])


def test_a_stretch_typed_with_few_digits_lands_on_the_true_side():
    part = Part([(0, 0), (3, 1), (0, 2)], [Grip((1, 0.333), (3.0004, 1), (0, 0))], gravity=(0, 1), trim=True)
    ((start, end),) = part.stretches()[0]
    assert start[1] == pytest.approx(start[0] / 3) and end == (3, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trim": False}, "force 1 is a pin"),
        ({"forces": [LoadedPin(1, (1, 0))]}, "names hole 1"),
        ({"forces": []}, "nothing loads it"),
        ({"grips": [HeldPin(0, rotation=None)]}, "free to turn"),
        ({"grips": [HeldPin(0), HeldPin(0)]}, "the same pin"),
        ({"grips": [Grip((1, 0), (1, 3), (0, 0))]}, "off the boundary"),
        ({"holes": [Disc((3, 1.5), 3.1), Disc((1, 1), 0.1)]}, "falls apart"),
        ({"regions": [PartRegion(Disc((9, 9), 1), None)]}, "region 1 lies outside"),
        ({"regions": [PartRegion(Disc((1, 1), 0.5), CELL)]}, "centre of none"),
        ({"regions": [PartRegion(BOX, rmm.square(0.02, 0.001, RESIN))]}, "changes the cell's size"),
    ],
)
def test_bad_parts_are_refused_without_a_mesh(changes, message):
    part = replace(PLATE, **changes)
    with pytest.raises(InputError, match=message):
        part.stretches()
        Composition(part).check_cells(CELL)
