"""The keys of trimmed, skinned, graded and pinned parts, from the study file to the `Part`."""

import copy

import ezdxf
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import rmm
from references import REAL_PARTS
from rmm.geometry.attachments import Force, HeldPin, LoadedPin
from rmm.geometry.contents import Disc
from rmm.tensors.planes import density_of
from rmm_workflow.study.load import load_study
from rmm_workflow.study.parts import build_parts
from runs import write_study
from stages import settings_of

RESIN = {"E": "2 GPa", "nu": 0.35}
BOX = "[[1, 1], [3, 1], [3, 4], [1, 4]]"


def lug(changes=""):
    study = copy.deepcopy(REAL_PARTS["lug"]["study"]) | {"name": "lug"}
    study["parts"]["part"] |= yaml.safe_load(changes) or {}
    return study


def part_of(study, folder, scale=1):
    """By way of the dump, as a job gets it."""
    settings = settings_of(study, folder)
    return build_parts(settings["parts"], settings.cells)["part"][scale]


@pytest.mark.parametrize("name", REAL_PARTS)
def test_the_reference_studies_read_without_a_warning(name, tmp_path):
    assert settings_of(REAL_PARTS[name]["study"] | {"name": name}, tmp_path)["warnings"] == []


def test_contents_come_in_cells_with_their_densities(tmp_path):
    part = part_of(lug(), tmp_path)
    assert (part.trim, part.holes, part.skin.thickness) == (True, (Disc((6.6, 2.8), 1),), 0.15)
    assert (part.regions[0].contour, density_of(part.regions[0].content)) == (Disc((6.6, 2.8), 1.9), 1200)
    assert part.forces == (LoadedPin(0, (0, -1000)),)


def test_totals_are_divided_by_the_thickness(tmp_path):
    loads = """
    thickness: 5 mm
    gravity: [0, -2 g]
    grips: {hole: 0, u: [0, 1 mm], rotation: 90}
    forces: [{from: [0, 0], to: [0, 5.7], force: [-5 N, 1 N/mm], moment: 2 Nmm, pressure: 2 bar}]
    """
    part = part_of(lug(loads), tmp_path)
    assert part.forces == (Force((0, 0), (0, 5.7), (-1000, 1000), 2e5, 0.4),)
    assert (part.grips, part.gravity) == ((HeldPin(0, (0, 1e-3), np.pi / 2),), (0, -2 * 9.80665))


def test_a_bare_load_beside_a_thickness_is_doubted(tmp_path):
    study = lug("{thickness: 5 mm, forces: {hole: 0, force: [0, -5]}}")
    assert settings_of(study, tmp_path)["warnings"] == [
        "force: -5 has no unit and is read as -5 N/m; did you mean -5 N?"
    ]


