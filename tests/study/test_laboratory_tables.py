"""Tables as testing machines export them. All values are invented."""

import re

import numpy as np
import pytest
import yaml

import rmm
from references import DATA
from rmm.identification.measured import Homogenized
from rmm_workflow.storage.observations import measured
from rmm_workflow.study.measurements import read_measurements
from rmm_workflow.study.paper_sections import IdentificationSection

LABORATORY = DATA / "laboratory"
BODY = Homogenized(rmm.isotropic(20e9, 0), 0.01, 0.01, False, 12)


@pytest.fixture
def read(tmp_path):
    def rows(text, warnings=None, **keys):
        (tmp_path / "lab.csv").write_text(text, encoding="utf-8")
        study = IdentificationSection.model_validate(keys)
        return read_measurements(tmp_path / "lab.csv", 0.01, [] if warnings is None else warnings, (), study)

    return rows


def advice(message):
    """The keys that a message offers to paste; of two choices, the first."""
    keys = {}
    for text in re.findall(
        r"`((?:load|columns|ignored_columns|dimensions): [^`]+)`", str(message).split("Otherwise")[0]
    ):
        keys = yaml.safe_load(text) | keys
    return keys


def mended(read, text, match, **keys):
    with pytest.raises(rmm.RmmError, match=match) as refusal:
        read(text, **keys)
    return read(text, **keys | advice(refusal.value))


def ratios(rows):
    return [each.ratio for each in measured(rows, BODY, None)]


def test_count_of_repeats_is_not_taken_for_the_size(read):
    text = (LABORATORY / "n_is_a_count.csv").read_text()
    rows = mended(read, text, r"column 'n' says 5 cells, but column 'height \[mm\]' says 1 cells")
    assert [row["n"] for row in rows] == [1, 2, 3]


def test_cantilever_is_solved_at_its_own_length(read):
    found = measured(read((LABORATORY / "own_length.csv").read_text()), BODY, None)
    assert [each.aspect for each in found] == pytest.approx([8, 8])
    # F/w = E·b·(H/L)³/4.
    assert [each.ratio for each in found] == pytest.approx(np.array([110, 99]) / (20e3 * 10 / 8**3 / 4))


def test_export_reads_with_the_keys_that_its_refusal_gives(read):
    rows = mended(
        read, (LABORATORY / "testing_machine.csv").read_text(), "needs a column load and a column n"
    )
    assert [(row["load"], row["n"], row["span"]) for row in rows] == [
        ("three_point", 2.002, 0.24),
        ("three_point", 2.997, 0.36),
    ]
    assert [row["value"] for row in rows] == pytest.approx([486.2e3 / 0.01001, 466e3 / 0.01])


