import pytest
from hypothesis import given
from hypothesis import strategies as st

import rmm
from rmm_workflow.study import units
from rmm_workflow.study.load import load_study
from rmm_workflow.study.model import Study
from rmm_workflow.study.reference import key_reference
from runs import ROOT

TEXT = """\
name: mine
cell:
  edge: 19 mm
  matrix: {E: 70 GPa, nu: 0.333}
  inclusions:
    - shape: circle
      diameter: 12 mm
      material: void
"""


@pytest.fixture
def load(tmp_path):
    def read(content):
        (tmp_path / "study.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_study([tmp_path / "study.yaml"])

    return read


@pytest.mark.parametrize(
    "text",
    [
        "70 GPa",
        "70GPa",
        "7e10",
        7e10,
        "70 gpa",
        "70000 N/mm2",
        "70 kN/mm²",
        "7E4 MPA",
        "70\u00a0GPa",
        "70000 N mm^-2",
    ],
)
def test_modulus_as_people_type_it(text):
    assert units.quantity(text, units.MODULUS) == 7e10


@pytest.mark.parametrize(
    "text", ["19 mm", "19MM", "0.019", "19000 µm", "19000 μm", "19000um", "1.9 cm", "1.9e7 nm"]
)
def test_length_as_people_type_it(text):
    assert units.quantity(text, units.LENGTH) == 0.019


@pytest.mark.parametrize(
    "text", ["70 mm", "70 mPa", "7,5 GPa", "10⁹ Pa", "7*10^9", "nan", ".inf", "1e999", "70 000 MPa", "", True]
)
def test_doubtful_modulus_is_refused(text):
    with pytest.raises(ValueError, match=r"expected|comma|too large"):
        units.quantity(text, units.MODULUS)


@given(st.floats(1e-12, 1e15))
def test_printed_numbers_read_back_exactly(value):
    assert (
        units.quantity(repr(value), units.MODULUS) == units.quantity(f"{value!r} Pa", units.MODULUS) == value
    )


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n"),
        TEXT.upper().replace("MINE", "mine"),
        f"---\n{TEXT}plane: Strain\nspecimens:\n",
        f"{TEXT}specimens: {{sizes: [5, 4, 3, 2.0, 1, 1]}}",
    ],
)
def test_other_forms_of_a_file_give_the_same_study(load, content):
    assert load(content).study == load(TEXT).study


def test_name_from_macos_is_the_same_name(load):
    assert load(TEXT.replace("mine", "Pru\u0308fung")).study.name == "Prüfung"


def test_defaults_come_from_the_model_and_not_from_the_paper(load):
    study = load(TEXT).study
    assert (study.micro.beta, study.specimens.large_sizes, study.specimens.sizes) == (
        None,
        [],
        [1, 2, 3, 4, 5],
    )
    assert Study.model_validate(study.dump()) == study


