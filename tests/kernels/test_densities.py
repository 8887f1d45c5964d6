"""JPEG, arrays, thresholds, and what surrounds or litters a picture."""

import re
import warnings

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image
from shapely import affinity

import rmm
from drawings import SOFT, SOLID, STIFF, disc, filled, paint
from rmm.drawings import DrawingWarning

pytestmark = pytest.mark.filterwarnings("error::rmm.drawings.DrawingWarning", "ignore:The cell is .* pixels")
POROUS, DENSE = {"black": SOLID, "white": None}, {1: SOLID, 0: None}
HOLE = disc(0.4, 0.6, 0.3)
CROSS = shapely.MultiLineString([[(0, 0), (1, 1)], [(0, 1), (1, 0)]]).buffer(0.04)
PORES = shapely.box(0, 0, 1, 1) - CROSS


def read(path, source, phases=POROUS, saving=None, **options):
    np.save(path, source) if path.suffix == ".npy" else source.save(path, **saving or {})
    return rmm.read_image(path, phases, height=1, **options)


def advised_crop(message):
    return [int(side) for side in re.search(r"`crop: \[(.*?)\]`", str(message))[1].split(",")]


@pytest.mark.parametrize("quality", [30, 75, 95])
@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize(("solid", "void"), [("black", "white"), ("#1f77b4", "yellow")])
def test_jpeg_gives_the_shape(tmp_path, quality, samples, solid, void):
    image = paint([(HOLE, void)], 160, samples=samples, ground=solid)
    cell = read(tmp_path / "cell.jpg", image, {solid: SOLID, void: None}, {"quality": quality})
    assert (filled(cell, None) ^ HOLE).area < 0.01 * HOLE.area


def test_third_colour_in_a_jpeg_is_a_phase_or_is_named(tmp_path):
    core = disc(0.4, 0.6, 0.15)
    image = paint([(HOLE, "red"), (core, "#aaa")], 240)
    cell = read(tmp_path / "cell.jpg", image, {"black": SOLID, "red": SOFT, "#aaa": STIFF})
    assert (filled(cell, STIFF) ^ core).area < 0.03 * core.area
    with pytest.raises(rmm.RmmError, match="not listed in `phases`: #aaaaaa"):
        read(tmp_path / "cell.jpg", image, {"black": SOLID, "red": SOFT})


@pytest.mark.parametrize("seed", range(6))
def test_threshold_gives_the_level_line(tmp_path, seed):
    """The level lines of the distance from a point are circles. The first row is the top one."""
    random = np.random.default_rng(seed)
    (x, y), radius, count = random.uniform(0.4, 0.6, 2), random.uniform(0.15, 0.35), random.integers(40, 90)
    centres = (np.arange(count) + 0.5) / count
    distance = np.hypot(centres - x, centres[::-1, None] - y)
    with pytest.warns(DrawingWarning, match="of the area is grey"):
        cell = read(tmp_path / "cell.npy", distance, DENSE, threshold=radius)
    assert filled(cell, None).hausdorff_distance(disc(x, y, radius)) < 0.15 / count


@pytest.mark.parametrize(
    ("phases", "threshold"), [(POROUS, 0.5), (POROUS, 127.5), ({0: SOLID, 1: None}, 0.5)]
)
def test_threshold_parts_a_noisy_photograph(tmp_path, phases, threshold):
    grey = 60 + 0.53 * np.asarray(paint([(HOLE, "white")], 120).convert("L"))
    image = Image.fromarray((grey + np.random.default_rng(0).normal(0, 6, grey.shape)).astype(np.uint8))
    with pytest.raises(rmm.RmmError, match="`threshold`"):
        read(tmp_path / "cell.jpg", image)
    with pytest.warns(DrawingWarning, match="of the area is grey"):
        cell = read(tmp_path / "cell.jpg", image, phases, threshold=threshold)
    assert (filled(cell, None) ^ HOLE).area < 0.01 * HOLE.area


def test_whole_numbers_name_the_phases(tmp_path):
    labels = np.ones((10, 10), dtype=int)
    labels[1:3, 2:6], labels[6:8, 6:8] = 0, 7
    cell = read(tmp_path / "cell.npy", labels, {0: None, 7: STIFF}, matrix=SOLID)
    assert filled(cell, None).hausdorff_distance(shapely.box(0.2, 0.7, 0.6, 0.9)) < 1e-12
    assert filled(cell, STIFF).area == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        (np.array([[{}, {}]] * 2), {}, "cannot be read as an array of numbers"),
        (np.ones((3, 3, 3)), {}, r"shape \(3, 3, 3\)"),
        (np.eye(3) * 1j, {}, "real numbers"),
        (np.full((3, 3), np.nan), {}, "not numbers"),
        (np.zeros((4097, 4096), bool), {}, "above the limit"),
        (np.eye(3), {"threshold": 50}, "values run from 0 to 1"),
        (np.eye(3), {"threshold": 0.5, "phases": POROUS}, "1, above it, and 0, but not 'black'"),
        (np.eye(3) * 2, {}, "does not list 2"),
        (np.eye(3), {"crop": [1, 1, 2, 2]}, "leaves nothing"),
        (np.eye(3), {"crop": -1}, "`crop` is true, or"),
    ],
)
def test_unusable_array_is_refused(tmp_path, array, options, message):
    with pytest.raises(rmm.RmmError, match=message):
        read(tmp_path / "cell.npy", array, **({"phases": DENSE} | options))