# Two beams of 20 and 30 mm by 10 mm on spans of 200 and 300 mm, with flexural moduli of 25 and 22 GPa.
EXPORTS = {
    "statistics and raw data": (
        'Sample : Operator,"Kim"\n\nResults Table 1\n,Width,Thickness,Support span,Modulus (Automatic),Load\n'
        ',(mm),(mm),(mm),(MPa),(kN)\n"1","10","20","200","25000","1.1"\n"2","10","30","300","22000","1.4"\n'
        "Mean,10,25,250,23500,1.2\nStandard deviation,0,7.1,71,2121,0.2\nMean + 2 SD,10,39,392,27742,1.6\n"
        "Range,0,10,100,3000,0.3\n\nTime,Extension,Load\n(s),(mm),(N)\n0.1,0.01,5\n0.2,0.02,10\n"
    ),
    "symbols": (
        "Prüfprotokoll\nNr;Ef;L;h;b\n;GPa;mm;mm;mm\n1;25,0;200;20,0;10,0\n2;22,0;300;30,0;10,0\n\n"
        "Serie;Ef;L;h;b\nn = 2;GPa;mm;mm;mm\nx;23,5;250;25;10\ns;2,1;71;7,1;0\nν [%];9;28;28;0\n"
    ),
    "two blocks": (
        "Shape:,Plate\n\nName,Thickness,Width,Lower_Support\nSize Unit:,mm,mm,mm\n1 _ 1,20,10,200\n"
        "1 _ 2,30,10,300\n\nName,Elastic,Max_Force\nParameters,Force 10 - 20 N,Calc. at Entire Areas\n"
        "Pass/Fail,,\nUnit,N/mm2,N\n1 _ 2,22000,1400\n1 _ 1,25000,1100\nAverage,23500,1250\n"
    ),
    "tabs": (
        "Specimen #\tWidth in\tThickness in\tSpan in\tSlope lbf/in\n"
        "1\t0.39370079\t0.78740157\t7.8740157\t5710.147\n2\t0.39370079\t1.1811024\t11.811024\t5024.929\n"
        "Mean\t0.39\t0.98\t9.8\t5367\nStd. Dev.\t0\t0.28\t2.8\t485\n"
    ),
    "a table for each batch": (
        "Batch A\nTest,Depth / mm,Breadth / mm,Span / mm,Slope / kN/mm\n1,20,10,200,1\n\n"
        "Batch B\nTest,Depth / mm,Breadth / mm,Span / mm,Slope / kN/mm\n2,30,10,300,0.88\n"
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_forms_of_export_give_the_same_beams(read, name):
    keys = {"load": "3-point bending"} if "batch" in name else {}
    rows = sorted(mended(read, EXPORTS[name], "the header needs", **keys), key=lambda row: row["n"])
    assert [(row["n"], row["span"]) for row in rows] == [pytest.approx((2, 0.2)), pytest.approx((3, 0.3))]
    assert ratios(rows) == pytest.approx([1.25, 1.1], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "match", "expected"),
    [
        (
            "load,n,Thickness [mm],Width [mm],stiffness [N/mm]\n3PB,2,20,10,500\n",
            "'Thickness .mm.' may be the beam's height",
            {"value": 5e7},
        ),
        ("load,n,Width [mm],stiffness [N/mm]\n3PB,2,5,500\n", "needs its thickness", {"value": 1e8}),
        ("load,n,stiffness [N/mm]\n3PB,2,500\n", "needs its thickness", {"value": 5e7}),
        ("load,n,ratio,L [mm]\ncantilever,2,1.2,160\n", "'L .mm.' suggests 8", {"span": 0.16}),
        (
            "load,n,ratio,span [mm],length [mm]\ncantilever,2,1.2,160,200\n",
            "'span .mm.' says 160 mm, but column 'length .mm.' says 200",
            {"span": 0.16},
        ),
        ("load,n,ratio,span [mm],length [mm]\n3PB,2,1.2,160,100\n", "but column 'length", {"span": 0.16}),
        ("load,n,ratio,span [mm]\n4PB,2,1.2,160\n", "needs the `span`", {"inner_span": 0.04}),
        ("load,n,ratio,load span [mm]\n3PB,2,1.2,60\n", "gives an inner span", {"load": "three_point"}),
        ("load,H / mm,ratio,N\n3PB,20,1.2,5\n", "'N' says 5 cells, but column 'H / mm' says 2", {"n": 2}),
        ("n,ratio\n2,1.2\n", "needs a column load", {"load": "three_point"}),
        ("test,n,ratio\n1,2,1.2\n", "'1' is no load", {"load": "three_point"}),
        ("load,h [mm],height [mm],ratio\nshear,30,20,1.2\n", "20 mm, but column 'h .mm.' says 30", {"n": 2}),
        ("load,n,size,ratio\nshear,2,3,1.2\n", "'n' and 'size' mean the same", {"n": 2}),
        (
            "load,n,thickness [mm],span [mm],stiffness [N/mm],flexural modulus [GPa]\n3PB,2,10,200,1000,30\n",
            r"'flexural modulus .GPa.' makes the specimen 1.2 times as stiff as column 'stiffness",
            {"value": 1e8},
        ),
    ],
)
def test_advice_mends_the_refusal(read, text, match, expected):
    (row,) = mended(read, text, match)
    assert {key: row[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "sizes", "unused"),
    [
        ("load,h [mm],height [mm],ratio\nshear,20.3,20,1.2\n", [2], "h [mm]"),
        ("load,height [mm],h [mm],ratio\nshear,20,0.8,1.2\n", [2], "h [mm]"),
        ("load,height [mm],h,ratio\nshear,20,dry,1.2\n", [2], "h"),
        ("load,n,h [mm],ratio\nshear,2,0.8,1.2\n", [2], "h [mm]"),
        ("load,n,L [mm],ratio\ncantilever,2,240,1.2\n", [2], "L [mm]"),
        ("load,n,L [mm],ratio\nrotation,2,160,1.2\nmoment,3,160,1.1\n", [2, 3], "L [mm]"),
        ("load,n,thickness [mm],width [mm],stiffness [N/mm]\n3PB,2,20,20,500\n", [2], "width [mm]"),
        ("load,n,thickness [mm],b [mm],stiffness [N/mm]\n3PB,1,10,1,500\n3PB,2,10,1,450\n", [1, 2], "b [mm]"),
    ],
)
def test_further_column_that_contradicts_nothing_is_only_named(read, text, sizes, unused):
    """The release f664ad7 read each of these tables, with these sizes."""
    rows = read(text, warnings := [])
    assert [(row["n"], row["span"]) for row in rows] == [(n, None) for n in sizes]
    assert any(unused in warning and "not used" in warning for warning in warnings)


def test_ratio_must_agree_with_the_stiffness_beside_it(read):
    text = "load,n,span [mm],ratio,flexural modulus [GPa]\n3PB,2,200,{},25\n"
    assert ratios(read(text.format(1.26))) == [1.26]
    with pytest.raises(rmm.RmmError, match=r"'ratio' says 1\.5, but .*'flexural .* ratio 1\.25") as refusal:
        ratios(read(text.format(1.5)))
    assert ratios(read(text.format(1.5), **advice(refusal.value))) == pytest.approx([1.25])


@pytest.mark.parametrize(
    ("text", "keys", "match"),
    [
        (
            "load,n,ratio\nshear,2,1.2\n",
            {"load": "3PB"},
            "says shear, but identification.load says three_point",
        ),
        ("n,ratio\n2,1.2\n", {"load": "cantilver"}, "identification.load: .* did you mean 'cantilever'"),
        ("load,n,ratio,Depth\nshear,2,1,1\n", {"columns": {"height": "Dept"}}, "did you mean 'Depth'"),
        ("load,ratio,a\nshear,1,1\n", {"columns": {"n": "a", "height": "a"}}, "'a' two meanings"),
        ("load,n,ratio,span\n3PB,2,1,9 cm\n", {"dimensions": {"span": "8 cm"}}, "both give the span"),
        ("load,n,E (a),E (b)\n3PB,2,1,1\n", {"columns": {"flexural modulus": "E"}}, "fits both"),
        ("load,n,flexural modulus [GPa]\nshear,2,20\n", {}, "shear is no bent beam"),
        ("load,n,flexural modulus\n3PB,2,20\n", {}, "a modulus needs its unit"),
        ("load,height [mm],ratio\n,cm,\nshear,2,1\n", {}, "has the unit cm below it"),
        ("load,height,ratio\n,mm,\nshear,20,1\n,cm,\nshear,30,1\n", {}, "row 4 changes the unit"),
        ("load,n,ratio\nshear,2,1\n\nload,ratio,n\nshear,1,3\n", {}, "row 4 begins a second table"),
        (
            "load,n,ratio,span,load span\n4PB,2,1,8 cm,16 cm\n",
            {},
            "'load span' must .* column 'span', not 200 %",
        ),
        ("id,n,ratio\na,2,1\nb,-----,-----\nc,3,1\n", {"load": "shear"}, "row 3, .* or delete the row"),
    ],
)
def test_contradiction_is_refused(read, text, keys, match):
    with pytest.raises(rmm.RmmError, match=match):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        ("load,n,ratio\n3PB,2,1\nMean,2,1\n", 1, "statistics and are left out: 3 (mean)"),
        ("load,id,n,ratio\n3PB,a,2,1\n3PB,Average,2,1\n", 1, "statistics and are left out: 3 (average)"),
        ("Span:,64,mm\nload,n,ratio\n3PB,2,1\n", 1, "row 1 (Span:, 64, mm) stands above the table"),
        ("load,n,ratio\n3PB,2,1\n\nTime,Force\n1,2\n", 1, "row 4 (Time, Force) and 1 more"),
        (",load,n,ratio\n1,3PB,2,1\nX 2,3PB,2,1\n", 2, "row 3 is read, with the label 'X 2'"),
        ("load,n,ratio,id\n3PB,2,1,a\n3PB,2,1,Mean\n", 2, "row 3 is read, with the label 'Mean'"),
        ("load,n,,ratio\n3PB,2,7,1\n", 1, "not used: number 3, which has no heading"),
        ("load,n,ratio,length\n3PB,2,1,9 cm\n", 1, "column 'length' is read as the span"),
        ("load,n,ratio,length,span\n3PB,2,1,9 cm,8 cm\n", 1, "without the overhang"),
        ("load,n,height,ratio\n3PB,2,20.5 mm,1\n", 1, "column 'n' is used, and column 'height' differs"),
        ("load,n,ratio,span,inner span\n4PB,2,1,16 cm,8 cm\n", 1, "the travel of the loading rollers"),
    ],
)
def test_nothing_is_left_out_in_silence(read, text, count, warning):
    warnings = []
    assert len(read(text, warnings)) == count
    assert any(warning in each for each in warnings)