def test_lame_constants_describe_the_same_solid(load):
    cell = load(TEXT.replace("E: 70 GPa, nu: 0.333", "lambda: 30 GPa, mu: 20 GPa")).study.cell
    assert cell.build("stress").matrix == pytest.approx(rmm.isotropic(52e9, 0.3, "stress"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("diameter", "diametre", r"cell.inclusions\[0\].diametre: unknown key; did you mean 'diameter'"),
        ("name: mine", "name: mine\nspecimen: {}", "specimen: unknown key; did you mean 'specimens'"),
        ("name: mine", "name: mine\nName: yours", "duplicate key 'Name', on lines 1 and 2"),
        ("0.333", "0.5", "cell.matrix.nu: should be less than 0.5"),
        ("0.333", "0,333", "write a decimal point"),
        ("70 GPa", "-70 GPa", "cell.matrix.E: should be greater than 0"),
        ("E: 70 GPa, ", "", "cell.matrix: give either E and nu"),
        ("19 mm", "19 GPa", "cell.edge: expected a length"),
        ("12 mm", "12", r"cell.inclusions\[0\] spans 632 cell edges"),
        ("circle", "ellipse", "the ellipse takes width and height: add"),
        (
            "circle\n      diameter: 12 mm",
            "polygon\n      vertices: [[0, 0], [1 mm, 1 mm], [1 mm, 0], [0, 1 mm]]",
            "do not cross",
        ),
        ("void", "", r"cell.inclusions\[0\].material: is required"),
        ("void", "{E: 1 Pa, nu: 0.3}", "differ by more than the limit"),
        ("name: mine", "", "name: is required"),
        *[
            ("mine", name, "name: .* cannot name a folder")
            for name in ("../up", "/tmp/x", "'..'", "a/b", "a\\b", "'{x}'", "a;b", "<b>")
        ],
        (
            "name: mine",
            "name: mine\nspecimens: {sizes: [1000]}",
            r"specimens.sizes\[0\]: should be less than or equal to 300",
        ),
        ("name: mine", "name: mine\nspecimens: {sizes: [1.5]}", "expected a whole number"),
        ("name: mine", "name: mine\nspecimens: {aspect: 2.5}", "not a whole number"),
        (
            "name: mine",
            "name: mine\nmesh: {size: 1e-4}",
            "mesh.size: should be greater than or equal to 0.01",
        ),
        ("name: mine", "name: mine\nsweep: {grid: {cell.egde: [1]}}", "did you mean 'edge'"),
        ("name: mine", "name: mine\nsweep: {grid: {cell.inclusions.1.diameter: [1]}}", "in a list of 1"),
        ("name: mine", "name: mine\nsweep: {grid: {cell.edge: [19 mm, 0.019]}}", "listed twice"),
        (
            "name: mine",
            f"name: mine\nsweep: {{grid: {{cell.edge: {list(range(50))}, tolerance: {list(range(50))}}}}}",
            "2500 points",
        ),
        (
            "name: mine",
            "name: mine\nspecimens: {aspect: 5, loads: [rotation, three_point]}",
            "an even number",
        ),
        ("  edge", "\tedge", "line 3: .* not tabs"),
    ],
)
def test_fault_is_refused_with_its_key(load, old, new, message):
    with pytest.raises(rmm.RmmError, match=message):
        load(TEXT.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252"])
def test_other_encodings_are_named_as_the_cause(load, encoding):
    with pytest.raises(rmm.RmmError, match="save it as UTF-8"):
        load(TEXT.replace("19 mm", "19000 µm").encode(encoding))


def test_likely_unit_slips_get_a_warning(load):
    assert load(TEXT).warnings == load(TEXT.replace("70 GPa", "70 Pa")).warnings == []
    assert "E: 70 has no unit and is read as 70 Pa" in load(TEXT.replace("70 GPa", "70")).warnings[0]
    assert "did you mean 0.785 rad" in load(f"{TEXT}      angle: 0.785").warnings[0]
    assert (
        "sweep: E: 70 has no unit"
        in load(f"{TEXT}sweep: {{grid: {{cell.matrix.E: [70, 1 GPa]}}}}").warnings[0]
    )


def test_sweep_cases_keep_the_base_values_that_they_do_not_change(load):
    points = load(
        f"{TEXT}sweep:\n  cases: [{{cell.matrix.nu: 0.6}}, {{'cell.inclusions[0].diameter': 5 mm}}]"
    ).points
    assert [list(point.values.values()) for point in points] == [[0.6, 0.012], [0.333, 0.005]]
    assert "cell.matrix.nu" in points[0].fault
    assert points[1].study.cell.inclusions[0].diameter == 0.005


def test_sweep_case_may_lack_another_cases_key(load):
    solid = TEXT.replace("void", "{E: 1 GPa, nu: 0.3}")
    points = load(
        f"{solid}sweep: {{cases: [cell.inclusions.0.material: void, cell.inclusions.0.material.E: 2 GPa]}}"
    ).points
    assert [point.values["cell.inclusions.0.material.E"] for point in points] == ["none", 2e9]


def test_key_reference_is_up_to_date():
    assert (ROOT / "config" / "README.md").read_text(encoding="utf-8") == key_reference()
