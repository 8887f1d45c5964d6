import json
import re

import pytest
import yaml
from numpy.testing import assert_allclose

import rmm
from cells import CONSTANTS, PATTERNS, built, failing
from references import DATA
from rmm.geometry import patterns
from rmm_workflow.study.cell import CellSection
from rmm_workflow.study.load import load_study
from rmm_workflow.study.sweep import sweep_points
from runs import CELL, ROOT, write_study

HONEYCOMB = {"pattern": "honeycomb", "side": "4 mm", "thickness": "0.2 mm", "material": CONSTANTS}
PRINTED = {"E1": "3.2 GPa", "E2": "1.6 GPa", "nu12": 0.33, "G12": "0.7 GPa"}
STRUT = {"shape": "strut", "from": [0, 0], "to": ["8 mm", "5 mm"], "thickness": "1 mm", "material": CONSTANTS}


def ring(count):
    corners = [[1e-3 * (k / count) ** 2, 1e-3 * k / count] for k in range(count)]
    return {"shape": "polygon", "vertices": corners, "material": "void"}


def test_cell_of_the_first_release_keeps_its_settings():
    solids = [{"E": E, "nu": 0.333} for E in (70e9, 3.5e9)]
    circle = {"shape": "circle", "material": solids[1], "position": [0, 0], "diameter": 0.012, "angle": 0}
    expected = {"edge": 0.019, "matrix": solids[0], "inclusions": [circle], "phases": {}}
    assert CellSection.model_validate(CELL).dump() == expected


def test_every_pattern_takes_its_keys_and_survives_a_dump():
    assert PATTERNS.keys() == patterns.PATTERNS.keys()
    for name, keys in PATTERNS.items():
        section = CellSection.model_validate({"pattern": name.upper(), "material": CONSTANTS} | keys)
        assert CellSection.model_validate(json.loads(json.dumps(section.dump()))).dump() == section.dump()
        cell, expected = (
            section.build("stress"),
            getattr(rmm, name)(**keys, material=rmm.isotropic(2e9, 0.35, "stress")),
        )
        assert (cell.edge, cell.aspect, cell.stagger) == (expected.edge, expected.aspect, expected.stagger)
        assert_allclose(cell.tensors(), expected.tensors())


def test_pattern_takes_a_filling_more_shapes_and_an_offset():
    extras = {"matrix": {"E": "1 MPa", "nu": 0}, "inclusions": [STRUT], "offset": ["1 mm", 0]}
    cell = CellSection.model_validate(HONEYCOMB | extras).build("stress")
    assert_allclose(cell.tensors()[:, 0, 0], [2e9 / (1 - 0.35**2), 1e6, 2e9 / (1 - 0.35**2)])
    assert cell.offset == (0.001, 0)


def test_anisotropic_solids_are_read_with_their_angle():
    C = rmm.orthotropic(3.2e9, 1.6e9, 0.33, 0.7e9, "stress")
    for solid in (PRINTED, {"C": [[f"{entry / 1e9} GPa" for entry in row] for row in C]}):
        section = CellSection.model_validate({"edge": 1, "matrix": solid | {"angle": "30 deg"}})
        assert_allclose(section.build("stress").matrix, rmm.anisotropic(C, 30))


def test_drawing_takes_numbered_phases_and_passes_on_its_doubts():
    numbered = CellSection.model_validate(failing("numbered_phases")["cell"])
    assert numbered.build("strain", DATA / "failing/numbered_phases.msh").tensors().max() > 1e10
    quarter = CellSection.model_validate(failing("quarter_cell")["cell"])
    (doubt,) = quarter.build_with_doubts("stress", DATA / "failing/quarter_cell.msh")[1]
    assert "mirror" in doubt


@pytest.mark.parametrize(
    ("cell", "key", "values", "expected"),
    [
        (HONEYCOMB, "cell.thickness", ["0.1 mm", "300 um"], [1e-4, 3e-4]),
        (HONEYCOMB | {"offset": [0, 0]}, "cell.offset.1", ["1 mm"], [1e-3]),
        ({"edge": "1 cm", "inclusions": [STRUT]}, "cell.inclusions.0.from.0", ["1 mm"], [1e-3]),
        ({"edge": "1 cm", "matrix": PRINTED}, "cell.matrix.G12", ["500 MPa"], [5e8]),
    ],
)
def test_new_keys_sweep_with_units(tmp_path, cell, key, values, expected):
    study = {"name": "swept", "cell": cell, "plane": "stress", "sweep": {"grid": {key: values}}}
    points = sweep_points(load_study([write_study(tmp_path, study)]).study, [])
    assert [(point.fault, point.values[key]) for point in points] == [
        ("", pytest.approx(v)) for v in expected
    ]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (HONEYCOMB | {"pattern": "honycomb"}, "did you mean 'honeycomb'"),
        (HONEYCOMB | {"pattern": "re-entrant"}, "did you mean 'reentrant'"),
        (HONEYCOMB | {"edge": "1 cm"}, "remove edge"),
        (
            HONEYCOMB | {"pattern": "perforated"},
            "takes pitch and diameter and material, and may take stagger: add pitch",
        ),
        (
            HONEYCOMB | {"thickness": "9 mm"},
            "cell.pattern honeycomb: a thickness of 2.25 sides closes the pores",
        ),
        (HONEYCOMB | {"mesh": "cell.msh"}, "either pattern or mesh"),
        (
            HONEYCOMB | {"side": "5 mm", "material": PRINTED},
            "cell.material: in plane strain an orthotropic solid also needs E3",
        ),
        (CELL | {"width": "1 cm"}, "either edge, or width and height"),
        (CELL | {"side": "1 cm"}, "side belongs to a pattern"),
        (CELL | {"matrix": {"E1": "1 GPa", "E2": "1 GPa"}}, "add nu12, G12"),
        (
            CELL | {"matrix": {"C": [[1e9, 2e9, 0], [2e9, 1e9, 0], [0, 0, 1e9]]}},
            "C must be positive definite",
        ),
        (CELL | {"inclusions": [STRUT | {"to": None}]}, "the strut takes from and to and thickness: add to"),
        (CELL | {"inclusions": [STRUT] * 201}, "at most 200 items"),
        (CELL | {"inclusions": [ring(1001)]}, "at most 1000 items"),
        (
            CELL | {"inclusions": [ring(1000)] * 5 + [ring(3)]},
            "5003 vertices in all, above the limit of 5000",
        ),
        ({"edge": "1 cm"}, "nothing is solid"),
    ],
)
def test_fault_is_named(tmp_path, cell, message):
    with pytest.raises(rmm.RmmError, match=re.escape(message)):
        load_study([write_study(tmp_path, {"name": "faulty", "cell": json.loads(json.dumps(cell))})])


def test_documented_cells_hold_together():
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/cells.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(blocks) >= 3
    for study in map(yaml.safe_load, blocks):
        assert 0 < rmm.relative_density(rmm.mesh_cell(built(study), 0.4)) < 1.000001