@pytest.mark.parametrize("labels", [("mean", "mean"), ("Max", "Kim"), ("mean of 3", "single"), ("r", "s")])
def test_specimen_is_not_taken_for_a_statistic(read, labels):
    assert len(read("note,load,n,ratio\n{},shear,1,2\n{},shear,2,1.5\n".format(*labels))) == 2


def test_letters_label_specimens(read):
    lines = [f"{letter},2,1.5" for letter in "mnopqrstuvw"]
    assert len(read("\n".join(["id,n,ratio", *lines, "Total,24,18"]), load="shear")) == len(lines)


def test_label_of_a_statistic_may_follow_its_values(read):
    assert len(read("n,ratio,id\n1,2,a\n3,1,mean of two runs\n2,1.5,Mean\n", load="shear")) == 2


def test_means_stand_for_absent_specimens(read):
    text = "id,n,ratio\nMean A,1,2\nSD,0,0.1\nMean B,2,1.5\nMean - 2 SD,2,1.3\n"
    assert [row["value"] for row in read(text, load="shear")] == [2, 1.5]


def test_bare_lengths_may_only_repeat_what_is_known(read):
    text = "load,n,height,length,ratio\ncantilever,2,{},{},1.5\n"
    assert [(row["n"], row["span"]) for row in read(text.format(20, 240))] == [(2, None)]
    for lengths in ((30, 240), (20, 160)):
        with pytest.raises(rmm.RmmError, match="a length needs its unit"):
            read(text.format(*lengths))


