"""Cells traced from pictures."""

import numpy as np
import pytest
import shapely
from PIL import Image, ImageFilter
from shapely import affinity

import rmm
from drawings import SOFT, SOLID, STIFF, disc, filled, paint, sides, stiffness
from rmm.drawings import DrawingWarning
from rmm.drawings.outlines import MOST_SIDES
from rmm.drawings.picture import read_image
from rmm.tensors.voigt import relative_distance

pytestmark = pytest.mark.filterwarnings(
    "error::rmm.drawings.DrawingWarning",
    "ignore:The cell is .* pixels",
    "ignore:Specks",
    "ignore:7.* is grey",
)
POROUS = {"black": SOLID, "white": None}
HOLE = disc(0.5, 0.5, 0.3)
FRAME = shapely.box(0, 0, 1, 1)


def read(folder, image, phases=POROUS, suffix="png", **options):
    image.save(folder / f"cell.{suffix}")
    return read_image(folder / f"cell.{suffix}", phases, **({"height": 1} | options))


def repeated(shape, width=1.0, stagger=False):
    steps = [((i + stagger * j / 2) * width, j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    return shapely.union_all([affinity.translate(shape, *step) for step in steps])


HEXAGON = 0.58 * np.array([(np.sin(a), np.cos(a)) for a in np.arange(6) * np.pi / 3])
CELLS = {
    "hole": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.circle(0.8), None)]),
    "ellipse across the edge": rmm.Cell(
        1, SOLID, [rmm.Inclusion(rmm.ellipse(0.7, 0.35, 30), None, (0.3, -0.3))]
    ),
    "turned cross": rmm.Cell(1, SOLID, [rmm.Inclusion(rmm.cross(0.8, 0.8, 0.2, 20), SOFT)]),
    "coated fibre": rmm.Cell(
        1, SOLID, [rmm.Inclusion(rmm.circle(0.7), SOFT), rmm.Inclusion(rmm.circle(0.55), STIFF)]
    ),
    "honeycomb": rmm.Cell(
        1, SOLID, [rmm.Inclusion(rmm.polygon(HEXAGON), None)], width=2 / 3**0.5, stagger=True
    ),
}


@pytest.mark.parametrize(
    ("name", "samples"), [*((name, 4) for name in CELLS), *((name, 1) for name in list(CELLS)[:4])]
)
def test_picture_of_240_pixels_equals_the_shapes(tmp_path, name, samples):
    cell, phases = CELLS[name], POROUS | {"gray": SOFT, "#D62728": STIFF}
    layers = []
    for inclusion in cell.inclusions:
        shape = affinity.translate(
            inclusion.shape.outline(), *np.add(inclusion.position, (cell.aspect / 2, 0.5))
        )
        colour = next(colour for colour, material in phases.items() if material is inclusion.material)
        layers.append((repeated(shape, cell.aspect, cell.stagger), colour))
    traced = read(tmp_path, paint(layers, 240, cell.aspect, samples), phases, stagger=cell.stagger)
    assert sides(traced) < 30
    assert relative_distance(stiffness(traced), stiffness(cell)) < 0.01


def transparent(grey):
    return Image.merge("LA", [grey.point(lambda _: 0), grey.point(lambda level: 255 - level)])


