import pytest

import rmm
from references import DATA
from rmm_workflow.study.measurements import read_measurements

TEXT = "load,height [mm],ratio,uncertainty\nrotation,19,1.600,0.016\nshear,38,1.125,\n"
EXPECTED = [("rotation", 1, 1.6, False, pytest.approx(0.01)), ("shear", 2, 1.125, False, None)]
GERMAN = TEXT.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def rows(content):
        (tmp_path / "lab.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return [tuple(row.values())[1:6] for row in read_measurements(tmp_path / "lab.csv", 0.019, [])]

    return rows


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        GERMAN,
        TEXT.replace(" [mm],ratio,uncertainty", ",ratio,uncertainty\n,mm,-,"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r"),
        f"Prüfung vom Mai;;;\n;;;\n{GERMAN}\n;;;\n".encode("cp1252"),
        f"sep=,\n{TEXT.upper()}",
        TEXT.replace("[mm]", "(µm)").replace("19,", "19000,").replace("38,", "38 000,").encode("cp1252"),
        'Load,n,Stiffness ratio,Uncertainty [%]\nrotation,1,"1,6",1\nshear,2,"1,125",n/a\n',
        "size, load, stiffness\t, uncertainty, note\n19 mm, rotation, 1.6, ±1 %, first\n2, shear, 1.125\n",
    ],
)
def test_spreadsheet_forms_give_the_same_rows(read, content):
    assert read(content) == EXPECTED


def test_absolute_stiffnesses_become_si_per_thickness(read):
    rows = read(
        "load;n;stiffness;thickness [mm];uncertainty\n"
        "rotation;1;400 Nm²;10;8\nmoment;1;40 kN·m;;\ncantilever;2;1.250,5 N/mm;5;\nshear;3;120 GPa;;6000 MPa\n"
    )
    assert [row[2] for row in rows] == pytest.approx([4e4, 4e4, 2.501e8, 1.2e11])
    assert [row[3:] for row in rows] == [
        (True, pytest.approx(0.02)),
        (True, None),
        (True, None),
        (True, pytest.approx(0.05)),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("1.125", "high"), "row 3, column 'ratio': expected a number"),
        (TEXT.replace("1.125", ""), "row 3, column 'ratio'"),
        (TEXT.replace("1.125", "-1"), "row 3, column 'ratio': .* must be positive"),
        (TEXT.replace("1.125", "1.1.25"), "row 3, column 'ratio': .* not a number"),
        (TEXT.replace("1.125", "40000"), "row 3, column 'ratio': .* needs its unit"),
        ("title\n\n" + TEXT.replace("shear", "sheer"), "row 5, column 'load': .* did you mean 'shear'"),
        (TEXT.replace(" [mm]", ""), "row 2, column 'height': a length needs its unit"),
        (TEXT.replace("[mm]", "[µm]"), r"row 2, column 'height \[µm\]': .* check the unit"),
        (TEXT.replace("0.016", "2"), "row 2, column 'uncertainty': .* write %"),
        (TEXT.replace("1.600", "1,6"), "row 2 has more cells than the header"),
        ("load;n;stiffness [N/mm]\nshear;1;1.250\n", r"row 2, column 'stiffness \[N/mm\]': .* thousands"),
        ("load,n,stiffness [N/mm]\nshear,1,12\n", "row 2, column 'thickness'"),
        ("load,n,stiffness [N/mm]\nrotation,1,12\n", "does not fit rotation"),
        ("load,n\nshear,1\n", "needs a column ratio or stiffness"),
        ("load,n,ratio\n", "must hold 1 to 1000 measurements"),
        (
            (DATA / "failing" / "tab_thousands.csv").read_bytes(),
            "row 2, .* '81.280' may be a decimal or in the",
        ),
        ("load|n|stiffness [GPa]\nshear|1|1.250\n", "row 2, .* thousands"),
        (
            (DATA / "failing" / "stiffness_no_unit.csv").read_bytes(),
            "row 2, column 'stiffness': .* needs its unit",
        ),
        ("ratio,load,n\n#N/A,shear,1\n", "row 2, column 'ratio': expected a number"),
        ("load,n,ratio,span\n3PB,1,1.2,80\n", "row 2, column 'span': a length needs its unit"),
        ("load,n,ratio,span [m]\n3PB,1,1.2,80\n", "times the height, outside 1 to 200"),
        ("load,n,ratio\n4-point bending,1,1.2\n", "needs the `span` of its supports and the `inner_span`"),
        ("load,n,ratio\npunch,1.5,1.2\n", "punch is made of whole cells"),
        ("1,2,3\n", "no header row"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_fault_names_its_row_and_column(read, content, message):
    with pytest.raises(rmm.RmmError, match=message):
        read(content)


def rows_and_warnings(tmp_path, text, parts=()):
    (tmp_path / "lab.csv").write_text(text, encoding="utf-8")
    warnings = []
    return read_measurements(tmp_path / "lab.csv", 0.01, warnings, parts), warnings


def test_hash_in_a_label_is_no_comment(read):
    assert [row[1:3] for row in read((DATA / "failing" / "hash_label.csv").read_bytes())] == [
        (1, 2.1),
        (2, 1.3),
    ]
    assert len(read("specimen,load,n,ratio\n# first, second, and third, batch\n#1,shear,1,2\n")) == 1


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        ("load,n,ratio\n#shear,1,2\nshear,2,1.5\n", 1, "row 2 starts with # and is left out"),
        ("id,load,n,ratio\n#old,shear,1,2\nnew,shear,2,1.5\n", 2, "row 2 is read, with the label '#old'"),
        ("load,n,stiffness\nshear,1,81\n", 1, "a stiffness without a unit is read as a ratio"),
        ("load,n,ratio,span\npunch,1,2,90 mm\n", 1, "the span of punch is not used"),
    ],
)
def test_doubtful_reading_is_told(tmp_path, text, count, warning):
    rows, warnings = rows_and_warnings(tmp_path, text)
    assert len(rows) == count
    assert any(warning in each for each in warnings)


@pytest.mark.parametrize(
    "name",
    [
        "three_point",
        "Three-point bending",
        "3-point",
        "3 pt",
        "3PB",
        "TPB",
        "3–Point Flexure",
        "3pt bend test",
    ],
)
def test_three_point_test_has_its_own_span(tmp_path, name):
    header = "test;height [mm];Support span [mm];stiffness [N/mm];thickness [mm]"
    rows, _ = rows_and_warnings(tmp_path, f"{header}\n{name};10;80,5;2400;12\n{name};20;;1200;12\n")
    assert [(row["load"], row["n"], row["span"]) for row in rows] == [
        ("three_point", 1, 0.0805),
        ("three_point", 2, None),
    ]
    assert [row["value"] for row in rows] == pytest.approx([2e8, 1e8])


def test_row_may_name_a_standard_test_or_a_part(tmp_path):
    text = "load,n,stiffness [MPa]\nLap shear,30 mm,5\nmy hook,0.25,7\nBRACKET,2,9\n"
    rows, _ = rows_and_warnings(tmp_path, text, ["My Hook", "Bracket"])
    assert [(row["load"], row["n"]) for row in rows] == [("lap_shear", 3), ("My Hook", 0.25), ("Bracket", 2)]
    with pytest.raises(rmm.RmmError, match="give its scale as n"):
        rows_and_warnings(tmp_path, "load,height,ratio\nhook,30 mm,1\n", ["hook"])