@pytest.mark.parametrize("seed", range(4))
def test_margin_is_named_and_its_advice_restores_the_cell(tmp_path, seed):
    left, top, right, bottom = margin = np.random.default_rng(seed).integers(0, 20, 4).tolist()
    pixels = np.asarray(paint([(PORES, "white")], 100).convert("L"))
    image = Image.fromarray(np.pad(pixels, [(top, bottom), (left, right)], constant_values=255))
    with pytest.raises(rmm.RmmError, match="empty margin") as refusal:
        read(tmp_path / "cell.png", image)
    assert advised_crop(refusal.value) == margin
    with pytest.warns(DrawingWarning, match="is cropped"):
        cells = [read(tmp_path / "cell.png", image, crop=crop) for crop in (margin, True)]
    assert all((filled(cell, None) ^ PORES).area < 2e-3 for cell in cells)


@pytest.mark.parametrize("suffix", ["png", "jpg"])
def test_plot_with_ticks_and_labels_is_cropped_to_its_axes(tmp_path, suffix):
    figure = Figure(dpi=120)
    figure.add_subplot(title="cell").imshow(paint([(PORES, "white")], 400, samples=1))
    figure.savefig(path := tmp_path / f"plot.{suffix}")
    with pytest.raises(rmm.RmmError, match="empty margin and a frame") as refusal:
        rmm.read_image(path, POROUS, height=1)
    cell = rmm.read_image(path, POROUS, height=1, crop=advised_crop(refusal.value))
    assert (filled(cell, None) ^ PORES).area < 0.01


@pytest.mark.parametrize("void", [disc(0.5, 0.5, 0.49), shapely.box(0.01, 0.01, 0.99, 0.99)])
def test_thin_walls_on_the_edge_are_no_frame(tmp_path, void):
    assert (filled(read(tmp_path / "cell.png", paint([(void, "white")], 200)), None) ^ void).area < 2e-3


@pytest.mark.parametrize("mirror", [False, True])
def test_island_is_dropped_and_a_piece_held_by_the_next_cell_is_not(tmp_path, mirror):
    stub = shapely.box(0, 0.3, 0.1, 0.4) | shapely.box(0.5, 0.3, 1, 0.4)
    walls = shapely.box(0.4, 0, 0.5, 1) | shapely.box(0, 0.6, 1, 0.7) | stub
    image = paint([(walls | shapely.box(0.7, 0.8, 0.81, 0.91), "black")], 100, ground="white")
    with pytest.warns(DrawingWarning, match=f"Islands.*: {6 if mirror else 1} in all.*column 75, row 14"):
        cell = read(tmp_path / "cell.png", image, mirror=mirror)
    assert 1 - filled(cell, None).area == pytest.approx(walls.area - 0.01 * mirror)


@pytest.mark.parametrize("seed", range(10))
def test_line_thinner_than_a_pixel_is_never_lost_in_silence(tmp_path, seed):
    random = np.random.default_rng(seed)
    half, angle, y = random.uniform(0.1, 0.3) / 100, random.uniform(0, 180), random.uniform(0.49, 0.51)
    line = affinity.rotate(shapely.box(0.15, y - half, 0.85, y + half), angle)
    image = paint([(line, "white"), (disc(0.5, 0.5, 0.1), "white")], 100, samples=8)
    with pytest.raises(rmm.RmmError, match="thinner than a pixel"), warnings.catch_warnings(action="ignore"):
        read(tmp_path / f"cell.{('png', 'jpg')[seed % 2]}", image, saving={"quality": 90})


def test_tip_of_a_slender_wedge_is_only_named(tmp_path):
    wedge = shapely.Polygon([(0.1, 0.5), (0.9, 0.48), (0.9, 0.52)])
    with pytest.warns(DrawingWarning, match="thinner than a pixel"):
        cell = read(tmp_path / "cell.png", paint([(wedge, "white")], 200, samples=8))
    assert filled(cell, None).area == pytest.approx(wedge.area, rel=0.01)
