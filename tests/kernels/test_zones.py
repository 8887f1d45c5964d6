"""Boundary zones: where they lie, and the continuum with them."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rmm
from rmm.continuum import part_grids
from rmm.continuum.material import classical_material
from rmm.continuum.parts import ContinuumPart, solve_continuum
from rmm.continuum.zones import ZonedMaterial
from rmm.geometry.part import Force, Grip, Part
from rmm.geometry.random_parts import random_part
from rmm.geometry.zones import boundary_zones, zone_names

C = np.array([[3, 1, 0], [1, 2, 0], [0, 0, 0.7]])
CLASSICAL, MICROMORPHIC = classical_material(C), rmm.Material(C, 3 * C, (0.2, 0.4), 5)
L_SHAPE = [(0, 0), (6, 0), (6, 2), (2, 2), (2, 5), (0, 5)]


def box(columns, rows):
    return [(0, 0), (columns, 0), (columns, rows), (0, rows)]


def random_factors(seed):
    rng = np.random.default_rng(seed)
    return {name: np.exp(rng.uniform(-1, 1, 3)) for name in zone_names(True)}


def test_each_stretch_corner_and_end_gets_its_zone():
    grips = [Grip((0, 0), (3, 0), (0, 0)), Grip((2, 2), (2, 5), (0, None)), Grip((0, 5), (2, 5), (0, None))]
    forces = [Force((4, 2), (6, 2), (0, -1)), Force((6, 0), (6, 2), (0, 0))]
    found = {(zone.name, zone.box) for zone in boundary_zones(Part(L_SHAPE, grips, forces), stagger=True)}
    assert {each for each in found if "face" not in each[0]} == {
        ("grip bottom", (0, 0, 3, 0.5)),
        ("grip_end bottom", (2.5, 0, 3.5, 0.5)),
        ("roller right", (1.5, 2, 2, 5)),
        ("roller_corner right", (1.5, 1.5, 2.5, 2.5)),
        ("slider top", (0, 4.5, 2, 5)),
        ("load top", (4, 1.5, 6, 2)),
    }
    assert {("face left", (0, 0, 0.5, 5)), ("subface left", (0.5, 0, 1, 5))} < found


def test_a_hole_has_four_corners_and_every_second_point_is_odd():
    frame = Part(box(4, 5), [Grip((0, 0), (4, 0), (0, 0))], [Force((0, 5), (4, 5), (1, 0))])
    frame = replace(frame, holes=[[(1, 1), (3, 1), (3, 4), (1, 4)]])
    assert {zone.name for zone in boundary_zones(frame, True) if "corner" in zone.name} == {
        "corner top right odd",
        "corner top left odd",
        "corner bottom right",
        "corner bottom left",
    }


@pytest.mark.parametrize("material", [CLASSICAL, replace(MICROMORPHIC, C_macro=C, curvature=1e-12)])
def test_layers_along_a_bar_act_side_by_side(material):
    # Under a uniform stretch each layer's modulus is its factor times 1/S11.
    grips = [
        Grip((0, 0), (0, 3), (0, None)),
        Grip((0, 0), (4, 0), (None, 0)),
        Grip((4, 0), (4, 3), (1, None)),
    ]
    factors = {"face top": [0.2, 3, 5], "subface top": [1.6, 1, 1], "roller bottom": [2, 2, 2]}
    found = solve_continuum(Part(box(4, 3), grips), ZonedMaterial(material, factors), 2.0, 3.0, fields=True)
    E, strain = rmm.bending_modulus(C), 1 / 12
    height = 2.0 * (0.5 * 2 + 1.5 + 0.5 * 1.6 + 0.5 * 0.2)
    assert found.energy == pytest.approx(E * strain**2 / 2 * height * 12, rel=1e-8)
    in_face = found.fields.points[:, :, 1].mean(axis=1) > 5
    assert_allclose(found.fields.stress[in_face] - [0.2 * E * strain, 0, 0], 0, atol=1e-7)


def test_layers_across_a_shear_act_in_series():
    ends = [Grip((x, 0), (x, 3), (None, 0)) for x in (0, 4)]
    layer = Part(box(4, 3), [Grip((0, 0), (4, 0), (0, 0)), Grip((0, 3), (4, 3), (1, 0)), *ends])
    factors = {"grip top": [1, 1, 0.25], "grip bottom": [1, 1, 2]}
    found = solve_continuum(layer, ZonedMaterial(CLASSICAL, factors), 1.0)
    assert found.energy == pytest.approx(4 * C[2, 2] / (2 + 0.5 / 0.25 + 0.5 / 2) / 2, rel=1e-9)


@pytest.mark.parametrize("seed", range(2000, 2006))
def test_gradients_are_those_of_the_ratio_and_unit_factors_change_nothing(seed):
    part, factors = random_part(seed).scaled(2), random_factors(seed)
    bulk, zones = (CLASSICAL, MICROMORPHIC)[seed % 2], boundary_zones(part, True)
    solved = ContinuumPart(part, 1.3, True, -1, zones)
    assert solved.solve(ZonedMaterial(bulk, {})).energy == pytest.approx(solved.solve(bulk).energy, rel=1e-10)

    def ratio(step):
        moved = {name: own * np.exp(step * np.log(factors[name])) for name, own in factors.items()}
        return np.log(solved.respond(ZonedMaterial(bulk, moved)).ratios[0])

    gradients = solved.respond(ZonedMaterial(bulk, factors)).zone_gradients
    slope = sum(own @ np.log(factors[name]) for name, own in gradients.items())
    assert slope == pytest.approx((ratio(1e-4) - ratio(-1e-4)) / 2e-4, rel=1e-5)


def test_a_staircase_keeps_its_zones_on_the_coarsened_mesh(monkeypatch):
    part = Part([(0, 0), (14, 0), (14, 5), (0, 11)], [Grip((0, 0.3), (0, 11), (0, 0))])
    part = replace(part, forces=[Force((14, 0), (14, 5), (0, 1))])
    material, zones = ZonedMaterial(CLASSICAL, random_factors(0)), boundary_zones(part)
    monkeypatch.setattr(part_grids, "_FEW_RECTANGLES", np.inf)
    whole = ContinuumPart(part, level=0, zones=zones).solve(material)
    monkeypatch.setattr(part_grids, "_FEW_RECTANGLES", 0)
    coarsened = ContinuumPart(part, level=0, zones=zones).solve(material)
    assert coarsened.elements < whole.elements
    assert coarsened.energy == pytest.approx(whole.energy, rel=1e-3)


@pytest.mark.parametrize("factors", [{"face north": [1, 1, 1]}, {"face top": [1, 0, 1]}, {"face top": 2}])
def test_unknown_zones_and_bad_factors_are_refused(factors):
    with pytest.raises(rmm.RmmError, match="zone 'face"):
        ZonedMaterial(CLASSICAL, factors)
