import gmsh
import pytest

import rmm
from rmm.geometry.meshing import mesh_window
from rmm.resolved.homogenization import window_energies
from rmm.tensors import relative_distance

SOLID, SOFT = rmm.isotropic(1, 0.3), rmm.isotropic(0.05, 0.2)


def draw(path, order=2, version=4.1, hole=False, named=True, height=19, quadrilaterals=False):
    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        square, disk = (
            gmsh.model.occ.addRectangle(0, 0, 0, 19, height),
            gmsh.model.occ.addDisk(9.5, 9.5, 0, 6, 6),
        )
        (outside,), _ = gmsh.model.occ.cut([(2, square)], [(2, disk)], removeTool=hole)
        gmsh.model.occ.removeAllDuplicates()
        gmsh.model.occ.synchronize()
        if named:
            gmsh.model.addPhysicalGroup(2, [outside[1]], name="Matrix")
            gmsh.model.addPhysicalGroup(1, [gmsh.model.getEntities(1)[0][1]], name="an edge")
            if not hole:
                gmsh.model.addPhysicalGroup(2, [disk], name="core")
        options = {
            "MeshSizeMax": 2 if order == 2 else 0.3,
            "ElementOrder": order,
            "MshFileVersion": version,
            "RecombineAll": quadrilaterals,
        }
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    return path


@pytest.mark.parametrize(
    "options", [{}, {"version": 2.2}, {"hole": True}, {"order": 1}, {"quadrilaterals": True}], ids=str
)
def test_drawn_cell_equals_the_same_cell_from_shapes(tmp_path, options):
    filling = None if options.get("hole") else SOFT
    drawn = rmm.read_msh(
        draw(tmp_path / "cell.msh", **options), 0.019, SOLID, {} if filling is None else {"Core": SOFT}
    )
    built = rmm.Cell(0.019, SOLID, [rmm.Inclusion(rmm.circle(0.012), filling)])
    assert relative_distance(*(rmm.homogenize(rmm.mesh_cell(cell)) for cell in (drawn, built))) < 3e-3
    windows = (window_energies(mesh_window(cell, "rotated_corner"))[:3, :3] for cell in (drawn, built))
    assert relative_distance(*windows) < 3e-3


@pytest.mark.parametrize(
    ("options", "phases", "message"),
    [
        ({}, {}, "check core"),
        ({}, {"core": SOFT, "shell": SOFT}, "check shell"),
        ({"height": 20}, {"core": SOFT}, "must be a square"),
    ],
)
def test_unusable_drawing_is_refused(tmp_path, options, phases, message):
    with pytest.raises(rmm.RmmError, match=message):
        rmm.read_msh(draw(tmp_path / "cell.msh", **options), 1, SOLID, phases)


def test_file_that_is_no_mesh_is_refused(tmp_path):
    (tmp_path / "cell.msh").write_text("hello")
    with pytest.raises(rmm.RmmError, match="cannot be read"):
        rmm.read_msh(tmp_path / "cell.msh", 1, SOLID, {})
