"""What the unseen parts say of each model, and which one to use."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rmm.labels import MODEL_WORDS
from rmm.tensors import Array

#: An energy is close within the first share, and usable within the second.
WITHIN, USABLE = 0.02, 0.05
#: The models without zones.
PLAIN = ("classical", "micromorphic")
# A continuum of its own is worth its cost only if it leaves less than this of the classical error.
_GAIN = 0.9
# A simpler model is about as good as the best if its rms is at most so many times the best's, or negligible.
_ABOUT_AS_GOOD, _NEGLIGIBLE = 1.25, 0.002
_SIMPLEST_FIRST = ["classical", "zoned_classical", "micromorphic", "zoned_micromorphic"]
Word = Literal["better", "no better", "not needed", "untested"]


@dataclass(frozen=True, eq=False)
class Score:
    """One model's errors. `rms` and `worst` are over the sizes from 2 on, since one cell is no continuum.

    From `within_from` on, every part is within 2 %, and from `usable_from` on within 5 %. Either is NaN if the
    largest size is not.
    """

    rms: float
    worst: float
    rms_by_size: Array
    worst_by_size: Array
    within_from: float
    usable_from: float


@dataclass(frozen=True, eq=False)
class Verdict:
    """`best` is the simplest continuum that is about as good as any. A statement is a headline and its detail.

    `word` judges the micromorphic model without zones.
    """

    scores: dict[str, Score]
    best: str
    statements: list[tuple[str, str]]
    word: Word

    @property
    def model(self) -> str:
        """The one to use: the best continuum, or `resolved` if that is usable at none of the sizes."""
        return self.best if self.scores[self.best].usable_from > 0 else "resolved"

    @property
    def recommendation(self) -> str:
        return " ".join(text for statement in self.statements for text in statement if text)

    @property
    def rms(self) -> Array:
        """Of the two models without zones."""
        return np.array([self.scores[model].rms for model in PLAIN])

    @property
    def within_from(self) -> Array:
        """Of the two models without zones."""
        return np.array([self.scores[model].within_from for model in PLAIN])


def judge(misfits: Mapping[str, Array], errors: Array, sizes: Array) -> Verdict:
    """From each model's misfits on the unseen parts and the resolved energies' relative errors, all (part, n)."""
    scores = {model: _score(own, sizes) for model, own in misfits.items()}
    negligible = float(np.fmax(_rms(errors[:, sizes > 1]), _NEGLIGIBLE))
    best = _simplest_good_model(scores, negligible)
    return Verdict(scores, best, _statements(misfits, sizes, best, scores), _word(scores, negligible))


def _score(misfits: Array, sizes: Array) -> Score:
    larger, worst_by_size = misfits[:, sizes > 1], _worst(misfits, axis=0)
    return Score(
        float(_rms(larger)),
        float(_worst(larger)),
        _rms(misfits, axis=0),
        worst_by_size,
        _first_size(worst_by_size <= WITHIN, sizes),
        _first_size(worst_by_size <= USABLE, sizes),
    )


def _rms(values: Array, axis: int | None = None) -> Array:
    """Over the finite values; NaN without any."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.sqrt(np.nansum(values**2, axis=axis) / np.where(counts, counts, np.nan))


def _worst(values: Array, axis: int | None = None) -> Array:
    return np.fmax.reduce(np.abs(values), axis=axis, initial=np.nan)


def _first_size(holds: Array, sizes: Array) -> float:
    from_here_on = np.logical_and.accumulate(holds[::-1])[::-1]
    return float(sizes[from_here_on][0]) if from_here_on.any() else np.nan


def _word(scores: Mapping[str, Score], negligible: float) -> Word:
    classical, micromorphic = (scores[model].rms for model in PLAIN)
    if np.isnan(classical):
        return "untested"
    if classical <= negligible:
        return "not needed"
    return "better" if micromorphic < _GAIN * classical else "no better"


def _simplest_good_model(scores: Mapping[str, Score], negligible: float) -> str:
    """Among those that are usable from the smallest size, where one cell counts as two."""
    models = [model for model in _SIMPLEST_FIRST if model in scores]
    firsts = np.nan_to_num(np.maximum([scores[model].usable_from for model in models], 2), nan=np.inf)
    errors = np.nan_to_num([scores[model].rms for model in models], nan=np.inf)
    errors[firsts > firsts.min()] = np.inf
    is_good = errors <= max(_ABOUT_AS_GOOD * errors.min(), negligible)
    return models[is_good.argmax()]


def _statements(
    misfits: Mapping[str, Array], sizes: Array, best: str, scores: Mapping[str, Score]
) -> list[tuple[str, str]]:
    if np.isnan(misfits["classical"]).all():
        return [("Use the resolved part:", "no part is left that could judge a continuum.")]
    name, first = MODEL_WORDS[best], scores[best].usable_from
    if np.isnan(first):
        only = f"Up to {sizes[-1]} cells across, only the resolved part will do,"
        return [
            (only, "or the size law for a strip."),
            (f"The best continuum is {name}.", _errors(misfits, sizes, best, 2)),
        ]
    start = "From one cell" if first == 1 else f"From {first:g} cells"
    use = f"{start} across a part's thinnest member, use {name}.", _errors(misfits, sizes, best, first)
    return [use] if first == 1 else [use, _below(first, sizes, best, scores)]


def _below(first: float, sizes: Array, best: str, scores: Mapping[str, Score]) -> tuple[str, str]:
    if first == sizes[0]:
        return "With fewer cells, use the resolved part:", "no smaller one was tested."
    index = np.flatnonzero(sizes < first)[-1]
    another_would_do = any(score.worst_by_size[index] <= USABLE for score in scores.values())
    advice = "use the resolved part" if another_would_do else "only the resolved part will do"
    worst = scores[best].worst_by_size[index]
    evidence = "no part could test it" if np.isnan(worst) else f"it errs by up to {_percent(worst)}"
    return f"With fewer cells, {advice}:", f"at n = {sizes[index]} {evidence}."


def _errors(misfits: Mapping[str, Array], sizes: Array, best: str, first: float) -> str:
    own, classical = (misfits[model][:, sizes >= first] for model in (best, "classical"))
    tested, count = sizes[sizes >= first], np.isfinite(own).any(axis=1).sum()
    span = f"{tested[0]} to {tested[-1]}" if len(tested) > 1 else f"{tested[0]}"
    text = (
        f"On {count} parts that no fit saw, at n = {span}, its energy errs by {_percent(_rms(own))} (rms) "
        f"and by {_percent(_worst(own))} at worst"
    )
    if best == "classical":
        return f"{text}."
    return f"{text}; that of classical elasticity by {_percent(_rms(classical))} and {_percent(_worst(classical))}."


def _percent(share: float | Array) -> str:
    return f"{100 * share:.{int(share < 0.0995)}f} %"
