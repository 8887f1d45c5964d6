"""Bloch bands and their gaps, against closed forms, invariants and NGSolve."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rmm
from references import BANDS
from rmm.waves.zone import BrillouinZone
from waves import HEAVY, RESIN, reference_bands, reference_cell

pytestmark = pytest.mark.xdist_group("bands")
WAVE_VECTORS = np.array([[0, 0], [0.4, 0.1], [np.pi, 0], [np.pi, np.pi], [-1.3, 2.2]]) / 0.01


def speeds(C, density):
    return np.sqrt(np.array([C[2, 2], C[0, 0]]) / density)


@pytest.mark.parametrize("name", BANDS)
def test_frequencies_are_ngsolves(name):
    bands = reference_bands(name)
    k = np.pi * np.array(BANDS[name]["phase_over_pi"]) / bands.edge
    assert_allclose(bands.frequencies(k), BANDS[name]["frequency_Hz"], rtol=0.003)
    assert (bands.errors(k) <= 0.003 * bands.frequencies(k)).all()


# From data/README.md.
@pytest.mark.parametrize(
    ("name", "expected"), [("cross", [1.10e6, 2.63e6]), ("heavy_core", [57.9e3, 73.0e3])]
)
def test_complete_gaps_are_ngsolves_and_lie_within_those_of_each_leg(name, expected):
    bands = reference_bands(name)
    (gap,) = bands.gaps
    assert_allclose(gap.edges, expected, rtol=0.003)
    for gaps in bands.leg_gaps(bands.path()):
        (own,) = (each for each in gaps if each.bands_below == gap.bands_below)
        assert own.edges[0] <= gap.edges[0] * 1.0001 and own.edges[1] >= gap.edges[1] / 1.0001


@pytest.mark.parametrize("stagger", [False, True])
def test_one_material_gives_its_folded_straight_lines(stagger):
    bands = rmm.solve_bands(rmm.Cell(0.01, RESIN, stagger=stagger), 12)
    reciprocal = 2 * np.pi / 0.01 * np.array([[1, -0.5 * stagger], [0, 1]])
    images = WAVE_VECTORS[:, None] + np.array(list(product(range(-4, 5), repeat=2))) @ reciprocal
    lines = np.linalg.norm(images, axis=2)[..., None] * speeds(RESIN, 1200) / (2 * np.pi)
    assert_allclose(bands.frequencies(WAVE_VECTORS), np.sort(lines.reshape(5, -1))[:, :12], rtol=0.003)
    assert bands.gaps == []
    shares = bands.longitudinal_shares(bands.path([(0, 0), (0.4, 0.2)], 3))
    assert_allclose(shares[:, :2], [[0, 1]] * 3, atol=1e-3)


def test_a_laminate_follows_its_closed_form():
    """Rytov (1956), across the layers. The cell is so narrow that no wave of its lowest bands varies along them."""
    layer = rmm.Inclusion(rmm.rectangle(0.004, 0.002), HEAVY)
    bands, k = rmm.solve_bands(rmm.Cell(0.001, RESIN, [layer], width=0.01), 4), 130.0
    omega = np.linspace(0, 3e6, 100_000)[:, None]
    slow, fast = speeds(RESIN, 1200), speeds(HEAVY, 8000)
    a, b, contrast = omega * 0.006 / slow, omega * 0.004 / fast, 8000 * fast / (1200 * slow)
    excess = np.cos(a) * np.cos(b) - (contrast + 1 / contrast) / 2 * np.sin(a) * np.sin(b) - np.cos(k * 0.01)
    roots = omega[np.nonzero(excess[1:] * excess[:-1] < 0)[0], 0]
    assert_allclose(2 * np.pi * bands.frequencies([k, 0]), roots[:4], rtol=0.003)


def test_long_waves_travel_at_the_speeds_of_C_macro():
    cell = rmm.Cell(0.01, RESIN, [rmm.Inclusion(rmm.ellipse(0.008, 0.004, 25), None)])
    bands, density = rmm.solve_bands(cell, 2), 1200 * (1 - np.pi * 0.4 * 0.2)
    C = rmm.homogenize(rmm.refine_cell(cell).fine)
    along_x = np.sqrt(np.linalg.eigvalsh(C[np.ix_([0, 2], [0, 2])]) / density)
    assert_allclose(2 * np.pi * bands.frequencies([1.0, 0]), along_x, rtol=0.003)
    for error in (0.01, 0.05):
        angles = np.radians(np.arange(0, 180, 5))
        k = 2 * np.pi / bands.classical_wavelength(error) * np.column_stack([np.cos(angles), np.sin(angles)])
        assert np.abs(bands.classical_frequencies(k) / bands.frequencies(k) - 1).max() == pytest.approx(
            error, rel=0.1
        )


def test_a_staggered_cells_bands_folded_are_those_of_its_two_rows():
    hole, k = rmm.circle(0.007), np.array([110.0, 40.0])
    one = rmm.Cell(0.01, RESIN, [rmm.Inclusion(hole, None)], stagger=True)
    holes = [rmm.Inclusion(hole, None, place) for place in [(0, -0.005), (0.005, 0.005)]]
    two = rmm.Cell(0.02, RESIN, holes, width=0.01)
    folded = np.sort(rmm.solve_bands(one).frequencies([k, k + np.array([0, np.pi / 0.01])]), axis=None)
    assert_allclose(rmm.solve_bands(two).frequencies(k), folded[:8], rtol=0.003)


def test_moving_the_cut_changes_nothing():
    bands = reference_bands("paper")
    cell = replace(reference_cell("paper"), offset=(0.007, 0.0031))
    k = WAVE_VECTORS / 1.9
    assert_allclose(rmm.solve_bands(cell).frequencies(k), bands.frequencies(k), rtol=0.003)


def test_bands_that_touch_between_the_samples_leave_no_gap():
    """The fourth and fifth meet in a cone near (−0.95, 0.41)·π/l, by a search from 1,200 samples."""
    bands = rmm.solve_bands(rmm.Cell(0.01, RESIN, [rmm.Inclusion(rmm.ellipse(0.008, 0.004, 25), HEAVY)]), 6)
    assert [gap.bands_below for gap in bands.gaps] == [3]


def test_a_cell_without_mirror_lines_has_a_gap_edge_off_the_path():
    core, hole = rmm.ellipse(0.009, 0.004, -25), rmm.circle(0.002)
    cell = rmm.Cell(0.01, RESIN, [rmm.Inclusion(core, HEAVY), rmm.Inclusion(hole, None, (0.003, 0.004))])
    bands = rmm.solve_bands(cell, 4)
    on_path = bands.frequencies(bands.path(points=200).wave_vectors)
    anywhere = bands.frequencies(np.random.default_rng(0).uniform(-np.pi, np.pi, (200, 2)) / 0.01)
    overstated = []
    for gap in bands.gaps:
        below, above = gap.bands_below - 1, gap.bands_below
        assert anywhere[:, below].max() <= gap.edges[0] and anywhere[:, above].min() >= gap.edges[1]
        overstated += [gap.edges[0] / on_path[:, below].max(), on_path[:, above].min() / gap.edges[1]]
    assert max(overstated) > 1.01


def test_a_mode_is_a_bloch_wave():
    bands = reference_bands("heavy_core")
    points, k = bands.pair.fine.points, np.array([120.0, -50.0])
    left, right = (np.flatnonzero(points[:, 0] == x) for x in (-0.5, 0.5))
    left, right = (nodes[points[nodes, 1].argsort()] for nodes in (left, right))
    mode = bands.mode(k, 3)
    assert_allclose(mode[right], mode[left] * np.exp(1j * k[0] * 0.01), atol=1e-9)


@given(st.floats(0.3, 4), st.booleans(), st.floats(-30, 30), st.floats(-30, 30))
def test_folding_keeps_the_wave_and_the_usual_path_stays_in_the_zone(width, stagger, x, y):
    zone, k = BrillouinZone(width, stagger), np.array([x, y])
    lattice = np.array([[width, 0], [stagger * width / 2, 1]])
    assert_allclose(np.exp(1j * lattice @ zone.folded(k)), np.exp(1j * lattice @ k), atol=1e-9)
    for point in zone.path(points=12).wave_vectors:
        assert np.linalg.norm(zone.folded(point)) == pytest.approx(np.linalg.norm(point), rel=0.005)


def test_a_missing_density_is_named_with_its_phase():
    cell = rmm.Cell(0.01, RESIN, [rmm.Inclusion(rmm.circle(0.005), rmm.isotropic(1e9, 0.3))])
    with pytest.raises(rmm.RmmError, match=r"phase 1, inclusions\[0\], has no density"):
        rmm.solve_bands(cell)
