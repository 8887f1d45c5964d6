"""All that a file says about the stiffness is used, or named in a warning or a refusal."""

import meshio
import numpy as np
import pytest
import shapely

import rmm
from drawings import filled, grid, saved
from references import DATA
from rmm.drawings import DrawingWarning, companions
from rmm.drawings.mesh import read_mesh

pytestmark = pytest.mark.filterwarnings("error::rmm.drawings.DrawingWarning")
SOLID, SOFT = rmm.isotropic(1, 0.3, "stress"), rmm.isotropic(0.1, 0.3, "stress")
FIBRES = rmm.anisotropic(np.diag([10.0, 1, 1]))
MIDDLE = shapely.box(0, 0.25, 1, 0.75)
# Three layers; the middle one is element 2, of property 2 or the set Web.
NASTRAN = (DATA / "meshes/theta.bdf").read_text()
ABAQUS = (DATA / "meshes/two_thicknesses.inp").read_text().replace("0.1,", "1.,")
WEB = "CQUAD4         2       2       3       4       6       5      0.\n"
SHELLS = "PSHELL,1,1,2.\nPSHELL,2,1,2.\n"


def nastran(tmp_path, cards="", web=WEB):
    (path := tmp_path / "cell.bdf").write_text(NASTRAN.replace(WEB, web + cards))
    return path


def abaqus(tmp_path, cards="", old="", new=""):
    (path := tmp_path / "cell.inp").write_text(ABAQUS.replace(old, new) + cards)
    return path


@pytest.mark.parametrize(
    ("cards", "web"),
    [
        ("PSHELL,1,1,2.\nPSHELL,2,1,5.-1\n", WEB),
        (SHELLS, "CQUAD4,2,2,3,4,6,5\n,,,.5,.5,.5,.5\n"),
        (SHELLS, "CQUAD4,2,2,3,4,6,5,,,,1,.25,.25,.25,.25\n"),
        (SHELLS, "CQUAD8\t2\t2\t3\t4\t6\t5\n\t\t\t.5\t.5\t.5\t.5\n"),
    ],
    ids=["property", "corners", "relative", "tabs and no middle nodes"],
)
def test_nastran_thickness_scales_the_material(tmp_path, cards, web):
    with pytest.warns(DrawingWarning, match="from 0.5 to 2 thick"):
        cell = read_mesh(nastran(tmp_path, cards, web), {1: SOLID, 2: SOLID}, matrix=SOLID, width=1)
    assert filled(cell, SOLID / 4).hausdorff_distance(MIDDLE) < 1e-12


def test_thickness_of_a_void_does_not_count(tmp_path):
    path = nastran(tmp_path, "PSHELL,1,1,1.\nPSHELL,2,1,5.\n")
    assert np.array_equal(read_mesh(path, {1: SOLID, 2: None}, width=1).matrix, SOLID)


@pytest.mark.parametrize(
    "comment",
    [
        '$HMNAME COMP                   2"Soft web"\n',
        '$HMNAME COMP 1"Soft web" 2 "other" 4\n$HMNAME PROP                   2"Soft web" 4\n',
        "$ Femap with NX Nastran Property 2 : Soft web\n",
        "$ANSA_NAME_COMMENT;2;PSHELL;Soft web;\n",
        "$ANSA_NAME;2;PSHELL;~\n$Soft web\n",
        "$ Elements and Element Properties for region : Soft web\n",
        "$*  Property: Soft web\n",
    ],
)
def test_comment_names_a_property(tmp_path, comment):
    path = nastran(tmp_path, comment + "PSHELL   2       1      1.\nPSHELL,1,1,1.\n")
    cell = read_mesh(path, {"soft web": SOFT}, matrix=SOLID, width=1)
    assert filled(cell, SOFT).hausdorff_distance(MIDDLE) < 1e-12


