"""Doubled nodes: slits stay open, and pieces that were never merged are bonded."""

import meshio
import numpy as np
import pytest
import shapely

import rmm
from drawings import SOFT, SOLID, filled, grid, saved, sides, stiffness
from rmm.drawings import DrawingWarning
from rmm.drawings.mesh import read_mesh
from rmm.drawings.slits import SLIT_WIDTH
from rmm.tensors.voigt import relative_distance

PLAIN = np.ones((10, 10), dtype=int)
CORED = np.pad(np.full((4, 4), 2), 3, constant_values=1)


def read(tmp_path, mesh, message, phases=None, **options):
    with pytest.warns(DrawingWarning, match=message) as caught:
        cell = read_mesh(saved(mesh, tmp_path / "cell.vtu"), {1: SOLID} | (phases or {}), height=1, **options)
    assert len(caught) == 1
    return cell


@pytest.mark.parametrize(
    ("labels", "cuts"),
    [
        (PLAIN, [((2, 5), (8, 5)), ((5, 2), (5, 8))]),
        (PLAIN, [((2, 5), (8, 5)), ((2, 2), (4, 4))]),
        (PLAIN, [((-1, 5), (4, 5))]),
        (PLAIN, [((-1, 7), (3, 11)), ((8, 6), (11, 9)), ((1, -1), (4, 2))]),
        (CORED % 2, [((6, 5), (9, 5))]),
        (CORED, [((3, 3), (7, 3))]),
    ],
    ids=["crossing", "two", "to the edge", "cutting off a corner", "from a hole", "along an interface"],
)
def test_slit_becomes_a_thin_void_along_the_cut(tmp_path, labels, cuts):
    cell = read(tmp_path, grid(labels, cuts), "stay open", {2: SOFT} if labels.max() > 1 else {})
    hole = shapely.box(0.3, 0.3, 0.7, 0.7) if labels.min() == 0 else shapely.Polygon()
    expected = (shapely.MultiLineString(np.divide(cuts, 10).tolist()) & shapely.box(0, 0, 1, 1)) | hole
    void = filled(cell, None)
    assert void.buffer(1e-9).covers(expected) and expected.buffer(SLIT_WIDTH).covers(void)
    assert sides(cell) < 30
    assert stiffness(cell)[1, 1] < 0.97 * SOLID[1, 1]


def test_slit_is_the_same_in_the_middle_across_the_edge_and_mirrored(tmp_path):
    middle = read(tmp_path, grid(PLAIN, [((2, 5), (8, 5))]), "stay open")
    across = read(tmp_path, grid(PLAIN, [((-1, 5), (3, 5)), ((7, 5), (11, 5))]), "stay open")
    assert relative_distance(stiffness(middle), stiffness(across)) < 3e-3
    quarter = read(tmp_path, grid(PLAIN[:5, :5], [((-1, 2), (3, 2))]), "1.2 cell heights", mirror=True)
    whole = read(tmp_path, grid(PLAIN, [((2, 3), (8, 3)), ((2, 7), (8, 7))]), "1.2 cell heights")
    assert filled(quarter, None).hausdorff_distance(filled(whole, None)) < SLIT_WIDTH / 2


@pytest.mark.parametrize("cuts", [[((-1, 3), (11, 3))], [((-1, 5), (11, 5)), ((5, -1), (5, 11))]])
def test_pieces_that_were_never_merged_are_bonded(tmp_path, cuts):
    cell = read(tmp_path, grid(CORED, cuts), "bonded", {2: SOFT})
    assert filled(cell, None).is_empty and filled(cell, SOFT).area == pytest.approx(0.16)


def test_elements_that_share_no_node_at_all_are_bonded(tmp_path):
    mesh = grid(CORED)
    corners = mesh.points[mesh.cells[0].data.ravel()]
    corners[:, :2] += np.random.default_rng(0).uniform(-1e-6, 1e-6, (len(corners), 2))
    loose = meshio.Mesh(corners, [("triangle", np.arange(len(corners)).reshape(-1, 3))], None, mesh.cell_data)
    cell = read(tmp_path, loose, "bonded", {2: SOFT})
    assert sides(cell) == 4 and filled(cell, SOFT).area == pytest.approx(0.16, rel=1e-5)


def test_hanging_nodes_are_no_slit(tmp_path):
    points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0), (2, 2, 0), (1, 2, 0), (0, 2, 0), (1 + 1e-6, 1, 0)]
    mesh = meshio.Mesh(points, [("quad", [(0, 1, 5, 6), (1, 2, 3, 7), (7, 3, 4, 5)])])
    assert not rmm.read_msh(saved(mesh, tmp_path / "cell.vtu"), 1, SOLID, {}).inclusions
