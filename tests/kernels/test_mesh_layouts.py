"""One cell gives one answer in each layout, and each file that is opened is among its companions."""

import numpy as np
import pytest
import shapely

import mesh_writers as writers
from drawings import SOFT, SOLID, filled
from rmm.drawings.companions import companions
from rmm.drawings.mesh import read_mesh

LAYOUTS = [
    *((writers.nastran, style) for style in ("small", "large", "free", "large free")),
    *((writers.abaqus, style) for style in ("assembly", "flat")),
    *((writers.dolfin, style) for style in ("domains", "beside")),
    *((writers.xdmf, style) for style in ("tags", "collection", "function")),
]


def random_cell(random, triangles):
    """A jittered grid on the unit square, with a frame of phase 1."""
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, 6)] * 2), axis=-1)
    points[1:-1, 1:-1] += random.uniform(-0.04, 0.04, (4, 4, 2))
    corners = np.arange(36).reshape(6, 6)[:-1, :-1].ravel()
    quads = corners[:, None] + [0, 1, 7, 6]
    inner = random.permutation([1, 1, 1, 1, 2, 2, 2, 2, 2]).reshape(3, 3)
    phases = np.pad(inner, 1, constant_values=1).ravel()
    if triangles:
        return points.reshape(-1, 2), np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]), np.tile(phases, 2)
    return points.reshape(-1, 2), quads, phases


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("write", "style"), LAYOUTS, ids=lambda each: getattr(each, "__name__", each))
def test_each_layout_gives_the_cell_that_was_written(tmp_path, write, style, seed, recwarn):
    random = np.random.default_rng(seed)
    points, elements, phases = random_cell(random, seed % 2)
    path, others = write(tmp_path, points, elements, phases, random, style)
    # Plain arrays, which have no plane state to differ from the file's.
    cell = read_mesh(path, {1: np.array(SOLID), 2: np.array(SOFT)}, matrix=np.array(SOLID), width=1)
    expected = shapely.union_all(shapely.polygons(points[elements[phases == 2]]))
    # Sides that are nearly in line become one arc, within 0.04 % of the height.
    assert (filled(cell, SOFT) ^ expected).area < 4e-4 and cell.aspect == 1
    assert companions(path) == others and not recwarn.list