def test_nastran_systems_through_grid_points_and_spherical(tmp_path):
    cards = "GRID,21,0,0.,1.,0.\nGRID,22,0,0.,1.,1.\nGRID,23,0,0.,0.,0.\nCORD1S,5,21,22,23\n"
    path = nastran(tmp_path, cards + "GRID,15,5,.25,90.,0.\n", WEB.replace("       5", "      15"))
    with pytest.warns(DrawingWarning, match="bonded|slit"):
        cell = read_mesh(path, {2: SOFT}, matrix=SOLID, width=1)
    assert filled(cell, SOFT).area == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("write", "cards", "message"),
    [
        (nastran, "RBE2,9,1,123,2\nMPC,1,3,1,1.\nSPC1,1,123,1\n", "has MPC, RBE2, which"),
        (nastran, "PCOMP,2\n,1,.1,45.\n", "has PCOMP"),
        (nastran, "PSHELL,1,1,1.,-1\nPSHELL,2,1,1.,-1\n", "says plane strain"),
        (nastran, "PSHELL,1,1,1.,-1\nPSHELL,2,1,1.\n", "in plane stress and in plane strain"),
        (nastran, "PSHELL,1,1,1.\n", "no thickness for 1 of"),
        (nastran, "PSHELL,1,1,1.\nPSHELL,2,7,1.\n", "materials 1, 7 are all given the same"),
        (nastran, "CBAR,9,9,1,8\n", "1 line elements"),
        (abaqus, "*Tie, name=t\na, b\n*Equation\n2\n1, 1, 1., 2, 1, -1.\n", r"has \*EQUATION, \*TIE, which"),
        (abaqus, "*Step\n*Model change, remove\nWeb\n*End step\n", r"\*MODELCHANGE"),
        (abaqus, "*Element, type=MASS, elset=M\n9, 1\n", "the type MASS"),
        (abaqus, "*Solid section, elset=Web, material=Resin\n", "materials resin, steel"),
    ],
)
def test_what_is_not_used_is_named(tmp_path, write, cards, message):
    phases = {1: SOLID, 2: SOLID} if write is nastran else {"rib": SOLID, "web": SOLID}
    with pytest.warns(DrawingWarning, match=message):
        read_mesh(write(tmp_path, cards), phases, width=1)


@pytest.mark.parametrize(
    ("write", "cards", "message"),
    [
        (nastran, "CROD,9,9,3,4\nPROD,9,1,.1\n", "CROD elements"),
        (nastran, "CELAS2,9,1.+3,3,1,4,1\n", "CELAS2 elements"),
        (nastran, "CTETRA,9,9,1,2,3,4\n", "volume elements"),
        (nastran, "CTRIA3,9,1,1,2,77\n", "node 77"),
        (nastran, "CTRIA3,1,1,1,2,3\n", "two of its elements have the number 1"),
        (nastran, "GRID,9,4,0.,0.,0.\n", "coordinate system 4"),
        (nastran, "GRID 9 0 0. 0. 0.\n", "neither commas nor fields"),
        (nastran, "=,*1,=\n", "in full"),
        (nastran, "BEGIN SUPER=2\n", "BEGIN SUPER"),
        (nastran, "PSHELL,1,1,1.,,,,,,+A\n+B,1.\n", r"continuation \+B"),
        (nastran, "PSHELL,1,1,-1.\n", "must be positive"),
        (nastran, "INCLUDE 'gone.blk'\n", "gone.blk, which is not there"),
        (nastran, "INCLUDE 'cell.bdf'\n", "circle"),
        (abaqus, "*Element, type=COH2D4\n9, 3, 4, 4, 3\n", "COH2D4 elements"),
        (
            abaqus,
            "*Element, type=B21, elset=B\n9, 3, 4\n*Beam Section, elset=B, section=rect\n1, 1\n",
            "B21 elements",
        ),
        (abaqus, "*Elgen\n1, 5\n", r"\*ELGEN is not read"),
        (abaqus, "*Solid Section, elset=Gone, material=A\n", "set gone"),
        (abaqus, "*Elset, elset=A, generate\n1, 999999999\n", "far more numbers"),
        (abaqus, "*Include, input=gone.inp\n", "gone.inp, which is not there"),
        (abaqus, "*Part, name=A\n", r"\*END PART"),
    ],
)
def test_what_would_change_the_cell_is_refused_by_name(tmp_path, write, cards, message):
    with pytest.raises(rmm.RmmError, match=message):
        read_mesh(
            write(tmp_path, cards), {"matrix": SOLID} if write is abaqus else {1: SOLID, 2: SOFT}, width=1
        )


