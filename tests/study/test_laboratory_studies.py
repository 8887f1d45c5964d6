"""The study's keys reach the reader of its table."""

import pytest

import rmm
from references import DATA
from rmm_workflow.study.load import load_study
from rmm_workflow.study.settings import Settings


def measurements(name, **overrides):
    loaded = load_study([DATA / "laboratory" / f"{name}.yaml"], overrides)
    return Settings(loaded.study, loaded.sources)["identification.measurements"]


def test_study_leaves_out_a_count_of_repeats():
    with pytest.raises(rmm.RmmError, match=r"column 'n' .* column 'height"):
        measurements("n_is_a_count")
    rows = measurements("n_is_a_count", identification={"ignored_columns": "n"})
    assert [row["n"] for row in rows] == [1, 2, 3]


def test_rows_keep_their_own_length():
    assert [row["span"] for row in measurements("own_length")] == [0.16, 0.24]


def test_modulus_without_a_span_belongs_to_the_beams_of_the_study():
    keys = {
        "load": "three_point",
        "columns": {"height": "Thickness", "flexural_modulus": "Modulus"},
        "ignored_columns": ["Support span"],
    }
    first, _ = measurements("testing_machine", identification=keys, specimens={"aspect": 8})
    # F/δ = 4·E·b·(H/L)³.
    assert (first["span"], first["value"]) == pytest.approx((8 * 0.02002, 4 * 21010.3e6 / 8**3))