KINDS = {
    "grey": (lambda grey: grey, "png", POROUS),
    "one bit": (lambda grey: grey.convert("1", dither=Image.Dither.NONE), "tif", POROUS),
    "palette": (lambda grey: grey.convert("RGB").quantize(12), "png", POROUS),
    "16 bits": (lambda grey: Image.fromarray(np.asarray(grey).astype(np.uint16) * 257), "png", POROUS),
    "floats": (lambda grey: Image.fromarray(np.asarray(grey) / np.float32(255)), "tiff", POROUS),
    "labels": (lambda grey: grey.point(lambda level: 1 + (level > 127)), "tif", {1: SOLID, 2: None}),
    "transparent": (transparent, "png", {"#000": SOLID, "transparent": None}),
    "transparent as white": (transparent, "png", POROUS),
    "blurred": (lambda grey: grey.filter(ImageFilter.GaussianBlur(1.5)), "png", POROUS),
    "resampled": (lambda grey: grey.resize((170, 170), Image.Resampling.LANCZOS), "png", POROUS),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_file_gives_the_circle(tmp_path, kind):
    convert, suffix, phases = KINDS[kind]
    cell = read(tmp_path, convert(paint([(HOLE, "white")], 120).convert("L")), phases, suffix)
    assert sides(cell) == 8 and (filled(cell, None) ^ HOLE).area < 0.005 * HOLE.area


def test_quarter_is_the_upper_right_one(tmp_path):
    cell = read(tmp_path, paint([(disc(0, 0, 0.6), "white")], 60, 1.5), height=None, width=3, mirror=True)
    assert cell.edge == pytest.approx(2) and (filled(cell, None) ^ disc(0.75, 0.5, 0.3)).area < 1e-3
    with pytest.warns(DrawingWarning, match="opposite edges do not match"):
        read(tmp_path, paint([(disc(0, 0, 0.6), "white")], 60))


def test_design_of_whole_pixels_is_kept_exactly(tmp_path):
    pixels = np.zeros((10, 10), dtype=bool)
    pixels[2, 1:9] = pixels[5:8, 3:5] = True
    expected = shapely.box(0.1, 0.7, 0.9, 0.8) | shapely.box(0.3, 0.2, 0.5, 0.5)
    assert filled(read(tmp_path, Image.fromarray(pixels)), None).hausdorff_distance(expected) < 1e-12


def test_slanted_wall_of_single_pixels_holds_together(tmp_path):
    walls = np.roll(np.eye(40, dtype=bool), 10, axis=0)
    solid = FRAME - filled(read(tmp_path, Image.fromarray(~walls)), None)
    assert len(shapely.get_parts(solid.buffer(-1e-3))) == 2 and solid.area == pytest.approx(1 / 40, rel=0.02)


def random_shape(random):
    shape = disc(0, 0, 1) if random.integers(2) else shapely.box(-1, -1, 1, 1)
    shape = affinity.rotate(affinity.scale(shape, *random.uniform(0.06, 0.35, 2)), random.uniform(0, 180))
    return repeated(affinity.translate(shape, *random.random(2))) & FRAME


@pytest.mark.parametrize("seed", range(12))
def test_three_phases_keep_their_areas_and_outlines_and_leave_no_gap(tmp_path, seed):
    random, samples = np.random.default_rng(seed), (1, 3)[seed % 2]
    first, second = random_shape(random), random_shape(random)
    image = paint([(first, "red"), (second, "blue")], 80, samples=samples)
    phases = {"black": SOLID, "red": STIFF, "blue": SOFT}
    with pytest.warns(DrawingWarning):
        cell = read(tmp_path, image, phases, matrix=SOLID)
    red, blue = filled(cell, STIFF), filled(cell, SOFT)
    shares = np.asarray(image).mean(axis=(0, 1)) / 255
    assert [red.area, blue.area] == pytest.approx(shares[[0, 2]], abs=1e-3)
    assert (red & blue).area < 1e-9
    for traced, drawn in ((red, first - second), (blue, second), (red | blue, first | second)):
        assert (traced ^ drawn).buffer(-0.5 / 80).is_empty
    assert ((first | second).buffer(-1 / 80) - (red | blue)).area < 1e-9


def test_effect_of_the_pixel_size_is_stated(tmp_path):
    # The solid has 100² − 80² pixels and a border of 4·80; walls of 20 pixels grow to 21.
    with pytest.warns(DrawingWarning, match=r"100 × 100 pixels.* 4\.4 %.* 20\.0 pixels wide, by 16 %"):
        read(tmp_path, paint([(shapely.box(0.1, 0.1, 0.9, 0.9), "white")], 100))


@pytest.mark.parametrize(("colour", "name"), [("red", "#ff0000 .red."), ("#777", "#777777 .grey level 119.")])
def test_unlisted_colour_is_named_with_its_share(tmp_path, colour, name):
    image = paint([(HOLE, "white"), (shapely.box(0.05, 0.05, 0.25, 0.25), colour)], 60)
    with pytest.raises(rmm.RmmError, match=f"{name} on 4 %"):
        read(tmp_path, image)
    with pytest.warns(DrawingWarning, match=f"{name}, 4 % of it, is not listed"):
        assert filled(read(tmp_path, image, matrix=STIFF), SOLID).area == pytest.approx(
            0.96 - HOLE.area, rel=2e-3
        )


def test_specks_are_left_out(tmp_path):
    image = paint([(HOLE, "white")], 120, samples=1)
    image.putpixel((60, 60), (0, 0, 0))
    with pytest.warns(DrawingWarning, match="Specks.* 1 in all"):
        assert sides(read(tmp_path, image)) == 8


@pytest.mark.parametrize(
    ("image", "suffix", "options", "message"),
    [
        (Image.new("1", (4097, 4096)), "png", {}, "4097 × 4096 pixels, above the limit"),
        (Image.new("L", (8, 8)), "bmp", {}, "save it as PNG"),
        (Image.new("L", (8, 8)), "png", {"phases": {"blak": SOLID}}, "'blak' is not a colour"),
        (Image.new("L", (8, 8)), "png", {"phases": {"black": SOLID, 0: None}}, "one colour twice"),
        (Image.new("L", (8, 8), 255), "png", {}, "all of it is void"),
        (Image.new("L", (80, 40)), "png", {"width": 1}, "2 times as wide as high"),
        (Image.linear_gradient("L"), "png", {}, "not listed in `phases`"),
        (
            Image.fromarray(np.random.default_rng(0).random((150, 150)) < 0.5),
            "png",
            {},
            f"limit of {MOST_SIDES}",
        ),
        (Image.fromarray(np.random.default_rng(0).random((600, 600)) < 0.5), "png", {}, "pixels long, above"),
    ],
)
def test_unusable_picture_is_refused(tmp_path, image, suffix, options, message):
    with pytest.raises(rmm.RmmError, match=message):
        read(tmp_path, image, suffix=suffix, **options)


@pytest.mark.slow
def test_largest_picture_is_read(tmp_path):
    x = (np.arange(4096) + 0.5) / 4096 - 0.5
    cell = read(tmp_path, Image.fromarray(np.hypot(x, x[:, None]) < 0.3))
    assert sides(cell) == 8 and (filled(cell, None) ^ HOLE).area < 1e-4