def test_turned_material_is_named_only_if_it_has_directions(tmp_path):
    turned = abaqus(tmp_path, old="Web, material", new="Web, orientation=Ply, material")
    for path, web, rest, message in (
        (turned, "web", "rib", r"\*ORIENTATION ply"),
        (nastran(tmp_path, web=WEB.replace(" 0.", "45.")), 2, 1, "THETA 45"),
    ):
        read_mesh(path, {web: SOFT, rest: FIBRES}, width=1)
        with pytest.warns(DrawingWarning, match=message):
            read_mesh(path, {web: FIBRES, rest: SOLID}, width=1)


@pytest.mark.parametrize("name", ["Steel", "Upper-1.Set-1", "Upper-1", "Upper"])
def test_names_of_one_instance(name):
    with pytest.warns(DrawingWarning, match="bonded|opposite edges"):
        cell = read_mesh(DATA / "meshes/same_set_names.inp", {name: SOFT}, matrix=SOLID, width=1)
    assert filled(cell, SOFT).hausdorff_distance(shapely.box(0, 0.5, 1, 1)) < 1e-12


def test_set_of_several_parts_is_named():
    with pytest.warns(DrawingWarning) as caught:
        read_mesh(DATA / "meshes/same_set_names.inp", {"Set-1": SOLID}, width=1)
    assert any("lower-1.set-1, upper-1.set-1" in str(each.message) for each in caught)


def test_deck_in_utf_16(tmp_path):
    (path := tmp_path / "cell.inp").write_text(ABAQUS, encoding="utf-16", newline="\r\n")
    assert filled(read_mesh(path, {"web": SOFT, "rib": SOLID}, matrix=SOLID, width=1), SOFT).area == 0.5


def test_lines_and_fields_are_named_in_any_format(tmp_path):
    mesh = grid(np.ones((2, 2), dtype=int))
    lines = meshio.Mesh(mesh.points, [*mesh.cells, ("line", [[0, 1], [0, 2]])])
    with pytest.warns(DrawingWarning, match="1 line elements lie on no boundary"):
        read_mesh(saved(lines, tmp_path / "lines.vtu"), matrix=SOLID, width=1)
    mesh.cell_data["Thickness"] = [np.linspace(0.1, 0.2, 8)]
    with pytest.warns(DrawingWarning, match="Thickness varies, but is not used"):
        read_mesh(saved(mesh, tmp_path / "field.vtu"), matrix=SOLID, width=1)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda text: text.replace(
                "</Piece>", "</Piece>" + text[text.index("<Piece") : text.index("</Un")]
            ),
            "2 pieces",
        ),
        (
            lambda text: text.replace('"types" format="ascii">\n5', '"types" format="ascii">\n6'),
            "cells.*type 6",
        ),
    ],
)
def test_cells_that_meshio_would_drop_refuse_the_file(tmp_path, edit, message):
    path = saved(grid([[1, 1]]), tmp_path / "cell.vtu", binary=False)
    path.write_text(edit(path.read_text()))
    with pytest.raises(rmm.RmmError, match=message):
        read_mesh(path, matrix=SOLID, width=1)


def test_limits(tmp_path):
    cards = "".join(f"GRID,{2 * i + 1},,{i}.,0.\nGRID,{2 * i + 2},,{i}.,99.\n" for i in range(102))
    cards += "".join(
        f"CQUAD4,{i},,{2 * i - 1},{2 * i + 1},{2 * i + 2},{2 * i}\nPSHELL,{i},1,{i}.\n" for i in range(1, 102)
    )
    (path := tmp_path / "strips.bdf").write_text(cards)
    with pytest.raises(rmm.RmmError, match="101 different thicknesses, above the limit of 100"):
        read_mesh(path, dict.fromkeys(range(1, 102), SOLID), width=1)
    with path.open("ab") as file:
        file.truncate(companions.MOST_BYTES + 1)
    with pytest.raises(rmm.RmmError, match="limit of 256 MB"):
        read_mesh(path, matrix=SOLID, width=1)