def test_regions_and_gradings_change_the_cells_keys(tmp_path):
    contents = f"""
    regions:
      - {{outline: {BOX}, cell: {{thickness: 2 mm, material: {{E: 4 GPa}}}}}}
      - {{centre: [2, 2], diameter: 1, material: void}}
    grading: {{key: cell.thickness, from: [0, 0], to: [8, 0], values: [3 mm, 0.1 cm]}}
    """
    part = part_of(lug(contents), tmp_path)
    thick, void = (region.content for region in part.regions)
    assert void is None and part.grading.values == (0.003, 0.001)
    assert_allclose(thick.matrix, rmm.isotropic(4e9, 0.35, "stress"))
    assert density_of(thick.matrix) == 1200
    for cell, wall in ((thick, 0.2), (part.grading.cell_at(0.003), 0.3)):
        assert cell.inclusions[0].shape.outline(1e-9).area == pytest.approx((0.01 * (1 - wall)) ** 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("trim: false", "force 1 is a pin, which needs .* `trim`"),
        ("forces: {hole: 1, force: [0, 1]}", "force 1 names hole 1, but the part has 1"),
        ("forces: {hole: 0, pressure: 1 MPa}", "a `pressure` acts on a straight stretch"),
        ("forces: {hole: 0, moment: 2 N}", r"forces\[0\].moment: expected a moment per thickness"),
        ("forces: {hole: 0}", "give a `force`, a `pressure` or a `moment`"),
        ("forces: {from: [0, 0], force: [0, 1]}", "give either both `from` and `to`"),
        ("grips: {from: [0, 0], to: [0, 5.7], u: [0, 0], rotation: free}", "`rotation` belongs to a pin"),
        ("{forces: [], gravity: [0, -9.81], grips: {hole: 0, rotation: free}}", "it is not held"),
        ("holes: {center: [2, 2], diameter: 1}", r"holes\[0\].center: unknown key; did you mean 'centre'"),
        ("holes: {centre: [2, 2]}", "both `centre` and `diameter`"),
        ("skin: {thickness: -1 mm, material: {E: 1 GPa, nu: 0.3}}", "skin.thickness: expected a positive"),
        (f"regions: {{outline: {BOX}}}", "give either a `material`"),
        (f"regions: {{outline: {BOX}, cell: {{thicknes: 2 mm}}}}", r"regions\[0\]: .* mean 'thickness'"),
        (f"regions: {{outline: {BOX}, cell: {{side: 12 mm}}}}", "region 1 changes the cell's size"),
        ("regions: {centre: [20, 2], diameter: 1, material: void}", "region 1 lies outside the part"),
        ("grading: {key: side, from: [0, 0], to: [8, 0], values: [10 mm, 9 mm]}", "changes the cell's size"),
        ("grading: {key: thickness, from: [0, 0], to: [8, 0], values: [1 mm, 2 cm]}", "grading: .* closes"),
        ("grading: {key: pattern, from: [0, 0], to: [8, 0], values: [square, square]}", "is not a number"),
        (f"{{gravity: [0, -1], skin: {{thickness: 1, material: {RESIN}}}}}", "and skin.material has none"),
        ("whole_walls: true", "whole walls need an outline along the cells' edges"),
        ("outline: lug.dxf", "parts.part.outline.file: there is no file"),
        ("outline: {file: lug.dxf, unit: kg}", "parts.part.outline.unit: expected a length"),
    ],
)
def test_a_fault_is_named(changes, message, tmp_path):
    with pytest.raises(rmm.RmmError, match=message):
        settings_of(lug(changes), tmp_path)


def test_gravity_names_the_phase_without_a_density(tmp_path):
    study = lug("gravity: [0, -9.81]")
    study["cell"]["inclusions"] = [{"shape": "circle", "diameter": "2 mm", "material": RESIN}]
    with pytest.raises(rmm.RmmError, match=r"and cell.inclusions\[0\].material has none"):
        settings_of(study, tmp_path)


def test_measurements_of_a_trimmed_part_are_refused(tmp_path):
    (tmp_path / "lab.csv").write_text("load,n,ratio\npart,1,1.1\n")
    with pytest.raises(rmm.RmmError, match="rows name the part part, but the material is fitted only"):
        settings_of(lug() | {"identification": {"measurements": "lab.csv"}}, tmp_path)


def test_whole_walls_add_half_a_wall_at_every_scale(tmp_path):
    study = lug()
    study["parts"]["part"] = {
        "outline": [[0, 0], [2, 0], [2, 1], [0, 1]],
        "whole_walls": True,
        "scales": 3,
        "grips": {"from": [0, 0], "to": [0, 1], "u": [0, 0]},
        "forces": {"from": [1, 1], "to": [2, 1], "force": [0, -1]},
    }
    part = part_of(study, tmp_path, 3)
    assert_allclose(part.region().bounds, [-0.05, -0.05, 6.05, 3.05])
    assert_allclose([part.forces[0].start, part.forces[0].end], [(3, 3.05), (6.05, 3.05)])