@pytest.mark.parametrize("seed", range(30))
def test_any_layout_gives_back_the_moduli(read, seed):
    random = np.random.default_rng(seed)
    height, width, modulus = (
        random.uniform(10, 50, 3),
        random.uniform(5, 20, 3),
        random.uniform(15e3, 40e3, 3),
    )
    span = height * random.uniform(5, 20, 3)
    # Force over deflection in units of EI/L³, with the rollers at the quarter points.
    factors = {"cantilever": 3, "3PB": 48, "four_point_crosshead": 96, "4-point mid-span": 768 / 11}
    load = str(random.choice(list(factors)))
    slope = factors[load] * modulus * width * height**3 / 12 / span**3
    unit, size = [("mm", 1), ("cm", 10), ("in", 25.4)][random.integers(3)]
    table = {"height": ("Thickness", unit, height / size), "thickness": ("Width", "mm", width)}
    table["span"] = ("Free (set)", unit, span / size)
    if factors[load] > 48:
        table["inner_span"] = ("Noses", "m", span / 2000)
    values = {
        "stiffness": ("Slope", "kN/mm", slope / 1e3),
        "flexural_modulus": ("E (auto)", "N/mm²", modulus),
    }
    table |= {role: values[role] for role in random.permutation(list(values))[: random.integers(1, 3)]}
    columns = [table[role] for role in random.permutation(list(table))]

    delimiter = random.choice([",", ";", "\t"])
    mark = "." if delimiter == "," else random.choice([".", ","])
    lines = [["Results"], []][: random.integers(3)]
    if random.integers(2):
        lines += [["", *(name for name, _, _ in columns)], ["", *(f"({own})" for _, own, _ in columns)]]
    else:
        lines += [["No.", *(f"{name} [{own}]" for name, own, _ in columns)]]
    numbers = np.array([each for _, _, each in columns]).T
    labelled = [*enumerate(numbers, 1), ("Mean", numbers.mean(0)), ("S.D.", numbers.std(0))]
    for label, row in labelled[: random.integers(3, 6)]:
        lines.append([str(label), *(f"{each:.9f}".replace(".", mark) for each in row)])

    headings = {role: name.upper() for role, (name, _, _) in table.items()}
    rows = read("\n".join(map(delimiter.join, lines)), load=load, columns=headings)
    assert ratios(rows) == pytest.approx(modulus / 20e3, rel=1e-6)
    assert [row["span"] for row in rows] == pytest.approx(span / 1e3)
