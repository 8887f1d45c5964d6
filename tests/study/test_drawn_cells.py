"""Pictures, arrays and outlines, read through a study file."""

import re

import ezdxf
import numpy as np
import pytest
import yaml
from PIL import Image
from shapely import affinity

import rmm
from drawings import disc, paint
from rmm.tensors.voigt import relative_distance
from rmm_workflow.study.cell import CellSection
from runs import ROOT

PICTURES = ROOT / "tests/data/pictures"
RESIN = {"E": "1 GPa", "nu": 0.3}
DENSE = {1: RESIN, 0: "void"}


def solved(cell, folder):
    """C_macro in GPa, and the reader's notes. The section passes through its stored form, as in a run."""
    section = CellSection.model_validate(CellSection.model_validate(cell).dump())
    built, notes = section.build_with_doubts("stress", section.drawing and folder / section.drawing[1])
    return rmm.homogenize(rmm.refine_cell(built, 0.003).fine) / 1e9, " ".join(notes)


def picture(name, **keys):
    return solved(yaml.safe_load((PICTURES / f"{name}.yaml").read_text())["cell"] | keys, PICTURES)


def test_frame_of_a_plot_is_named_and_cropped():
    assert re.search(r"frame.*`crop: \[1, 1, 1, 1\]`", picture("framed")[1])
    # A separate solve gives 0.725 MPa for the 300 pixels that the frame was painted on. Walls bend as (t/l)³.
    E1 = rmm.bending_modulus(picture("framed", crop=True)[0])
    assert pytest.approx(0.725e-3 * (300 / 298) ** 3, rel=0.005) == E1


def test_island_is_dropped_with_its_place():
    C, notes = picture("island")
    # From a separate solve of the picture without its island.
    assert C[0, 0] == pytest.approx(0.03646, rel=0.005)
    assert re.search(r"Islands.* column 15[01], row 5[01]", notes)


def test_grey_design_needs_a_threshold_and_reads_alike_as_picture_and_array():
    array = {"image": "simp_grey.npy", "phases": DENSE}
    asking = r"20\.4 %.*grey.*`threshold`"
    assert re.search(asking, picture("simp_grey")[1])
    with pytest.raises(rmm.RmmError, match=asking):
        picture("simp_grey", **array)
    drawn, stored = (picture("simp_grey", threshold=0.5, **keys)[0] for keys in ({}, array))
    assert relative_distance(drawn, stored) < 0.005


def test_enlarged_picture_of_a_lattice_still_reads(tmp_path):
    y, x = (np.mgrid[:600, :600] + 0.5) / 600 - 0.5
    void = (abs(x) > 0.05) & (abs(y) > 0.05) & (abs(abs(x) - abs(y)) > 0.05)
    sharp = Image.fromarray(np.uint8(255 * void)).reduce(12)
    sharp.save(tmp_path / "sharp.png")
    sharp.resize((100, 100), Image.Resampling.BICUBIC).save(tmp_path / "enlarged.png")
    cell = {"width": "10 mm", "phases": {"black": RESIN, "white": "void"}}
    C, notes = solved(cell | {"image": "enlarged.png"}, tmp_path)
    assert re.search(r"23\.\d % of the area is grey", notes)
    assert C[0, 0] == pytest.approx(solved(cell | {"image": "sharp.png"}, tmp_path)[0][0, 0], rel=0.025)


def test_slits_thinner_than_a_pixel_are_refused():
    with pytest.raises(rmm.RmmError, match=r"thinner than a pixel, over 150 pixels at column \d+, row 29"):
        picture("hairline")


def test_one_cell_in_five_forms_gives_one_answer(tmp_path):
    ellipse = {"shape": "ellipse", "width": "8 mm", "height": "5 mm", "angle": 30, "material": "void"}
    exact = solved({"edge": "10 mm", "matrix": RESIN, "inclusions": [ellipse]}, tmp_path)[0]
    document = ezdxf.new(units=ezdxf.units.MM)
    document.modelspace().add_lwpolyline([(0, 0), (10, 0), (10, 10), (0, 10)], close=True)
    document.modelspace().add_ellipse((5, 5), (12**0.5, 2), 5 / 8)
    document.saveas(tmp_path / "cell.dxf")
    (tmp_path / "cell.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg"><rect width="10" height="10"/>'
        '<ellipse cx="5" cy="5" rx="4" ry="2.5" transform="rotate(-30 5 5)" fill="white"/></svg>'
    )
    image = paint([(affinity.rotate(affinity.scale(disc(0.5, 0.5, 1), 0.4, 0.25), 30), "white")], 200)
    image.save(tmp_path / "cell.jpg")
    np.save(tmp_path / "cell.npy", 1 - np.asarray(image.convert("L").reduce(2)) / 255)
    for keys, tolerance in [
        ({"outlines": "cell.dxf", "matrix": RESIN}, 0.001),
        ({"outlines": "cell.svg", "matrix": RESIN}, 0.001),
        ({"image": "cell.jpg", "phases": {"black": RESIN, "white": "void"}}, 0.015),
        ({"image": "cell.npy", "threshold": 0.5, "phases": DENSE}, 0.015),
    ]:
        assert relative_distance(solved(keys | {"width": "10 mm"}, tmp_path)[0], exact) < tolerance


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"outlines": "a.dxf", "phases": DENSE}, "outlines have one solid"),
        ({"outlines": "a.dxf", "image": "a.png"}, "either image or outlines"),
        ({"outlines": "a.dxf", "threshold": 0.5}, "threshold belongs to `image`"),
        ({"image": "a.png", "slit": "1 mm"}, "slit belongs to `outlines`"),
        ({"image": "a.png", "crop": [1, 2]}, "whole pixels to take off"),
        ({"image": "a.png", "crop": 0.5}, "whole pixels to take off"),
    ],
)
def test_misplaced_key_is_named(keys, message):
    with pytest.raises(ValueError, match=message):
        CellSection.model_validate({"width": "1 cm", "matrix": RESIN} | keys)
