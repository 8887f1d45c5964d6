import re

import pytest
import yaml
from pydantic import TypeAdapter, ValidationError

from rmm.errors import InputError
from rmm.geometry.part import Force, Grip, Part
from rmm_workflow.study.cell_family import CellFamily
from rmm_workflow.study.fields import explain
from rmm_workflow.study.part_checks import check_parts
from rmm_workflow.study.parts import Parts, build_parts

BRACKET = """
bracket:
  outline: [[0, 0], [64 mm, 0], [4, 1.27 cm], [1, 1], [1, 4 cells], [0, 4]]
  holes: []
  scales: [3, 1, 2]
  grips:
    - {from: [0, 4], to: [1, 4], u: [0, 0]}
    - {From: [4, 0], to: [4, 1], u: [1 mm, Free]}
  forces: {from: [2, 1], to: [3, 1], force: [0, -1 N/mm]}
"""
CELLS = CellFamily({"width": 0.016, "height": 0.0127, "matrix": {"E": 1e9, "nu": 0.3}}, "stress")


def read(text, warnings=None):
    context = {"warnings": [] if warnings is None else warnings}
    return TypeAdapter(Parts).validate_python(yaml.safe_load(text), context=context)


def test_numbers_count_cells_and_lengths_take_units_also_after_a_dump():
    expected = Part(
        [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)],
        [Grip((0, 4), (1, 4), (0, 0)), Grip((4, 0), (4, 1), (1e-3, None))],
        [Force((2, 1), (3, 1), (0, -1000))],
        aspect=0.016 / 0.0127,
    )
    sections = read(BRACKET)
    assert check_parts(sections, CELLS) == []
    for settings in (sections, {"bracket": sections["bracket"].dump()}):
        assert build_parts(settings, CELLS) == {"bracket": {k: expected.scaled(k) for k in (1, 2, 3)}}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1 N/mm", "-1 MPa", r"bracket.forces\[0\].force\[1\]: expected a force per thickness"),
        ("Free", "loose", r"grips\[1\].u\[1\]: expected a displacement such as 1 mm, or `free`"),
        ("u: [0, 0]", "u: 0", r"grips\[0\].u: expected the two components"),
        ("64 mm", "64 GPa", r"outline\[1\]\[0\]: expected a length"),
        ("holes", "hole", "did you mean 'holes'"),
    ],
)
def test_a_slip_is_named_by_its_key(old, new, message):
    with pytest.raises(ValidationError) as caught:
        read(BRACKET.replace(old, new))
    assert re.search(message, explain(caught.value))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("u: [0, 0]", "u: [0, free]", "parts.bracket at scale 1: it is not held"),
        ("u: [0, 0]", "u: [free, free]", "parts.bracket: a grip must prescribe"),
        ("to: [1, 4]", "to: [1, 3]", "parts.bracket at scale 1: grip 1 .* off the boundary"),
        ("-1 N/mm", "-1 N", "parts.bracket: -1.0 N is a total: give the part's `thickness`"),
        ("-1 N/mm", "-1e160", r"parts.bracket: a force of 1e\+160 N/m is outside"),
        ("-1 N/mm", "-1e-170", "parts.bracket: a force of 1e-170 N/m is outside"),
        ("[1 mm,", "[1e160 mm,", r"parts.bracket: a displacement of 1e\+157 m is outside"),
        ("[1 mm,", "[1e-170 m,", "parts.bracket: a displacement of 1e-170 m is outside"),
        ("64 mm", "1e160 mm", "parts.bracket: the point .* cells from the origin"),
        ("64 mm", "1e400", "parts.bracket: expected two finite numbers"),
        ("from: [2, 1]", "from: [-1e200, 1]", "parts.bracket: the point .* cells from the origin"),
        ("[3, 1, 2]", "[1, 1e300]", r"parts.bracket at scale 1e\+300: the point .* from the origin"),
        ("[3, 1, 2]", "[1e-300]", "parts.bracket at scale 1e-300: "),
        ("[3, 1, 2]", "[1, 400]", "parts.bracket at scale 400: its 1,120,000 cells are above the limit"),
    ],
)
def test_a_bad_part_is_named_with_its_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        check_parts(read(BRACKET.replace(old, new)), CELLS)


def test_round_off_beside_a_force_is_no_extreme_force():
    assert check_parts(read(BRACKET.replace("[0, -1 N/mm]", "[6e-17, -1]")), CELLS) == []


def test_likely_slips_are_warned_of():
    warnings = []
    sections = read(BRACKET.replace("1 mm", "1").replace("[3, 1, 2]", "1.6"), warnings)
    assert "did you mean 1 mm?" in warnings[0]
    assert "12% more than the outline" in check_parts(sections, CELLS)[0]
