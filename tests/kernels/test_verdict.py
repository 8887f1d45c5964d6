"""Expected values are worked by hand from the misfits given here."""

import numpy as np
from numpy.testing import assert_allclose

from rmm.identification.verdict import judge

SIZES = np.array([1, 2, 3, 5])
CLASSICAL = np.array([[0.5, 0.01, 0.05, 0.01], [np.nan, 0.07, 0.01, 0.03]])
GOOD = np.array([[0.9, 0.01, 0.01, 0.0], [np.nan, 0.03, -0.01, 0.0]])


def judged(**misfits):
    return judge(misfits, np.zeros_like(misfits["classical"]), SIZES)


def test_the_verdict_reads_the_worst_part_and_leaves_out_one_cell():
    verdict = judged(classical=CLASSICAL, micromorphic=GOOD)
    assert_allclose(verdict.rms, np.sqrt([86e-4 / 6, 12e-4 / 6]))
    assert_allclose(verdict.within_from, [np.nan, 3])
    assert_allclose(verdict.scores["micromorphic"].worst_by_size, [0.9, 0.03, 0.01, 0])
    assert (verdict.word, verdict.model) == ("better", "micromorphic")
    assert verdict.recommendation.startswith("From 2 cells across")
    assert verdict.recommendation.endswith("only the resolved part will do: at n = 1 it errs by up to 90 %.")
    assert judged(classical=GOOD, micromorphic=CLASSICAL).word == "no better"


def test_a_simpler_model_wins_if_it_is_about_as_good():
    others = {"classical": CLASSICAL, "micromorphic": CLASSICAL, "zoned_micromorphic": GOOD}
    assert judged(zoned_classical=1.2 * GOOD, **others).model == "zoned_classical"
    assert judged(zoned_classical=1.3 * GOOD, **others).model == "zoned_micromorphic"
    assert judged(zoned_classical=np.nan * GOOD, **others).model == "zoned_micromorphic"


def test_without_a_usable_continuum_only_the_resolved_part_will_do():
    verdict = judged(classical=20 * CLASSICAL, micromorphic=10 * CLASSICAL)
    assert (verdict.model, verdict.best) == ("resolved", "micromorphic")
    assert verdict.recommendation.startswith("Up to 5 cells across, only the resolved part will do")


def test_without_a_part_nothing_is_recommended():
    verdict = judged(classical=CLASSICAL[:0], micromorphic=GOOD[:0])
    assert (verdict.word, verdict.model) == ("untested", "resolved")


def test_the_recommended_model_is_usable_at_every_size_that_it_claims():
    for seed in range(50):
        lot = np.random.default_rng(seed)
        models = ["classical", "micromorphic", "zoned_classical", "zoned_micromorphic"]
        misfits = {model: lot.normal(size=(4, 4)) * lot.uniform(0.01, 0.2) / SIZES for model in models}
        verdict = judged(**misfits)
        if verdict.model == "resolved":
            assert all(np.abs(own[:, -1]).max() > 0.05 for own in misfits.values())
        else:
            claimed = verdict.scores[verdict.model].usable_from <= SIZES
            assert np.abs(misfits[verdict.model][:, claimed]).max() <= 0.05
