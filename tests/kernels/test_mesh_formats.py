"""Every format of mesh gives the same cell, and a file that gives none says what to do."""

import subprocess
import sys

import meshio
import numpy as np
import pytest
import shapely

import rmm
from drawings import SOFT, SOLID, disc, draw, filled, grid, saved, sides
from rmm.drawings import DrawingWarning
from rmm.drawings.companions import companions
from rmm.drawings.mesh import read_mesh
from runs import BIN

pytestmark = pytest.mark.filterwarnings("error::rmm.drawings.DrawingWarning", "ignore:The mesh is in pieces")
CORED = np.pad([[2, 2]], 1, constant_values=1)
CORE = shapely.box(1 / 3, 1 / 3, 1, 2 / 3)


@pytest.mark.parametrize(
    ("suffix", "phase", "options"),
    [
        ("msh", "core", {"MshFileVersion": 2.2}),
        ("msh", 2, {"MshFileVersion": 2.2, "Binary": 1}),
        ("msh", "core", {"MshFileVersion": 2.2, "named": "twice"}),
        ("msh", "core", {"MshFileVersion": 4.0, "SaveAll": 1}),
        ("msh", "core", {"SaveAll": 1, "Binary": 1}),
        ("msh", "core", {"named": "twice"}),
        ("msh", 2, {"named": False}),
        ("msh", "core", {"RecombineAll": 1}),
        ("msh", "core", {"RecombineAll": 1, "SecondOrderIncomplete": 1}),
        ("msh", "core", {"ElementOrder": 3}),
        ("inp", "core", {}),
        ("inp", "core", {"RecombineAll": 1, "SaveAll": 1}),
        ("bdf", 2, {"BdfFieldFormat": 0}),
        ("bdf", 2, {"BdfFieldFormat": 1, "RecombineAll": 1, "SecondOrderIncomplete": 1}),
        ("bdf", 2, {"BdfFieldFormat": 2, "SaveAll": 1}),
        ("med", "core", {}),
        ("vtk", 2, {}),
        ("mesh", 2, {"ElementOrder": 1, "MeshSizeMax": 0.3}),
    ],
    ids=str,
)
def test_what_gmsh_saves_gives_the_circle(tmp_path, suffix, phase, options):
    cell = read_mesh(draw(tmp_path / f"cell.{suffix}", **options), {phase: SOFT}, matrix=SOLID, width=1)
    assert sides(cell) == 8 and (filled(cell, SOFT) ^ disc(0.5, 0.5, 6 / 19)).area < 2e-4


def test_groups_that_format_2_drops_are_reported(tmp_path):
    path = draw(tmp_path / "cell.msh", MshFileVersion=2.2, SaveAll=1)
    with pytest.warns(DrawingWarning, match="numbers of its surfaces"):
        assert filled(read_mesh(path, {2: SOFT}, matrix=SOLID, width=1), SOFT).contains(
            shapely.Point(0.5, 0.5)
        )


@pytest.mark.parametrize("suffix", ["vtk", "vtu", "xdmf", "mesh", "meshb", "avs", "vol", "med", "tec"])
def test_numbered_phases_in_any_format(tmp_path, suffix):
    cell = read_mesh(saved(grid(CORED), tmp_path / f"cell.{suffix}"), {1: SOLID, 2: SOFT}, width=4e-9)
    assert cell.edge == pytest.approx(3e-9) and np.array_equal(cell.matrix, SOLID)
    assert filled(cell, SOFT).hausdorff_distance(CORE) < 1e-12


@pytest.mark.parametrize(
    "suffix", ["msh", "stl", "ply", "obj", "off", "bdf", "mdpa", "tec", "wkt", "vtk", "inp"]
)
def test_one_material_in_any_format_and_the_file_cut_short(tmp_path, suffix):
    mesh = grid(CORED % 2)
    mesh.cell_data = {}
    path = saved(mesh, tmp_path / f"cell.{suffix}")
    assert filled(read_mesh(path, matrix=SOLID, width=1), None).hausdorff_distance(CORE) < 1e-7
    path.write_bytes(path.read_bytes()[:110])
    with pytest.raises(rmm.RmmError, match=r"cannot be read|no triangles"):
        read_mesh(path, matrix=SOLID, width=1)


def test_phases_are_found_among_other_arrays(tmp_path):
    mesh = grid(CORED)
    numbers = np.arange(len(mesh.cells[0]))
    mesh.cell_data = {
        "element": [numbers],
        "stress": [numbers / 7],
        "mat_id": [1.0 * mesh.cell_data["phase"][0]],
    }
    cell = read_mesh(saved(mesh, tmp_path / "cell.vtu"), {1: SOLID, 2: SOFT}, width=1)
    assert filled(cell, SOFT).hausdorff_distance(CORE) < 1e-12


