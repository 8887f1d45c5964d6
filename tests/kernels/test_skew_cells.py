"""A parallelogram or hexagon is cut to the rectangular or staggered cell of its pattern, or refused."""

import meshio
import numpy as np
import pytest
import shapely
from shapely import affinity

import rmm
from drawings import SOFT, SOLID, filled, saved
from rmm.drawings import DrawingWarning
from rmm.drawings.mesh import read_mesh
from rmm.tensors.voigt import relative_distance

pytestmark = pytest.mark.filterwarnings("error::rmm.drawings.DrawingWarning")


def meshed(tmp_path, *areas, digits=12):
    """Triangles on each area, numbered from 1."""
    blocks = [shapely.get_parts(shapely.constrained_delaunay_triangles(area)) for area in areas]
    corners = shapely.get_coordinates(np.concatenate(blocks)).reshape(-1, 4, 2)[:, :3].round(digits)
    points, nodes = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    phases = np.repeat(np.arange(len(blocks)) + 1, [len(block) for block in blocks])
    mesh = meshio.Mesh(
        np.pad(points, ((0, 0), (0, 1))), [("triangle", nodes.reshape(-1, 3))], None, {"phase": [phases]}
    )
    return saved(mesh, tmp_path / "cell.vtu")


def polygon(*corners):
    return shapely.Polygon([(complex(z).real, complex(z).imag) for z in corners])


def hexagon(radius, turn=0):
    return polygon(*(radius * np.exp(1j * np.radians(turn + 60 * np.arange(6)))))


def repeated(shape, first, second):
    shifts = [i * first + j * second for i in range(-4, 5) for j in range(-4, 5)]
    return shapely.union_all([affinity.translate(shape, z.real, z.imag) for z in shifts])


@pytest.mark.parametrize("seed", range(16))
def test_any_tile_of_a_pattern_gives_the_pattern(tmp_path, seed):
    random = np.random.default_rng(seed)
    stagger, is_hexagon, is_void = seed % 2, seed // 2 % 2, seed // 4 % 2
    width, height = 1 + 0j, random.uniform(0.7, 1.3)
    above = stagger * width / 2 + 1j * height
    a, b = width, above + random.choice([-1, 1]) * width
    a, b = (a, b) if seed < 8 else (above, above - width)
    tile = polygon(0, a, a + b, b)
    if is_hexagon:
        tip = random.uniform(0.15, 0.3) * a + random.uniform(0.15, 0.3) * b
        tile = polygon(0, a - tip, a, a + b - tip, b, b - tip)
    spot = affinity.translate(hexagon(0.2, random.uniform(0, 60)), *random.uniform(0, 1, 2))
    spots = repeated(spot, width, above)
    path = meshed(tmp_path, tile - spots, tile & spots, digits=6)
    left, _, right, _ = tile.bounds
    filling = None if is_void else SOFT
    with pytest.warns(DrawingWarning, match="Its pattern is cut to a"):
        cell = read_mesh(path, {1: SOLID, 2: filling}, matrix=SOLID, width=right - left)
    assert (cell.width, cell.edge, cell.stagger) == pytest.approx((1, height, stagger), rel=1e-5)
    found = affinity.scale(filled(cell, filling), height, height, origin=(0, 0))
    solid = (tile - spots if is_void else tile).convex_hull.centroid
    expected = affinity.translate(spots, 0.5 - solid.x, height / 2 - solid.y) & shapely.box(0, 0, 1, height)
    assert (found ^ expected).area < 2e-4


@pytest.mark.parametrize("mirror", [False, True])
def test_hexagonal_ring_is_the_honeycomb(tmp_path, mirror):
    ring = hexagon(1, 30) - hexagon(1 - 0.1 / np.sqrt(3), 30)
    path = meshed(tmp_path, ring & shapely.box(0, 0, 2, 2) if mirror else ring)
    with pytest.warns(DrawingWarning, match="hexagon.*staggered"):
        cell = read_mesh(path, matrix=SOLID, height=2, mirror=mirror)
    assert (cell.width, cell.edge) == pytest.approx((np.sqrt(3), 1.5))
    built = rmm.honeycomb(side=1, thickness=0.1, material=SOLID)
    tensors = (rmm.homogenize(rmm.refine_cell(each).fine) for each in (cell, built))
    assert relative_distance(*tensors) < 3e-3


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        (polygon(0, 1, 1.25 + 1j, 0.25 + 1j), r"parallelogram that repeats by .*\(0.2000, 0.8000\)"),
        (hexagon(1, 10), "hexagon that repeats by"),
        (polygon(0, 2, 1.5 + 1j, 0.5 + 1j), "polygon of 4 sides"),
    ],
)
def test_other_tiles_are_refused_as_what_they_are(tmp_path, outline, message):
    with pytest.raises(rmm.RmmError, match=message):
        read_mesh(meshed(tmp_path, outline), matrix=SOLID, width=1)


def test_rectangle_that_holds_together_or_has_a_meshed_margin_is_left_alone(tmp_path):
    chamfered = polygon(0.2, 1, 1 + 0.8j, 0.8 + 1j, 1j, 0.2j)
    with pytest.warns(DrawingWarning, match="opposite edges do not match"):
        cell = read_mesh(meshed(tmp_path, chamfered), matrix=SOLID, width=1)
    assert filled(cell, None).area == pytest.approx(0.04)
    path = meshed(tmp_path, hexagon(0.3), shapely.box(-0.5, -0.5, 0.5, 0.5) - hexagon(0.3))
    assert read_mesh(path, {1: SOLID, 2: None}, width=1).edge == 1
