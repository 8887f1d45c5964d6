"""What is drawn is the pattern, wherever it is cut."""

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import rmm
from cells import SOLID
from rmm.geometry.contents import Disc, Grading, PartRegion
from rmm.geometry.part import Force, Grip, Part
from rmm_workflow.figures.drawing import Pattern, draw_tiles
from rmm_workflow.figures.part_layout import draw_part


def left_quarter(stagger):
    """Cells of 2 × 1 mm, solid in their left quarter."""
    return Pattern([("black", shapely.box(-1, -0.5, -0.5, 0.5))], 1e-3, 2, stagger)


def is_painted(axes, points):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    return [pixels[int(y), int(x), 0] < 200 for x, y in axes.transData.transform(points)]


@pytest.mark.parametrize(("stagger", "odd_row"), [(False, [1, 0, 0, 0]), (True, [0, 0, 1, 0])])
@pytest.mark.parametrize("first", [(0, 0), (-2, -2)])
def test_every_second_row_of_a_staggered_pattern_is_shifted(stagger, odd_row, first):
    axes = Figure().subplots()
    draw_tiles(axes, left_quarter(stagger), np.ones((6, 4), dtype=bool), first)
    x = [0.25, 0.75, 1.25, 1.75]
    assert is_painted(axes, [(each, 0.5) for each in x]) == [1, 0, 0, 0]
    assert is_painted(axes, [(each, 1.5) for each in x]) == odd_row


def test_part_of_very_many_cells_is_drawn_plain_in_its_shape():
    bracket = [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)]
    part = Part(bracket, [Grip((0, 4), (1, 4), (0, 0))], [Force((4, 0), (4, 1), (0, -1))]).scaled(100)
    axes = Figure().subplots()
    draw_part(axes, left_quarter(False), part)
    assert is_painted(axes, [(401, 50), (101, 250), (401, 250)]) == [True, True, False]
    assert {"grip", "force"} <= set(axes.get_legend_handles_labels()[1])


def test_a_trimmed_part_shows_its_cut_cells_its_solids_and_its_grading():
    def cell_at(diameter):
        return rmm.perforated(1e-3, diameter, SOLID)

    part = Part(
        [(0, 0), (4.1, 0), (4.1, 3), (0, 3)],
        [Grip((0, 0), (0, 3), (0, 0))],
        holes=[Disc((2, 2), 0.5)],
        trim=True,
        regions=[PartRegion(Disc((1.5, 0.5), 0.5), SOLID), PartRegion(Disc((1, 2), 0.4), None)],
        grading=Grading(cell_at, (0.5, 0), (3.5, 0), (0.2e-3, 0.8e-3)),
        gravity=(0, -1),
    )
    axes = Figure(dpi=200).subplots()
    draw_part(axes, Pattern.of_cell(cell_at(0.5e-3)), part)
    solid, void = [(4.05, 1), (1.5, 0.5), (0.7, 0.5)], [(4.3, 1), (2, 2), (1, 2), (3.8, 0.5)]
    assert is_painted(axes, solid + void) == [True] * 3 + [False] * 4


def test_slit_too_thin_to_see_is_widened():
    solid = shapely.box(-0.5, -0.5, 0.5, 0.5).difference(shapely.box(-0.3, -1e-4, 0.3, 1e-4))
    axes = Figure(dpi=200).subplots()
    draw_tiles(axes, Pattern([("black", solid)], 1e-3, 1, False), np.ones((1, 1), dtype=bool))
    assert is_painted(axes, [(0.5, 0.5), (0.5, 0.52), (0.1, 0.5)]) == [False, True, True]