ABAQUS = """*Heading
** Two instances of one part, the second moved and turned.
*Part, name="Half"
*Include, input=nodes.inp
*Element, type=CPE4R
10, 1, 2, 5, 4,
*ELEMENT, TYPE=CPE3, ELSET=Wedges
20, 2, 3, 6
30, 2, 6, 5
*Elset, elset=_PickedSet1, internal, generate
10, 30, 10
*Solid Section, elset=_PickedSet1, material=Resin
,
*End Part
*Assembly, name=Assembly
*Instance, name=Lower, part=Half
*End Instance
*Instance, name=Upper, part=Half
2., 2., 0.
2., 2., 0., 2., 2., 1., 180.
*End Instance
*Node
1, 50., 50., 0.
*Elset, elset=Corner, instance=Upper
10,
*End Assembly
"""


def test_abaqus_assembly_with_sets_and_materials(tmp_path):
    (tmp_path / "nodes.inp").write_text("*Node\n1, 0., 0.\n2, 1., 0.\n3, 2., 0.\n4, 0, 1\n5, 1, 1\n6, 2, 1\n")
    (path := tmp_path / "cell.inp").write_text(ABAQUS, newline="\r\n")
    with pytest.warns(DrawingWarning):
        cell = read_mesh(path, {"Resin": SOLID, "corner": None, "WEDGES": SOFT}, matrix=SOLID, width=1)
    assert filled(cell, None).hausdorff_distance(shapely.box(0.5, 0.5, 1, 1)) < 1e-12
    assert filled(cell, SOFT).area == pytest.approx(0.5)
    assert companions(path) == [tmp_path / "nodes.inp"]


def test_xdmf_names_its_phases_in_an_information_element(tmp_path):
    path = saved(grid(CORED), tmp_path / "cell.xdmf")
    names = '<main><map key="core" dim="2">2</map><map key="rim" dim="1">2</map></main>'
    remarks = f'<Information Name="by">me</Information><Information><![CDATA[{names}]]></Information>'
    path.write_text(path.read_text().replace("</Grid>", f"{remarks}</Grid>"))
    cell = read_mesh(path, {"core": SOFT}, matrix=SOLID, width=1)
    assert filled(cell, SOFT).hausdorff_distance(CORE) < 1e-12


def test_xdmf_names_its_data_file(tmp_path):
    assert companions(saved(grid(CORED), tmp_path / "cell.xdmf")) == [tmp_path / "cell.h5"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cell.geo", "never run here: mesh it with `gmsh -2"),
        ("cell.msh", "cannot be read"),
        ("cell.mphtxt", "as a NASTRAN file"),
        ("cell.png", "give it as `image`"),
    ],
)
def test_file_that_is_no_mesh_is_refused_and_never_run(tmp_path, name, message):
    (tmp_path / name).write_text(f'Printf("ran") > "{tmp_path / "ran"}";\n')
    with pytest.raises(rmm.RmmError, match=message):
        rmm.read_msh(tmp_path / name, 1, SOLID, {})
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("tetra", [[0, 1, 2, 3]]), "volume elements"),
        (("line", [[0, 1]]), "no triangles"),
        (("triangle", [[0, 1, 3]]), "x-y plane"),
        (("triangle", [[0, 1, 9]]), "nodes that are missing"),
    ],
)
def test_mesh_that_is_not_plane_is_refused(tmp_path, cells, message):
    path = saved(meshio.Mesh(np.vstack([np.zeros(3), np.eye(3)]), [cells]), tmp_path / "cell.vtu")
    with pytest.raises(rmm.RmmError, match=message):
        read_mesh(path, matrix=SOLID, width=1)


@pytest.mark.parametrize("name", ["cell.unv", "cell.step"])
def test_advised_command_gives_a_file_that_reads(tmp_path, name):
    with pytest.raises(rmm.RmmError, match="`gmsh") as refusal:
        read_mesh(draw(tmp_path / name, hole=True, named=False), matrix=SOLID, width=1)
    program, *arguments = str(refusal.value).split("`")[1].replace("FILE", name).split()
    subprocess.run([sys.executable, BIN / program, *arguments], cwd=tmp_path, check=True, capture_output=True)
    cell = read_mesh(tmp_path / "cell.msh", matrix=SOLID, width=1)
    assert filled(cell, None).area == pytest.approx(np.pi * (6 / 19) ** 2, rel=1e-3)


def test_xdmf_of_mixed_elements(tmp_path):
    points = [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)]
    cells = [("line", [[0, 1]]), ("quad", [[0, 1, 4, 5]]), ("triangle", [[1, 2, 3], [1, 3, 4]])]
    path = saved(meshio.Mesh(points, cells, cell_data={"tag": [[5], [1], [2, 2]]}), tmp_path / "cell.xdmf")
    with pytest.warns(DrawingWarning, match="opposite edges"):
        cell = read_mesh(path, {2: SOFT}, matrix=SOLID, width=1)
    assert filled(cell, SOFT).hausdorff_distance(shapely.box(1, 0, 2, 1)) < 1e-12
