import pytest

import rmm
from rmm_workflow.study.measurements import read_measurements

TEXT = "load,height [mm],ratio,uncertainty\nrotation,19,1.600,0.016\nshear,38,1.125,\n"
EXPECTED = [("rotation", 1, 1.6, False, pytest.approx(0.01)), ("shear", 2, 1.125, False, None)]
GERMAN = TEXT.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def rows(content):
        (tmp_path / "lab.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return [tuple(row.values())[1:] for row in read_measurements(tmp_path / "lab.csv", 0.019, [])]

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
        ("1,2,3\n", "no header row"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_fault_names_its_row_and_column(read, content, message):
    with pytest.raises(rmm.RmmError, match=message):
        read(content)