def draw_lug(path, diameter=10, unit=ezdxf.units.MM, more=()):
    drawing = ezdxf.new(units=unit)
    drawing.modelspace().add_lwpolyline([(0, 0), (83, 14), (83, 43), (0, 57)], close=True)
    drawing.modelspace().add_circle((66, 28), diameter / 2)
    for corners in more:
        drawing.modelspace().add_lwpolyline(corners, close=len(corners) > 2)
    drawing.saveas(path)


def assert_is_the_lug(part):
    assert_allclose(sorted(part.outline), [(0, 0), (0, 5.7), (8.3, 1.4), (8.3, 4.3)], atol=1e-6)
    assert_allclose([*part.holes[0].centre, part.holes[0].diameter], [6.6, 2.8, 1], atol=1e-4)


def test_a_dxf_file_gives_the_outline_and_the_first_holes(tmp_path):
    draw_lug(tmp_path / "lug.dxf")
    part = part_of(lug("{outline: lug.dxf, holes: {centre: [2, 2], diameter: 0.5}}"), tmp_path)
    assert_is_the_lug(part)
    assert part.holes[1] == Disc((2, 2), 0.5)


def test_an_svg_file_has_its_origin_at_the_lower_left(tmp_path):
    (tmp_path / "lug.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="100mm" viewBox="0 0 100 100">'
        '<g fill="none" stroke="black"><polygon points="5,67 88,53 88,24 5,10"/>'
        '<circle cx="71" cy="39" r="5"/></g></svg>'
    )
    assert_is_the_lug(part_of(lug("{outline: lug.svg, holes: []}"), tmp_path))


def test_the_settings_change_with_the_file(tmp_path):
    study, seen = lug("{outline: lug.dxf, holes: []}"), []
    for diameter in (10, 10, 11):
        draw_lug(tmp_path / "lug.dxf", diameter)
        seen.append(settings_of(study, tmp_path)["parts"])
    assert seen[0] == seen[1] != seen[2]


def test_a_file_without_a_unit_says_how_it_was_read(tmp_path):
    draw_lug(tmp_path / "lug.dxf", unit=0)
    (warning,) = settings_of(lug("{outline: lug.dxf, holes: []}"), tmp_path)["warnings"]
    assert "read in mm, as 83 × 57 mm" in warning
    assert settings_of(lug("{outline: {file: lug.dxf, unit: mm}, holes: []}"), tmp_path)["warnings"] == []


@pytest.mark.parametrize(
    ("more", "message"),
    [([(90, 0), (95, 0), (95, 5)], "draws 2 separate pieces"), ([(20, 20), (30, 30)], "closes no loop")],
)
def test_a_file_with_more_than_the_part_is_refused(more, message, tmp_path):
    draw_lug(tmp_path / "lug.dxf", more=[more])
    with pytest.raises(rmm.RmmError, match=f"parts.part.outline: .*{message}"):
        settings_of(lug("{outline: lug.dxf, holes: []}"), tmp_path)


@pytest.mark.parametrize(
    ("key", "values", "expected"),
    [
        ("skin.thickness", ["1 mm", "0.2 cm"], [0.001, 0.002]),
        ("skin.thickness", [0.1, 0.2], [0.1, 0.2]),
        ("skin.thickness", [0.1, "2 mm"], ["0.1", 0.002]),
        ("skin.material.E", ["1 GPa", 2e9], [1e9, 2e9]),
        ("forces.0.force.1", ["1 N", "2 kN"], [1, 2000]),
        ("forces.0.force.1", ["1 N/mm", "2 N/m"], [1000, 2]),
    ],
)
def test_swept_keys_of_a_part_are_numbers_where_they_share_a_unit(key, values, expected, tmp_path):
    study = lug("thickness: 5 mm") | {"sweep": {"grid": {f"parts.part.{key}": values}, "until": "parts"}}
    points = load_study([write_study(tmp_path, study)]).points
    assert [(point.values[f"parts.part.{key}"], point.fault) for point in points] == [
        (x, "") for x in expected
    ]
